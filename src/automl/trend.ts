// Trees and curves are flat beyond the last time that they were trained on. If the margin has risen or fallen with
// time, and the latest rows, which were held out, went on that way, the blend goes on that way too.
import type { Dataset } from '../core';
import type { NumberColumn } from '../features/encoding/columns';
import { converterOf } from '../features/encoding/converter';
import { type Encoding } from '../features/encoding/encoding';
import type { TableRow } from '../io/table/table';
import { spread } from '../linalg/spread';
import { sumOf } from '../linalg/sum';
import { differentiate } from '../loss/loss';
import { logistic } from '../loss/logistic';
import { poisson } from '../loss/poisson';
import { squared } from '../loss/squared';
import type { SupervisedModel } from '../supervised/model/supervised-model';
import type { BlendLink } from './linear-part';
import type { Judged } from './mixing';

/** The margin's past slope is measured on so many rows, at so many times. */
const PAST = { rows: 50, times: 24 };
/** The held-out rows' slope must be so many standard errors from 0. */
const MIN_ERRORS = 2;

export interface Trend {
  /** What a unit of time adds to the margin, from this time on. */
  slope: number;
  from: number;
  /** What it would have added to each held-out row. */
  ofHeldOut: number[];
}

/** `model` is of the earlier rows, and `judged` has its margins for the `held` ones. */
export async function trendOf(
  model: SupervisedModel,
  held: Dataset<never>,
  judged: Judged,
  link: BlendLink,
): Promise<Trend | null> {
  const encoding = model.encoding as Encoding;
  const column = encoding.columns.find(({ name }) => name === encoding.time) as
    NumberColumn | undefined;
  if (!column?.usual?.range || model.scorer.blocks > 1 || judged.labels.length === 0) return null;
  const rows = ((await held.collect()) as TableRow[]).map(({ features }) => features);
  const times = rows.map((row) => row[column.name]).map(converterOf(column, encoding));
  const [start, end] = [Math.min(...times), Math.max(...times)];

  const [first] = column.usual.range;
  const past = Array.from(
    { length: PAST.times },
    (_, k) => first + ((start - first) * k) / PAST.times,
  );
  const some = spread(rows, PAST.rows);
  const marginAt = (time: number): number =>
    sumOf(
      some.map(
        (row) =>
          model.margins({
            ...row,
            [column.name]: column.type === 'date' ? new Date(86_400_000 * time) : time,
          })[0],
      ),
    ) / some.length;
  const before = slopeOf(
    past,
    past.map(marginAt),
    past.map(() => 1),
  );

  // One step of Newton's method on the held-out rows is a weighted regression of their errors on time.
  const [gradients, hessians] = [new Float64Array(times.length), new Float64Array(times.length)];
  const loss = { logit: logistic, identity: squared, log: poisson }[link];
  differentiate(
    loss,
    { margins: Float64Array.from(judged.margins), labels: Float64Array.from(judged.labels) },
    { gradients, hessians },
  );
  const after = slopeOf(
    times,
    times.map((_, row) => -gradients[row] / hessians[row]),
    judged.weights.map((weight, row) => weight * hessians[row]),
  );

  const isBorneOut =
    [before, after].every(({ slope, error }) => Math.abs(slope) > MIN_ERRORS * error) &&
    before.slope * after.slope > 0;
  if (!isBorneOut) return null;
  const slope = Math.sign(after.slope) * Math.min(Math.abs(before.slope), Math.abs(after.slope));
  return { slope, from: end, ofHeldOut: times.map((time) => slope * (time - start)) };
}

/** By weighted least squares, with White's standard error. */
function slopeOf(xs: number[], ys: number[], weights: number[]): { slope: number; error: number } {
  const sum = (term: (i: number) => number): number =>
    sumOf(weights.map((weight, i) => weight * term(i)));
  const [x, y] = [xs, ys].map((values) => sum((i) => values[i]) / sum(() => 1));
  const squares = sum((i) => (xs[i] - x) ** 2);
  const slope = sum((i) => (xs[i] - x) * (ys[i] - y)) / squares;
  return {
    slope,
    error:
      Math.sqrt(sum((i) => weights[i] * ((xs[i] - x) * (ys[i] - y - slope * (xs[i] - x))) ** 2)) /
      squares,
  };
}
