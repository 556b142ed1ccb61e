// Held-out rows that are copies of training rows. Two rows may be alike by chance, so a row counts only if its values
// are too rare for that; and the rows that count must nearly always share their twins' labels too.
import { subKey } from '../../base/random';
import { withContext, type Dataset } from '../../core';
import type { Encoding } from '../../features/encoding/encoding';
import { Cells } from '../../features/raw-cells';
import { RowReader } from '../../features/fields';
import type { PackedRows } from '../../linalg/packed-rows';
import { sumOf } from '../../linalg/sum';
import { sampleOf } from '../kind/predict-all';
import type { DataWarning } from '../model/supervised-model';

const SAMPLED_ROWS = 2000;
/** A row is rare if independent columns would give it fewer twins than this in the training rows. */
const MAX_CHANCE_TWINS = 0.01;
/** Copies are worth a warning from so many on, and from this part of the held-out rows. */
const MIN_COPIES = { rows: 5, part: 0.05 };
/** They differ in their labels at most this often, beside how often any two rows do. */
const MAX_DISAGREEMENT = 0.1;

export async function copiesOf(
  encoding: Encoding | null,
  training: Dataset<unknown>,
  held: Dataset<unknown>,
): Promise<DataWarning[]> {
  const sampled: { hash: number; label: string; cells: number[] }[] = [];
  const counts = new Map<number, number>();
  for (const rows of await (await sampleOf(held, SAMPLED_ROWS)).collectPartitions(undefined)) {
    const reader = new HashReader(encoding, rows);
    for (let row = 0; row < rows.count; row++) {
      if (rows.weights?.[row] === 0) continue;
      const cells: number[] = [];
      sampled.push({ hash: reader.hashOf(row, cells), label: reader.labelOf(row), cells });
      for (const cell of cells) counts.set(cell, (counts.get(cell) ?? 0) + 1);
    }
  }
  const [trained, tested] = [await training.count(), await held.count()];
  const rare = sampled.filter(
    ({ cells }) =>
      cells.reduce(
        (twins, cell) => (twins * (counts.get(cell) as number)) / sampled.length,
        trained,
      ) < MAX_CHANCE_TWINS,
  );
  if (rare.length < MIN_COPIES.rows) return [];
  const hashes = Int32Array.from(rare, ({ hash }) => hash);
  const twins = new Map(
    (await training.summarizeRows(withContext({ encoding, hashes }, findTwins))).flat(),
  );
  const paired = rare.filter(({ hash }) => twins.has(hash));
  const copies = paired.filter(({ hash, label }) => twins.get(hash) === label).length;

  const labels = new Map<string, number>();
  for (const { label } of sampled) labels.set(label, (labels.get(label) ?? 0) + 1 / sampled.length);
  const byChance = paired.length * (1 - sumOf([...labels.values()].map((part) => part * part)));
  const areMany =
    byChance >= MIN_COPIES.rows / 2 &&
    copies >= Math.max(MIN_COPIES.rows, MIN_COPIES.part * sampled.length);
  if (!areMany || paired.length - copies > MAX_DISAGREEMENT * byChance) return [];
  const count =
    tested > SAMPLED_ROWS ? `about ${Math.round((copies * tested) / sampled.length)}` : copies;
  const remedy = 'remove the copies, or name a column that they share in the option group';
  return [
    {
      column: null,
      message: `${count} of the ${tested} held-out rows are copies of training rows, which flatters the score; ${remedy}`,
    },
  ];
}

/** The label of a row for each of the hashes that some row has. */
export function findTwins(
  { encoding, hashes }: { encoding: Encoding | null; hashes: Int32Array },
  rows: PackedRows,
): [number, string][] {
  const [wanted, reader] = [new Set(hashes), new HashReader(encoding, rows)];
  const found: [number, string][] = [];
  for (let row = 0; row < rows.count; row++) {
    const hash = reader.hashOf(row, null);
    if (rows.weights?.[row] !== 0 && wanted.delete(hash)) found.push([hash, reader.labelOf(row)]);
  }
  return found;
}

class HashReader {
  private readonly cells: Cells;
  private readonly labels: RowReader | null;
  private readonly number = new Float64Array(1);
  private readonly words = new Int32Array(this.number.buffer);

  constructor(
    encoding: Encoding | null,
    private readonly rows: PackedRows,
  ) {
    this.cells = new Cells(encoding, rows);
    this.labels = encoding && new RowReader({ ...encoding, columns: [] }, [], rows);
  }

  /** Of the row's features. `each` gets the hash of each cell. */
  hashOf(row: number, each: number[] | null): number {
    const { cells, number, words } = this;
    cells.read(row);
    let hash = 0;
    for (let k = cells.start; k < cells.end; k++) {
      number[0] = Number.isNaN(cells.values[k]) ? Infinity : cells.values[k];
      const cell = subKey(
        words[0] ^ (cells.indices ? cells.indices[k] : k - cells.start),
        words[1],
      );
      each?.push(cell);
      hash = (Math.imul(hash, 31) + cell) | 0;
    }
    return hash;
  }

  labelOf(row: number): string {
    const { labelNames } = this.labels ?? this.rows;
    const label = this.labels ? this.labels.labelOf(row) : (this.rows.labels as Float64Array)[row];
    return String(labelNames ? labelNames[label] : label);
  }
}
