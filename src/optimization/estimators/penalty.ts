// Which penalty a fit has, but for a strength that is still to be searched for.
import { SplashError } from '../../base/errors';
import { penaltyFactorsOf } from '../../features/encoding/encoding';
import type { FittedSettings } from '../../model/model';
import type { Loss } from '../gradients/loss';
import type { Penalty } from '../problem/problem';
import { deviationsOf } from '../problem/summary';
import type { EstimatorSettings } from './estimator';
import type { TrainingRows } from './training-rows';

/** A penalty but for its strength. */
export interface PenaltyMix {
  elasticNetParam: number;
  factors: Penalty['factors'];
  /** What the L2 part is divided by. */
  l2Divisor: number;
}

export function penaltyOf(regParam: number, mix: PenaltyMix): Penalty {
  const { elasticNetParam, factors, l2Divisor } = mix;
  const l2 = (regParam * (1 - elasticNetParam)) / l2Divisor;
  return { l1: regParam * elasticNetParam, l2, factors };
}

/**
 * What the user set comes first, then the initial model's penalty, then the default. A `regParam`
 * that is undefined is to be searched for.
 */
export function choosePenalty(
  { summary, encoding, proposed }: TrainingRows,
  { loss, blocks, regParam: usual }: { loss: Loss; blocks: number; regParam: number | undefined },
  initial: FittedSettings | undefined,
  settings: EstimatorSettings,
): { regParam: number | undefined; mix: PenaltyMix; settings: FittedSettings } {
  const earlier = ((settings.regParam === undefined && initial) ||
    {}) as Partial<EstimatorSettings>;
  const { elasticNetParam = earlier.elasticNetParam ?? 0 } = settings;
  const { compatibility = earlier.compatibility } = settings;
  const ownFactors = encoding && penaltyFactorsOf(encoding);
  if (ownFactors && (compatibility || settings.standardization !== undefined)) {
    const setter = compatibility ? 'setCompatibility' : 'setStandardization';
    throw new SplashError(`auto features have a scale of their own; leave out ${setter}`);
  }
  if (compatibility) {
    const { regParam = earlier.regParam ?? 0 } = settings;
    const { standardization = earlier.standardization ?? true } = settings;
    // spark.ml's least squares scales the labels, and takes the rows for the whole population.
    const labelScale = loss.unitsFor?.(summary.labelMean, summary.labelVariance, 0).labelScale;
    const factors = standardization ? deviationsOf(summary, labelScale === undefined) : null;
    const mix = { elasticNetParam, factors, l2Divisor: labelScale ?? 1 };
    return { regParam, mix, settings: { elasticNetParam, standardization, compatibility } };
  }
  const byDefault = proposed ? (proposed.isGuess ? undefined : proposed.regParam) : usual;
  // An L1 penalty of no strength is not what anyone who asks for one means.
  const regParam =
    settings.regParam ??
    (elasticNetParam > 0 ? earlier.regParam || undefined : (earlier.regParam ?? byDefault));
  const {
    standardization = (regParam === undefined && !ownFactors) || (earlier.standardization ?? false),
  } = settings;
  const factors = ownFactors ?? (standardization ? summary.scalesFor(blocks) : null);
  const mix = { elasticNetParam, factors, l2Divisor: 1 };
  return { regParam, mix, settings: { elasticNetParam, standardization } };
}
