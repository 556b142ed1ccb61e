// Our Spark engine beside MLlib, on the same cluster of two executors, from cached data to a model.
// `--rows lbfgs,sgd,default,pass,als,lda` narrows it, and `--ours` takes MLlib's times from its last run.
import { rmSync } from 'node:fs';
import { loadRatings } from 'splash-ml';
import { perplexity } from '../completion.mjs';
import { fashionFile, fashionRows } from '../data-sets.mjs';
import { objective } from '../judge.mjs';
import { answerOf, command, median, peer, program, remembered, workFile } from '../measure.mjs';
import type * as Families from '../programs/families.mjs';
import type * as Softmax from '../programs/softmax.mjs';
import { gridOf } from '../race.mjs';
import { generatedRatings } from '../rating-files.mjs';
import { figure, percentAbove, type Selection } from '../report.mjs';
import { splitOf } from './topics.mjs';

export const CLUSTER = 'local-cluster[2,1,3072]';
const LAMBDA = 1e-4;
const PASSES = [0.1, 0.25, 0.5, 1, 2, 3, 4, 6, 8];
/** MLlib's L-BFGS gets this many iterations, about two minutes, to come near the optimum. */
const MOST_ITERATIONS = 120;
/** The part by which a goal is worse than MLlib's best. */
const EASE = 0.005;

interface Trial {
  seconds: number;
  loss: number;
  iterations?: number;
}

/** Makes all the runs in one application. */
type Side<Run = object> = (runs: Run[]) => Trial[];
/** MLlib's timed run. */
type Timed = (name: string, run: () => Trial) => Promise<Trial>;

export async function mllib({ rows, ours }: Selection): Promise<void> {
  const timed: Timed = (name, run) => {
    if (!ours) rmSync(workFile(`mllib-time-${name}.json`), { force: true });
    return remembered(`mllib-time-${name}`, async () => run());
  };
  const steps = [0.3, 1, 3].map((step) => ({ step, fraction: 0.02 }));
  const all: Record<string, () => Promise<void> | void> = {
    lbfgs: () => toItsLoss('lbfgs', STANDARDIZING, { short: 20, long: 60, atLeast: 25 }, timed),
    sgd: () => toItsLoss('sgd', steps, { short: 50, long: 250, atLeast: 75 }, timed),
    default: () => toOptimum(timed),
    pass,
    als: () => recommender(timed),
    lda: () => topicModel(timed),
  };
  for (const name of rows?.split(',') ?? Object.keys(all)) await all[name]();
}

const STANDARDIZING = [{ standardize: false }, { standardize: true }];
let fashion: ReturnType<typeof fashionRows> | undefined;

/** The file's last feature is 1. Its weight has the penalty, and an intercept has none. */
function lossOf({ weights, intercepts }: Softmax.Fit): number {
  const joined = weights.map((w, j) =>
    j % 785 === 784 ? w + (intercepts?.[(j - 784) / 785] ?? 0) : w,
  );
  const loss = objective('softmax', (fashion ??= fashionRows('train')), joined, 0);
  return loss + (LAMBDA / 2) * weights.reduce((sum, w) => sum + w * w, 0);
}

function softmaxFits(words: string[], master: string, runs: object[]): Softmax.Fit[] {
  return answerOf(command(...words, master, fashionFile(), LAMBDA, JSON.stringify(runs)));
}

function softmaxSide(words: string[], master: string): Side {
  return (runs) =>
    softmaxFits(words, master, runs).map((fit) => {
      return { seconds: fit.seconds, loss: lossOf(fit), iterations: fit.iterations };
    });
}

/** Of each three in a row, the one with the median time. */
function thrice<Run>(side: Side<Run>, runs: Run[]): Trial[] {
  const trials = side(runs.flatMap((run) => [run, run, run]));
  return runs.map(
    (_, r) => trials.slice(3 * r, 3 * r + 3).sort((a, b) => a.seconds - b.seconds)[1],
  );
}

/** The ratio is 0 if we miss the goal. */
function compare(what: string, theirs: Trial, own: Trial, goal: number, atLeast?: number): void {
  const [them, us] = [theirs, own].map(({ seconds, loss, iterations }) => {
    return `${seconds.toPrecision(3)} s to ${loss.toPrecision(5)}${iterations ? ` in ${iterations}` : ''}`;
  });
  const ratio = own.loss <= goal ? theirs.seconds / own.seconds : 0;
  figure(what, ratio, atLeast ? { atLeast } : undefined, `[MLlib ${them}] [ours ${us}]`);
}

function bestOf<Run>(side: Side<Run>, runs: Run[]): { run: Run; loss: number } {
  const losses = side(runs).map(({ loss }) => loss);
  const loss = Math.min(...losses);
  return { run: runs[losses.indexOf(loss)], loss };
}

/** The goal is where MLlib stands after about a minute, with the settings that are best on a short run. */
async function toItsLoss(
  solver: string,
  grid: object[],
  { short, long, atLeast }: { short: number; long: number; atLeast: number },
  timed: Timed,
): Promise<void> {
  const side = softmaxSide(peer('mllib'), CLUSTER);
  const runs = grid.map((settings) => ({ ...settings, [solver]: short }));
  const best = await remembered(`mllib-${solver}`, async () => bestOf(side, runs).run);
  const theirs = await timed(solver, () => side([{ ...best, [solver]: long }])[0]);
  const ladder = softmaxSide(program('softmax'), 'threads')(PASSES.map((passes) => ({ passes })));
  const passes = PASSES[ladder.findIndex(({ loss }) => loss <= theirs.loss)];
  for (const master of ['threads', CLUSTER]) {
    const [own] = thrice(softmaxSide(program('softmax'), master), [{ passes }]);
    const what = `${passes} passes on ${master}, speed over MLlib's ${solver}`;
    compare(what, theirs, own, theirs.loss, atLeast);
  }
}

/** Both estimators, with a free intercept. If ours stops short by default, it also runs with a tolerance. */
async function toOptimum(timed: Timed): Promise<void> {
  const onThreads = softmaxSide(program('softmax'), 'threads');
  const optimum = await remembered(
    'fashion-optimum',
    async () => onThreads([{ tolerance: 1e-4 }])[0].loss,
  );
  const goal = 1.01 * optimum;
  const run = { lbfgs: MOST_ITERATIONS, standardize: false, goal };
  const theirs = await timed('default', () => softmaxSide(peer('mllib'), CLUSTER)([run])[0]);
  const [usual, tight] = thrice(softmaxSide(program('softmax'), CLUSTER), [
    {},
    { tolerance: 0.01 },
  ]);
  figure(
    `MLlib's percent above the optimum of ${optimum.toFixed(5)}`,
    percentAbove(theirs.loss, optimum),
  );
  figure("our default's percent above it", percentAbove(usual.loss, optimum), { atMost: 1 });
  const speed = `speed over MLlib to within 1%${theirs.loss > goal ? ', at least' : ''}`;
  compare(`the default fit's ${speed}`, theirs, usual, goal, 10);
  compare(`with a tolerance of 0.01, ${speed}`, theirs, tight, goal);
}

function pass(): void {
  const [there, here] = [CLUSTER, 'threads'].map((master) =>
    median(softmaxFits(program('softmax'), master, [{ passes: 30 }])[0].gaps as number[]),
  );
  const detail = `[Spark ${there.toPrecision(3)} s] [threads ${here.toPrecision(3)} s]`;
  figure('a pass on Spark over one on threads', there / here, { atMost: 1.5 }, detail);
}

/**
 * The goal is the best held-out loss of MLlib's grid, eased, and MLlib runs the fewest iterations of the
 * ladder that reach it. We run with our defaults, and again with the fewest of our ladder.
 */
async function race(
  what: string,
  files: [training: string, test: string],
  judge: (fit: Families.Fit) => number,
  theirs: { grid: object[]; ladder: number[] },
  ours: { run: Families.Run; ladder: number[] },
  timed: Timed,
): Promise<void> {
  const sideOf =
    (words: string[], master: string): Side =>
    (runs) =>
      answerOf<Families.Fit[]>(command(...words, master, ...files, JSON.stringify(runs))).map(
        (fit) => ({ seconds: fit.seconds, iterations: fit.iterations, loss: judge(fit) }),
      );
  const name = what.replace(/\W+/g, '-');
  const peerSide = sideOf(peer('mllib_families'), CLUSTER);
  const longest = theirs.grid.map((settings) => ({ ...settings, maxIter: theirs.ladder.at(-1) }));
  const best = await remembered(`mllib-${name}`, async () => bestOf(peerSide, longest));
  const goal = (1 + EASE) * best.loss;
  const first = (trials: Trial[]): Trial =>
    trials.find(({ loss }) => loss <= goal) ?? trials[trials.length - 1];
  const peerTrial = await timed(name, () =>
    first(peerSide(theirs.ladder.map((maxIter) => ({ ...best.run, maxIter })))),
  );
  const ladder = ours.ladder.map((iterations) => ({ ...ours.run, iterations }));
  const { iterations } = first(sideOf(program('families'), 'threads')(ladder));
  const [fewest, usual] = sideOf(
    program('families'),
    CLUSTER,
  )([{ ...ours.run, iterations }, ours.run]);
  compare(`${what} ${JSON.stringify(best.run)}, the default's speed`, peerTrial, usual, goal, 5);
  compare('the same with the fewest iterations', peerTrial, fewest, goal);
}

async function recommender(timed: Timed): Promise<void> {
  const files = generatedRatings(1e6);
  const test = await (await loadRatings(files.test)).collect();
  const rmse = ({ numbers }: Families.Fit): number =>
    Math.sqrt(
      test.reduce((sum, { rating = 0 }, i) => sum + (rating - numbers[i]) ** 2, 0) / test.length,
    );
  const grid = gridOf({ rank: [10, 32], regParam: [0.05, 0.1, 0.15] });
  await race(
    'ALS on a million ratings',
    [files.training, files.test],
    rmse,
    { grid, ladder: [2, 3, 4, 6, 8, 10] },
    { run: {}, ladder: [1, 2, 3, 4, 6, 9] },
    timed,
  );
}

async function topicModel(timed: Timed): Promise<void> {
  const { file, held } = await splitOf('nips');
  const grid = gridOf({ k: [20], learningOffset: [1, 64], subsamplingRate: [0.05] });
  await race(
    'online LDA on NIPS',
    [file, '-'],
    ({ numbers, words = [] }) => perplexity(Float32Array.from(numbers), words, held),
    { grid, ladder: [40, 60, 80, 100] },
    { run: { topics: 20 }, ladder: [5, 10, 15, 20, 30, 50, 100] },
    timed,
  );
}
