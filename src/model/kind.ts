// All that the command, the report and `loadModel` know of a kind of model.
import { SplashError, show } from '../base/errors';
import type { Dataset } from '../core';
import type { Flag, Invocation } from './flags';
import type { Model, ModelReader } from './model';
import type { PredictionOutput } from './output';
import type { Listing, Metrics, Rows, Scrutiny, Section } from './presentation';
import type { Trainer } from './trainer';

/** A command that looks at a saved model of one kind. */
export interface ModelCommand<M, Flags> {
  name: string;
  help: string;
  flags: Flag[];
  /** The names of flags of which exactly one must be given. */
  oneOf?: string[];
  /** The answer for `--json`, and for a terminal. */
  run(model: M, flags: Flags): Promise<{ json: unknown; rows: Rows }>;
}

/** What `splash-ml train` takes as its KIND. The model that comes of it may be of another kind. */
export interface Recipe<Data = unknown, Flags extends Invocation = Invocation> {
  readonly kind: string;
  flags: Flag[];
  /** A file as data. With a model, it is read as that model's training file was. */
  readData(path: string, flags: Flags, model?: Model): Promise<Data>;
  /** The number of rows or documents. */
  sizeOf(data: Data): Promise<number>;
  /** The data for training, and the part that is held out. */
  holdOut(data: Data, fraction: number, seed: number): Data[];
  /** Set up by the kind's own flags. The command sets what all trainers share. */
  trainer(flags: Flags, data: Data): Promise<Trainer & { fit(data: Data): Promise<Model> }>;
}

export interface Kind<
  M extends Model = Model,
  Data = unknown,
  Flags extends Invocation = Invocation,
>
  extends Recipe<Data, Flags>, ModelReader<M> {
  title: string;
  /** Whether training runs all its iterations by design, and not until it converges. */
  runsAsPlanned?: boolean;
  /** What a reader of the report's loss curve needs to know of it. */
  lossNote?(model: M): string | undefined;
  commands?: ModelCommand<M, Flags>[];
  /** Applies the flags that change a model, once it is trained or loaded. */
  adjust?(model: M, flags: Flags): void;
  /** What to tell the user after training on so many of the data's rows. */
  remarks?(model: M, data: Data, rows: number): string[] | Promise<string[]>;
  /** For `--json`, the figures of the model's own `evaluate`. People may be shown more. */
  evaluate(model: M, data: Data, flags?: Flags): Promise<Metrics>;
  /** On the training data, if that is not `evaluate`. */
  trainingMetrics?(model: M, data: Data, flags: Flags): Promise<Metrics>;
  /** As `evaluate`, with more to say of the figures. */
  scrutinize?(model: M, data: Data, flags?: Flags): Promise<Scrutiny>;
  /**
   * Why the score on `held` may flatter, or else why the model may. `isSplit` says that the two are parts of one
   * file. Without `training`, whatever can be told from `held` alone.
   */
  warnings?(
    model: M,
    training: Data | undefined,
    held: Data | undefined,
    isSplit: boolean,
  ): Promise<string[]>;
  /** Lets a model that was just trained learn how large its errors are, from rows that it never saw. */
  calibrate?(model: M, held: Data): Promise<void>;
  /** What the model must beat to be of any use. */
  baseline(model: M, data: Data): Promise<{ name: string; metrics: Metrics }>;
  /** For the end of the command's summary. */
  highlights(model: M, data: Data, flags: Flags): Promise<Listing>;
  /** For the report, after the metrics and the loss. The command passes its flags. */
  sections(model: M, data: Data, flags?: Flags): Promise<Section[]>;
  /** The model as the bytes of an ONNX file. */
  toOnnx?(model: M): Uint8Array;
  predict(model: M, path: string, flags: Flags, output: PredictionOutput): Promise<void>;
}

let known: readonly Kind[] = [];

/** The top floor says which kinds there are. */
export function registerKinds(kinds: readonly Kind[]): void {
  known = kinds;
}

export function kindOf(model: Model): Kind {
  const kind = known.find((candidate) => candidate.kind === model.kind);
  if (kind) return kind;
  throw new SplashError(`this works on splash-ml's own models, not on one of ${show(model.kind)}`);
}

export async function scrutinyOf(
  model: Model,
  data: unknown,
  flags?: Invocation,
): Promise<Scrutiny> {
  const kind = kindOf(model);
  return (
    kind.scrutinize?.(model, data, flags) ?? { metrics: await kind.evaluate(model, data, flags) }
  );
}

export function toOnnx(model: Model): Uint8Array {
  const kind = kindOf(model);
  if (kind.toOnnx) return kind.toOnnx(model);
  throw new SplashError(`ONNX is for models of a label, and this one is of the kind ${kind.kind}`);
}

/** `sizeOf` and `holdOut`, for data that is a data set. */
export const ON_DATASETS = {
  sizeOf: (data: unknown) => (data as Dataset<never>).count(),
  holdOut: (data: unknown, fraction: number, seed: number): Dataset<never>[] =>
    (data as Dataset<never>)
      .randomSplit([1 - fraction, fraction], seed)
      .map((part) => part.cache()),
};
