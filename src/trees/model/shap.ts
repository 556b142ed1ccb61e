// TreeSHAP (Lundberg, Erion and Lee, 2018, arXiv 1802.03888), by quadrature. On the way to a leaf of value v, let
// zⱼ be the product of the shares at the splits on column j, and oⱼ be 1 if the row follows them all, or else 0.
// The leaf adds to the Shapley value of column i
//
//     v·(oᵢ − zᵢ)·∫₀¹ ∏ (zⱼ·(1 − t) + oⱼ·t) dt,   over all j but i.
//
// That is a polynomial of a degree below the depth, so half as many of Gauss's points give it exactly.
import type { MarginParts } from '../../supervised/model/scorer';
import type { Trees } from './nodes';

/** `row` has each feature twice, as `Trees.tests` counts them. */
export function shapleyValues(
  trees: Trees,
  depths: Int32Array,
  block: number,
  row: Float64Array,
): MarginParts {
  const { features, roots, tests, thresholds, lefts, values, shares } = trees;
  const deepest = depths.reduce((a, b) => Math.max(a, b), 1);
  const { points, weights } = gaussLegendre(Math.ceil(deepest / 2));
  const n = points.length;
  // A column is known by its first feature.
  const players = new Int32Array(features.length);
  features.forEach(
    ({ column }, f) => (players[f] = column === features[f - 1]?.column ? players[f - 1] : f),
  );
  const [z, o, parts] = [1, 1, 0].map((start) => new Float64Array(features.length).fill(start));
  /** For each depth and point: the product on the way down, and the sum of v times it over the leaves below. */
  const products = new Float64Array((deepest + 1) * n).fill(1);
  const sums = new Float64Array(products.length);

  /** Gives the node's mean value. */
  const visit = (node: number, at: number): number => {
    const left = lefts[node];
    const value = left === node ? values[node] : 0;
    for (let q = at; q < at + n; q++) sums[q] = value * products[q];
    if (left === node) return value;
    const j = players[tests[node] >> 1];
    const taken = left + +(row[tests[node]] > thresholds[node]);
    const oldZ = z[j];
    const oldO = o[j];
    let mean = 0;
    for (let child = left; child < left + 2; child++) {
      const newZ = (z[j] = oldZ * shares[child]);
      const newO = (o[j] = child === taken ? oldO : 0);
      if (newZ + newO < 1e-200) continue;
      for (let q = 0; q < n; q++) {
        const t = points[q];
        products[at + n + q] =
          (products[at + q] * (newZ + (newO - newZ) * t)) / (oldZ + (oldO - oldZ) * t);
      }
      mean += shares[child] * visit(child, at + n);
      // The leaves below were counted by the column's split above, if there is one. This takes that back.
      for (let q = 0; q < n; q++) {
        const t = points[q];
        const change =
          (newO - newZ) / (newZ + (newO - newZ) * t) - (oldO - oldZ) / (oldZ + (oldO - oldZ) * t);
        parts[j] += weights[q] * change * sums[at + n + q];
        sums[at + q] += sums[at + n + q];
      }
    }
    z[j] = oldZ;
    o[j] = oldO;
    return mean;
  };

  let base = trees.base[block];
  for (let t = block; t < roots.length; t += trees.base.length) base += visit(roots[t], 0);
  return { base, parts: new Map(features.map(({ column }, f) => [column, parts[players[f]]])) };
}

/** The rule of n points on [0, 1], by Newton's method on Legendre's polynomial. */
function gaussLegendre(n: number): { points: Float64Array; weights: Float64Array } {
  const [points, weights] = [new Float64Array(n), new Float64Array(n)];
  for (let q = 0; q < n; q++) {
    let x = Math.cos((Math.PI * (q + 0.75)) / (n + 0.5));
    let slope = 0;
    for (let step = 0; step < 8; step++) {
      let [before, p] = [1, x];
      for (let k = 2; k <= n; k++) [before, p] = [p, ((2 * k - 1) * x * p - (k - 1) * before) / k];
      slope = (n * (x * p - before)) / (x * x - 1);
      x -= p / slope;
    }
    points[q] = (1 + x) / 2;
    weights[q] = 1 / ((1 - x * x) * slope * slope);
  }
  return { points, weights };
}
