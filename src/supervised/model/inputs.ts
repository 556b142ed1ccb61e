// The shapes in which a model is given rows to predict for.
import { SplashError } from '../../base/errors';
import { isLabelled } from '../../features/encoding/raw-rows';

/** Whether it is an array of rows, and not one row's numbers. */
export function isRowList(input: unknown): input is readonly unknown[] {
  return Array.isArray(input) && (input.length === 0 || isObject(input[0]));
}

/** A row's vector or raw values, without any label that comes with them. */
export function featuresOf(row: unknown): object {
  if (isLabelled(row)) return row.features as object;
  const isPair = Array.isArray(row) && row.length === 2 && !isObject(row[0]) && isObject(row[1]);
  return (isPair ? row[1] : row) as object;
}

/** What `answer` makes of each row's features. An error names the row. */
export function forRows<T>(rows: readonly unknown[], answer: (features: object) => T): T[] {
  return Array.from(rows, (row, index) => {
    try {
      return answer(featuresOf(row));
    } catch (error) {
      throw error instanceof SplashError
        ? new SplashError(`row ${index}: ${error.message}`)
        : error;
    }
  });
}

function isObject(value: unknown): boolean {
  return typeof value === 'object' && value !== null;
}
