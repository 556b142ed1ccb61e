// A table is read by a plan that its rows may prove wrong. Then it is read again.
import { isLongInteger } from '../cells/numbers';
import { missingTest, isMissingMark } from '../cells/values';
import type { SampleRow } from '../delimited/dialect';
import { HAS } from './column-reader';
import { findingOf, valuesIn } from './column-types';
import { areRecurring, areVersions } from './guess-spelling';
import type { PlannedField } from './options';
import { foundIn, judgingOf, type ParsedTable } from './table';
import type { TablePiece, TablePlan } from './table-piece';
import { totalsIn } from './totals';

function withTexts(
  plan: TablePlan,
  needsTexts: (field: PlannedField, f: number) => boolean,
): TablePlan | null {
  const fields = plan.fields.map((field, f) =>
    !field.asText && needsTexts(field, f) ? { ...field, asText: true } : field,
  );
  return fields.some((field, f) => field !== plan.fields[f]) ? { ...plan, fields } : null;
}

/** Keeps as texts the columns in which the first rows have more than plain numbers. */
export function planBySample(plan: TablePlan, sample: readonly SampleRow[]): TablePlan {
  const isMissing = missingTest(plan.missing);
  const needsTexts = ({ name, position, given }: PlannedField): boolean => {
    const texts = sample.map(({ cells }) => cells[position] ?? '');
    const numbers = texts.filter((text) => text !== '' && Number.isFinite(+text));
    if (numbers.length === 0) return false;
    const isOther = (text: string): boolean =>
      (plan.decimal === ',' && text.includes('.') && !isMissingMark(text) && !isMissing(text)) ||
      (Number.isNaN(+text) && !isMissingMark(text) && !isMissing(text));
    return (
      texts.some(isOther) ||
      areVersions(name, numbers) ||
      (!given && (numbers.some(isLongInteger) || hasMarkAsLevel(texts, isMissing)))
    );
  };
  return withTexts(plan, needsTexts) ?? plan;
}

function hasMarkAsLevel(texts: string[], isMissing: (text: string) => boolean): boolean {
  if (!texts.some(isMissingMark)) return false;
  const counts = new Map<string, number>();
  for (const text of texts) counts.set(text, (counts.get(text) ?? 0) + 1);
  const values = [...counts].flatMap(([text, count]) =>
    isMissing(text) ? [] : { text, count, place: 0 },
  );
  return areRecurring(
    values.filter(({ text }) => isMissingMark(text)),
    values,
  );
}

/** A plan that keeps as texts the columns that have both numbers and texts; null if there are none. */
export function planForMixed(plan: TablePlan, pieces: readonly TablePiece[]): TablePlan | null {
  const found = foundIn(pieces);
  return withTexts(plan, (_, f) => (found[f] & HAS.numbers && found[f] & HAS.texts) !== 0);
}

/** A plan that leaves out the right rows; null if this one did. */
export function planForRows(table: ParsedTable): TablePlan | null {
  const { plan, pieces, tallies } = table;
  const totals = totalsIn(table);
  if (totals.length > 0) return { ...plan, totals: [...plan.totals, ...totals] };

  const [label] = plan.fields;
  if (!label.isLabel || tallies[0] === null) return null;
  const values = valuesIn(tallies[0]);
  const column = { ...label, found: foundIn(pieces)[0], tally: tallies[0] };
  const { spelling } = findingOf(column, values, judgingOf(table));
  const [was, is] = [plan.labelSpelling, spelling].map((own) => missingTest(plan.missing, own));
  if (values.every(({ text }) => was(text) === is(text))) return null;
  return { ...plan, labelSpelling: spelling };
}
