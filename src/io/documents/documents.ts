// A file or a folder of documents: which format it has, and so which reader.
import { check } from '../../base/checks';
import { SplashError } from '../../base/errors';
import { headLines } from '../../bytes/scan';
import type { EngineFile } from '../../core/dataset/text-file';
import type { Engine } from '../../core/engine/engine';
import { DELIMITED_OPTIONS, type DelimitedOptions } from '../delimited/delimited-file';
import { withAnyFile, type SheetOptions } from '../formats/open-file';
import { looksLikeJsonLines } from '../rows/objects';
import type { Bags } from './bags';
import { countFormatOf } from './count-parser';
import { readCounts, type CountOptions } from './count-reader';
import { FOLDER_LAYOUT, documentFiles, folderSource, isRemoteFolder } from './folder';
import { looksLikeTable, textLayoutOf, type TextLayout } from './text-layout';
import { readRemoteFolder, readTexts, type LexerSource } from './text-reader';

/** A document a line, a column of a table or of JSON Lines, or one of the formats of word counts. */
export type CorpusFormat = 'text' | 'csv' | 'jsonl' | 'uci' | 'ldac' | 'libsvm';

const FORMATS = ['text', 'csv', 'jsonl', 'uci', 'ldac', 'libsvm'];

/** Where a file has its documents. */
export interface DocumentOptions extends DelimitedOptions, CountOptions, SheetOptions {
  /** Default: told from the content, or for a table by the file's ending. */
  format?: CorpusFormat;
  /** The column or field with the text. Default: the one with the most text. */
  column?: string | number;
}

export const DOCUMENT_OPTIONS = [
  ...DELIMITED_OPTIONS,
  'format',
  'column',
  'sheet',
  'vocab',
  'indexBase',
] as const;

export function readBags(
  engine: Engine,
  path: string,
  lexer: LexerSource,
  options: DocumentOptions,
): Promise<Bags> {
  return openDocuments(engine, path, lexer, options, {
    texts: (file, layout) => readTexts(file, layout, lexer, options.signal),
    bags: async (bags) => bags,
  });
}

/** Gives `read` the file, if its pieces hold whole texts; and else its bags of words. */
export async function openDocuments<T>(
  engine: Engine,
  path: string,
  lexer: LexerSource,
  options: DocumentOptions,
  read: {
    texts(file: EngineFile, layout: TextLayout): Promise<T>;
    bags(bags: Bags): Promise<T>;
  },
): Promise<T> {
  const { sheet, column, signal } = options;
  const mayBeWhole =
    (options.format ?? 'text') === 'text' && (column ?? options.vocab) === undefined;
  const files = mayBeWhole ? await documentFiles(path) : null;
  if (files) return read.texts({ ...folderSource(path, files, signal), engine }, FOLDER_LAYOUT);
  return withAnyFile(engine, path, { sheet, columns: [column], signal }, async (file) => {
    if (mayBeWhole && file.remote && isRemoteFolder(file))
      return read.bags(await readRemoteFolder(engine, file.remote, lexer, signal));
    const format = formatOf(file, options);
    if (format === 'uci' || format === 'ldac' || format === 'libsvm')
      return read.bags(await readCounts(file, format, options));
    if (options.vocab === undefined)
      return read.texts(file, await textLayoutOf(file, format, options));
    throw new SplashError(
      `a vocabulary is for word counts, but ${path} is read as ${format}; set the option format`,
    );
  });
}

function formatOf(file: EngineFile, { format, column }: DocumentOptions): CorpusFormat {
  const { head, typed, parts, remote } = file;
  const path = remote?.names[0] ?? parts?.[0].path ?? file.path;
  const rule = `one of ${FORMATS.join(', ')}`;
  if (format !== undefined) return check('format', format, FORMATS.includes(format), rule);
  if (typed) return 'csv';
  const lines = headLines(head);
  if (looksLikeJsonLines(lines)) return 'jsonl';
  const isTable = column !== undefined || /\.[ct]sv(\.gz)?$/i.test(path) || looksLikeTable(head);
  return isTable ? 'csv' : (countFormatOf(lines) ?? 'text');
}
