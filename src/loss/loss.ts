import type { FloatArray } from '../linalg/typed-arrays';

/**
 * The loss ℓ on one row, as a function of the label y and the model's margins zₖ. It is never negative.
 * This is all that a solver, or the pilot fit of auto features, knows of it.
 */
export interface Loss {
  /** Gives ℓ, and puts its derivative by each margin, the residual, in that margin's place. */
  at(margins: FloatArray, blocks: number, label: number): number;
  /** ∂²ℓ/∂zₖ² where the residual is this. Null if 1 will do everywhere. */
  curvature: ((residual: number, label: number) => number) | null;
  /** The margin that predicts this mean label. For the mean of all labels, that is the best constant. */
  link(mean: number): number;
  /** Whether labels are the class numbers 0 to K − 1, and not quantities. */
  hasClasses?: boolean;
  /** Whether adding one number to all the margins leaves ℓ as it is. */
  ignoresShift?: boolean;
  /** The lowest label that it takes, if labels are numbers and have a limit. */
  leastLabel?: number;
  /**
   * The units in which labels of this mean and variance are of about unit size, and a margin of 0 is
   * the best constant. `tied` is the penalty on that constant, or Infinity if there can be none.
   */
  unitsFor?(mean: number, variance: number, tied: number): Units;
}

/**
 * Solvers work on (y − labelShift) / labelScale and (z − marginShift) / marginScale, which divides the
 * loss by the product of the scales.
 */
export interface Units {
  labelShift: number;
  labelScale: number;
  marginShift: number;
  marginScale: number;
}

export const OWN_UNITS: Units = { labelShift: 0, labelScale: 1, marginShift: 0, marginScale: 1 };

/** The loss's first and second derivatives at each row, for a model with one margin. */
export function differentiate(
  loss: Loss,
  { margins, labels }: Record<'margins' | 'labels', Float64Array>,
  { gradients, hessians }: Record<'gradients' | 'hessians', Float64Array>,
): void {
  const one = new Float64Array(1);
  for (let i = 0; i < labels.length; i++) {
    one[0] = margins[i];
    loss.at(one, 1, labels[i]);
    gradients[i] = one[0];
    hessians[i] = loss.curvature ? loss.curvature(one[0], labels[i]) : 1;
  }
}
