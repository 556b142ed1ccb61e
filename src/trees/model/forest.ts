// A row's margins: the base, plus the value of its leaf in each tree.
import { SplashError } from '../../base/errors';
import type { Encoding } from '../../features/encoding/encoding';
import { rowVector, type PackedRows } from '../../linalg/packed-rows';
import type { Vector } from '../../linalg/vector';
import type { Tensor } from '../../model/safetensors';
import type { MarginParts, Scorer } from '../../supervised/model/scorer';
import { featureValue } from './features';
import { depthsOf, tensorsOf, type Trees } from './nodes';
import { shapleyValues } from './shap';

/** So many rows go through one tree before the next, while its nodes are in the cache. */
const BLOCK = { rows: 256, values: 2 ** 15 };

export class Forest implements Scorer {
  readonly size: number;
  readonly blocks: number;
  private readonly depths: Int32Array;
  /** Room for one row's features, as `read` writes them. */
  private readonly row: Float64Array;

  constructor(readonly trees: Trees) {
    this.size = trees.size;
    this.blocks = trees.base.length;
    this.depths = depthsOf(trees) as Int32Array;
    this.row = new Float64Array(Math.max(1, 2 * trees.features.length));
  }

  marginsOf(x: Vector): number[] {
    const { depths, blocks } = this;
    const { roots, tests, thresholds, lefts, values } = this.trees;
    const row = this.checkedRow(x);
    const margins = Array.from(this.trees.base);
    const last = roots.length - 1;
    // Four trees at once and with no branch, so that the processor need neither wait nor guess.
    for (let t = 0; t <= last; t += 4) {
      const u = Math.min(t + 1, last);
      const v = Math.min(t + 2, last);
      const w = Math.min(t + 3, last);
      let a = roots[t];
      let b = roots[u];
      let c = roots[v];
      let d = roots[w];
      for (let left = Math.max(depths[t], depths[u], depths[v], depths[w]); left > 0; left--) {
        a = lefts[a] + +(row[tests[a]] > thresholds[a]);
        b = lefts[b] + +(row[tests[b]] > thresholds[b]);
        c = lefts[c] + +(row[tests[c]] > thresholds[c]);
        d = lefts[d] + +(row[tests[d]] > thresholds[d]);
      }
      margins[t % blocks] += values[a];
      if (u > t) margins[u % blocks] += values[b];
      if (v > u) margins[v % blocks] += values[c];
      if (w > v) margins[w % blocks] += values[d];
    }
    return margins;
  }

  marginsOfRows(rows: PackedRows): Float64Array {
    const { blocks, depths, trees } = this;
    const margins = new Float64Array(rows.count * blocks);
    const width = this.row.length;
    const most = Math.min(BLOCK.rows, Math.ceil(BLOCK.values / width));
    const [block, nodes] = [new Float64Array(most * width), new Int32Array(most)];
    for (let first = 0; first < rows.count; first += most) {
      const count = Math.min(most, rows.count - first);
      for (let r = 0; r < count; r++) {
        margins.set(trees.base, (first + r) * blocks);
        if (!this.read(rowVector(rows, first + r), block, r * width))
          margins[(first + r) * blocks] = NaN;
      }
      for (let t = 0; t < depths.length; t++) {
        nodes.fill(trees.roots[t]);
        for (let left = depths[t]; left > 0; left--) descend(trees, block, width, nodes, count);
        for (let r = 0, at = first * blocks + (t % blocks); r < count; r++, at += blocks)
          margins[at] += trees.values[nodes[r]];
      }
    }
    return margins;
  }

  /** TreeSHAP, in which the features of one column play as one. */
  explain(block: number, x: Vector, encoding: Encoding | null): MarginParts {
    const { base, parts } = shapleyValues(this.trees, this.depths, block, this.checkedRow(x));
    encoding?.columns.forEach((_, c) => parts.set(c, parts.get(c) ?? 0));
    return { base, parts };
  }

  get stepsToExplain(): number {
    return (10 * this.trees.lefts.length) / this.blocks;
  }

  /** The same trees, for rows whose columns come after so many others. */
  after(columns: number): Forest {
    const features = this.trees.features.map((feature) => ({
      ...feature,
      column: feature.column + columns,
    }));
    return new Forest({ ...this.trees, features, size: this.size + columns });
  }

  tensors(): Map<string, Tensor> {
    return tensorsOf(this.trees);
  }

  private checkedRow(x: Vector): Float64Array {
    if (this.read(x, this.row, 0)) return this.row;
    throw new SplashError(
      x.indexStore === null && x.size !== this.size
        ? `the model has ${this.size} features, but the dense vector has ${x.size}`
        : 'the features must be finite numbers, or NaN for a missing value',
    );
  }

  /** Writes each feature twice: with a missing value as −∞, and as +∞. Says whether the row is sound. */
  private read(x: Vector, target: Float64Array, at: number): boolean {
    const { features, tables } = this.trees;
    const { indexStore, valueStore, start, end } = x;
    if (indexStore === null && x.size !== this.size) return false;
    for (let f = 0, k = start; f < features.length; f++, at += 2) {
      const { column } = features[f];
      if (indexStore === null) k = start + column;
      else while (k < end && indexStore[k] < column) k++;
      const cell = indexStore === null || (k < end && indexStore[k] === column) ? valueStore[k] : 0;
      if (Math.abs(cell) === Infinity) return false;
      const value = featureValue(features[f], cell, tables);
      target[at] = Number.isNaN(value) ? -Infinity : value;
      target[at + 1] = Number.isNaN(value) ? Infinity : value;
    }
    return true;
  }
}

/** Takes each row one level down. */
function descend(
  { tests, thresholds, lefts }: Trees,
  block: Float64Array,
  width: number,
  nodes: Int32Array,
  count: number,
): void {
  for (let r = 0, at = 0; r < count; r++, at += width) {
    const node = nodes[r];
    nodes[r] = lefts[node] + +(block[at + tests[node]] > thresholds[node]);
  }
}
