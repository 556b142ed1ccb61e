// Plain and auto features in an ONNX graph. Each row has the same number of entries, of which some are 0.
import { SplashError, show } from '../../base/errors';
import type { Graph, Value } from '../../model/onnx/graph';
import type { Basis } from '../encoding/auto-encoder';
import {
  DAYS_A_YEAR,
  DAYS_SINCE_MONDAY,
  isCycle,
  positionOn,
  type Axis,
  type CurveAxis,
  type CycleAxis,
} from '../encoding/axes';
import { hasCategories, type NumberColumn } from '../encoding/columns';
import { termsOf, type Encoding } from '../encoding/encoding';
import { ROUNDING } from '../encoding/grid';
import { byCategory, clockOf, numberOf } from './columns';

/** For each row, a feature's number and its value, both as doubles. */
export interface Entry {
  index: Value | number;
  value: Value | number;
}

export function entriesOf(graph: Graph, encoding: Encoding): Entry[] {
  return encoding.basis
    ? autoEntries(graph, encoding, encoding.basis)
    : plainEntries(graph, encoding);
}

function plainEntries(graph: Graph, encoding: Encoding): Entry[] {
  return encoding.columns.flatMap((column, c): Entry[] => {
    const { start, end } = termsOf(encoding)[c];
    if (hasCategories(column)) {
      const indexAt = (position: number): number =>
        position >= 0 ? start + position : Number.isNaN(position) && column.hasGaps ? end - 1 : -1;
      const index = byCategory(graph, column, encoding, (position) =>
        Math.max(0, indexAt(position)),
      );
      return [
        {
          index,
          value: byCategory(graph, column, encoding, (position) => Number(indexAt(position) >= 0)),
        },
      ];
    }
    const x = numberOf(graph, column, encoding);
    const filled = { index: start, value: graph.where(graph.isMissing(x), column.mean, x) };
    return column.hasGaps
      ? [filled, { index: end - 1, value: graph.cast(graph.isMissing(x), 'double') }]
      : [filled];
  });
}

function autoEntries(graph: Graph, encoding: Encoding, { axes, grids, words }: Basis): Entry[] {
  if (words.length > 0) {
    throw new SplashError(
      `the model reads the words in the column ${show(encoding.columns[words[0].column].name)}, and an ONNX graph cannot split text as it does; list the column in the option ignore and train again, or train trees, which read no words`,
    );
  }
  return grids.flatMap((grid, t) => {
    const [first, second] = grid.axes.map((a, k) =>
      nodesOn(graph, encoding, axes[a], grid.sizes[k]),
    );
    const entries = !second
      ? first.entries
      : first.entries.flatMap((a) =>
          second.entries.map((b) => ({
            index: graph.add(graph.multiply(a.index, second.width), b.index),
            value:
              typeof a.value === 'number' && typeof b.value === 'number'
                ? a.value * b.value
                : graph.multiply(a.value, b.value),
          })),
        );
    // The encoder keeps its values in 32 bits.
    return entries.map(({ index, value }) => ({
      index: graph.add(index, termsOf(encoding)[t].start),
      value: typeof value === 'number' ? value : graph.cast(graph.cast(value, 'float'), 'double'),
    }));
  });
}

/** The one or two nodes of a grid's axis that a row shares its weight among, as `Grid` finds them. */
function nodesOn(
  graph: Graph,
  encoding: Encoding,
  axis: Axis,
  size: number,
): { entries: Entry[]; width: number } {
  const column = encoding.columns[axis.column];
  const width = size + Number(column.hasGaps);
  if (hasCategories(column)) {
    const nodeAt = (position: number): number =>
      Number.isNaN(position) ? width - 1 : position < 0 ? size - 1 : Math.min(position, size - 1);
    return { entries: [{ index: byCategory(graph, column, encoding, nodeAt), value: 1 }], width };
  }
  const x = numberOf(graph, column, encoding);
  const isMissing = graph.isMissing(x);
  const own = isCycle(axis)
    ? onCycle(graph, axis, column)
    : onCurve(graph, axis as CurveAxis, graph.where(isMissing, 0, x));
  const position = graph.where(isMissing, column.hasGaps ? 0 : positionOn(axis, column.mean), own);
  const place = graph.multiply(position, isCycle(axis) ? size : size - 1);
  const lower = graph.floor(graph.add(place, ROUNDING));
  const share = graph.subtract(place, lower);
  const within = (node: Value): Value =>
    graph.where(
      graph.op('Less', [node, size]),
      node,
      isCycle(axis) ? graph.subtract(node, size) : size - 1,
    );
  const index = column.hasGaps ? graph.where(isMissing, width - 1, within(lower)) : within(lower);
  return {
    entries: [
      { index, value: graph.subtract(1, share) },
      { index: within(graph.add(lower, 1)), value: share },
    ],
    width,
  };
}

function onCurve(graph: Graph, { knots }: CurveAxis, x: Value): Value | number {
  const last = knots.length - 1;
  if (last === 0) return 0;
  const inside = graph.op('Min', [graph.op('Max', [x, knots[0]]), knots[last]]);
  const passed = graph.op('GreaterOrEqual', [
    graph.upright(inside),
    graph.constant('double', knots.slice(0, last)),
  ]);
  const low = graph.subtract(
    graph.op('ReduceSum', [graph.cast(passed, 'double'), graph.constant('int', [1])], {
      keepdims: 0,
    }),
    1,
  );
  const [from, to] = [knots.slice(0, last), knots.slice(1)].map((ends) =>
    graph.lookUp(ends, graph.cast(low, 'int')),
  );
  return graph.divide(
    graph.add(low, graph.divide(graph.subtract(inside, from), graph.subtract(to, from))),
    last,
  );
}

/** As `positionOn`. A missing value is at the position of day 0. */
export function onCycle(
  graph: Graph,
  { kind }: Pick<CycleAxis, 'kind'>,
  column: NumberColumn,
): Value {
  const days = clockOf(graph, column);
  const cycles = {
    hour: () => days,
    season: () => graph.divide(days, DAYS_A_YEAR),
    weekday: () => graph.divide(graph.add(graph.floor(days), DAYS_SINCE_MONDAY), 7),
  }[kind]();
  return graph.subtract(cycles, graph.floor(cycles));
}
