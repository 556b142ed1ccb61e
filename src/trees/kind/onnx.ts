// The trees' margins in an ONNX graph: their features, and one TreeEnsemble.
import { hasCategories, type NumberColumn } from '../../features/encoding/columns';
import type { Encoding } from '../../features/encoding/encoding';
import { byCategory, clockOf, numberOf } from '../../features/onnx/columns';
import { onCycle } from '../../features/onnx/entries';
import type { Graph, Value } from '../../model/onnx/graph';
import type { Constant } from '../../model/onnx/protobuf';
import type { Source } from '../../supervised/kind/onnx';
import { featureValue, type Feature } from '../model/features';
import type { Trees } from '../model/nodes';

/** `before` is the number of features that come before the source's, in a blend. */
export function treeMargins(graph: Graph, trees: Trees, source: Source, before = 0): Value {
  const { base, features, roots, tests, thresholds, lefts, values } = trees;
  // ONNX numbers the splits and the leaves apart, and has no tree of one leaf.
  const [splits, leaves, targets]: number[][] = [[], [], []];
  const [places, constants] = [new Int32Array(lefts.length), base.slice()];
  const isLeaf = (node: number): boolean => lefts[node] === node;
  roots.forEach((root, t) => {
    if (isLeaf(root)) return void (constants[t % base.length] += values[root]);
    for (let node = root; node < (roots[t + 1] ?? lefts.length); node++) {
      places[node] = (isLeaf(node) ? leaves : splits).push(node) - 1;
      if (isLeaf(node)) targets.push(t % base.length);
    }
  });
  if (splits.length === 0) return graph.forEachRow(constants);

  const used = [...new Set(splits.map((node) => tests[node] >> 1))];
  const ids = new Map(used.map((f, id) => [f, id]));
  const inputs =
    typeof source === 'string'
      ? graph.op(
          'Gather',
          [
            source,
            graph.constant(
              'int',
              used.map((f) => features[f].column),
            ),
          ],
          { axis: 1 },
        )
      : graph.op(
          'Concat',
          used.map((f) => graph.upright(featureOf(graph, features[f], trees, source, before))),
          { axis: 1 },
        );
  const doubles = (own: number[]): Constant => ({
    type: 'double',
    shape: [own.length],
    values: own,
  });
  const sums = graph.op('TreeEnsemble', [inputs], {
    n_targets: base.length,
    tree_roots: [...roots].filter((root) => !isLeaf(root)).map((root) => places[root]),
    // Mode 0 takes the true branch for a value that is at most the split.
    nodes_modes: { type: 'byte', shape: [splits.length], values: new Uint8Array(splits.length) },
    nodes_featureids: splits.map((node) => ids.get(tests[node] >> 1) as number),
    nodes_splits: doubles(splits.map((node) => thresholds[node])),
    nodes_missing_value_tracks_true: splits.map((node) => 1 - (tests[node] & 1)),
    nodes_truenodeids: splits.map((node) => places[lefts[node]]),
    nodes_trueleafs: splits.map((node) => +isLeaf(lefts[node])),
    nodes_falsenodeids: splits.map((node) => places[lefts[node] + 1]),
    nodes_falseleafs: splits.map((node) => +isLeaf(lefts[node] + 1)),
    leaf_targetids: targets,
    leaf_weights: doubles(leaves.map((node) => values[node])),
  });
  return graph.add(sums, graph.constant('double', constants));
}

function featureOf(
  graph: Graph,
  feature: Feature,
  { tables }: Trees,
  encoding: Encoding,
  before: number,
): Value {
  const column = encoding.columns[feature.column - before];
  if (hasCategories(column))
    return byCategory(graph, column, encoding, (position) =>
      featureValue(feature, position, tables),
    );
  const x = numberOf(graph, column, encoding);
  return feature.kind === 'value'
    ? x
    : graph.where(graph.isMissing(x), NaN, partOfDate(graph, feature, column, tables));
}

/** From the 1st of March of the year 0 to 1970, in days; and the days of 400 years. */
const CALENDAR = { epoch: 719_468, era: 146_097 };
/** The 1st of March 2003, whose year from then on has a 29th of February. */
const MARCH = 12_112;

function partOfDate(
  graph: Graph,
  feature: Feature,
  column: NumberColumn,
  tables: Float32Array,
): Value {
  const { kind } = feature;
  const rounded = (x: Value): Value => graph.floor(graph.add(x, 0.5));
  if (kind === 'weekday') return rounded(graph.multiply(onCycle(graph, { kind }, column), 7));
  if (kind === 'hour')
    return graph.divide(rounded(graph.multiply(onCycle(graph, { kind }, column), 86_400)), 3600);
  // The day of a year that starts in March, by Hinnant's civil_from_days.
  const over = (x: Value, divisor: number): Value => graph.floor(graph.divide(x, divisor));
  const days = graph.add(graph.floor(clockOf(graph, column)), CALENDAR.epoch);
  const ofEra = graph.subtract(days, graph.multiply(over(days, CALENDAR.era), CALENDAR.era));
  const leaps = graph.add(
    graph.subtract(over(ofEra, 1460), over(ofEra, 36_524)),
    over(ofEra, CALENDAR.era - 1),
  );
  const year = over(graph.subtract(ofEra, leaps), 365);
  const ofYear = graph.subtract(
    ofEra,
    graph.add(graph.multiply(year, 365), graph.subtract(over(year, 4), over(year, 100))),
  );
  const table = Array.from({ length: 366 }, (_, day) =>
    featureValue({ ...feature, at: 0 }, MARCH + day, tables),
  );
  return graph.lookUp(table, graph.cast(ofYear, 'int'));
}
