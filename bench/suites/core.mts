// What the framework costs a user's own process function.
import {
  Dataset,
  ParametrizedRDD,
  SplashConf,
  type LabeledPoint,
  type PackedRows,
  type SparseVector,
  runInLockstep,
} from 'splash-ml';
import { load } from '../data-sets.mjs';
import { alternate, median, timed } from '../measure.mjs';
import { figure } from '../report.mjs';

const STEP = 1e-3;

/** The rows as three flat arrays, and a pass of logistic SGD over them. */
function plainLoop(rows: LabeledPoint[], w: Float64Array): () => void {
  const vectors = rows.map((row) => row.features as SparseVector);
  const starts = new Int32Array(rows.length + 1);
  vectors.forEach((x, i) => (starts[i + 1] = starts[i] + x.numActives));
  const indices = new Int32Array(starts[rows.length]);
  const values = new Float64Array(indices.length);
  vectors.forEach((x, i) => [indices.set(x.indices, starts[i]), values.set(x.values, starts[i])]);
  const labels = Float64Array.from(rows, (row) => row.label);
  return () => plainPass(labels, starts, indices, values, w);
}

function plainPass(
  labels: Float64Array,
  starts: Int32Array,
  indices: Int32Array,
  values: Float64Array,
  w: Float64Array,
): void {
  for (let i = 0; i < labels.length; i++) {
    const end = starts[i + 1];
    let margin = 0;
    for (let k = starts[i]; k < end; k++) margin += w[indices[k]] * values[k];
    const step = STEP * ((labels[i] === 1 ? 1 : 0) - 1 / (1 + Math.exp(-margin)));
    for (let k = starts[i]; k < end; k++) w[indices[k]] += step * values[k];
  }
}

async function handles(name: string): Promise<void> {
  const data = await load(name, { partitions: 1 });
  const expected = new Float64Array(data.numFeatures);
  const loop = plainLoop(await data.collect(), expected);
  const rdd = new ParametrizedRDD(data)
    .updateSharedVariable((shared) => shared.declareArray('w', expected.length))
    .setProcessFactory((shared) => {
      const w = shared.array('w');
      return {
        process({ label, features }, weight) {
          w.axpy(
            weight * STEP * ((label === 1 ? 1 : 0) - 1 / (1 + Math.exp(-w.dot(features)))),
            features,
          );
        },
      };
    });
  const { plain, framework } = await alternate(
    { plain: () => timed(loop), framework: () => timed(() => rdd.run()) },
    21,
  );
  const found = rdd.getSharedVariable().array('w').toFloat64Array();
  if (!found.every((w, j) => Math.abs(w - expected[j]) <= 1e-6 * (1 + Math.abs(w)))) {
    throw new Error('the two loops disagree');
  }
  figure(
    `${name}, time on handles over a plain loop's`,
    framework.seconds / plain.seconds,
    { atMost: 2 },
    plain.text + framework.text,
  );
}

async function sparseMerge(): Promise<void> {
  const length = 10_000_000;
  const touching = (stride: number): (() => Promise<unknown>) => {
    const rdd = new ParametrizedRDD(Dataset.from([0, length / 2], { partitions: 2 }))
      .updateSharedVariable((shared) => shared.declareArray('v', length))
      .setProcessFunction((start, weight, shared) => {
        const v = shared.array('v');
        for (let i = start; i < start + length / 2; i += stride) v.add(i, weight);
      });
    return () => rdd.run(new SplashConf());
  };
  const [touchFew, touchAll] = [touching(100), touching(1)];
  const { few, all } = await alternate(
    { few: () => timed(touchFew), all: () => timed(touchAll) },
    11,
  );
  figure(
    'a round on all of 10,000,000 entries over one on 1%',
    all.seconds / few.seconds,
    { atLeast: 5 },
    all.text + few.text,
  );
}

/** Rounds on two threads that do nothing: what is left is the core's own cost. */
async function idleRounds(): Promise<void> {
  const count = 500_000;
  const half = (): PackedRows => {
    const offsets = new Uint32Array(new SharedArrayBuffer(4 * (count + 1)));
    offsets.forEach((_, row) => (offsets[row] = 12 * row));
    const values = { data: new Float32Array(new SharedArrayBuffer(48 * count)).fill(1), offsets };
    return { count, size: 12, labels: null, weights: null, indices: null, values };
  };
  const empty = new ParametrizedRDD(Dataset.from([0, 1], { partitions: 2 }));
  empty.setProcessFunction(() => undefined);
  const untouched = new ParametrizedRDD(Dataset.fromRows([half(), half()]));
  untouched.setProcessFactory((_, thread) => {
    thread.localArray('state', 4, 'f32');
    return { select: () => 0, process: () => undefined };
  });
  const rounds = [
    ['an empty round', empty, 0.1],
    ['a round that passes over a million rows with local arrays', untouched, 0.2],
  ] as const;
  for (const [name, rdd, atMost] of rounds) {
    const times: number[] = [];
    while (times.length < 1000) times.push((await timed(() => rdd.run())).seconds);
    figure(`${name}, ms`, 1000 * median(times), { atMost });
  }
  const resident = Dataset.fromRows([half(), half()]);
  const { seconds } = await timed(() =>
    runInLockstep(resident, function* (thread) {
      const values = thread.allocate(Float64Array, 1);
      for (let round = 0; round < 100_000; round++) yield [{ values }];
    }),
  );
  figure('a round in lockstep over the same million rows, ms', seconds / 100, { atMost: 0.1 });
}

export async function core(): Promise<void> {
  await handles('news20.gz');
  await handles('a9a.gz');
  await sparseMerge();
  await idleRounds();
}
