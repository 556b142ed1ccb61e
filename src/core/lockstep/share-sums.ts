import type { FloatArray } from '../../linalg/typed-arrays';
import { TreeSum } from '../engine/tree-sum';
import { addTo } from '../variables/dense-loops';

/**
 * `run` leaves a share's terms in the arrays, which in the end have their sums over the thread's shares. If the
 * thread then yields them, the bits do not depend on the number of threads.
 */
export function sumOverShares<Share>(
  shares: readonly Share[],
  arrays: FloatArray[],
  run: (share: Share) => void,
): void {
  if (shares.length === 1) return run(shares[0]);
  const trees = arrays.map(() => new TreeSum<FloatArray>(shares.length, add));
  shares.forEach((share, s) => {
    run(share);
    arrays.forEach((values, a) => trees[a].put(s, values.slice()));
  });
  arrays.forEach((values, a) => values.set(trees[a].total as FloatArray));
}

function add(sum: FloatArray, terms: FloatArray): FloatArray {
  addTo(sum, terms);
  return sum;
}
