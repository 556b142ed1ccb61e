// Whether a column of whole numbers holds quantities, or ids or codes.
import type { ColumnInfo } from './column-info';
import { MAX_SURE_CATEGORIES } from './guess-spelling';

/** So many first rows tell. */
export const JUDGED_ROWS = 10_000;

const ID_NAME = /(^|[^a-z])id$|^(index|key|row|no\.?|nr|#|column 1|unnamed: 0)$/i;
/** These are quantities even where they count up from 0 or 1. */
const QUANTITY_NAME =
  /(^|[^a-z])(age|year|month|week|day|hour|minute|second|time|period|step|t|x)s?($|[^a-z])/;
const POSTCODE_NAME =
  /(^|[^a-z])(zip|zip ?code|zip5|post(al)?[ _]?code|c[oó]d(e|igo)[ _]?postal|plz|postleitzahl|fips|cep|pin[ _]?code)$/;

/** `hasHeader` is false if the name was made up. */
export function typeOfNumbers(
  name: string,
  sample: number[],
  { rows, width, hasHeader }: { rows: number; width: number; hasHeader: boolean },
): Pick<ColumnInfo, 'type' | 'reason'> {
  const first = sample.filter((value) => !Number.isNaN(value));
  if (first.length === 0 && rows <= JUDGED_ROWS) return { type: 'ignored', reason: 'it is empty' };
  if (first.length === 0 || !first.every(Number.isInteger)) return { type: 'number' };
  const words = name.replace(/([a-z])([A-Z])/g, '$1 $2').toLowerCase();
  const isNamed = hasHeader && (ID_NAME.test(name) || /[a-z](Id|ID)$/.test(name));
  const isRun =
    first.length > MAX_SURE_CATEGORIES && first.every((value, row) => value === first[0] + row);
  const countsRows = (first[0] === 0 || first[0] === 1) && width > 2 && !QUANTITY_NAME.test(words);
  if (isRun && (isNamed || countsRows)) return { type: 'id', reason: 'it numbers the rows' };
  if (POSTCODE_NAME.test(words)) return { type: 'category', reason: 'it is named as a postcode' };
  const isCode = /(^|[^a-z])code$/.test(words) && !/(of|lines?)[ _]code$/.test(words);
  if (!isNamed && !isCode) return { type: 'number' };
  if (2 * new Set(first).size > first.length)
    return isNamed
      ? { type: 'id', reason: 'by its name and its distinct values' }
      : { type: 'number' };
  if (!isCode && !/id$/i.test(name)) return { type: 'number' };
  const what = isCode ? 'a code' : 'an id';
  return { type: 'category', reason: `it is named as ${what}, and its values repeat` };
}
