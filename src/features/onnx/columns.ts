// A table's columns as the inputs of an ONNX graph, read as the converters read them.
import { SplashError, show } from '../../base/errors';
import { DAY_MILLIS, daysOfDate } from '../../io/cells/dates';
import { FLAG_WORDS } from '../../io/cells/flags';
import { MISSING_TEXTS, categoryKey, missingNumbers } from '../../io/cells/values';
import type { Graph, Value } from '../../model/onnx/graph';
import { hasCategories, type CategoryColumn, type EncodedColumn } from '../encoding/columns';
import { converterOf } from '../encoding/converter';
import type { Encoding } from '../encoding/encoding';

/** A category's slot is 0 if it is unknown, 1 if it is missing, and else its position plus this. */
const FIRST_SLOT = 2;

export function declareInput(graph: Graph, column: EncodedColumn): Value {
  return graph.input({ name: column.name, type: hasCategories(column) ? 'string' : 'double' });
}

/** A number, or a date's days. NaN is a missing value. */
export function numberOf(graph: Graph, column: EncodedColumn, { missing }: Encoding): Value {
  const input = declareInput(graph, column);
  if (column.type === 'date') {
    // The part of a millisecond that stands for the column's offset.
    const part =
      Math.round(
        2 ** 20 * DAY_MILLIS * daysOfDate(new Date(0), { offsets: column.spelling?.offsets }),
      ) /
      2 ** 20;
    return graph.divide(graph.add(millisOf(graph, input), part), DAY_MILLIS);
  }
  return missingNumbers(missing).reduce(
    (x, mark) => graph.where(graph.op('Equal', [x, mark]), NaN, x),
    input,
  );
}

function millisOf(graph: Graph, seconds: Value): Value {
  return graph.op('Round', [graph.multiply(seconds, 1000)]);
}

/** The days by which a date's hour, weekday and season go. A missing value is 0. */
export function clockOf(graph: Graph, column: EncodedColumn): Value {
  const [offset = 0, ...others] = column.spelling?.offsets ?? [];
  if (others.length > 0) {
    throw new SplashError(
      `the model uses the local times in the column ${show(column.name)}, which had several offsets from UTC, and an ONNX graph is given none; write the times without their offsets, and train again`,
    );
  }
  const input = declareInput(graph, column);
  const local = graph.add(millisOf(graph, input), 900_000 * Math.round(offset / 15));
  return graph.where(graph.isMissing(input), 0, graph.divide(local, DAY_MILLIS));
}

/** A graph can only look a text up. So it gets the likely spellings, each with the slot that the model gives it. */
function slotOf(graph: Graph, column: CategoryColumn, encoding: Encoding): Value {
  const { categories, spelling } = column;
  const marks = [
    ...MISSING_TEXTS,
    'NaN',
    ...encoding.missing,
    ...(spelling?.gaps ?? []),
    ...FLAG_WORDS,
  ];
  const spellings = (text: string): string[] => [
    text,
    text.toLowerCase(),
    categoryKey(text, spelling),
    text.replace(/^0+(?=\d+$)/, ''),
  ];
  const texts = new Set([
    ...categories.flatMap(spellings),
    ...marks.flatMap((mark) => [
      mark,
      mark.toUpperCase(),
      mark.replace(/^./, (letter) => letter.toUpperCase()),
    ]),
  ]);
  const convert = converterOf(column, encoding);
  const known = Array.from(texts, (text) => ({ text, position: convert(text) })).filter(
    ({ position }) => position !== -1,
  );
  return graph.op('LabelEncoder', [declareInput(graph, column)], {
    keys_strings: known.map(({ text }) => text),
    values_int64s: known.map(({ position }) =>
      Number.isNaN(position) ? 1 : position + FIRST_SLOT,
    ),
    default_int64: 0,
  });
}

/** For each row, what `valueAt` gives for its category's position, which is −1 if it is unknown and NaN if missing. */
export function byCategory(
  graph: Graph,
  column: CategoryColumn,
  encoding: Encoding,
  valueAt: (position: number) => number,
): Value {
  const positions = [-1, NaN, ...column.categories.keys()];
  return graph.lookUp(positions.map(valueAt), slotOf(graph, column, encoding));
}
