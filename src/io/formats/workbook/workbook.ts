// An .xlsx workbook (ECMA-376): which sheet to read, and its rows.
import { SplashError, show } from '../../../base/errors';
import { nameKey } from '../../cells/names';
import { readBytes } from '../binary-file';
import { formatsIn } from './number-formats';
import { Parts, isTrue } from './parts';
import { SharedStrings, Sheet, type Book, type SheetRow } from './sheet';
import { tableAmong, type TableArea } from './table-area';

/** A header is looked for in so many rows. */
const TOP_ROWS = 20;

interface Tab {
  title: string;
  /** Its part; none for a chart. */
  name: string | undefined;
  isHidden: boolean;
}

export interface WorkbookRows extends TableArea {
  /** What may be the cause of any fault in the rows. */
  advice?: string;
}

/** `expected` are columns that the sheet should have, if none is given. */
export async function workbookRows(
  path: string,
  given: string | number | undefined,
  expected: string[],
  signal: AbortSignal | undefined,
): Promise<WorkbookRows> {
  const archive = await readBytes(path);
  try {
    const parts = new Parts(archive, signal);
    const { tabs, book, isStale } = await openBook(parts);
    const { tab, notes } =
      given === undefined
        ? await likeliest(path, parts, book, tabs, expected)
        : named(path, tabs, given);
    const sheet = new Sheet(book);
    await parts.read(tab.name as string, sheet);
    const area = tableAmong(sheet.rows, sheet.merges, await totalsOf(parts, tab.name as string));
    // A program that cannot calculate saves no values, or zeros and a wish that they be calculated.
    const { all, unsaved, zeros } = sheet.formulas;
    const count = isStale && zeros === all ? all : unsaved;
    const advice =
      count === 0
        ? undefined
        : `Formulas with no saved value: ${count}; open the workbook in a spreadsheet program, and save it.`;
    return { ...area, notes: [...notes, ...area.notes, ...(advice ? [advice] : [])], advice };
  } catch (error) {
    if (error instanceof SplashError || signal?.aborted) throw error;
    throw new SplashError(
      `${path} is a zip archive, but cannot be read as an .xlsx workbook (${(error as Error).message}); unpack it, or save the sheet as .xlsx or CSV`,
    );
  }
}

async function openBook(parts: Parts): Promise<{ tabs: Tab[]; book: Book; isStale: boolean }> {
  const main =
    (await parts.linksOf('')).find(({ type }) => type === 'officeDocument')?.name ??
    'xl/workbook.xml';
  const elements = await parts.elements(main, 'sheet', 'workbookPr', 'calcPr');
  const links = await parts.linksOf(main);
  const sheets = new Map(
    links.filter(({ type }) => type === 'worksheet').map(({ id, name }) => [id, name]),
  );
  const tabs = elements
    .filter(({ tag }) => tag === 'sheet')
    .map(({ name = '', id = '', state = 'visible' }) => ({
      title: name,
      name: sheets.get(id),
      isHidden: state !== 'visible',
    }));
  if (tabs.length === 0) throw new Error('it has no sheets');
  const [texts, styles] = ['sharedStrings', 'styles'].map(
    (own) => links.find(({ type }) => type === own)?.name,
  );
  const strings = new SharedStrings();
  if (texts) await parts.read(texts, strings);
  const says = (attribute: string): boolean =>
    elements.some((element) => isTrue(element[attribute]));
  const formats = styles ? await formatsIn(parts, styles, says('date1904')) : [];
  return { tabs, book: { strings: strings.list, formats }, isStale: says('fullCalcOnLoad') };
}

/** The ranges of the sheet's tables that end with a row of totals. */
async function totalsOf(parts: Parts, sheet: string): Promise<string[]> {
  const ranges: string[] = [];
  for (const { type, name } of await parts.linksOf(sheet)) {
    const [table] = type === 'table' ? await parts.elements(name, 'table') : [];
    if (Number(table?.totalsRowCount) > 0) ranges.push(table.ref ?? '');
  }
  return ranges;
}

interface Choice {
  tab: Tab;
  notes: string[];
}

function named(path: string, tabs: Tab[], given: string | number): Choice {
  const tab =
    typeof given === 'number'
      ? tabs[given]
      : tabs.find(({ title }) => nameKey(title) === nameKey(given));
  if (tab?.name) return { tab, notes: [] };
  throw new SplashError(
    `${path} has no sheet ${show(given)}; it has ${titlesOf(tabs.filter(({ name }) => name))}`,
  );
}

/** Of the visible sheets, and then of the hidden: the first that has the columns, or else that has more than a note. */
async function likeliest(
  path: string,
  parts: Parts,
  book: Book,
  tabs: Tab[],
  expected: string[],
): Promise<Choice> {
  const sheets = tabs.filter(({ name }) => name);
  if (sheets.length === 1) return { tab: sheets[0], notes: [] };
  const filled: (Tab & { top: SheetRow[] })[] = [];
  for (const tab of sheets.sort((a, b) => +a.isHidden - +b.isHidden)) {
    const sheet = new Sheet(book, TOP_ROWS);
    await parts.read(tab.name as string, sheet);
    if (sheet.rows.length > 0) filled.push({ ...tab, top: sheet.rows.slice(0, TOP_ROWS) });
  }
  if (filled.length === 0) throw new SplashError(`${path} has only empty sheets`);
  const hasColumns = ({ top }: (typeof filled)[0]): boolean => {
    const keys = new Set(
      top.flatMap(({ cells }) => Object.values(cells).map((cell) => nameKey(String(cell)))),
    );
    return expected.every((name) => keys.has(nameKey(name)));
  };
  const tables = filled.filter(
    ({ top }) => top.filter(({ cells }) => Object.keys(cells).length > 1).length > 1,
  );
  const tab = tables.find(hasColumns) ?? filled.find(hasColumns) ?? tables[0] ?? filled[0];
  const others = filled.filter((other) => other !== tab);
  const note = `The sheet ${show(tab.title)} is read, and not ${titlesOf(others)}; to overrule, set the option sheet.`;
  return { tab, notes: others.length > 0 ? [note] : [] };
}

function titlesOf(tabs: Tab[]): string {
  return tabs.map(({ title }) => show(title)).join(', ');
}
