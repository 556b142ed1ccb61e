// Predictions that stay on a cluster: tasks make the rows, the executors keep them, and Spark writes them.
import { uniqueId } from '../base/random';
import type { Source } from '../bytes/lines';
import { parsed, type Parsed, type Scan } from '../bytes/scan';
import type { Dataset } from '../core/dataset/dataset';
import { parseWithLines, type EngineFile } from '../core/dataset/text-file';
import type { Cluster, Piece, Target } from '../core/engine/cluster';
import { PartitionBuilder } from '../core/partition/builder';
import { totalCount, type Partition } from '../core/partition/partition';
import type { ArenaRow } from '../core/round/thread';
import { withContext } from '../core/shipping/explicit';
import type { Graph } from '../core/shipping/graph';
import { revive } from '../core/shipping/revive';
import { ship } from '../core/shipping/ship';
import type { PackedRows } from '../linalg/packed-rows';
import type { Column, PredictionOutput, RowMaker, Scanned, Scanner } from '../model/output';
import { FORMULA } from '../model/output';
import { encodeUtf8 } from '../platform/text';

export class SavedRows implements PredictionOutput {
  /** How many rows were written. */
  count = 0;

  constructor(
    private readonly writer: Pick<Cluster, 'save'>,
    private readonly target: Target,
    private readonly signal: AbortSignal,
  ) {}

  async scan<S extends Scan>(
    source: Source,
    columns: Column[],
    scanner: Scanner<S>,
    check?: (scans: Scanned<S>[]) => void,
  ): Promise<void> {
    const settings = { id: uniqueId(), scanner: ship('the model', scanner), ...this.target };
    const file = source as EngineFile;
    const { values, linesBefore } = await parseWithLines(
      file,
      scanToRows<S>,
      settings,
      this.signal,
    );
    check?.(values.map(({ scan }, p) => ({ ...scan, linesBefore: linesBefore[p] })));
    const pieces = values.map(({ rows }) => rows);
    await this.save(columns, pieces);
  }

  async map(data: Dataset<ArenaRow>, columns: Column[], maker: RowMaker): Promise<void> {
    const rows = data.mapRows(withContext({ maker, ...this.target }, mapToRows));
    await this.save(columns, await rows.planStoring(this.signal)());
  }

  private async save(columns: Column[], rows: Partition[]): Promise<void> {
    const named = columns.map(({ name, type }) => ({ name: textOf(name, this.target), type }));
    await this.writer.save(rows, named, this.target, this.signal);
    this.count = totalCount(rows);
  }
}

/** A model is revived once, and not for each piece. */
let last: { id: string; scanner: unknown } | undefined;

export async function scanToRows<S extends Scan>(
  piece: Piece<Target & { id: string; scanner: Graph<Scanner<S>> }>,
): Promise<Parsed<{ rows: Partition; scan: S }>> {
  const { settings } = piece;
  if (last?.id !== settings.id) last = { id: settings.id, scanner: await revive(settings.scanner) };
  const rows = new PartitionBuilder();
  const scan = (last.scanner as Scanner<S>)(piece, (row) => rows.add(encoded(row, settings)));
  return parsed(scan, () => ({ rows: rows.finish(), scan }));
}

export function mapToRows(settings: Target & { maker: RowMaker }, given: PackedRows): PackedRows {
  const rows = new PartitionBuilder();
  settings.maker(given, (row) => rows.add(encoded(row, settings)));
  return rows.finish();
}

/** Each cell as its length, a colon and its text, which is what `Cluster.save` takes. */
function encoded(row: unknown[], target: Target): string {
  let line = '';
  for (const cell of row) {
    const text = textOf(cell, target);
    line += `${text.length}:${text}`;
  }
  return line;
}

function textOf(cell: unknown, { format }: Target): string {
  if (typeof cell !== 'string') return String(cell ?? '');
  return (format === 'csv' && FORMULA.test(cell) ? `'${cell}` : cell).toWellFormed();
}

/** For Spark's writers. A full stop tells them that no row is missing. */
export function bytesOfRows(partitions: Partition[]): Uint8Array[] {
  return [...partitions.map(({ values }) => values.data as Uint8Array), encodeUtf8('.')];
}
