// The rows that a fit works on.
import { SplashError } from '../../base/errors';
import { toDataset, withContext, type Dataset } from '../../core';
import { Runs, gatherRows } from '../../linalg/gather';
import type { PackedRows } from '../../linalg/packed-rows';
import type { LabeledPoint } from '../../linalg/vector';
import { encodeLabels, type LabelCoding } from './labels';
import { summarize, summarizeLabels, type LabelSummary, type Summary } from './summary';

export const FIT_ADVICE =
  'labels go with the rows, as from Dataset.fromMatrix(X, y), and settings in setters';

export interface SummarizedRows<S = Summary> {
  rows: Dataset<unknown>;
  summary: S;
}

export function sameRows(rows: PackedRows): PackedRows {
  if (rows.schema && !rows.labels)
    throw new SplashError('an optimizer takes vectors; to train on a table, use an estimator');
  return rows;
}

type Data = Dataset<unknown> | readonly unknown[];

/** Computes the data once, as packed rows, and sums it up. A row of weight 0 is no row. */
export function readRows(data: Data, signal: AbortSignal | undefined): Promise<SummarizedRows> {
  return readWith(summarize, data, signal);
}

/** The same, with no look at the features. */
export function readLabelled(
  data: Data,
  signal: AbortSignal | undefined,
): Promise<SummarizedRows<LabelSummary>> {
  return readWith(summarizeLabels, data, signal);
}

async function readWith<S extends LabelSummary>(
  sumUp: (rows: Dataset<unknown>, signal?: AbortSignal) => Promise<S>,
  data: Data,
  signal: AbortSignal | undefined,
): Promise<SummarizedRows<S>> {
  const given = toDataset(data);
  const rows = given.isPacked ? given : given.mapRows(sameRows, 0).cache();
  const summary = await sumUp(rows, signal);
  if (summary.weightless === 0) return { rows, summary };
  const weighted = rows.mapRows(weightedRows, 0).cache();
  return { rows: weighted, summary: await sumUp(weighted, signal) };
}

export function weightedRows(rows: PackedRows): PackedRows {
  if (!rows.weights?.includes(0)) return rows;
  const runs = new Runs(Math.ceil(rows.count / 2));
  for (let row = 0; row < rows.count; row++) if (rows.weights?.[row] !== 0) runs.add(0, row, 1);
  return { ...rows, ...gatherRows([rows], runs) };
}

export function encoded(rows: Dataset<unknown>, coding: LabelCoding): Dataset<LabeledPoint> {
  return rows.mapRows(withContext(coding, encodeLabels), 0);
}
