// What every kind of model has: the record of its training, and saving.
import { saveBytes } from '../platform/model-files';
import { badField, encodeModel, tensorOf, type ModelFile } from './model-file';

/** Why training ended. */
export type StopReason =
  /** The tolerance was met. */
  | 'converged'
  /** The iterations ran out first. */
  | 'maxIterations'
  /** The loss on the validation data stopped falling. */
  | 'earlyStopping'
  /** The objective could fall further, but by too little to help on new rows. */
  | 'negligibleGain'
  /** No step lowered the objective any further, though the tolerance was not met. */
  | 'stalled'
  /** The model was made from given weights. */
  | 'notTrained';

/** How a model was trained. */
export interface Training {
  /** The solver's name; `'none'` for a model made from given weights. */
  solver: string;
  /** For a logistic, linear or Poisson regression: why that solver ran. */
  solverReason?: string;
  /** The number of iterations. */
  iterations: number;
  /** The objective after each iteration. */
  lossHistory: number[];
  /** Whether the solver met its tolerance. */
  converged: boolean;
  /** Why it stopped. */
  stopReason: StopReason;
  /** The loss on the validation data each time that it was measured, if there was such data. */
  validationLossHistory?: number[];
  /** For an SVM: the duality gap over the objective, which bounds the distance to the optimum. */
  dualityGap?: number;
  /** For an SVM: the work done, in passes over the data. */
  passes?: number;
}

/** The settings that a model was fitted with, those that the estimator chose among them. */
export type FittedSettings = Readonly<Record<string, number | string | boolean>>;

const NOT_TRAINED: Training = {
  solver: 'none',
  iterations: 0,
  lossHistory: [],
  converged: false,
  stopReason: 'notTrained',
};

/**
 * What a model's file holds beyond the record of its training.
 * @experimental
 */
export interface ModelContents extends Pick<ModelFile, 'fields' | 'tensors'> {
  /** The format's version, if a reader of version 1 would mistake the meaning. */
  version?: 1 | 2 | 3 | 4;
}

/**
 * Rebuilds the models of one kind. A class with these as static members is one.
 * @experimental
 */
export interface ModelReader<M extends Model = Model> {
  /** The `kind` of its models. */
  readonly kind: string;
  /** The model, from what its `contents` gave. */
  read(file: ModelFile): M;
}

/** What all models share. Extend it for a model of your own. */
export abstract class Model {
  /** Tells the kinds of model apart. */
  abstract readonly kind: string;
  private record = { training: NOT_TRAINED, settings: {} as FittedSettings };

  /** The loss history, and why training stopped. */
  get training(): Training {
    return this.record.training;
  }

  /** The settings that it was fitted with. */
  get settings(): FittedSettings {
    return this.record.settings;
  }

  /** The model as the bytes of a safetensors file, for {@link loadModel}. */
  toBytes(): Uint8Array {
    const { fields, tensors, version = 1 } = this.contents();
    const { lossHistory, validationLossHistory, ...training } = this.training;
    for (const [name, history] of [
      ['loss_history', lossHistory],
      ['validation_loss_history', validationLossHistory],
    ] as const) {
      if (history) tensors.set(name, { shape: [history.length], data: Float64Array.from(history) });
    }
    return encodeModel({
      kind: this.kind,
      version,
      fields: { ...fields, settings: this.settings, training },
      tensors,
    });
  }

  /** Writes the model to a file. A failure leaves an existing file whole. */
  async save(path: string | URL): Promise<void> {
    await saveBytes(path, this.toBytes());
  }

  /**
   * Notes how the model was trained, for a trainer to call.
   * @experimental
   */
  fitted(training: Training, settings: FittedSettings): this {
    this.record = { training, settings };
    return this;
  }

  /**
   * What `save` writes beyond the record of training.
   * @experimental
   */
  protected abstract contents(): ModelContents;
}

export function readRecord(file: ModelFile): [Training, FittedSettings] {
  const { training, settings } = file.fields;
  if (Object(training) !== training) throw badField('training', training);
  if (Object(settings) !== settings) throw badField('settings', settings);
  const history = (name: string): number[] => [...tensorOf(file, name, Float64Array, 1).data];
  const whole = { ...(training as Training), lossHistory: history('loss_history') };
  if (file.tensors.has('validation_loss_history')) {
    whole.validationLossHistory = history('validation_loss_history');
  }
  return [whole, settings as FittedSettings];
}
