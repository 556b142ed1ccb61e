import { asConstant } from '../../base/constant-data';
import { checkNoOptions } from '../../base/checks';
import { SplashError, show } from '../../base/errors';
import type { Dataset, Example, Label } from '../../core';
import { BulkMethods, isDataset } from '../../model/bulk';
import { Model, type ModelContents } from '../../model/model';
import { jsonTensor, listIn, type ModelFile } from '../../model/model-file';
import { isRawRow } from '../../features/encoding/raw-rows';
import { encodeRow, encoderOf, featureNamesOf } from '../../features/encoding/encoding';
import { propertyFor, versionOf, type Encoding } from '../../features/encoding/encoding';
import type { TableRow } from '../../io/table/table';
import type { Cell, Row } from '../../io/cells/values';
import type { LabeledPoint, Vector, VectorLike } from '../../linalg/vector';
import { toVector } from '../../linalg/vectors';
import { forRows, isRowList } from './inputs';
import type { Scorer } from './scorer';

/** What one column adds to a row's margin. */
export interface Contribution {
  /** The column's name; for a vector, the feature's. */
  column: string;
  /** The row's value in it. */
  value: Cell;
  /** How much that adds, compared with a typical value. */
  contribution: number;
}

/** Why a row got its score: `base` and the contributions add up to its margin. */
export interface Explanation {
  /** The margin of a typical training row; for a vector, the intercept. */
  base: number;
  /** The strongest first. */
  contributions: Contribution[];
}

/** Something in the data that makes predictions, or a score, less trustworthy. */
export interface DataWarning {
  /** The column that it is about, if it is about one. */
  column: string | null;
  /** What was found, and what helps. */
  message: string;
}

export type Data = Dataset<unknown> | readonly unknown[];

export const SUPERVISED_BULK = new BulkMethods<{
  predictAll(model: SupervisedModel, data: Dataset<unknown>): Dataset<unknown>;
  checkData(model: SupervisedModel, data: Data): Promise<DataWarning[]>;
  toOnnx(model: SupervisedModel): Uint8Array;
}>();

/** A model that predicts a label from a row's margins. */
export abstract class SupervisedModel<Prediction extends Label = Label> extends Model {
  /** @internal */
  readonly scorer: Scorer;

  /** @internal How raw rows become features, if it was trained on a table. */
  encoding: Encoding | null = null;

  /** @internal */
  constructor(scorer: Scorer) {
    super();
    this.scorer = scorer;
  }

  /** The number of features that it was trained on. */
  get numFeatures(): number {
    return this.scorer.size;
  }

  /** Each feature's name: after a table, its column's, such as `city=Lyon`; else its index from 0. */
  get featureNames(): string[] {
    return this.encoding
      ? featureNamesOf(this.encoding)
      : Array.from({ length: this.numFeatures }, (_, j) => `${j}`);
  }

  /**
   * The prediction for one row: a vector or, after training on a table, raw values by column. A sparse
   * vector may have any size: features that the model has not met count for nothing.
   */
  predict(features: VectorLike | Row): Prediction;
  /** Lazily, a `[truth, prediction]` pair for each labelled row. */
  predict<L extends Label>(
    data: Dataset<Example<L>> | Dataset<TableRow<L>>,
  ): Dataset<[L, Prediction]>;
  /** Lazily, each vector with its prediction as the label. */
  predict(data: Dataset<VectorLike>): Dataset<LabeledPoint<Prediction>>;
  /** The prediction for each row of an array. Labels that come with the rows are not looked at. */
  predict(rows: readonly object[]): Prediction[];
  /** The prediction for an object whose type is an interface of raw values. */
  predict<R extends { [Column in keyof R]: Cell }>(row: R): Prediction;
  predict(input: object, options?: never): unknown {
    checkNoOptions('predict', options, 'a threshold is set with setThreshold');
    if (isDataset(input))
      return SUPERVISED_BULK.neededBy('predict on a Dataset').predictAll(this, input);
    const predictOne = (row: object): Prediction => this.predictFrom(this.margins(row));
    return this.takesAsRows(input) ? forRows(input, predictOne) : predictOne(input);
  }

  /** What each column adds to the row's margin. */
  explain(row: VectorLike | object): Explanation;
  explain(row: VectorLike | object, options?: never): Explanation {
    checkNoOptions('explain', options, 'the strongest columns come first');
    return this.explainBlock(row, 0);
  }

  /** The row's raw scores: one, or one for each of more than two classes. A linear model's are its weighted sums. */
  margins(features: VectorLike | object): number[] {
    return this.scorer.marginsOf(this.vectorOf(features));
  }

  /**
   * How later rows differ from the training rows: a column in another unit, newly empty, with a category renamed, or
   * past the end of a trend. Given the test part of a table's `split`, it tells what may flatter the score instead.
   */
  async check(rows: Dataset<unknown> | readonly object[]): Promise<DataWarning[]> {
    return SUPERVISED_BULK.neededBy('check').checkData(this, rows);
  }

  /**
   * The bytes of an ONNX file that predicts as this model does, from raw columns. Throws for what a graph cannot do
   * exactly, such as reading words.
   */
  toOnnx(): Uint8Array {
    return SUPERVISED_BULK.neededBy('toOnnx').toOnnx(this);
  }

  /** @internal */
  protected vectorOf(features: VectorLike | object): Vector {
    if (isDataset(features) || this.takesAsRows(features))
      throw new SplashError('this takes one row, but got many; call it for each, with map');
    const { encoding } = this;
    if (encoding && typeof features !== 'object') {
      const example = `{ ${show(encoding.columns[0]?.name)}: … }`;
      throw new SplashError(`a row must be an object such as ${example}, got ${show(features)}`);
    }
    return encoding && isRawRow(features)
      ? encodeRow(encoding, features)
      : toVector('features', features as VectorLike);
  }

  /** @internal A model of no features takes an empty array as one row. */
  protected takesAsRows(input: unknown): input is readonly unknown[] {
    return isRowList(input) && input.length + this.numFeatures > 0;
  }

  /** @internal */
  protected explainBlock(row: object, block: number): Explanation {
    const x = this.vectorOf(row);
    // This refuses what `predict` would.
    this.scorer.marginsOf(x);
    const encoding = isRawRow(row) ? this.encoding : null;
    const { base, parts } = this.scorer.explain(block, x, encoding);
    const names = encoding
      ? encoding.columns.map(({ name }) => name)
      : this.encoding && this.featureNames;
    const contributions = Array.from(parts, ([at, contribution]) => {
      const column = names?.[at] ?? `${at}`;
      const value = encoding ? (row as Row)[propertyFor(row, column) as string] : x.get(at);
      return { column, value, contribution };
    });
    contributions.sort((a, b) => Math.abs(b.contribution) - Math.abs(a.contribution));
    return { base, contributions };
  }

  /** @internal Notes how the training data was read, so that later data can be read alike. */
  encodedBy(encoding: Encoding | null, data?: unknown): this {
    this.encoding = encoding && asConstant(encoding);
    const indexBase = isDataset(data) ? data.indexBase : undefined;
    return indexBase === undefined
      ? this
      : this.fitted(this.training, { ...this.settings, indexBase });
  }

  /** @internal The version of model files that brought its kind. */
  protected get leastVersion(): number {
    return 1;
  }

  /** @internal */
  abstract predictFrom(margins: number[]): Prediction;

  /** What its file holds. */
  protected contents(): ModelContents {
    const tensors = this.scorer.tensors();
    if (this.encoding) tensors.set('encoding', jsonTensor([this.encoding]));
    const version = Math.max(this.leastVersion, this.encoding ? versionOf(this.encoding) : 1);
    return { fields: {}, tensors, version: version as ModelContents['version'] };
  }

  /** @internal Takes from a file what `contents` has put there beyond the scorer. */
  restored(file: ModelFile): this {
    const isEncoding = (value: unknown): value is Encoding =>
      encoderOf(value as Encoding).size === this.numFeatures;
    const [encoding = null] = file.tensors.has('encoding')
      ? listIn(file, 'encoding', isEncoding)
      : [];
    return this.encodedBy(encoding);
  }
}
