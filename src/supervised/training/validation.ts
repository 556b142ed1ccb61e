// The loss on rows that are not trained on, and stopping early by it.
import { SplashError, show } from '../../base/errors';
import { withContext, type Dataset } from '../../core';
import { encodeData, type TrainingData } from '../../features/encode-table';
import type { Encoding } from '../../features/encoding/encoding';
import type { PackedRows } from '../../linalg/packed-rows';
import type { LabeledPoint } from '../../linalg/vector';
import type { Loss } from '../../loss/loss';
import { forEachScored, scoreRows, type Scorer } from '../model/scorer';
import { checkNumericLabels, type LabelCoding } from './labels';
import { encoded, readRows, type readLabelled } from './rows';

export interface HeldOut {
  /** With class numbers for labels. */
  data: Dataset<LabeledPoint>;
  loss: Loss;
  signal: AbortSignal | undefined;
}

/** The user's validation data, with its labels coded as the training data's are. */
export async function readValidation(
  data: TrainingData,
  encoding: Encoding | null,
  coding: LabelCoding,
  loss: Pick<Loss, 'leastLabel'>,
  signal: AbortSignal | undefined,
  read: typeof readLabelled = readRows,
): Promise<Dataset<LabeledPoint>> {
  try {
    const { rows, summary } = await read(
      encoding ? (await encodeData(data, encoding, signal)).data : data,
      signal,
    );
    const { classes } = coding;
    if (classes === null) checkNumericLabels(summary, loss);
    const unknown = [...summary.classWeights.keys()].find(
      (label) => classes?.includes(label) === false,
    );
    if (unknown !== undefined)
      throw new SplashError(`no training row has its label ${show(unknown)}`);
    const factors = coding.factors ?? (summary.hasWeights ? (classes ?? [0]).map(() => 1) : null);
    return encoded(rows, { classes, factors }).cache();
  } catch (error) {
    throw error instanceof SplashError
      ? new SplashError(`in the validation data, ${error.message}`)
      : error;
  }
}

/** The weighted mean loss. */
export async function heldOutLoss({ data, loss, signal }: HeldOut, model: Scorer): Promise<number> {
  const parts = await data.summarizeRows(withContext({ loss, model }, sumLosses), { signal });
  const total = (k: number): number => parts.reduce((sum, part) => sum + part[k], 0);
  return total(0) / (total(1) || 1);
}

/** The sum of the weighted losses, and of the weights. */
export function sumLosses(
  { loss, model }: { loss: Loss; model: Scorer },
  rows: PackedRows,
  first: number,
): [number, number] {
  const own = new Float64Array(model.blocks);
  const sums: [number, number] = [0, 0];
  forEachScored([scoreRows(model, rows, first)], (label, margins, weight) => {
    own.set(margins);
    sums[0] += weight * loss.at(own, model.blocks, label as number);
    sums[1] += weight;
  });
  return sums;
}

export class EarlyStopping<S extends Scorer> {
  readonly history: number[] = [];
  best: S | undefined;
  private bestAt = 0;

  constructor(
    private readonly heldOut: HeldOut,
    private readonly patience: number,
  ) {}

  async shouldStop(model: S): Promise<boolean> {
    const at = this.history.push(await heldOutLoss(this.heldOut, model)) - 1;
    if (at === 0 || this.history[at] < this.history[this.bestAt])
      [this.best, this.bestAt] = [model, at];
    return at - this.bestAt >= this.patience;
  }
}
