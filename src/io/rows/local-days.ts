// Drivers of databases give a calendar day as a Date at midnight in this machine's zone. Only a whole column of
// those tells them from instants.
import { DAY_MILLIS, calendarDayOf } from '../cells/dates';
import { instantCell } from '../cells/typed';

export class LocalDays {
  private readonly verdicts: boolean[] = [];

  note(column: number, date: Date): void {
    if (this.verdicts[column] !== false && !Number.isNaN(+date))
      this.verdicts[column] = !Number.isNaN(calendarDayOf(date));
  }

  /** Whether the column has dates, and each is a local midnight. */
  has(column: number): boolean {
    return this.verdicts[column] === true;
  }
}

/** The same instant, written as its day's midnight with an offset. */
export function localDayCell(date: Date): string | Date {
  const midnight = DAY_MILLIS * calendarDayOf(date);
  const offset = Math.round((midnight - +date) / 60_000);
  return instantCell(midnight - 60_000 * offset, offset);
}
