// Texts into bags of words, from a file or from a data set. A task cuts a piece's texts into words.
import { faultError, parsed, scanLines, type Parsed } from '../../bytes/scan';
import type { Dataset } from '../../core/dataset/dataset';
import { parseFile, type EngineFile } from '../../core/dataset/text-file';
import type { RemoteFiles, Piece } from '../../core/engine/cluster';
import type { Engine } from '../../core/engine/engine';
import { ThreadEngine } from '../../core/engine/thread-engine';
import { firstIndices, totalBytes, type Partition } from '../../core/partition/partition';
import { readerOf } from '../../core/partition/reader';
import { areRemote } from '../../core/partition/remote';
import type { Graph } from '../../core/shipping/graph';
import { revive } from '../../core/shipping/revive';
import { ship } from '../../core/shipping/ship';
import { inWholeRows } from '../rows/scan-rows';
import { BagBuilder, type BagPiece, type Lexer } from './bag-builder';
import { inTurn, joinBags, type Bags } from './bags';
import { noField, scanTexts, type TextLayout } from './text-layout';

export interface LexerSource {
  make: () => Lexer;
  /** Whether it calls a user's function. */
  isUsers: boolean;
}

type TaskLexer = LexerSource['make'] | Graph<LexerSource['make']>;

/** A user's tokenizer often holds what cannot be copied, so it stays where it is unless the texts are remote. */
function placeOf(
  engine: Engine,
  source: LexerSource,
  isRemote: boolean,
): { engine: Engine; lexer: TaskLexer } {
  return source.isUsers && !isRemote
    ? { engine: new ThreadEngine({ workers: 0 }), lexer: source.make }
    : { engine, lexer: ship('the tokenizer', source.make) };
}

async function lexerIn(given: TaskLexer): Promise<Lexer> {
  return (typeof given === 'function' ? given : await revive(given))();
}

export async function readTexts(
  file: EngineFile,
  layout: TextLayout,
  source: LexerSource,
  signal: AbortSignal | undefined,
): Promise<Bags> {
  const { engine, lexer } = placeOf(file.engine, source, file.remote !== undefined);
  const whole = layout ? inWholeRows(file, layout) : file;
  const pieces = await parseFile({ ...whole, engine }, parseTexts, { layout, lexer }, signal);
  if (pieces.length > 0 && !pieces.some(({ isFound }) => isFound)) throw noField(file.path, layout);
  return joinBags(file.engine, inTurn(pieces), signal);
}

export async function parseTexts(
  piece: Piece<{ layout: TextLayout; lexer: TaskLexer }>,
): Promise<Parsed<BagPiece & { isFound: boolean }>> {
  const [builder, lexer] = [new BagBuilder(), await lexerIn(piece.settings.lexer)];
  const scan = scanTexts(piece, piece.settings.layout, (text) => builder.addDocument(text, lexer));
  return parsed(scan, () => ({ ...builder.finishPiece(), isFound: scan.isFound }));
}

/** Each file is a document, which has a row in each of its pieces. */
export async function readRemoteFolder(
  engine: Engine,
  files: RemoteFiles,
  source: LexerSource,
  signal: AbortSignal | undefined,
): Promise<Bags> {
  const job = { signal, foreign: false, bytes: 0 };
  const byFile = await files.parse(parseWhole, placeOf(engine, source, true).lexer, job);
  const pieces = byFile.flatMap((own, first) => {
    let lines = 0;
    return own.map((piece) => {
      lines += piece.lines;
      if ('fault' in piece) throw faultError(files.names[first], lines, piece.fault);
      return { ...piece.value, first };
    });
  });
  return joinBags(engine, { pieces, documents: byFile.length }, signal);
}

export async function parseWhole(piece: Piece<TaskLexer>): Promise<Parsed<BagPiece>> {
  const [builder, lexer] = [new BagBuilder(), await lexerIn(piece.settings)];
  const lines: string[] = [];
  const scan = scanLines(piece, (line) => lines.push(line));
  builder.addDocument(lines.join('\n'), piece.isFirst ? lexer : { ...lexer, excerptOf: () => '' });
  return parsed(scan, () => builder.finishPiece());
}

export async function bagsOfDataset(
  documents: Dataset<unknown>,
  source: LexerSource,
  signal: AbortSignal | undefined,
): Promise<Bags> {
  const partitions = await documents.planStoring(signal)();
  const { engine, lexer } = placeOf(documents.engine, source, areRemote(partitions));
  const firsts = firstIndices(partitions);
  const inputs = partitions.map((partition, p) => ({ partition, first: firsts[p], lexer }));
  const job = { signal, foreign: false, bytes: totalBytes(partitions) };
  const pieces = await engine.run(lexPartition, inputs, job);
  return joinBags(documents.engine, inTurn(pieces), signal);
}

export async function lexPartition(input: {
  partition: Partition;
  first: number;
  lexer: TaskLexer;
}): Promise<BagPiece> {
  const [builder, lexer] = [new BagBuilder(), await lexerIn(input.lexer)];
  const read = readerOf(input.partition);
  for (let row = 0; row < input.partition.count; row++)
    builder.addDocument(read(row), lexer, input.first + row);
  return builder.finishPiece();
}
