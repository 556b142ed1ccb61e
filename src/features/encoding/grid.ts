// A term's features are the nodes of a grid over one axis or two. A row shares a weight of 1 among the
// nodes around it, so the weights of a model are a curve's heights, joined by straight lines.
import { isCycle, type Axis } from './axes';
import type { EncodedColumn, Entries } from './columns';

export interface GridTerm {
  /** Positions in the list of axes. */
  axes: number[];
  /** The number of nodes along each. */
  sizes: number[];
}

/** Positions that are nearer to a node than this, in steps, differ from it by rounding only. */
export const ROUNDING = 1e-9;

/** The nodes along one axis. The last category's node takes all later ones; missing values may have one more. */
class Nodes {
  readonly width: number;
  /** Set by `locate`: two nodes, and the part that goes to the upper one. */
  lower = 0;
  upper = 0;
  share = 0;
  private readonly steps: number;
  private readonly wraps: boolean;

  constructor(
    axis: Axis,
    readonly size: number,
    hasMissing: boolean,
  ) {
    this.width = size + Number(hasMissing);
    this.wraps = isCycle(axis);
    this.steps = axis.kind === 'level' ? 1 : this.wraps ? size : size - 1;
  }

  locate(position: number): void {
    const place = position * this.steps;
    const lower = Math.floor(place + ROUNDING);
    if (lower < this.size - 1) this.set(lower, lower + 1, place - lower);
    else if (Number.isNaN(position)) this.set(this.width - 1, 0, 0);
    else if (!this.wraps) this.set(this.size - 1, 0, 0);
    else if (place - lower < ROUNDING) this.set(lower % this.size, 0, 0);
    else this.set(0, lower, 1 - (place - lower));
  }

  private set(lower: number, upper: number, share: number): void {
    this.lower = lower;
    this.upper = upper;
    this.share = share < ROUNDING ? 0 : share;
  }
}

/** Appends the features of a position, times `scale`, in ascending order from `start`. */
function writeLine(nodes: Nodes, start: number, scale: number, entries: Entries): void {
  const { indices, values } = entries;
  indices[entries.used] = start + nodes.lower;
  values[entries.used++] = scale * (1 - nodes.share);
  if (nodes.share === 0) return;
  indices[entries.used] = start + nodes.upper;
  values[entries.used++] = scale * nodes.share;
}

export class Grid {
  readonly width: number;
  readonly nodes: Nodes[];

  constructor(
    readonly term: GridTerm,
    axes: readonly Axis[],
    columns: readonly EncodedColumn[],
  ) {
    this.nodes = term.axes.map(
      (a, k) => new Nodes(axes[a], term.sizes[k], columns[axes[a].column].hasGaps),
    );
    this.width = this.nodes.reduce((product, { width }) => product * width, 1);
  }

  /** Appends the features of a row that has these positions on the grid's axes. */
  write(position: number, secondPosition: number, start: number, entries: Entries): void {
    const first = this.nodes[0];
    first.locate(position);
    if (this.nodes.length === 1) return writeLine(first, start, 1, entries);
    const second = this.nodes[1];
    second.locate(secondPosition);
    writeLine(second, start + first.lower * second.width, 1 - first.share, entries);
    if (first.share > 0)
      writeLine(second, start + first.upper * second.width, first.share, entries);
  }
}
