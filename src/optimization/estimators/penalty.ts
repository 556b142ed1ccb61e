// Which penalty a fit has, and a first guess at its strength.
import { SplashError } from '../../base/errors';
import { penaltyFactorsOf } from '../../features/encoding/encoding';
import { sumOf } from '../../linalg/sum';
import type { FittedSettings } from '../../model/model';
import { OWN_UNITS } from '../../loss/loss';
import type { Penalty, Problem } from '../problem/problem';
import { columnSpread, deviationsOf } from '../../supervised/training/summary';
import { scalesOf, type Tails } from '../problem/scales';
import type { EstimatorSettings } from './estimator';
import type { Task, TrainingRows } from './training-rows';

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

export interface ChosenPenalty {
  /** Undefined leaves it to the plan. */
  regParam: number | undefined;
  /** Where auto features say that a search should start. */
  proposed?: number | undefined;
  /** The columns' scales, if they were needed. */
  scales?: Float64Array | null;
  mix: PenaltyMix;
  /** For `model.settings`. */
  settings: FittedSettings;
}

/** What the user set comes first, then the initial model's penalty, then the default. */
export function choosePenalty(
  { summary, encoding, proposed }: TrainingRows,
  { loss, blocks, regParam: usual }: Task,
  initial: FittedSettings | undefined,
  settings: EstimatorSettings,
  tails: Tails,
): ChosenPenalty {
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
  const isOpen = settings.isTrial || proposed?.isGuess;
  const byDefault = isOpen ? undefined : (proposed?.regParam ?? usual);
  // An L1 penalty of no strength is not what anyone who asks for one means.
  const regParam =
    settings.regParam ??
    (elasticNetParam > 0 ? earlier.regParam || undefined : (earlier.regParam ?? byDefault));
  const {
    standardization = (regParam === undefined && !ownFactors) || (earlier.standardization ?? false),
  } = settings;
  const scales =
    standardization || regParam === undefined ? scalesOf(summary, tails, blocks) : null;
  const factors = ownFactors ?? (standardization ? scales : null);
  const mix = { elasticNetParam, factors, l2Divisor: 1 };
  const fitted = { elasticNetParam, standardization };
  return { regParam, proposed: proposed?.regParam, scales, mix, settings: fitted };
}

/** The first guess at an L2 penalty expects margins of this variance, for each bit in the choice of a class. */
const MARGIN_VARIANCE = 10;

/** A λ for these rows before any is tried. */
export function guessPenalty(
  { summary, loss, blocks }: Problem,
  { mix, proposed, scales }: ChosenPenalty,
  isSearched: boolean,
): number {
  const rows = isSearched ? summary.rows : summary.sampleSize;
  const units = loss.unitsFor?.(summary.labelMean, summary.labelVariance, 0) ?? OWN_UNITS;
  if (mix.elasticNetParam > 0) return (0.2 * units.labelScale) / Math.sqrt(rows);
  if (proposed !== undefined || !isSearched || !scales) return proposed ?? 1 / rows;
  // A long tail's variance counts as no more than an ordinary column's.
  const variances = scales.map(
    (scale, j) =>
      Math.min(columnSpread(summary, j).variance, scale ** 2) / (mix.factors?.[j] ?? 1) ** 2,
  );
  return (sumOf(variances) / (MARGIN_VARIANCE * Math.max(1, Math.log2(blocks))) || 1) / rows;
}
