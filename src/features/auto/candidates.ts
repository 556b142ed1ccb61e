// The terms that each column may have. A curve is the sum of a straight line and of ever finer grids over
// the column's quantiles, so it is as smooth as the variances of the fine grids are small.
import { Distribution } from '../distribution';
import { positionOn, type Axis, type CycleAxis } from '../encoding/axes';
import { hasCategories, type EncodedColumn, type NumberColumn } from '../encoding/columns';
import { Grid } from '../encoding/grid';
import type { Sample } from '../sample';
import { designOf } from './design';
import type { Candidate } from './pilot';

/** The numbers of nodes of a column's grids. */
const CURVE_SIZES = [3, 5, 9, 17, 65];
const CYCLE_SIZES = { season: [4, 12, 52], weekday: [7], hour: [6, 24] };
/** A wide table's curves share about so many nodes at their finest. */
const MAX_NODES = 4000;
/** A column with more categories than this is unlike the others. */
const MANY_LEVELS = 30;
/** τ to start from, for a term of two nodes. */
const FIRST_VARIANCE = 0.1;

/** An axis, with the sample's rows on it. */
export interface SampledAxis {
  /** Its place in the list of axes. */
  index: number;
  axis: Axis;
  positions: Float64Array;
  /** The most nodes that it can use. */
  finest: number;
  /** For a curve: the axis between its two ends, on which a straight line is straight. */
  line?: SampledAxis;
}

export class Candidates {
  readonly axes: Axis[] = [];
  /** The axes that may be paired. */
  readonly main: SampledAxis[] = [];
  /** The terms of single columns, the coarsest first. */
  readonly singles: Candidate[] = [];

  /** Sets each number's fill to its median. */
  constructor(
    private readonly columns: EncodedColumn[],
    private readonly sample: Sample,
  ) {
    const curves = columns.filter((column) => !hasCategories(column)).length;
    const sizes = CURVE_SIZES.filter((size, k) => k === 0 || size * curves <= MAX_NODES);
    columns.forEach((column, c) => {
      if (!hasCategories(column)) return this.addCurves(column, c, sizes);
      const isConstant = sample.numbers[c].every((place, _, all) => place === all[0]);
      if (column.categories.length <= 1 && !column.hasGaps && isConstant) return;
      const levels = this.addAxis({ kind: 'level', column: c }, column.categories.length + 1);
      this.main.push(levels);
      const pool = levels.finest > MANY_LEVELS ? 'many levels' : 'coarse';
      this.singles.push(this.grid([levels], [levels.finest], pool, column.type === 'category'));
    });
    const rank = ({ pool, design }: Candidate): number =>
      pool === 'coarse' ? 0 : design.starts.length;
    this.singles.sort((a, b) => rank(a) - rank(b));
  }

  grid(over: SampledAxis[], sizes: number[], pool: string, isKept = false): Candidate {
    const term = { axes: over.map(({ index }) => index), sizes };
    const grid = new Grid(term, this.axes, this.columns);
    const first = over[0].positions;
    const second = over[over.length - 1].positions;
    const shape = { count: first.length, width: grid.width, room: 2 * over.length * first.length };
    const design = designOf(shape, (row, entries) =>
      grid.write(first[row], second[row], 0, entries),
    );
    const fineness = Math.max(...over.map(({ axis }, k) => (axis.kind === 'level' ? 2 : sizes[k])));
    return { term, design, pool, isKept, variance: FIRST_VARIANCE * (2 / fineness) ** 2 };
  }

  private addAxis(axis: Axis, finest: number): SampledAxis {
    const positions = this.sample.numbers[axis.column].map((value) => positionOn(axis, value));
    return { index: this.axes.push(axis) - 1, axis, positions, finest };
  }

  private addCurves(column: NumberColumn, c: number, sizes: number[]): void {
    const all = new Distribution(this.sample.numbers[c], this.sample.weights);
    if (all.total === 0) return;
    column.mean = all.quantile(0.5);
    const knots = all.usual().knots(sizes[sizes.length - 1] - 1);
    if (knots.length === 1 && !column.hasGaps) return;
    const curve = this.addAxis({ kind: 'value', column: c, knots }, knots.length);
    const ends = [knots[0], knots[knots.length - 1]];
    const line =
      knots.length > 2 ? this.addAxis({ kind: 'value', column: c, knots: ends }, 2) : curve;
    this.main.push({ ...curve, line });
    this.singles.push(this.grid([line], [line.finest], 'coarse', true));
    sizes.forEach((size, k) => {
      if (knots.length <= (sizes[k - 1] ?? 2)) return;
      this.singles.push(this.grid([curve], [Math.min(size, knots.length)], `curve ${size}`));
    });
    if (column.type !== 'date' || knots.length <= 2) return;
    const hasTimes = all.values.some((days) => !Number.isInteger(days));
    const local = column.spelling?.offsets && { isLocal: true };
    for (const kind of Object.keys(CYCLE_SIZES) as CycleAxis['kind'][]) {
      if (kind === 'hour' && !hasTimes) continue;
      const cycle = this.addAxis({ kind, column: c, ...local }, Math.max(...CYCLE_SIZES[kind]));
      this.main.push(cycle);
      for (const size of CYCLE_SIZES[kind])
        this.singles.push(this.grid([cycle], [size], `${kind} ${size}`));
    }
  }
}
