import { checkSignal } from '../../base/checks';
import { SplashError } from '../../base/errors';
import { rereadable } from '../../bytes/lines';
import { headLines } from '../../bytes/scan';
import { checkSourceOptions } from '../../core/dataset/arrays';
import type { Label } from '../../core/dataset/examples';
import { parseWithLines } from '../../core/dataset/text-file';
import type { EngineFile, ParsedFile } from '../../core/dataset/text-file';
import { engineOr } from '../../core/engine/thread-engine';
import type { FileSource } from '../../platform/bodies';
import { checkPath } from '../../platform/files';
import { mayHaveDecimalCommas } from '../cells/numbers';
import { DELIMITED_OPTIONS, type DelimitedOptions } from '../delimited/delimited-file';
import { withAnyFile, type SheetOptions } from '../formats/open-file';
import { looksLikeLibSvm } from '../libsvm-reader';
import { tellNotes } from '../notes';
import { joinRecordPieces } from '../record-pieces';
import { ColumnNames } from '../rows/objects';
import { inWholeRows } from '../rows/scan-rows';
import { sumTallies } from '../tally';
import { TABLE_OPTIONS, planFields, type TableOptions } from './options';
import { planBySample, planForMixed, planForRows } from './revise-plan';
import { Table, judgeTable, judgedPieces, type ParsedTable } from './table';
import { openTable, type TableFile, type TableFileOptions } from './table-file';
import { parseTablePiece, type TablePiece, type TablePlan } from './table-piece';

/** Settings of {@link loadTable}. */
export interface CsvOptions extends TableOptions, DelimitedOptions, SheetOptions {}

/** Gives the options to use, once the columns' names are known. */
export type Adapt = (names: string[]) => TableOptions;

/**
 * Reads a table from a delimited file, JSON Lines, a JSON array, Parquet, Arrow, an .xlsx workbook or a folder
 * of parts. The content tells which. The result's `columns` tells what was decided about each column.
 */
export async function loadTable<L extends Label = Label>(
  path: FileSource,
  options: CsvOptions = {},
): Promise<Table<L>> {
  checkSourceOptions(options, [...TABLE_OPTIONS, ...DELIMITED_OPTIONS, 'sheet']);
  const columns = typeof options.label === 'string' ? [options.label] : [];
  const opening = { sheet: options.sheet, columns, signal: checkSignal(options.signal) };
  return withAnyFile(engineOr(options.engine), checkPath(path, opening.signal), opening, (source) =>
    readTable(source, options, columns, () => options),
  );
}

/** The same as {@link loadTable}. */
export function loadCsv<L extends Label = Label>(
  path: FileSource,
  options: CsvOptions = {},
): Promise<Table<L>> {
  return loadTable(path, options);
}

/** `expected` are names that show a row to be the header. */
export async function readTable<L extends Label>(
  file: EngineFile,
  fileOptions: TableFileOptions,
  expected: string[],
  adapt: Adapt,
): Promise<Table<L>> {
  const { engine, path, head } = file;
  const { signal } = fileOptions;
  const opened = await openTable(file, fileOptions, expected);
  const { layout } = opened;
  if (layout.names.length === 1 && !fileOptions.separator && looksLikeLibSvm(headLines(head))) {
    throw new SplashError(
      `${path} looks like a LibSVM file; read it with MLUtils.loadLibSVMFile, or set the option separator`,
    );
  }
  const table = await parseTable(inWholeRows(rereadable(file), layout), opened, adapt, signal);
  file.release?.();
  const rows = table.pieces.map((piece) => piece.rows);
  const judged = judgeTable(engine, table, await engine.fetch(judgedPieces(rows), signal));
  const partitions = await joinRecordPieces(engine, rows, judged, signal);
  tellNotes(path, judged.notes, table.options);
  return new Table(engine, partitions, judged);
}

/** Parses the pieces, and again if they show the plan that was made from the first rows to be wrong. */
async function parseTable(
  file: EngineFile,
  { layout, sample, ...facts }: TableFile,
  adapt: Adapt,
  signal: AbortSignal | undefined,
): Promise<ParsedTable> {
  const dialect = dialectOf(layout);
  const parse = (names: string[], plan: TablePlan): Promise<ParsedFile<TablePiece>> =>
    parseWithLines(file, parseTablePiece, { plan, layout: { ...layout, names } }, signal);
  const readingOf = (names: string[]): Pick<ParsedTable, 'names' | 'options' | 'plan'> => {
    const options = adapt(names);
    const { separator, decimal } = dialect;
    const isOpen = separator !== undefined && mayHaveDecimalCommas(separator, names.length);
    const plan: TablePlan = {
      fields: planFields(file.path, { ...facts, names }, options),
      missing: options.missing ?? [],
      decimal: decimal ?? (isOpen ? 'open' : undefined),
      totals: [],
    };
    return { names, options, plan: planBySample(plan, sample) };
  };
  let reading: ReturnType<typeof readingOf>;
  try {
    reading = readingOf(layout.names);
  } catch (error) {
    if (layout.format === 'csv') throw error;
    // A property that an option names may come further down.
    const { values } = await parse([], { fields: [], missing: [], decimal: undefined, totals: [] });
    reading = readingOf(namesIn(values));
  }
  for (;;) {
    const { values: pieces, linesBefore, where } = await parse(reading.names, reading.plan);
    const names = namesIn(pieces);
    if (names.length > reading.names.length) {
      reading = readingOf(names);
      continue;
    }
    let plan = planForMixed(reading.plan, pieces);
    if (plan === null) {
      const rows = pieces.map((piece) => piece.rows);
      const tallies = await sumTallies(file.engine, rows, signal, linesBefore);
      const notes = [...(file.notes ?? []), ...facts.notes];
      const table = {
        ...facts,
        ...reading,
        notes,
        source: file.path,
        perSecond: file.typed?.perSecond,
        where,
        dialect,
        pieces,
        tallies,
      };
      if ((plan = planForRows(table)) === null) return table;
    }
    reading = { ...reading, plan };
  }
}

function namesIn(pieces: TablePiece[]): string[] {
  return new ColumnNames(pieces.flatMap(({ names }) => names ?? [])).list;
}

function dialectOf(layout: TableFile['layout']): ParsedTable['dialect'] {
  if (layout.format === 'jsonl' || layout.isTyped) return {};
  return { separator: layout.separator, ...(layout.decimal && { decimal: layout.decimal }) };
}
