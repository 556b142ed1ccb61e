import fc from 'fast-check';
import { Matrix, solve } from 'ml-matrix';
import { expect, test } from 'vitest';
import { linearKernels } from '../../src/optimization/kernels/linear';
import { placeOf, shapeOf } from '../../src/optimization/problem/weights';
import { kernelBench } from '../support/arena';
import { distance, dot, generator, range } from '../support/generated';

const TAIL = 7;
const { thread, put } = kernelBench();

/** Runs the check on random shapes, weights `W[block][slot]` and a row `z` with a value for each slot. */
function forAll(type: 'f32' | 'f64', check: (it: ReturnType<typeof caseOf>) => void) {
  const sizes = [fc.nat(1e5), fc.integer({ min: 1, max: 9 }), fc.nat(5)] as const;
  fc.assert(
    fc.property(...sizes, (seed, blocks, quads) => check(caseOf(type, seed, blocks, 4 * quads))),
    { numRuns: 40 },
  );
}

function caseOf(type: 'f32' | 'f64', seed: number, blocks: number, head: number) {
  const { normal, uniform } = generator(seed);
  const shape = shapeOf({ head, tail: TAIL, type } as never, blocks);
  const slots = range(head + TAIL);
  const present = slots.filter((slot) => slot < head || uniform() < 0.5);
  const z = slots.map((slot) => (present.includes(slot) ? normal() : 0));
  const w = put(
    range(shape.length).map(() => 0),
    type,
  );
  const W = range(blocks).map((k) => slots.map((slot) => (w[placeOf(shape, k, slot)] = normal())));
  const row = [
    put(
      present.map((slot) => z[slot]),
      type,
    ).byteOffset,
    put(
      present.slice(head).map((slot) => slot - head),
      'i32',
    ).byteOffset,
    present.length - head,
  ] as const;
  const near = (
    actual: Iterable<number>,
    expected: number[],
    tolerance = type === 'f32' ? 1e-4 : 1e-12,
  ) => expect(distance([0, ...actual], [0, ...expected])).toBeLessThan(tolerance);
  const weights = () =>
    range(blocks).flatMap((k) => slots.map((slot) => w[placeOf(shape, k, slot)]));
  const positive = () => slots.map(() => 1 + uniform());
  return {
    kernels: linearKernels(thread, shape, type),
    head,
    slots,
    present,
    z,
    w: w.byteOffset,
    W,
    row,
    near,
    weights,
    positive,
  };
}

/** The kernels' 1/√g, which is good to 4%. */
function inverseRoot(g: number) {
  const [bits] = new Int32Array(Float32Array.of(g).buffer);
  const [root] = new Float32Array(Int32Array.of(0x5f37642f - (bits >>> 1)).buffer);
  expect(Math.abs(root * Math.sqrt(g) - 1)).toBeLessThan(0.04);
  return root;
}

test.each(['32', '64'] as const)('margins%s and addRow', (bits) =>
  forAll(`f${bits}`, ({ kernels, z, w, W, row, near, weights }) => {
    kernels[`margins${bits}`](w, ...row);
    const margins = W.map((block) => dot(block, z));
    near(kernels.perBlock.slice(0, W.length), margins);
    kernels[`addRow${bits}`](w, ...row);
    near(
      weights(),
      W.flatMap((block, k) => block.map((x, slot) => x + margins[k] * z[slot])),
    );
  }),
);

test('squaredNorm64', () =>
  forAll('f64', ({ kernels, z, row, near }) => {
    near([kernels.squaredNorm64(row[0], row[2])], [dot(z, z)]);
  }));

test('adapt', () =>
  forAll('f32', ({ kernels, z, present, row, near, positive }) => {
    const before = positive();
    const [G, direction] = [put(before, 'f32'), put(present, 'f32')];
    const reach = kernels.adapt(G.byteOffset, 2, ...row, direction.byteOffset);
    near(
      G,
      before.map((g, slot) => g + 2 * z[slot] ** 2),
    );
    const scaled = z.map((x, slot) => x * inverseRoot(G[slot]));
    near([reach, ...direction], [dot(z, scaled), ...present.map((slot) => scaled[slot])]);
  }));

test('shrinkTail and shrinkHead take the exact proximal step', () =>
  forAll('f32', ({ kernels, head, slots, present, z: a, w, W, row, near, weights, positive }) => {
    const [G, l2] = [put(positive(), 'f32'), put(positive(), 'f32')];
    const [rate, b, tied] = [0.3, 0.7, 2];
    kernels.shrinkTail(w, G.byteOffset, l2.byteOffset, rate, row[1], row[2]);
    kernels.shrinkHead(
      w,
      G.byteOffset,
      l2.byteOffset,
      rate,
      put(a, 'f32').byteOffset,
      b,
      tied,
      put([...slots, ...slots], 'f32').byteOffset,
    );
    // Where the gradient of the penalty + Σ (w′ − w)²/2h is zero.
    const h = slots.map((i) => (present.includes(i) ? rate * inverseRoot(G[i]) : 0));
    const tie = (i: number) => (i < head ? a[i] : 0);
    const system = slots.map((i) =>
      slots.map((j) => Number(i === j) * (1 + h[i] * l2[i]) + h[i] * tied * tie(i) * tie(j)),
    );
    const solved = W.map((block) =>
      solve(
        new Matrix(system),
        Matrix.columnVector(block.map((x, i) => x - h[i] * tied * b * tie(i))),
      ),
    );
    near(
      weights(),
      solved.flatMap((column) => column.to1DArray()),
    );
  }));
