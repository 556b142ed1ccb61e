// The public calls with their defaults, each beside the quickest peer of the same held-out quality.
// Usage: npm run bench -- defaults [--rows ROW,…] [--shapes SHAPE,…] [--ours]
import { figure, type Selection, type Target } from '../report.mjs';
import { GROWN, SHAPES, type ShapeName, type Task } from './shapes.mjs';
import {
  ourFit,
  ourProcess,
  ourTable,
  peerTable,
  quickestPeer,
  type Mode,
  type Side,
} from './sides.mjs';

/** Measures one line of the scoreboard. Without `withPeer`, it only prints our side. */
type Line = [shape: string, measure: (withPeer: boolean) => Promise<void> | void];

const headline = [
  '| Work | Peer | Ratio | Seconds, theirs and ours | Held-out loss, theirs and ours |',
  '| --- | --- | --- | --- | --- |',
];
const ownFigures = ['| Work | Figure |', '| --- | --- |'];

const digits = (value: number | null, count = 2): string =>
  value === null ? 'none' : String(Number(value.toPrecision(count)));

function textOf({ seconds, megabytes, loss, how }: Side): string {
  const memory = megabytes ? `, ${megabytes.toFixed(0)} MB` : '';
  return `[${digits(seconds, 3)} s${memory}, loss ${digits(loss, 4)}; ${how}]`;
}

/** A log loss or squared error within 1%, or an error rate within 0.2 points. */
function isAsGood(task: Task, ours: Side, theirs: Side): boolean {
  if (ours.loss === null || theirs.loss === null) return ours.loss !== null;
  return ours.loss <= (task === 'svm' ? theirs.loss + 0.002 : theirs.loss * 1.01);
}

function compare(work: string, task: Task, ours: Side, theirs: Side, aim: number | null): void {
  const ratio = theirs.seconds / ours.seconds;
  const target = aim === null ? undefined : { atLeast: Number(digits(aim)) };
  figure(work, ratio, target, `${textOf(theirs)} ${textOf(ours)}`);
  const isGood = isAsGood(task, ours, theirs);
  if (!isGood) figure(`${work}, held-out loss`, ours.loss ?? NaN, { atMost: theirs.loss ?? NaN });
  const bound = theirs.loss === null ? 'over ' : '';
  const cells = [
    work,
    theirs.how,
    bound + digits(ratio),
    `${bound}${digits(theirs.seconds)}, ${digits(ours.seconds)}`,
    `${digits(theirs.loss, 4)}, ${digits(ours.loss, 4)}${isGood ? '' : ' (worse)'}`,
  ];
  headline.push(`| ${cells.join(' | ')} |`);
}

function ownFigure(work: string, value: number, target: Target | undefined, detail = ''): void {
  figure(work, value, target, detail);
  ownFigures.push(`| ${work} | ${digits(value, 3)} |`);
}

/** Our side beside the quickest peer. The aim may follow the peer's seconds. */
function duel(
  work: string,
  [task, shape, mode]: [Task, ShapeName, Mode],
  aimFor: (seconds: number) => number | null,
): Line {
  const title = `${work}: ${SHAPES[shape].title}`;
  const measure = async (withPeer: boolean): Promise<void> => {
    const ours = mode === 'process' ? await ourProcess(task, shape) : ourFit(task, shape, mode);
    if (!withPeer) return console.log(`      ${title} ${textOf(ours)}`);
    const theirs = await quickestPeer(task, shape, mode, ours.loss ?? 0);
    compare(title, task, ours, theirs, aimFor(theirs.seconds));
  };
  return [shape, measure];
}

const IN_MEMORY = (Object.keys(SHAPES) as ShapeName[]).filter(
  (shape) => shape !== 'news20' && !(shape in GROWN),
);
const FOR_SVM: ShapeName[] = ['one-hot', 'w7a', 'covertype', 'text-2', 'text-20', 'text-105'];
const [SMALL_FILES, LARGE_FILES]: ShapeName[][] = [
  ['one-hot', 'w7a', 'text-2'],
  ['covertype', 'news20'],
];
const CLASSIFIERS = ['logistic', 'svm'] as const;

const aimInMemory = (seconds: number): number => (seconds > 1 ? 4 : 1.5);

function costOfSearch(shape: ShapeName): Line {
  const { task, title } = SHAPES[shape];
  const measure = (): void => {
    const ratio = ourFit(task, shape, 'search').seconds / ourFit(task, shape, 'given').seconds;
    ownFigure(`Default time ÷ time with λ given: ${title}`, ratio, { atMost: 3 });
  };
  return [shape, measure];
}

async function table(withPeer: boolean): Promise<void> {
  const [work, ours] = ['A million-row CSV to a model', await ourTable()];
  if (withPeer) compare(work, 'logistic', ours, await peerTable(), 2);
  ownFigure(`${work}, MB`, ours.megabytes ?? NaN, { atMost: 300 }, textOf(ours));
}

function twoThreads(task: Task, shape: ShapeName): Line {
  const measure = (): void => {
    const [one, two] = [1, 2].map((workers) => ourFit(task, shape, 'given', workers));
    const work = `Speed-up from a second thread, ${task}: ${SHAPES[shape].title}`;
    const aim = one.seconds > 1 ? { atLeast: 1.7 } : undefined;
    ownFigure(work, one.seconds / two.seconds, aim, `${textOf(one)} ${textOf(two)}`);
  };
  return [shape, measure];
}

function memory(task: Task): Line {
  const measure = async (): Promise<void> => {
    const { megabytes = NaN } = await ourProcess(task, 'text-105');
    ownFigure(`\`train ${task}\`, MB: ${SHAPES['text-105'].title}`, megabytes, { atMost: 600 });
  };
  return ['text-105', measure];
}

const ROWS: Record<string, Line[]> = {
  given: IN_MEMORY.map((shape) =>
    duel('λ given', [SHAPES[shape].task, shape, 'given'], (seconds) =>
      shape === 'fashion' ? 20 : aimInMemory(seconds),
    ),
  ),
  search: IN_MEMORY.flatMap((shape) => [
    duel('Default', [SHAPES[shape].task, shape, 'search'], () => 3),
    costOfSearch(shape),
  ]),
  svm: FOR_SVM.map((shape) => duel('SVM', ['svm', shape, 'given'], aimInMemory)),
  grown: [
    ...(Object.keys(GROWN) as ShapeName[]).map((shape) =>
      duel('λ given', [SHAPES[shape].task, shape, 'given'], () => 1.5),
    ),
    ...(['one-hot-x30', 'w7a-x30', 'text-2-x25'] as const).map((shape) =>
      duel('SVM', ['svm', shape, 'given'], () => 1.5),
    ),
  ],
  ...Object.fromEntries(
    CLASSIFIERS.map((task) => {
      const line = (shape: ShapeName, aimFor: (seconds: number) => number | null): Line =>
        duel(`\`train ${task}\``, [task, shape, 'process'], aimFor);
      const lines = [
        ...SMALL_FILES.map((shape) => line(shape, (seconds) => seconds / (seconds + 0.25))),
        ...LARGE_FILES.map((shape) => line(shape, () => 4)),
        line('text-105', () => null),
      ];
      return [`train-${task}`, lines];
    }),
  ),
  csv: [['csv', table]],
  threads: [
    ...(['covertype', 'text-20', 'fashion'] as const).map((shape) => twoThreads('logistic', shape)),
    ...(['covertype', 'text-105'] as const).map((shape) => twoThreads('svm', shape)),
  ],
  memory: CLASSIFIERS.map(memory),
};

/** The names in a flag's list, or all. */
function chosen(flag: string, list: string | undefined, all: string[]): string[] {
  const unknown = list?.split(',').find((name) => !all.includes(name));
  if (unknown !== undefined) throw new Error(`--${flag} has no ${unknown}: ${all.join(', ')}`);
  return list?.split(',') ?? all;
}

export async function defaults({ rows, shapes, ours }: Selection): Promise<void> {
  const wanted = chosen('shapes', shapes, [...Object.keys(SHAPES), 'csv']);
  for (const row of chosen('rows', rows, Object.keys(ROWS))) {
    for (const [shape, measure] of ROWS[row]) if (wanted.includes(shape)) await measure(!ours);
  }
  if (!ours) console.log(['', ...headline, '', ...ownFigures].join('\n'));
}
