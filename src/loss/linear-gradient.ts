import { check, checkInteger } from '../base/checks';
import { SplashError } from '../base/errors';
import { dot, wrapDense, wrapSparse, type Vector } from '../linalg/vector';
import { toVector } from '../linalg/vectors';
import { Gradient, type GradientBuffer } from './gradient';
import type { Loss } from './loss';

/** The built-in gradients: those of a loss that depends on the weights through dot products alone. */
export abstract class LinearGradient extends Gradient {
  /** @internal The number of classes; 0 for regression. */
  abstract readonly classes: number;
  /** @internal */
  abstract readonly marginLoss: Loss;

  compute(data: Vector, label: number, weights: Vector): [Vector, number];
  compute(data: Vector, label: number, weights: Vector, cumGradient: GradientBuffer): number;
  compute(data: Vector, label: number, weights: Vector): [Vector, number] | number {
    const x = toVector('data', data);
    const all = toVector('weights', weights);
    const w = all.indexStore ? all.toArray() : all.valueStore.subarray(all.start, all.end);
    const { loss, blocks } = this.lossFor(x.size, w.length);
    const residuals = Float64Array.from({ length: blocks }, (_, k) => dot(x, w, k * x.size));
    const value = loss.at(residuals, blocks, checkLabel(label, this.classes, loss));
    const indices = new Int32Array(blocks * x.numActives);
    const values = new Float64Array(indices.length);
    let at = 0;
    residuals.forEach((residual, k) => {
      x.forEachActive((index, value) => {
        indices[at] = k * x.size + index;
        values[at++] = residual * value;
      });
    });
    return [x.indexStore ? wrapSparse(w.length, indices, values) : wrapDense(values), value];
  }

  /** @internal The loss for weights of this length. Throws if they do not fit the features. */
  lossFor(numFeatures: number, numWeights: number): { loss: Loss; blocks: number } {
    if (numWeights === numFeatures) return { loss: this.marginLoss, blocks: 1 };
    const hint = Math.abs(numWeights - numFeatures) === 1 ? ' (a bias feature needs a weight)' : '';
    const lengths = `length ${numWeights}, but the data has ${numFeatures} features`;
    throw new SplashError(`the weights have ${lengths}${hint}`);
  }
}

function checkLabel(label: number, classes: number, { leastLabel = -Infinity }: Loss): number {
  if (classes > 0)
    return classes === 2 && label === -1 ? 0 : checkInteger('label', label, 0, classes - 1);
  check('label', label, Number.isFinite(label), 'a finite number');
  return check('label', label, label >= leastLabel, `${leastLabel} or more`);
}
