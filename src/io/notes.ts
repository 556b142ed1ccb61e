// A guess that changes the data is said to the user, in words that name the option that overrules it.
import { check } from '../base/checks';
import { show } from '../base/errors';
import { warn } from '../platform/scheduling';

/** Where a reader's notes go. */
export interface NoteOptions {
  /** Gets each guess that changes the data, in words. By default they are printed as a warning. */
  onNote?: (note: string) => void;
}

const MAX_LISTED = 8;
const MAX_REMEMBERED = 100;
/** So that a loop over the same data warns once. */
const warned = new Set<string>();

export function tellNotes(source: string, notes: readonly string[], { onNote }: NoteOptions): void {
  check('onNote', onNote, onNote === undefined || typeof onNote === 'function', 'a function');
  if (onNote) return notes.forEach((note) => onNote(note));
  const warning = [`splash-ml, on reading ${source}:`, ...notes].join('\n  ');
  if (notes.length === 0 || warned.has(warning)) return;
  if (warned.size === MAX_REMEMBERED) warned.clear();
  warned.add(warning);
  warn(warning);
}

/** The first few texts, in quotes. */
export function listed(texts: readonly string[]): string {
  const more = texts.length > MAX_LISTED ? ` and ${texts.length - MAX_LISTED} more` : '';
  return `${texts.slice(0, MAX_LISTED).map(show).join(', ')}${more}`;
}

export function partNotes(pieces: readonly { lacksHeader?: boolean }[]): string[] {
  const count = pieces.filter(({ lacksHeader }) => lacksHeader).length;
  if (count === 0) return [];
  return [`Parts without the header, whose first line is taken as a row: ${count}.`];
}

export function separatorNotes(separator: string, rival: string | undefined): string[] {
  if (rival === undefined) return [];
  const guess = `Cells are parted at ${show(separator)}, though ${show(rival)} fits every row too`;
  return [`${guess}; to overrule, set the option separator.`];
}

export function titleNotes(lines: number): string[] {
  if (lines === 0) return [];
  return [`Lines left out as a title: ${lines}; to overrule, set the option skipLines.`];
}
