// The loss that trees lower, in units in which its gradients and Hessians are of about unit size.
import { SplashError } from '../../base/errors';
import { sumOf } from '../../linalg/sum';
import { wrapDense } from '../../linalg/vector';
import type { Gradient } from '../../loss/gradient';
import { poisson } from '../../loss/poisson';
import { pinball } from '../../loss/quantile';

/** A regression's loss. */
export type TreeLoss = 'squared' | 'absolute' | 'poisson' | { quantile: number } | Gradient;

export interface Objective {
  loss: 'logistic' | 'softmax' | 'squared' | 'poisson' | { quantile: number } | Gradient;
  /** Training sees the margin z as (z − shift) / scale. */
  shift: number;
  scale: number;
  /** And the label y as (y − labelShift) / labelScale. */
  labelShift: number;
  labelScale: number;
  /** What the loss is divided by. */
  lossScale: number;
  /** The best constant margins. */
  base: number[];
  /** Where the loss is far from a parabola, Newton's step is trusted only this far. */
  longestStep: number;
}

interface Labelled {
  labels: Float64Array;
  weights: Float64Array;
}

const OWN_UNITS = { shift: 0, scale: 1, labelShift: 0, labelScale: 1, lossScale: 1 };
const LONGEST_STEP = 5;
/** So many rows are enough for a constant that has no formula. */
const SEARCHED_ROWS = 2000;

/** `totals` has each class's weight. */
export function classObjective(totals: number[]): Objective {
  // A class whose weight is 0 still needs a finite margin.
  const logs = totals.map((total) => Math.fround(Math.log(Math.max(1e-9, total / sumOf(totals)))));
  const [loss, base] =
    logs.length === 2 ? (['logistic', [logs[1] - logs[0]]] as const) : (['softmax', logs] as const);
  return { ...OWN_UNITS, loss, base: [...base], longestStep: LONGEST_STEP };
}

export function regressionObjective(given: TreeLoss, sample: Labelled): Objective {
  const loss = given === 'absolute' ? { quantile: 0.5 } : given;
  const mean = meanOf(sample, (y) => y);
  if (loss === 'poisson') {
    const labelScale = Math.max(1, mean);
    const base = [Math.log(Math.max(mean, 0.5 / sumOf(sample.weights)) / labelScale)];
    const units = { ...OWN_UNITS, shift: Math.log(labelScale), labelScale, lossScale: labelScale };
    return { ...units, loss, base, longestStep: LONGEST_STEP };
  }
  const rest = { loss, base: [0], longestStep: Infinity };
  const searched = {
    labels: sample.labels.subarray(0, SEARCHED_ROWS),
    weights: sample.weights.subarray(0, SEARCHED_ROWS),
  };
  const shift = loss === 'squared' ? mean : bestConstant(rowLossOf(loss), searched);
  if (loss === 'squared' || 'quantile' in loss) {
    const scale = meanOf(sample, (y) => Math.abs(y - shift)) || 1;
    // The absolute loss is twice that of the median.
    const lossScale = scale * (loss === 'squared' ? scale : given === 'absolute' ? 2 : 1);
    return { ...rest, shift, scale, labelShift: shift, labelScale: scale, lossScale };
  }
  const at = rowLossOf(loss);
  const slope = meanOf(searched, (y) => Math.abs(at(shift, y).slope)) || 1;
  const level = Math.abs(meanOf(searched, (y) => at(shift, y).value)) || 1;
  return { ...OWN_UNITS, ...rest, shift, scale: level / slope, lossScale: level };
}

/** A row's loss and its derivative by the margin. The result holds until the next call. */
export type RowLoss = (margin: number, label: number) => { value: number; slope: number };

/** A user's `Gradient` is called with the one feature 1, and the margin as its weight. */
export function rowLossOf(loss: 'poisson' | { quantile: number } | Gradient): RowLoss {
  const result = { value: 0.5, slope: 0.5 };
  const margins = new Float64Array(1);
  if (loss === 'poisson' || 'quantile' in loss) {
    const own = loss === 'poisson' ? poisson : pinball(loss.quantile);
    return (margin, label) => {
      margins[0] = margin;
      result.value = own.at(margins, 1, label);
      result.slope = margins[0];
      return result;
    };
  }
  const [one, weights] = [wrapDense(Float64Array.of(1)), wrapDense(margins)];
  return (margin, label) => {
    margins[0] = margin;
    const [gradient, value] = loss.compute(one, label, weights);
    if (gradient.size !== 1 || Number.isNaN(value + gradient.get(0))) {
      const got =
        gradient.size === 1 ? 'NaN' : `a gradient of size ${gradient.size}, for one weight,`;
      throw new SplashError(
        `the Gradient gave ${got} at the label ${label} and the margin ${margin}`,
      );
    }
    result.value = value;
    result.slope = gradient.get(0);
    return result;
  };
}

function meanOf({ labels, weights }: Labelled, of: (label: number) => number): number {
  const total = sumOf(weights);
  return labels.reduce((sum, label, row) => sum + (weights[row] / total) * of(label), 0);
}

/** By bisection on the slope, which rises with the margin if the loss is convex. */
function bestConstant(at: RowLoss, rows: Labelled): number {
  const slopeAt = (margin: number): number => meanOf(rows, (label) => at(margin, label).slope);
  const way = slopeAt(0) > 0 ? -1 : 1;
  let [near, far] = [0, way];
  for (; way * slopeAt(far) < 0; [near, far] = [far, 2 * far])
    if (Math.abs(far) > 1e150)
      throw new SplashError('the loss has no minimum: it falls without end');
  for (let step = 0; step < 50; step++) {
    const middle = (near + far) / 2;
    if (way * slopeAt(middle) < 0) near = middle;
    else far = middle;
  }
  return far;
}
