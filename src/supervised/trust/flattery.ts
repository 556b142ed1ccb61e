// Why a held-out score may be kinder than the future will be: a column gives the label away, or rows were held out
// at random although those of one time, or of one id, are alike.
import { show } from '../../base/errors';
import { drawSample } from '../../features/sample';
import type { PackedTable } from '../../features/tally';
import type { ColumnInfo, TableNotes } from '../../io/table/column-info';
import { orderIn, sortableReader } from '../../io/table/row-order';
import { Classifier } from '../model/classifier';
import type { DataWarning, SupervisedModel } from '../model/supervised-model';
import { Likeness } from './likeness';

/** The sample has about so many cells, within these bounds on its rows. */
const SAMPLE = { cells: 40_000, minRows: 500, maxRows: 4000 };
/** A column gives the label away if it explains this part of it, or its being empty does. */
const LEAK = { ofValues: 0.99, ofEmptiness: 0.9, maxError: 0.25 };
/**
 * A time or an id matters if it explains this part of what the model does, or of what the model leaves, and at least
 * this part of the label, beyond so many standard errors.
 */
const MATTERS = { part: 0.25, least: 0.05, errors: 3 };
/** Rows so far apart in time, as a part of them all, stand for the present and the next period. */
const HORIZON = 0.1;
/** An id has at least so many values, or fewer if it is named as one, and none of them has over this part of the rows. */
const ID = { values: 50, namedValues: 10, maxPart: 0.05, namedMaxPart: 0.2 };
/** The average row shares its id with at least so many others. */
const MIN_SIBLINGS = 0.9;
const ID_NAME = /(^|[^a-z])(id|key|customer|client|user|patient|subject|person|account|device)$/;

/** `explained` is about the part of the label that the model explains on a random holdout; null if there is none. */
export async function flatteryOf(
  model: SupervisedModel,
  table: PackedTable,
  explained: number | null,
): Promise<DataWarning[]> {
  const { fields, notes } = table.schema;
  const wanted = Math.max(SAMPLE.minRows, Math.min(SAMPLE.maxRows, SAMPLE.cells / fields.length));
  const rate = Math.min(1, wanted / (await table.data.count()));
  const rows = await drawSample(table, { rate, key: 3 });
  const valuesOf = (f: number): Float64Array => {
    const read = sortableReader(rows, f);
    return rows.weights.map((_, row) => read(row));
  };
  const likeness = new Likeness(valuesOf(0), model instanceof Classifier);
  const used = new Set(model.encoding?.columns.map(({ name }) => name));
  const isRandom =
    explained !== null && explained > MATTERS.least && orderIn(table.schema) === null;
  const least = Math.max(
    MATTERS.least,
    MATTERS.part * Math.min(explained ?? 0, 1 - (explained ?? 0)),
  );
  const matters = ({ part, error }: { part: number; error: number }): boolean =>
    part > Math.max(least, MATTERS.errors * error);

  const findingOf = (info: ColumnInfo, values: Float64Array): string | undefined => {
    const sorted = likeness.sortedBy(values);
    const isId = looksLikeId(info, values, sorted, rate);
    if (
      isId &&
      isRandom &&
      matters(likeness.explained(sorted, 1, (a, b) => values[a] === values[b]))
    )
      return `repeats, rows that share it are alike, and rows were held out at random, so the score holds only for values of it that training has met; to score new ones, name it in the option group`;
    if (!used.has(info.name)) return undefined;
    const near = likeness.explained(sorted, 1);
    const remedy =
      'if that is not known when a prediction is needed, list the column in the option ignore';
    if (sorted.length < values.length) {
      const empty = likeness.explained(
        likeness.sortedBy(values.map((value) => Number(Number.isNaN(value)))),
        1,
      );
      if (empty.part > LEAK.ofEmptiness && empty.error < LEAK.maxError)
        return `gives the label away by whether it is empty; ${remedy}`;
    }
    if (info.type !== 'date')
      return !isId &&
        near.part > LEAK.ofValues &&
        near.error < LEAK.maxError &&
        2 * sorted.length > values.length
        ? `gives the label away by itself; ${remedy}`
        : undefined;
    const far = likeness.explained(sorted, Math.ceil(HORIZON * sorted.length));
    // Where neighbours are much alike, the difference is less noisy than either.
    const change = { part: near.part - Math.max(0, far.part), error: near.error * (1 - far.part) };
    if (!isRandom || !matters(change)) return undefined;
    return `holds dates, rows of about the same date are alike, and rows were held out at random, so later rows will score worse; to hold out the latest, name it in the option time`;
  };
  return (notes as TableNotes).columns.flatMap((info, f) => {
    const finding =
      f > 0 &&
      info.type !== 'ignored' &&
      info.name !== (notes as TableNotes).time &&
      findingOf(info, valuesOf(f));
    return finding
      ? { column: info.name, message: `the column ${show(info.name)} ${finding}` }
      : [];
  });
}

function looksLikeId(
  { name, type }: ColumnInfo,
  values: Float64Array,
  sorted: Int32Array,
  rate: number,
): boolean {
  const isNamed = ID_NAME.test(name.replace(/([a-z])([A-Z])/g, '$1 $2').toLowerCase());
  if (type === 'date' || (type === 'number' && !isNamed)) return false;
  let [distinct, run, longest, pairs] = [0, 0, 0, 0];
  sorted.forEach((row, k) => {
    run = values[row] === values[sorted[k - 1]] ? run + 1 : 1;
    distinct += Number(run === 1);
    longest = Math.max(longest, run);
    pairs += run - 1;
  });
  return (
    2 * pairs >= MIN_SIBLINGS * rate * sorted.length &&
    distinct >= (isNamed ? ID.namedValues : ID.values) &&
    longest <= (isNamed ? ID.namedMaxPart : ID.maxPart) * sorted.length
  );
}
