// From grown trees, which split on bins, to a forest, which splits on values in the label's own units.
import { sumOf } from '../../linalg/sum';
import type { Feature } from '../model/features';
import { Forest } from '../model/forest';
import type { BinnedFeature } from './bins';
import { Field, type GrownTree } from './grower';
import type { Objective } from './objective';

export interface Parts {
  size: number;
  objective: Objective;
  features: BinnedFeature[];
  tables: Float32Array;
}

/** The mean of several boosted models, each a list of trees. It keeps only the features that they use. */
export function assemble(
  models: GrownTree[][],
  { size, objective, features, tables }: Parts,
): Forest {
  const grown = models.flat();
  const allGains = new Float64Array(features.length);
  for (const tree of grown)
    for (let at = 0; at < tree.length; at += Field.All)
      if (tree[at + Field.Left] > 0)
        allGains[tree[at + Field.Feature]] += Math.max(1e-30, tree[at + Field.Gain]);
  const used = [...features.keys()].filter((f) => allGains[f] > 0);
  const numbers = new Int32Array(features.length);
  const keptTables = new Float32Array(sumOf(used.map((f) => features[f].length)));
  let tablesEnd = 0;
  const kept = used.map((f, number): Feature => {
    const { column, kind, at, length } = features[f];
    numbers[f] = number;
    keptTables.set(tables.subarray(at, at + length), tablesEnd);
    tablesEnd += length;
    return { column, kind, at: kind === 'lookup' ? tablesEnd - length : at, length };
  });
  const gains = Float64Array.from(used, (f) => allGains[f]);

  const count = sumOf(grown.map(({ length }) => length / Field.All));
  const [roots, tests, lefts] = [grown.length, count, count].map(
    (length) => new Int32Array(length),
  );
  const [thresholds, values] = [new Float64Array(count).fill(Infinity), new Float64Array(count)];
  const shares = new Float32Array(count);
  const { shift, scale } = objective;
  let node = 0;
  grown.forEach((tree, t) => {
    roots[t] = node;
    for (let at = 0; at < tree.length; at += Field.All, node++) {
      const [left, f] = [tree[at + Field.Left], tree[at + Field.Feature]];
      shares[node] = tree[at + Field.Share];
      lefts[node] = left > 0 ? roots[t] + left : node;
      if (left === 0) values[node] = (scale * tree[at + Field.Value]) / models.length;
      else {
        tests[node] = 2 * numbers[f] + 1 - tree[at + Field.MissingGoesLeft];
        // After the last bin there are only missing values.
        thresholds[node] = features[f].edges[tree[at + Field.Bin]] ?? Number.MAX_VALUE;
      }
    }
  });
  const base = Float64Array.from(objective.base, (margin) => shift + scale * margin);
  return new Forest({
    size,
    base,
    features: kept,
    gains,
    tables: keptTables,
    roots,
    tests,
    thresholds,
    lefts,
    values,
    shares,
  });
}
