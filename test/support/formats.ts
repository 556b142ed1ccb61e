// Generated tables with every kind of value, and what a model makes of one.
import fc from 'fast-check';
import { GBTRegressor, LinearRegression } from 'splash-ml';
import { generator, range } from './generated';

const DAY = 86_400_000;

/** Each kind gives a plain value from a uniform number. Dates, times and durations are in milliseconds. */
const KINDS = {
  double: (u) => (u - 0.5) * 1e3,
  decimal: (u) => Math.floor(1e6 * u) / 100,
  integer: (u) => Math.floor(200 * u) - 50,
  boolean: (u) => u < 0.4,
  text: (u) => ['Lyon', 'São Paulo', 'the "old", town', 'a <b> & c'][Math.floor(4 * u)],
  code: (u) => `0${1000 + Math.floor(5 * u)}`,
  id: (u) => `${1234567890123456780n + BigInt(Math.floor(6 * u))}`,
  day: (u) => DAY * Math.floor(-3000 + 24_000 * u),
  instant: (u) => Math.floor(1.6e12 + 1e11 * u),
  zoned: (u) => 1000 * Math.floor(1.7e9 + 3e7 * u),
  time: (u) => 1000 * Math.floor(86_400 * u),
  duration: (u) => 1000 * Math.floor(300_000 * u),
};

export const ALL_KINDS = Object.keys(KINDS);

/** A column is named after its kind, and the last is the label `y`. */
export function tableOf(kinds: string[], count: number, seed: number) {
  const { uniform } = generator(seed);
  const rows = range(count).map(() => {
    const draws = kinds.map(() => uniform());
    const y = Math.round(100 * draws.reduce((sum, u) => sum + Math.sin(5 * u), uniform())) / 100;
    return [...kinds.map((kind, c) => (uniform() < 0.05 ? null : KINDS[kind](draws[c]))), y];
  });
  return { kinds: [...kinds, 'y'], rows };
}

export const tables = (all = ALL_KINDS) =>
  fc
    .tuple(fc.shuffledSubarray(all, { minLength: 2 }), fc.integer({ min: 150, max: 400 }), fc.nat())
    .map(([kinds, count, seed]) => tableOf(kinds, count, seed));

export const READING = { label: 'y', partitions: 2, onNote() {} };

/** The bits of three models, as their predictions for the table's own rows. */
export async function bitsOf(table) {
  const estimators = [
    new LinearRegression(),
    new LinearRegression().setFeatures('auto'),
    new GBTRegressor().setNumIterations(5),
  ];
  const all = [];
  for (const estimator of estimators)
    all.push(await (await estimator.fit(table)).predict(table).collect());
  return all;
}
