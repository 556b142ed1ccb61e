/** The place of the last number that is at most `bound`, among the first `count` of some ascending ones. */
export function lastAtOrBelow(numbers: ArrayLike<number>, count: number, bound: number): number {
  let low = 0;
  for (let high = count - 1; low < high;) {
    const middle = (low + high + 1) >> 1;
    if (numbers[middle] <= bound) low = middle;
    else high = middle - 1;
  }
  return low;
}
