import fc from 'fast-check';
import {
  HingeGradient,
  LeastSquaresGradient,
  LogisticGradient,
  MultiClassLogisticGradient,
  PoissonGradient,
  Vectors,
} from 'splash-ml';
import { expMinus, logOnePlus } from '../../src/loss/elementary';
import { expect, test } from 'vitest';
import { LOSSES, distance, dot, generator, range, slopeOf } from '../support/generated';

test.each([
  ['logistic', new LogisticGradient(), 1, 2, LOSSES.logistic],
  ['hinge', new HingeGradient(), 1, 2, LOSSES.hinge],
  ['least squares', new LeastSquaresGradient(), 1, 5, LOSSES.squared],
  [
    'Poisson',
    new PoissonGradient(),
    1,
    5,
    ([z], y) => Math.exp(z) - y + (y && y * (Math.log(y) - z)),
  ],
  ['softmax', new MultiClassLogisticGradient(3), 3, 3, LOSSES.softmax],
  [
    'pivoted softmax',
    new MultiClassLogisticGradient(3),
    2,
    3,
    (z, y) => LOSSES.softmax([0, ...z], y),
  ],
])(
  '%s agrees with finite differences of its formula',
  (_name, gradient, blocks, labels, formula) => {
    const property = fc.property(
      fc.nat(1e5),
      fc.nat(labels - 1),
      fc.boolean(),
      (seed, label, isSparse) => {
        const { normal } = generator(seed);
        const [x, w] = [[normal(), 0, normal()], range(3 * blocks).map(normal)];
        const lossAt = (v: number[]) =>
          formula(
            range(blocks).map((k) => dot(x, v.slice(3 * k))),
            label,
          );
        const features = isSparse ? Vectors.sparse(3, [0, 2], [x[0], x[2]]) : Vectors.dense(x);
        const [slope, loss] = gradient.compute(features, label, Vectors.dense(w));
        expect(loss).toBeCloseTo(lossAt(w), 10);
        expect(distance(slope.toArray(), slopeOf(lossAt, w))).toBeLessThan(
          1e-6 * Math.max(1, loss),
        );
        const buffer = w.map(() => 1);
        expect(gradient.compute(features, label, Vectors.dense(w), buffer)).toBe(loss);
        expect(buffer).toEqual(slope.toArray().map((g) => 1 + g));
      },
    );
    fc.assert(property, { numRuns: 40 });
  },
);

test('huge margins stay finite', () => {
  const [x, w] = [Vectors.dense([1]), Vectors.dense([1e6])];
  expect(new LogisticGradient().compute(x, 0, w)).toEqual([Vectors.dense([1]), 1e6]);
  const [slope, loss] = new MultiClassLogisticGradient(2).compute(x, 1, Vectors.dense(1e6, -1e6));
  expect([slope.toArray(), loss]).toEqual([[1, -1], 2e6]);
});

test("the losses' own exponential and logarithm agree with the language's", () => {
  const isClose = (ours, exact) => Math.abs(ours - exact) <= 1e-15 * exact;
  fc.assert(
    fc.property(fc.double({ min: 0, max: 800, noNaN: true }), fc.nat(4000), (a, k) =>
      [a, k / 100].every(
        (x) =>
          isClose(expMinus(x), Math.exp(-x)) &&
          isClose(logOnePlus(expMinus(x)), Math.log1p(Math.exp(-x))),
      ),
    ),
    { numRuns: 3000 },
  );
});
