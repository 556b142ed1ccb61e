import fc from 'fast-check';
import { Matrix, solve } from 'ml-matrix';
import { expect, test } from 'vitest';
import { proximalNewton } from '../../src/optimization/batch/proximal-newton';
import { factorize, rowStart, solveFactored } from '../../src/optimization/batch/triangle';
import { times, triangleLength } from '../../src/optimization/batch/triangle';
import { blockKernels } from '../../src/optimization/kernels/block';
import { layOut } from '../../src/optimization/problem/layout';
import { readRows } from '../../src/supervised/training/rows';
import { placeOf, shapeOf } from '../../src/optimization/problem/weights';
import { kernelBench } from '../support/arena';
import { distance, dot, generator, range } from '../support/generated';

const { thread, put } = kernelBench();
const near = (actual: Iterable<number>, expected: number[], tolerance = 1e-10) =>
  expect(distance([1, ...actual], [1, ...expected])).toBeLessThan(tolerance);
const lowerHalf = <T>(n: number, fn: (i: number, j: number) => T) =>
  range(n).flatMap((i) => range(i + 1).map((j) => fn(i, j)));

function inArena<A>(Type: new (buffer, at: number, length: number) => A, numbers: number[]): A {
  const { buffer, byteOffset } = put(numbers, 'f64');
  const array = new Type(buffer, byteOffset, numbers.length);
  (array as Float64Array).set(numbers);
  return array;
}

const VALUES = [
  Uint8Array,
  Int16Array,
  Uint16Array,
  Int32Array,
  Uint32Array,
  Float32Array,
  Float64Array,
];

test("the kernels give margins, gradients and Hessians of the user's rows, in any type", () =>
  fc.assert(
    fc.asyncProperty(
      fc.record({
        seed: fc.nat(1e5),
        blocks: fc.integer({ min: 1, max: 6 }),
        size: fc.integer({ min: 1, max: 13 }),
        count: fc.integer({ min: 1, max: 140 }),
        isFull: fc.boolean(),
        hasIntercept: fc.boolean(),
        Values: fc.constantFrom<unknown>(...VALUES),
        Indices: fc.constantFrom<unknown>(null, Uint8Array, Uint16Array, Int32Array),
      }),
      async ({ seed, blocks, size, count, isFull, hasIntercept, Values, Indices }) => {
        const { below, normal, uniform } = generator(seed);
        const densities = range(size).map(() => (isFull ? 1 : [0, 0.1, 0.3, 0.7, 1][below(5)]));
        const X = range(count).map(() => densities.map((p) => (uniform() < p ? 1 + below(99) : 0)));
        const { summary } = await readRows(
          X.map((features) => ({ label: 0, features })),
          undefined,
        );
        const intercept = hasIntercept ? { factor: 0 } : null;
        const layout = layOut({ summary, intercept, penalty: { l1: 0 } } as never, 'f64', true);
        const shape = shapeOf(layout, blocks);
        const slots = range(layout.columns.length);
        const Z = X.map((x) =>
          slots.map((slot) => {
            const value = [...x, 1][layout.columns[slot]] ?? 0;
            return (value - (layout.means[slot] ?? 0)) / layout.scales[slot];
          }),
        );

        const stored = X.map((x) => range(size).filter((j) => !Indices || x[j] !== 0));
        const offsets = stored.reduce((all, row) => [...all, all.at(-1)! + row.length], [5]);
        const kernels = blockKernels(thread, shape, layout);
        kernels.take({
          count,
          values: inArena(
            Values as never,
            stored.flatMap((row, i) => row.map((j) => X[i][j])),
          ),
          indices: Indices ? inArena(Indices as never, stored.flat()) : null,
          offsets: inArena(Uint32Array, offsets),
        } as never);

        const w = put(range(shape.length).map(normal), 'f64');
        const blockOf = (v: Float64Array, k: number) =>
          slots.map((slot) => v[placeOf(shape, k, slot)]);
        const r = put(range(count * shape.stride), 'f64');
        const ofBlock = (k: number) => range(count).map((i) => r[i * shape.stride + k]);
        kernels.marginsOfRows(w.byteOffset, 0, count, r.byteOffset);
        for (const k of range(blocks))
          near(
            ofBlock(k),
            Z.map((z) => dot(z, blockOf(w, k))),
          );

        r.set(r.map(() => below(3)));
        const sumOver = (k: number, fn: (z: number[]) => number) => dot(ofBlock(k), Z.map(fn));
        const gradient = thread.allocate(shape.length, 'f64');
        kernels.addRows(gradient.byteOffset, 0, count, r.byteOffset);
        for (const k of range(blocks)) {
          near(
            blockOf(gradient, k),
            slots.map((slot) => sumOver(k, (z) => z[slot])),
          );
          const M = thread.allocate(triangleLength(slots.length), 'f64');
          kernels.addOuters(M.byteOffset, 0, count, r.byteOffset + 8 * k);
          near(
            lowerHalf(slots.length, (i, j) => M[rowStart(i) + j]),
            lowerHalf(slots.length, (i, j) => sumOver(k, (z) => z[i] * z[j])),
          );
        }
      },
    ),
    { numRuns: 60 },
  ));

/** A positive definite matrix of columns that share a factor of this size, and its triangle. */
function correlated(seed: number, n: number, shared: number) {
  const { normal } = generator(seed);
  const X = new Matrix(
    range(2 * n + 3)
      .map(normal)
      .map((factor) => range(n).map(() => shared * factor + normal())),
  );
  const H = X.transpose().mmul(X);
  const triangle = new Float64Array(triangleLength(n));
  lowerHalf(n, (i, j) => (triangle[rowStart(i) + j] = H.get(i, j)));
  return { H, triangle, normal };
}

const MATRICES = [fc.nat(1e5), fc.integer({ min: 1, max: 30 })] as const;

test('a triangle multiplies and solves as the whole matrix does', () =>
  fc.assert(
    fc.property(...MATRICES, (seed, n) => {
      const { H, triangle, normal } = correlated(seed, n, 1);
      const b = range(n).map(normal);
      near(times(triangle, Float64Array.from(b)), H.mmul(Matrix.columnVector(b)).to1DArray());
      near(
        solveFactored(factorize(triangle, n), Float64Array.from(b)),
        solve(H, Matrix.columnVector(b)).to1DArray(),
      );
    }),
    { numRuns: 30 },
  ));

test('a proximal Newton step ends at the optimum of its model, however correlated the columns', () =>
  fc.assert(
    fc.property(...MATRICES, fc.constantFrom(0, 3, 300), (seed, n, shared) => {
      const { H, triangle, normal } = correlated(seed, n, shared);
      const [v, gradient] = [0, 1].map(() => Float64Array.from(range(n), normal));
      const l1 = Float64Array.from(range(n), (i) => (i % 5) * n);
      const { direction } = proximalNewton(triangle, l1)({ v, gradient, value: 0 });
      H.to2DArray().forEach((row, i) => {
        const [slope, x] = [gradient[i] + dot(row, [...direction]), v[i] + direction[i]];
        const violation =
          x === 0 ? Math.abs(slope) - l1[i] : Math.abs(slope + l1[i] * Math.sign(x));
        expect(violation).toBeLessThan(1e-3 * Math.sqrt(row[i]));
      });
    }),
    { numRuns: 30 },
  ));
