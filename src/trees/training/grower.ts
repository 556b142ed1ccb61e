// Grows one tree, a level at a time. A leaf whose rows have the sums G and H gets Newton's step, −G / (H + λ).
//
// A split on a monotone feature puts a bound halfway between its two sides' values, which holds for all the
// nodes below. So every leaf on the lower side stays at or under every leaf on the higher one.
import { subKey } from '../../base/random';
import type { LockstepThread, Summand } from '../../core';
import type { BinnedRows, Cut, RowList } from './binned-rows';
import type { BinnedFeature } from './bins';
import type { TreeKernels } from './kernels/trees';
import { SplitFinder, type Histogram, type Split, type Sums } from './splits';

export interface Growth {
  maxDepth: number;
  /** The most nodes of a level that are split: those that gain most. */
  maxSplits: number;
  stepSize: number;
  /** λ, and the least H of a leaf. */
  penalty: number;
  leastHessian: number;
  longestStep: number;
  /** The part of the features that a node tries. */
  triedPart: number;
  /** Whether rounds are cheap enough to spend more of them on sparing work. */
  areRoundsCheap: boolean;
}

/** A grown tree has these numbers for each node, in the order of levels. */
export const enum Field {
  /** The left child, after which comes the right one; 0 for a leaf. */
  Left,
  Feature,
  Bin,
  MissingGoesLeft,
  Value,
  /** The part of its parent's H that it has. */
  Share,
  /** How much its split lowered the loss. */
  Gain,
  All,
}
export type GrownTree = Float32Array;

/** The rows that a tree learns from and the others, and the units of their packed g and h. */
export interface Drawn {
  rows: RowList;
  rest: RowList;
  gScale: number;
  hScale: number;
  key: number;
}

interface Node extends Sums {
  rows: RowList;
  rest: RowList;
  /** Its step, and the bounds on that. */
  value: number;
  low: number;
  high: number;
  key: number;
  share: number;
  gain: number;
  histogram: Histogram | null;
  cut: Cut | null;
  left: number;
}

type Rounds<Result> = Generator<Summand[], Result, void>;

export class Grower {
  private readonly finder: SplitFinder;
  /** Room for two integers for each node of a tree. */
  private readonly tallies: Int32Array;
  private nodes: Node[] = [];
  private drawn!: Drawn;

  constructor(
    private readonly thread: LockstepThread<unknown>,
    private readonly kernels: TreeKernels,
    private readonly rows: BinnedRows,
    private readonly features: BinnedFeature[],
    private readonly growth: Growth,
  ) {
    const settings = { sharesSearch: growth.areRoundsCheap, maxNodes: 2 * growth.maxSplits };
    this.finder = new SplitFinder(thread, kernels, rows, features, settings);
    this.tallies = thread.allocate(Int32Array, 2 * (1 + 2 * growth.maxSplits * growth.maxDepth));
  }

  /** Grows a tree, and adds it to the margins. */
  *grow(maxDepth: number, drawn: Drawn, margins: number): Rounds<GrownTree> {
    const { finder, growth, tallies } = this;
    const root = this.plant(drawn);
    const least = Math.min(2 ** 30, Math.max(1, Math.round(growth.leastHessian * drawn.hScale)));
    finder.prepare(growth.penalty * drawn.hScale, least, growth.triedPart);
    root.histogram = finder.build(root.rows);
    this.tally(root, 0);
    yield [...root.histogram.summands, { values: tallies.subarray(0, 2) }];
    this.setSums(root, tallies[1], tallies[0]);

    let level = [root];
    for (let depth = 1; level.length > 0; depth++) {
      const splits = yield* finder.search(level as (Node & { histogram: Histogram })[]);
      const gains = splits.map((split, n) => (split ? this.gainOf(level[n], split) : 0));
      const lowest =
        gains.length > growth.maxSplits ? gains.toSorted((a, b) => b - a)[growth.maxSplits - 1] : 0;
      let tied = growth.maxSplits - gains.filter((gain) => gain > lowest).length;
      const parents: Node[] = [];
      level.forEach((node, n) => {
        const split = splits[n] as Split;
        if (gains[n] > 0 && (gains[n] > lowest || (gains[n] === lowest && tied-- > 0))) {
          node.gain = gains[n];
          this.divide(node, split);
          this.share(node, split.left);
        }
        if (node.left > 0 && depth < maxDepth && node.h >= 3 * least) parents.push(node);
        else finder.release(node.histogram as Histogram);
      });
      level = parents.length > 0 ? yield* this.childrenOf(parents) : [];
    }
    return this.finish(margins);
  }

  /** Keeps a tree's splits, and gives its leaves the values that the drawn rows call for. */
  *refit(tree: GrownTree, drawn: Drawn, margins: number): Rounds<GrownTree> {
    const { tallies } = this;
    const nodes = this.follow(tree, drawn);
    tallies.fill(0, 0, 2 * nodes.length);
    nodes.forEach((node, n) => node.left === 0 && this.tally(node, n));
    yield [{ values: tallies.subarray(0, 2 * nodes.length) }];
    for (let n = nodes.length - 1; n >= 0; n--) {
      const left = 2 * nodes[n].left;
      for (let k = 0; left > 0 && k < 2; k++)
        tallies[2 * n + k] = tallies[left + k] + tallies[left + 2 + k];
    }
    this.setSums(nodes[0], tallies[1], tallies[0]);
    for (const node of nodes)
      if (node.left > 0)
        this.share(node, { g: tallies[2 * node.left + 1], h: tallies[2 * node.left] });
    return this.finish(margins);
  }

  /** Adds a finished tree to the margins. */
  apply(tree: GrownTree, drawn: Drawn, margins: number): void {
    this.follow(tree, drawn).forEach((node, n) =>
      this.addTo(margins, node, tree[Field.All * n + Field.Value]),
    );
  }

  private plant(drawn: Drawn): Node {
    this.drawn = drawn;
    this.nodes = [];
    return this.add(drawn.rows, drawn.rest);
  }

  private add(rows: RowList, rest: RowList): Node {
    const high = this.growth.longestStep;
    const key = subKey(this.drawn.key, this.nodes.length);
    const node: Node = {
      g: 0,
      h: 0,
      rows,
      rest,
      value: 0,
      low: -high,
      high,
      key,
      share: 1,
      gain: 0,
      histogram: null,
      cut: null,
      left: 0,
    };
    this.nodes.push(node);
    return node;
  }

  private follow(tree: GrownTree, drawn: Drawn): Node[] {
    this.plant(drawn);
    for (let n = 0, at = 0; at < tree.length; n++, at += Field.All) {
      if (tree[at + Field.Left] === 0) continue;
      const missingGoesLeft = tree[at + Field.MissingGoesLeft] === 1;
      this.nodes[n].gain = tree[at + Field.Gain];
      this.divide(this.nodes[n], {
        feature: tree[at + Field.Feature],
        bin: tree[at + Field.Bin],
        missingGoesLeft,
      });
    }
    return this.nodes;
  }

  private divide(node: Node, cut: Cut): void {
    const { rows, rest } = node;
    const [middle, restMiddle] = [this.rows.divide(rows, cut), this.rows.divide(rest, cut)];
    node.cut = cut;
    node.left = this.nodes.length;
    this.add({ start: rows.start, end: middle }, { start: rest.start, end: restMiddle });
    this.add({ start: middle, end: rows.end }, { start: restMiddle, end: rest.end });
  }

  /** Shares a node's sums and bounds between its children. */
  private share(node: Node, { g, h }: Sums): void {
    const [left, right] = [this.nodes[node.left], this.nodes[node.left + 1]];
    left.low = right.low = node.low;
    left.high = right.high = node.high;
    this.setSums(left, g, h);
    this.setSums(right, node.g - g, node.h - h);
    left.share = node.h > 0 ? h / node.h : 0.5;
    right.share = 1 - left.share;
    const { direction } = this.features[(node.cut as Cut).feature];
    if (direction === 0) return;
    const [lower, higher] = direction > 0 ? [left, right] : [right, left];
    lower.high = higher.low = (left.value + right.value) / 2;
    lower.value = Math.min(lower.value, lower.high);
    higher.value = Math.max(higher.value, higher.low);
  }

  private setSums(node: Node, g: number, h: number): void {
    const { gScale, hScale } = this.drawn;
    node.g = g;
    node.h = h;
    const step = h > 0 ? -g / gScale / (h / hScale + this.growth.penalty) : 0;
    node.value = Math.max(node.low, Math.min(node.high, step));
  }

  /** Half of Gₗ² / (Hₗ + λ) + Gᵣ² / (Hᵣ + λ) − G² / (H + λ). */
  private gainOf({ g, h }: Node, { score }: Split): number {
    const { gScale, hScale } = this.drawn;
    const penalty = this.growth.penalty * hScale;
    return (
      (((score + g * g) / (h + 2 * penalty) - (g * g) / (h + penalty)) * hScale) /
      (2 * gScale * gScale)
    );
  }

  private tally({ rows }: Node, n: number): void {
    this.kernels.sumRows(
      rows.start,
      rows.end,
      this.rows.packed.byteOffset,
      this.tallies.byteOffset + 8 * n,
    );
  }

  /** The children, with their histograms. Only the smaller one's is built; the other's is what is left of the parent's. */
  private *childrenOf(parents: Node[]): Rounds<Node[]> {
    const { finder, nodes, tallies } = this;
    // How much larger the left child is. Without a round to count the rows, H must do.
    const areCounted = this.thread.count === 1 || this.growth.areRoundsCheap;
    parents.forEach(({ left }, p) => {
      const [a, b] = [nodes[left], nodes[left + 1]];
      tallies[p] = areCounted
        ? (a.rows.end - a.rows.start - (b.rows.end - b.rows.start)) / 4
        : a.h - b.h;
    });
    if (areCounted && this.thread.count > 1)
      yield [{ values: tallies.subarray(0, parents.length) }];
    const summands: Summand[] = [];
    const built = parents.map(({ left }, p) => {
      const smaller = nodes[left + Number(tallies[p] > 0)];
      summands.push(...(smaller.histogram = finder.build(smaller.rows)).summands);
      return smaller.histogram;
    });
    yield summands;
    const children: Node[] = [];
    parents.forEach(({ left, histogram }, p) => {
      finder.subtract(histogram as Histogram, built[p]);
      nodes[left].histogram ??= histogram;
      nodes[left + 1].histogram ??= histogram;
      children.push(nodes[left], nodes[left + 1]);
    });
    return children;
  }

  private finish(margins: number): GrownTree {
    const tree = new Float32Array(Field.All * this.nodes.length);
    this.nodes.forEach((node, n) => {
      const at = Field.All * n;
      tree[at + Field.Left] = node.left;
      tree[at + Field.Feature] = node.cut?.feature ?? 0;
      tree[at + Field.Bin] = node.cut?.bin ?? 0;
      tree[at + Field.MissingGoesLeft] = node.cut?.missingGoesLeft ? 1 : 0;
      tree[at + Field.Value] = this.growth.stepSize * node.value;
      tree[at + Field.Share] = node.share;
      tree[at + Field.Gain] = node.gain;
      this.addTo(margins, node, tree[at + Field.Value]);
    });
    return tree;
  }

  private addTo(margins: number, { left, rows, rest }: Node, value: number): void {
    if (left > 0) return;
    this.kernels.addToMargins(rows.start, rows.end, margins, value);
    this.kernels.addToMargins(rest.start, rest.end, margins, value);
  }
}
