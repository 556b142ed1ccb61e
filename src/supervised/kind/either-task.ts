// What the descriptors share of kinds whose models may predict a class or a number.
import { SplashError } from '../../base/errors';
import type { TrainingData } from '../../features/encode-table';
import { nameKey } from '../../io/cells/names';
import type { Kind } from '../../model/kind';
import type { Scrutiny } from '../../model/presentation';
import { Classifier } from '../model/classifier';
import type { SupervisedModel } from '../model/supervised-model';
import { CLASSIFICATION } from './classification';
import type { SupervisedFlags } from './flags';
import { SUPERVISED } from './kind';
import { REGRESSION } from './regression';
import { classRemarks, taskOf } from './task';

type Judging = Pick<
  Kind<SupervisedModel, TrainingData, SupervisedFlags>,
  'evaluate' | 'scrutinize' | 'calibrate' | 'baseline' | 'sections'
>;

const judgingOf = (model: SupervisedModel): Judging =>
  (model instanceof Classifier ? CLASSIFICATION : REGRESSION) as Judging;

interface EitherTask extends Judging {
  adjust(model: SupervisedModel, flags: SupervisedFlags): void;
  remarks(model: SupervisedModel, data: TrainingData, rows: number): string[];
}

export const EITHER_TASK: typeof SUPERVISED & EitherTask = {
  ...SUPERVISED,
  adjust(model, flags) {
    if (model instanceof Classifier) CLASSIFICATION.adjust?.(model, flags);
    else checkNoClassFlags(flags);
  },
  remarks: (model, _data, rows) => (model instanceof Classifier ? classRemarks(model, rows) : []),
  evaluate: (model, data, flags) => judgingOf(model).evaluate(model, data, flags),
  scrutinize: (model, data, flags) =>
    judgingOf(model).scrutinize?.(model, data, flags) as Promise<Scrutiny>,
  calibrate: async (model, held) => judgingOf(model).calibrate?.(model, held),
  baseline: (model, data) => judgingOf(model).baseline(model, data),
  sections: (model, data) => judgingOf(model).sections(model, data),
};

/** Whether the label holds classes: as `given`, or as the flags call its column, or else by its values. */
export async function taskFor(
  flags: SupervisedFlags,
  data: TrainingData,
  given?: boolean,
): Promise<boolean> {
  const lists = (names: string[] = []): boolean =>
    names.some((name) => nameKey(name) === nameKey(flags.label ?? ''));
  let isClasses = given ?? (lists(flags.numeric) ? false : undefined);
  if (isClasses === undefined) {
    const task = await taskOf(data, flags.signal);
    const overrule = task.isTable
      ? `list it in the option ${task.isClasses ? 'numeric' : 'categorical'}`
      : `use train ${task.isClasses ? 'trees --loss squared' : 'logistic'}`;
    flags.tell(task.sentence(overrule));
    isClasses = task.isClasses;
  }
  if (!isClasses) checkNoClassFlags(flags);
  return isClasses;
}

export function checkNoClassFlags(flags: SupervisedFlags): void {
  const unused = (['classWeights', 'threshold', 'positive'] as const).find((name) => name in flags);
  if (unused) throw new SplashError(`a regression has no use for the option ${unused}`);
}
