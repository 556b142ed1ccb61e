// A factorisation with room for more users and items, whose rows can then be written. The old one does not change.
import { sharedArray, typeOf } from '../../linalg/typed-arrays';
import type { Factorization, Side, SideName } from '../model/factorization';
import type { IdIndex } from '../model/ids';

function lengthened<A extends Float32Array | Int32Array>(array: A, length: number): A {
  const longer = sharedArray(typeOf(array), length);
  longer.set(array);
  return longer;
}

/** The index starts with the side's own ids. */
export function grown(model: Factorization, side: SideName, index: IdIndex): Factorization {
  const { rank, choices, ratings } = model;
  const { length } = index.ids;
  const own: Side = {
    index,
    factors: lengthened(model[side].factors, length * rank),
    biases: lengthened(model[side].biases, length),
  };
  const counts = side === 'users' ? 'activity' : 'popularity';
  return {
    ...model,
    [side]: own,
    [counts]: lengthened(model[counts], length),
    ratings: ratings && side === 'items' ? { ...ratings, width: length } : ratings,
    choices: choices && { ...choices, [side]: lengthened(choices[side], length * rank) },
  };
}

/** The arrays in which a row has its numbers, each with their count: factors, a bias, and any choice factors. */
function arraysOf(model: Factorization, side: SideName): [array: Float32Array, width: number][] {
  const { rank, choices } = model;
  const own: [Float32Array, number][] = [
    [model[side].factors, rank],
    [model[side].biases, 1],
  ];
  return choices ? [...own, [choices[side], rank]] : own;
}

export function readRow(model: Factorization, side: SideName, row: number): number[] {
  return arraysOf(model, side).flatMap(([array, width]) => [
    ...array.subarray(row * width, (row + 1) * width),
  ]);
}

export function writeRow(
  model: Factorization,
  side: SideName,
  row: number,
  numbers: ArrayLike<number>,
): void {
  let from = 0;
  for (const [array, width] of arraysOf(model, side))
    for (let j = 0; j < width; j++) array[row * width + j] = numbers[from++];
}
