// The two sides of a row on the scoreboard, each timed in a process of its own.
import { rmSync } from 'node:fs';
import { MLUtils, loadModel } from 'splash-ml';
import { generatedTable } from '../generated-files.mjs';
import { heldOutLoss, type LinearModel } from '../judge.mjs';
import {
  SPLASH_ML,
  answerOf,
  command,
  peer,
  program,
  warmSeconds,
  workFile,
  type Sample,
} from '../measure.mjs';
import { SHAPES, shapeFiles, type ShapeName, type Task } from './shapes.mjs';

export interface Side extends Sample {
  /** On held-out rows, as `heldOutLoss` gives it. Null if the side was stopped. */
  loss: number | null;
  how: string;
}

/** How a peer is run: with the shape's λ, with its own search for one, or as a command. */
export type Mode = 'given' | 'search' | 'process';

interface Finalist {
  solver: string;
  tolerance: number;
  seconds: number;
  loss: number | null;
  /** The command, for a whole process. */
  words?: string[];
}

const SAVED = workFile(`saved-${process.pid}.model`);
process.on('exit', () => rmSync(SAVED, { force: true }));

const known = new Map<string, Side>();

/** The SVM's λ is always its default, which is C = 1. */
export function ourFit(task: Task, shape: ShapeName, mode: Mode, workers?: number): Side {
  const lambda = mode === 'given' && task !== 'svm' ? SHAPES[shape].lambda : 'default';
  const words = [task, shapeFiles(shape), lambda, workers ?? ''];
  const side = known.get(words.join()) ?? answerOf<Side>(command(...program('fit'), ...words));
  known.set(words.join(), side);
  return side;
}

export async function ourProcess(task: Task, shape: ShapeName): Promise<Side> {
  const files = shapeFiles(shape);
  const words = [...SPLASH_ML, 'train', task, `${files}.train`, '--out', SAVED];
  const seen = known.get(words.join());
  if (seen) return seen;
  const { seconds, megabytes } = await warmSeconds(() => command(...words));
  const test = await (await MLUtils.loadLibSVMFile(`${files}.test`)).collect();
  const model = (await loadModel(SAVED)) as LinearModel;
  const how = `${model.training.solver}, ${model.training.iterations} iterations`;
  const side = { seconds, megabytes, loss: heldOutLoss(model, test), how };
  known.set(words.join(), side);
  return side;
}

/** The quickest of the peers that come near our held-out loss. */
export async function quickestPeer(
  task: Task,
  shape: ShapeName,
  mode: Mode,
  ourLoss: number,
): Promise<Side> {
  const words = [...peer('linear'), task, mode, shapeFiles(shape), SHAPES[shape].lambda];
  if (mode !== 'process') return answerOf<Side>(command(...words, 'time', ourLoss));
  const [best] = answerOf<Finalist[]>(command(...words, 'choose', ourLoss));
  // A command runs on one thread, so its processor time is a bound on its time by the clock.
  if (best.loss === null)
    return { seconds: best.seconds, loss: null, how: 'none of its solvers in time' };
  const { seconds, megabytes } = await warmSeconds(() => command(...(best.words ?? []), SAVED));
  return { seconds, megabytes, loss: best.loss, how: `${best.solver} -e ${best.tolerance}` };
}

const [TABLE_ROWS, TEST_ROWS] = [1e6, 1e5];

export async function ourTable(): Promise<Side> {
  const words = [
    ...SPLASH_ML,
    'train',
    'logistic',
    generatedTable(TABLE_ROWS),
    '--label',
    'bought',
  ];
  const judged = command(...words, '--test', generatedTable(TEST_ROWS, 2), '--json');
  const { seconds, megabytes } = await warmSeconds(() => command(...words, '--out', SAVED));
  const loss = answerOf<{ test: { logLoss: number } }>(judged).test.logLoss;
  return { seconds, megabytes, loss, how: '' };
}

export async function peerTable(): Promise<Side> {
  const words = [...peer('table'), generatedTable(TABLE_ROWS), SAVED];
  const judged = command(...words, generatedTable(TEST_ROWS, 2));
  const { loss, imports } = answerOf<{ loss: number; imports: number }>(judged);
  const { seconds, megabytes } = await warmSeconds(() => command(...words));
  return { seconds, megabytes, loss, how: `Polars with glum (${imports.toFixed(1)} s of imports)` };
}
