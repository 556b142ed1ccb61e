// What learning an encoding needs to know of all the rows. A row counts by its weight.
import { SplashError } from '../base/errors';
import { withContext, type Dataset } from '../core';
import type { TableNotes } from '../io/table/column-info';
import type { Field, PackedRows, Schema } from '../linalg/packed-rows';

/** A table whose partitions all have this schema. */
export interface PackedTable {
  data: Dataset<unknown>;
  schema: Schema;
  signal: AbortSignal | undefined;
}

/** The total weight of some numbers, their mean, and the sum of their squared distances from it. */
export interface Moments {
  n: number;
  mean: number;
  squares: number;
}

/** How often each stored number occurs. */
export interface Counts {
  stored: Float64Array;
  counts: Float64Array;
}

/** A field has either counts, or the moments of each partition. */
export interface FieldTally extends Counts {
  hasMissing: boolean;
  moments: Moments[];
}

/** Of the rows whose weight is above 0. */
export interface WeightTally {
  rows: number;
  total: number;
  least: number;
  areWhole: boolean;
}

export interface Tally {
  weights: WeightTally;
  fields: FieldTally[];
}

/** `counted` tells of each field whether its values are counted. */
export async function tallyTable(
  { data, schema, signal }: PackedTable,
  counted: boolean[],
): Promise<Tally> {
  if (schema.shape !== 'labelled')
    throw new SplashError('the table has no label; name its column in the option label');
  const parts = await data.summarizeRows(withContext(counted, tallyFields), { signal });
  const weights = parts.map((part) => part.weights).reduce(addWeights);
  if (weights.rows === 0) throw new SplashError('every row has a weight of 0');
  const fields = schema.fields.map((field, f) => {
    const own = parts.map((part) => part.fields[f]);
    const counter = new Counter(counted[f] ? field : {});
    for (const { stored, counts } of own) stored.forEach((key, k) => counter.add(key, counts[k]));
    const moments = own.flatMap((part) => part.moments);
    return { ...counter.finish(), hasMissing: own.some(({ hasMissing }) => hasMissing), moments };
  });
  return { weights, fields };
}

function addWeights(a: WeightTally, b: WeightTally): WeightTally {
  return {
    rows: a.rows + b.rows,
    total: a.total + b.total,
    least: Math.min(a.least, b.least),
    areWhole: a.areWhole && b.areWhole,
  };
}

export function tallyFields(counted: boolean[], rows: PackedRows): Tally {
  const { fields, notes } = rows.schema as Schema;
  const weights = { rows: 0, total: 0, least: Infinity, areWhole: true };
  for (let row = 0; row < rows.count; row++) {
    const weight = rows.weights ? rows.weights[row] : 1;
    if (weight === 0) continue;
    weights.rows++;
    weights.total += weight;
    weights.least = Math.min(weights.least, weight);
    weights.areWhole &&= Number.isInteger(weight);
  }
  const tallyOf = (field: Field, f: number): FieldTally => {
    const isMeasured = (notes as TableNotes).columns[f].type === 'number';
    const counter = new Counter(counted[f] ? field : {});
    const rest = counted[f] || isMeasured ? scan(rows, f, counted[f] ? counter : null) : NO_TALLY;
    return { ...counter.finish(), ...rest };
  };
  return { weights, fields: fields.map(tallyOf) };
}

const NO_TALLY = { hasMissing: false, moments: [] };

function scan(
  { count, schema, weights, values: { data } }: PackedRows,
  field: number,
  counter: Counter | null,
): Omit<FieldTally, keyof Counts> {
  const { fields } = schema as Schema;
  const [width, scale] = [fields.length, counter ? 1 : (fields[field].scale ?? 1)];
  let hasMissing = false;
  let n = 0;
  let origin = 0;
  let sum = 0;
  let squares = 0;
  for (let row = 0; row < count; row++) {
    const value = data[row * width + field] / scale;
    const weight = weights ? weights[row] : 1;
    if (weight === 0) continue;
    if (Number.isNaN(value)) hasMissing = true;
    else if (counter) counter.add(value, weight);
    else {
      if (n === 0) origin = value;
      n += weight;
      sum += weight * (value - origin);
      squares += weight * (value - origin) * (value - origin);
    }
  }
  const mean = origin + sum / (n || 1);
  return {
    hasMissing,
    moments: [{ n, mean, squares: Math.max(0, squares - (sum * sum) / (n || 1)) }],
  };
}

/** Counts the codes of texts in an array, since there may be millions, and other numbers in a map. */
class Counter {
  private readonly ofCodes: Float64Array | undefined;
  private readonly ofNumbers = new Map<number, number>();

  constructor({ texts }: Pick<Field, 'texts'>) {
    this.ofCodes = texts && new Float64Array(texts.offsets.length);
  }

  add(stored: number, weight: number): void {
    if (this.ofCodes) this.ofCodes[stored] += weight;
    else this.ofNumbers.set(stored, (this.ofNumbers.get(stored) ?? 0) + weight);
  }

  finish(): Counts {
    const { ofCodes, ofNumbers } = this;
    if (!ofCodes) {
      const stored = Float64Array.from(ofNumbers.keys());
      return { stored, counts: Float64Array.from(ofNumbers.values()) };
    }
    const stored = ofCodes.map((_, code) => code).filter((code) => ofCodes[code] > 0);
    return { stored, counts: stored.map((code) => ofCodes[code]) };
  }
}
