/**
 * Divides rows into `count` runs of equal work, if a row costs as much as `rowCost` entries beside its own.
 * Gives the row at which each run starts, and at last the number of rows.
 */
export function splitPoints(offsets: ArrayLike<number>, count: number, rowCost: number): number[] {
  const rows = offsets.length - 1;
  const workTo = (row: number): number => offsets[row] + rowCost * row;
  let row = 0;
  return Array.from({ length: count + 1 }, (_, p) => {
    while (row < rows && workTo(row) * count < workTo(rows) * p) row++;
    return row;
  });
}
