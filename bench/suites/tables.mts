// `splash-ml train auto` with no flag but the label: its accuracy and its time as a whole process.
import { readFileSync } from 'node:fs';
import { dataFile, plainCopy } from '../data-sets.mjs';
import { generatedTable, uniformSource } from '../generated-files.mjs';
import {
  SPLASH_ML,
  answerOf,
  command,
  generatedFile,
  median,
  peer,
  warmSeconds,
  workFile,
  type Sample,
} from '../measure.mjs';
import { figure, printTable, type Selection } from '../report.mjs';

/** Each label, and the test R² or AUC of scikit-learn with splines, the parts of dates and tf-idf. */
const TABLES = {
  diamonds: ['price', 0.933],
  ames: ['Sale_Price', 0.828],
  hotel: ['avg_price_per_room', 0.892],
  movies: ['IMDB Rating', 0.585],
  tate: ['year', 0.494],
  churn: ['churn', 0.864],
  lending: ['Class', 0.737],
  credit: ['Status', 0.826],
} as const;

/** Each label and any other flags, and the test log loss or RMSE of the best booster that was tried. */
export const LARGE_TABLES: Record<string, [label: string, best: number, ...flags: string[]]> = {
  nycflights: ['late', 0.4518],
  diamonds: ['price', 523.7],
  hotel: ['avg_price_per_room', 13.16],
  deliveries: ['time_to_delivery', 1.901],
  storms: ['status', 0.1314],
  wages: ['realrinc', 22119],
  birds: ['effect', 0.7731, '--categorical', 'birds_struck,birds_seen'],
  covertype: ['y', 0.1441],
};

const [LONG, TEST_ROWS] = [1e6, 1e5];
const NEWSGROUPS = 5;

interface Tested {
  test: { r2?: number; auc?: number; rmse?: number; accuracy: number; logLoss: number };
}

const training = (path: string, label: string): string[] => [
  ...[...SPLASH_ML, 'train', 'auto', path],
  ...['--label', label, '--out', workFile('auto.model')],
];

const textOf = ({ seconds, megabytes }: Sample): string =>
  `${seconds.toPrecision(3)} s, ${megabytes?.toFixed(0)} MB`;

function small(): void {
  const lines = [['Table', 'Test R² or AUC', 'Seconds']];
  const scores = Object.entries(TABLES).map(([name, [label, withFeatures]]) => {
    const [train, test] = ['train', 'test'].map((part) =>
      dataFile(`tables/${name}-${part}.csv.gz`),
    );
    const runs = [0, 1, 2].map(() => command(...training(train, label), '--test', test, '--json'));
    const { r2, auc } = answerOf<Tested>(runs[0]).test;
    const score = r2 ?? auc ?? NaN;
    const atLeast = Number((withFeatures - 0.01).toFixed(3));
    figure(`${name}, test ${r2 === undefined ? 'AUC' : 'R²'}`, score, { atLeast });
    const seconds = median(runs.map((run) => run.seconds));
    figure(`${name}, seconds`, seconds, { atMost: 3 });
    lines.push([name, score.toFixed(3), seconds.toFixed(1)]);
    return score;
  });
  figure('mean', scores.reduce((sum, score) => sum + score) / scores.length, { atLeast: 0.79 });
  printTable(lines);
}

function large(): void {
  const lines = [['Table', 'Test log loss or RMSE', 'Seconds']];
  for (const [name, [label, best, ...flags]] of Object.entries(LARGE_TABLES)) {
    const [train, test] = ['train', 'test'].map((part) => dataFile(`large/${name}-${part}.csv.gz`));
    const run = command(...training(train, label), ...flags, '--test', test, '--json');
    const { rmse, logLoss } = answerOf<Tested>(run).test;
    const loss = rmse ?? logLoss;
    figure(`${name}, test loss over the best booster's`, loss / best, undefined, textOf(run));
    lines.push([name, loss.toPrecision(5), run.seconds.toFixed(1)]);
  }
  printTable(lines);
}

/** As `generatedTable`, but the label depends on bends and on pairs of columns. */
function bentTable(rows: number, seed = 1): string {
  const uniform = uniformSource(seed);
  const line = (): string => {
    const x = Array.from({ length: 8 }, uniform);
    const [city, plan, device] = [60 * uniform() ** 2, 4 * uniform(), 8 * uniform()].map(
      Math.floor,
    );
    const bends = Math.sin(7 * x[0]) + Number(x[1] > 0.7) + Math.sqrt(x[2]) + Math.sin(city);
    const pairs = 6 * (x[3] - 0.5) * (x[4] - 0.5) + (plan - 1.5) * x[5];
    const bought = Number(uniform() * (1 + Math.exp(1 - bends - pairs)) < 1);
    return `${x.map((value) => (1e3 * value).toFixed(2))},city ${city},plan-${plan},device-${device},${bought}`;
  };
  return generatedFile(`bent-table-${rows}-${seed}.csv`, function* () {
    yield 'a,b,c,d,e,f,g,h,city,plan,device,bought';
    for (let row = 0; row < rows; row++) yield line();
  });
}

async function long(withPeer: boolean): Promise<void> {
  const lines = [['Rows', 'Ours', 'LightGBM', 'Test log loss, ours and theirs']];
  for (const [name, tableOf] of Object.entries({ straight: generatedTable, bent: bentTable })) {
    const [path, test] = [tableOf(LONG), tableOf(TEST_ROWS, 2)];
    const ours = await warmSeconds(() => command(...training(path, 'bought')));
    const judged = command(...SPLASH_ML, 'evaluate', workFile('auto.model'), test, '--json');
    const { logLoss } = answerOf<Tested['test']>(judged);
    const work = `a million rows, ${name}`;
    figure(`${work}: seconds`, ours.seconds, undefined, `${textOf(ours)}, log loss ${logLoss}`);
    if (!withPeer) continue;
    const words = [...peer('boosting'), path, 'bought', workFile('boosting.model')];
    const { loss } = answerOf<{ loss: number }>(command(...words, test));
    const theirs = await warmSeconds(() => command(...words));
    figure(
      `${work}: LightGBM's time over ours`,
      theirs.seconds / ours.seconds,
      { atLeast: 1 },
      textOf(theirs),
    );
    figure(`${work}: our log loss over LightGBM's`, logLoss / loss, { atMost: 1.01 });
    const losses = `${logLoss.toFixed(4)}, ${loss.toFixed(4)}`;
    lines.push([`a million, ${name}`, textOf(ours), textOf(theirs), losses]);
    if (name !== 'bent') continue;
    const double = command(...training(tableOf(2 * LONG), 'bought'));
    figure('twice the rows: time', double.seconds / ours.seconds, { atMost: 2.3 }, textOf(double));
    figure('twice the rows: memory', double.megabytes / (ours.megabytes ?? NaN), { atMost: 2.3 });
    lines.push([`two million, ${name}`, textOf(double), '', '']);
  }
  if (withPeer) printTable(lines);
}

/** Some groups of news20, with each word written as often as it is counted. */
function newsTexts(part: 'train' | 'test'): string {
  return generatedFile(`news-texts-${part}.csv`, function* () {
    yield 'text,label';
    const lines = readFileSync(plainCopy('news20.gz'), 'utf8').trim().split('\n');
    for (const line of part === 'train' ? lines.slice(0, 12_000) : lines.slice(12_000)) {
      const [group, ...counts] = line.trim().split(' ');
      const words = counts.map((entry) => entry.split(':')).map(([j, n]) => `w${j} `.repeat(+n));
      if (+group <= NEWSGROUPS) yield `${words.join('')},group ${group}`;
    }
  });
}

function texts(withPeer: boolean): void {
  const [train, test] = [newsTexts('train'), newsTexts('test')];
  const ours = command(...training(train, 'label'), '--test', test, '--json');
  const theirs = withPeer ? answerOf<Tested['test']>(command(...peer('texts'), train, test)) : null;
  const aim = theirs ? { atLeast: Number((theirs.accuracy - 0.01).toFixed(3)) } : undefined;
  const detail = `${textOf(ours)}${theirs ? `; scikit-learn has ${theirs.accuracy.toFixed(3)}` : ''}`;
  figure('texts of five newsgroups, accuracy', answerOf<Tested>(ours).test.accuracy, aim, detail);
}

/** `--rows` picks among `small`, `large`, `long` and `texts`. */
export async function tables({ rows = 'small,large,long,texts', ours }: Selection): Promise<void> {
  const parts: Record<string, (withPeer: boolean) => unknown> = { small, large, long, texts };
  for (const row of rows.split(',')) {
    if (!Object.hasOwn(parts, row))
      throw new Error(`--rows has no ${row}: small, large, long, texts`);
    await parts[row](!ours);
  }
}
