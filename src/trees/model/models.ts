import type { Label } from '../../core';
import { wrapSparse, type Vector } from '../../linalg/vector';
import type { ModelFile } from '../../model/model-file';
import { classifierOptionsIn } from '../../supervised/model/classifier';
import { LinkedRegressor, linkIn } from '../../supervised/model/linked-regressor';
import { ProbabilisticClassifier } from '../../supervised/model/probabilistic-classifier';
import { Forest } from './forest';
import { readTrees } from './nodes';

/** Boosted trees that predict a class, as {@link GBTClassifier} fits them. */
export class GBTClassificationModel<L extends Label = number> extends ProbabilisticClassifier<L> {
  readonly kind = 'trees';
  /** @internal */
  declare readonly scorer: Forest;

  /** The number of trees. With more than two classes, an iteration adds one for each. */
  get numTrees(): number {
    return this.scorer.trees.roots.length;
  }

  /** Each feature's part of all that the splits gained in training, in the order of `featureNames`. */
  get featureImportances(): Vector {
    return importancesOf(this.scorer);
  }

  /** @internal */
  protected override get leastVersion(): number {
    return 3;
  }
}

/** Boosted trees that predict a number, as {@link GBTRegressor} fits them. */
export class GBTRegressionModel extends LinkedRegressor {
  readonly kind = 'trees';
  /** @internal */
  declare readonly scorer: Forest;

  /** The number of trees. */
  get numTrees(): number {
    return this.scorer.trees.roots.length;
  }

  /** Each feature's part of all that the splits gained in training, in the order of `featureNames`. */
  get featureImportances(): Vector {
    return importancesOf(this.scorer);
  }

  /** @internal */
  protected override get leastVersion(): number {
    return 3;
  }
}

export type TreesModel = GBTClassificationModel<Label> | GBTRegressionModel;

export function readTreesModel(file: ModelFile): TreesModel {
  const forest = new Forest(readTrees(file));
  const link = linkIn(file, forest);
  const model = link
    ? new GBTRegressionModel(forest, link)
    : new GBTClassificationModel(forest, classifierOptionsIn(file));
  return model.restored(file);
}

function importancesOf({ trees: { size, features, gains } }: Forest): Vector {
  const total = gains.reduce((sum, gain) => sum + gain, 0);
  const parts = new Map<number, number>();
  features.forEach(({ column }, f) =>
    parts.set(column, (parts.get(column) ?? 0) + gains[f] / total),
  );
  return wrapSparse(size, Int32Array.from(parts.keys()), Float64Array.from(parts.values()));
}
