// Generated tables give the same bits from every file that pandas, Polars and DuckDB write of them.
import assert from 'node:assert/strict';
import { readdirSync, writeFileSync } from 'node:fs';
import fc from 'fast-check';
import { loadTable } from 'splash-ml';
import { ALL_KINDS, READING, bitsOf, tableOf, tables } from '../support/formats.js';
import { python, scratch } from './python.mjs';

const file = scratch();
const without = (...kinds) => ALL_KINDS.filter((kind) => !kinds.includes(kind));
const all = [
  // A column of these rows takes several blocks of LZ4.
  tableOf(['double', 'integer', 'text'], 20_000, 1),
  ...[
    ALL_KINDS,
    without('zoned'),
    without('zoned', 'id', 'double'),
    without('zoned', 'id', 'double', 'duration'),
  ].map((kinds, seed) => tableOf(kinds, 300, seed)),
  ...fc.sample(tables(), { numRuns: 4, seed: Number(process.env.FAST_CHECK_SEED ?? 1) }),
];
writeFileSync(file('tables.json'), JSON.stringify(all));
python(['test/python/write_formats.py', file('tables.json')]);

for (const [number, { kinds }] of all.entries()) {
  const bitsIn = async (name) =>
    JSON.stringify(await bitsOf(await loadTable(file(`${number}/${name}`), READING)));
  const [names, expected] = [readdirSync(file(`${number}`)), await bitsIn('pandas.csv')];
  const differing = [];
  for (const name of names) if ((await bitsIn(name)) !== expected) differing.push(name);
  assert.deepEqual([kinds, differing], [kinds, []]);
  console.log(`${names.length} files give the same bits: ${kinds.join(', ')}`);
}
