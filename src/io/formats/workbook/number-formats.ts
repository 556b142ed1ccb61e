// A workbook keeps dates, times and durations as numbers of days. Only a cell's format tells them apart.
import { DAY_MILLIS } from '../../cells/dates';
import { durationCell, timeCell, type TypedCell } from '../../cells/typed';
import type { Parts } from './parts';

/** Null for a plain number. */
export type NumberFormat = ((value: number) => TypedCell) | null;

/** The formats that have an id and no code (ECMA-376, 18.8.30), with a code of their kind. */
const BUILT_IN: [first: number, last: number, code: string][] = [
  [18, 21, 'h:mm'],
  [32, 33, 'h:mm'],
  [45, 47, '[h]'],
  [14, 22, 'yyyy'],
  [27, 36, 'yyyy'],
  [50, 58, 'yyyy'],
];
/** Day 0 of the two systems, in days since 1970. The first counts a 29th of February in 1900. */
const EPOCHS = { 1900: -25_569, 1904: -24_107 };

/** For each style that a cell may have. */
export async function formatsIn(
  parts: Parts,
  name: string,
  is1904: boolean,
): Promise<NumberFormat[]> {
  const codes = new Map<number, string>();
  const formats: NumberFormat[] = [];
  let list = '';
  for (const { tag, numFmtId, formatCode = '' } of await parts.elements(
    name,
    'numFmt',
    'xf',
    'cellXfs',
    'cellStyleXfs',
  )) {
    const id = Number(numFmtId);
    if (tag === 'numFmt') codes.set(id, formatCode);
    else if (tag !== 'xf') list = tag;
    else if (list === 'cellXfs') {
      const code =
        codes.get(id) ?? BUILT_IN.find(([first, last]) => id >= first && id <= last)?.[2];
      formats.push(formatOf(code?.slice(0, 255) ?? '', is1904));
    }
  }
  return formats;
}

function formatOf(code: string, is1904: boolean): NumberFormat {
  // Such as a postcode.
  if (/^00+$/.test(code))
    return (value) =>
      Number.isInteger(value) && value >= 0 ? `${value}`.padStart(code.length, '0') : value;
  const [bare] = code
    .toLowerCase()
    .replace(/"[^"]*"|[\\_*].|\[(?![hms]+\])[^\]]*\]|general/g, '')
    .split(';');
  const millisOf = (days: number): number => Math.round(days * DAY_MILLIS);
  const date = (days: number): TypedCell =>
    new Date(
      millisOf(days) + DAY_MILLIS * (is1904 ? EPOCHS[1904] : EPOCHS[1900] + Number(days < 60)),
    );
  if (/[#?]|(^|[^s.,0])0/.test(bare)) return null;
  if (/[yd]/.test(bare) || /^[^hs[]*m[^hs]*$/.test(bare)) return date;
  if (bare.includes('[') || /^[^h]*s/.test(bare))
    return (days) => durationCell(1000 * millisOf(days));
  if (!bare.includes('h')) return null;
  // The days before 1900 are none that anybody means.
  return (days) => (days >= 0 && days < 2 ? timeCell(millisOf(days)) : date(days));
}
