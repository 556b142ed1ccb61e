// How later rows differ from the training rows. A difference counts if it holds for much of a column, and is far
// beyond what chance would give on so many rows.
import { show } from '../../base/errors';
import type { CategoryColumn, EncodedColumn, Usual } from '../../features/encoding/columns';
import { converterOf } from '../../features/encoding/converter';
import { propertyFor, type Encoding } from '../../features/encoding/encoding';
import type { Row } from '../../io/cells/values';
import { sumOf } from '../../linalg/sum';
import { rounded } from '../../model/presentation';
import type { DataWarning, SupervisedModel } from '../model/supervised-model';

/** So many later rows are enough to compare. */
export const COMPARED_ROWS = 400;
/** A count is beyond chance if its probability is under e to the minus this. */
const SURPRISE = 11;
/** A size counts as larger or smaller than the usual ones if it is beyond them by this factor. */
const SIZE_FACTOR = 1.5;
/** A date carries a trend if it moves the margin by this part of the margins' spread. */
const MIN_TREND = 0.5;
const TREND_ROWS = 30;

interface Cells {
  raw: unknown[];
  /** As a `Converter` gives them. */
  numbers: number[];
}

export function driftOf(model: SupervisedModel, rows: Row[]): DataWarning[] {
  const encoding = model.encoding as Encoding;
  return encoding.columns.flatMap((column) => {
    const convert = converterOf(column, encoding);
    const raw = rows.map((row) => row[propertyFor(row, column.name) ?? '']);
    const cells = { raw, numbers: raw.map(convert) };
    const { usual, type } = column;
    const finding =
      (usual && emptiness(cells, usual)) ??
      (type === 'category' ? otherCategories(column, cells, convert) : undefined) ??
      (usual && type === 'number' ? otherNumbers(cells, usual) : undefined) ??
      (usual?.range && (type === 'date' || column.name === encoding.time)
        ? laterDates(model, column, usual.range, cells, rows)
        : undefined);
    return finding
      ? { column: column.name, message: `the column ${show(column.name)} ${finding}` }
      : [];
  });
}

/** Whether so many hits are beyond chance, by Chernoff's bound. The training sample's own luck counts too. */
function isSurprising(hits: number, count: number, expected: number, { rows }: Usual): boolean {
  const [part, usual] = [hits / count, (expected * rows + 1) / (rows + 2)];
  const term = (a: number, b: number): number => (a > 0 ? a * Math.log(a / b) : 0);
  return (
    ((count * rows) / (count + rows)) * (term(part, usual) + term(1 - part, 1 - usual)) >= SURPRISE
  );
}

function percent(part: number): string {
  return `${Math.round(100 * part)}%`;
}

function emptiness({ numbers }: Cells, usual: Usual): string | undefined {
  const missing = numbers.filter(Number.isNaN).length;
  const part = missing / numbers.length;
  if (
    part < (1 + usual.missing) / 2 ||
    !isSurprising(missing, numbers.length, usual.missing, usual)
  )
    return undefined;
  return `is empty in ${percent(part)} of the rows, but was in ${percent(usual.missing)} of the training rows; check how it was exported`;
}

function otherCategories(
  { categories, usual }: CategoryColumn,
  { raw, numbers }: Cells,
  convert: (value: unknown) => number,
): string | undefined {
  const present = numbers.filter((position) => !Number.isNaN(position));
  const unknown = raw.filter((_, row) => numbers[row] < 0);
  const [part, usuallyUnknown] = [unknown.length / present.length, usual?.unknown ?? 0];
  const gone = usual?.common?.find(
    ([category, own]) =>
      part >= own / 2 &&
      !present.includes(convert(category)) &&
      isSurprising(0, present.length, own, usual),
  );
  if (gone) {
    const counts = new Map<unknown, number>();
    for (const value of unknown) counts.set(value, (counts.get(value) ?? 0) + 1);
    const [[commonest]] = [...counts].sort((a, b) => b[1] - a[1]);
    return `lacks ${show(gone[0])}, which ${percent(gone[1])} of the training rows had, and has ${show(commonest)}, which the model does not know; if it was renamed, name it as before`;
  }
  if (unknown.length / numbers.length <= 0.5 + 2 * usuallyUnknown) return undefined;
  const known = categories.slice(0, 3).map(show).join(', ');
  return `has mostly values that the model does not know, such as ${show(unknown[0])}; it knows the likes of ${known}`;
}

function otherNumbers({ numbers }: Cells, usual: Usual): string | undefined {
  const { range, sizes } = usual;
  if (!range) return undefined;
  const present = numbers.filter((value) => !Number.isNaN(value));
  const nonZeros = present.filter((value) => value !== 0);
  const tests: [among: number[], isOdd: (value: number) => boolean, expected: number][] = [
    [present, (value) => value < range[0] || value > range[1], 0.02],
    [nonZeros, (value) => Math.abs(value) > SIZE_FACTOR * (sizes?.[1] ?? Infinity), 0.15],
    [nonZeros, (value) => SIZE_FACTOR * Math.abs(value) < (sizes?.[0] ?? 0), 0.15],
  ];
  for (const [among, isOdd, expected] of tests) {
    const odd = among.filter(isOdd).sort((a, b) => a - b);
    // Only so many of the training rows were not 0, by the look of these.
    const evidence = { ...usual, rows: (usual.rows * among.length) / present.length };
    if (2 * odd.length > among.length && isSurprising(odd.length, among.length, expected, evidence))
      return `has values such as ${rounded(odd[odd.length >> 1])}, but in training nearly all were from ${rounded(range[0])} to ${rounded(range[1])}; check its unit, or train again`;
  }
  return undefined;
}

/** Trees and curves are flat beyond the dates that they were trained on. That matters if they found a trend. */
function laterDates(
  model: SupervisedModel,
  { name, type }: EncodedColumn,
  [first, last]: number[],
  { numbers }: Cells,
  rows: Row[],
): string | undefined {
  const countAfter = (time: number): number => numbers.filter((own) => own > time).length;
  if (2 * countAfter(last + 0.02 * (last - first)) <= numbers.length) return undefined;
  const later = countAfter(last);
  const some = rows.filter((_, row) => row % Math.ceil(rows.length / TREND_ROWS) === 0);
  const marginsAt = (day: number): number[] =>
    some.map(
      (row) =>
        model.margins({ ...row, [name]: type === 'date' ? new Date(86_400_000 * day) : day })[0],
    );
  const mean = (values: number[]): number => sumOf(values) / values.length;
  // Whole weeks, and whole years if there are any, leave the weekday and the season as they are.
  const cycle = type !== 'date' ? last - first : last - first >= 364 ? 364 : 7;
  const span = cycle * Math.floor((last - first) / cycle);
  const [before, end, beyond] = [last - span, last, last + span].map(marginsAt);
  const rise = Math.abs(mean(end) - mean(before));
  const spread = Math.sqrt(mean(end.map((margin) => (margin - mean(end)) ** 2)));
  const isCarriedOn = Math.abs(mean(beyond) - mean(end)) > rise / 2;
  if (isCarriedOn || !(rise > MIN_TREND * spread)) return undefined;
  const which =
    later === numbers.length ? 'every row' : `${percent(later / numbers.length)} of the rows`;
  return `is past the range of the training rows in ${which}, and the model does not carry its trend on; train again on later rows, or use train best with the option time`;
}
