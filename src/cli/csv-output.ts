import { once } from 'node:events';
import type * as Papa from 'papaparse';
import type { Source } from '../bytes/lines';
import { forEachPiece, type Lines, type Scan } from '../bytes/scan';
import type { ArenaRow, Dataset } from '../core';
import { FORMULA } from '../model/output';
import type { Column, PredictionOutput, RowMaker, Scanned, Scanner } from '../model/output';
import { printable, writeOut } from './output';

/** Rows on their way to stdout. The input is read no faster than they are taken. */
export class CsvOutput implements PredictionOutput {
  /** A header with no row after it is not written. */
  private hasHeader = false;

  constructor(private readonly signal: AbortSignal) {}

  async scan<S extends Scan>(
    source: Source,
    columns: Column[],
    scanner: Scanner<S>,
    check?: (scans: Scanned<S>[]) => void,
  ): Promise<void> {
    const scans: Scanned<S>[] = [];
    const write = async (piece: Lines, linesBefore: number): Promise<Scan> => {
      const rows: unknown[][] = [];
      const scan = scanner(piece, (row) => rows.push(row));
      scans.push({ ...scan, linesBefore });
      if (scan.fault === undefined) await this.write(columns, rows);
      return scan;
    };
    await forEachPiece(source, write, this.signal);
    check?.(scans);
  }

  async map(data: Dataset<ArenaRow>, columns: Column[], maker: RowMaker): Promise<void> {
    for (const partition of await data.collectPartitions(this.signal)) {
      const rows: unknown[][] = [];
      maker(partition, (row) => rows.push(row));
      await this.write(columns, rows);
    }
  }

  private async write(columns: Column[], rows: unknown[][]): Promise<void> {
    if (rows.length === 0) return;
    if (!this.hasHeader) rows.unshift(columns.map(({ name }) => name));
    this.hasHeader = true;
    const text = (require('papaparse') as typeof Papa).unparse(rows, {
      newline: '\n',
      escapeFormulae: FORMULA,
    });
    if (!writeOut(`${process.stdout.isTTY ? printable(text) : text}\n`))
      await once(process.stdout, 'drain');
  }
}
