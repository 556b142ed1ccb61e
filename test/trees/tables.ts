// Generated tables for the tests of trees and of the blend.
import { fromRecords } from 'splash-ml';
import { generator, range } from '../support/generated';

/** Numbers, one with missing values, few and many categories, and a date. `score` is what the label follows. */
export function shopRows(count: number, seed = 1) {
  const { uniform, normal, below } = generator(seed);
  return range(count).map(() => {
    const [a, b, shop, plan, day] = [
      normal(),
      uniform() < 0.2 ? null : normal(),
      below(40),
      below(3),
      below(700),
    ];
    const date = new Date(Date.UTC(2023, 0, 1 + day));
    const score =
      Math.sin(2 * a) +
      (b === null ? 1 : a * b) +
      Math.sin(shop) +
      plan / 2 +
      Number(date.getUTCDay() === 0);
    return {
      a,
      b,
      shop: `shop ${shop}`,
      plan: `plan ${plan}`,
      day: date.toJSON().slice(0, 10),
      y: score + normal() / 3,
    };
  });
}

export const asClasses = (rows, cuts = [0.8]) =>
  rows.map((row) => ({ ...row, y: `class ${cuts.filter((cut) => row.y > cut).length}` }));

export const tableOf = (rows, options = {}) =>
  fromRecords(rows, { label: 'y', onNote() {}, ...options });

export const mean = (values: number[]) => values.reduce((a, b) => a + b) / values.length;
