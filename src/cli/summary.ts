// A model's scores, for a terminal and for `--json`.
import { kindOf } from '../model/kind';
import type { Model } from '../model/model';
import { intervalText, type Scrutiny } from '../model/presentation';
import { aligned, messageOf } from './output';

/**
 * The columns of metrics, beside a baseline on the data of the last. Intervals are of the last too, and are shown only
 * if it `isHeldOut`.
 */
export async function summaryOf(
  model: Model,
  data: unknown,
  columns: Record<string, Scrutiny>,
  isHeldOut: boolean,
): Promise<{ lines: string[]; json: object }> {
  const all = Object.values(columns);
  const { metrics: last, intervals, notes = [], listings = [], facts } = all[all.length - 1];
  const names = Object.keys(last);
  if (names.length === 0) return { lines: [], json: {} };
  const baseline = await kindOf(model).baseline(model, data);
  const shown = isHeldOut && (await intervals?.());
  const rows = names.map((name) => [
    name,
    ...[...all, baseline].map(({ metrics }) => metrics[name] ?? ''),
    ...(shown ? [intervalText(shown[name])] : []),
  ]);
  const header = [
    '',
    ...Object.keys(columns),
    `baseline (${baseline.name})`,
    ...(shown ? [`95% interval (${Object.keys(columns).at(-1)})`] : []),
  ];
  const lines = [
    ...aligned([header, ...rows]),
    ...(notes.length > 0 ? ['', ...notes.map(messageOf)] : []),
    ...listings.flatMap(({ title, rows }) => ['', `${title}:`, ...aligned(rows)]),
  ];
  return {
    lines,
    json: { baseline: baseline.metrics, ...(shown && { intervals: shown }), ...facts },
  };
}
