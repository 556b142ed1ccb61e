// This folder's public names.
export type { DelimitedOptions } from './delimited/delimited-file';
export type { DecimalMark } from './cells/numbers';
export type { Spelling } from './cells/spelling';
export type { Quotes } from './delimited/cells';
export type { ArrowTable } from './formats/arrow/arrow-table';
export type { SheetOptions } from './formats/open-file';
export type { NoteOptions } from './notes';
export type { RatingColumns } from './rating-columns';
export {
  loadRatings,
  type Id,
  type LoadedRatings,
  type Rating,
  type RatingsOptions,
} from './ratings-reader';
export type { ColumnInfo, ColumnType } from './table/column-info';
export { fromRecords } from './table/from-records';
export { loadCsv, loadTable, type CsvOptions } from './table/load-csv';
export type { TableOptions } from './table/options';
export type { Table, TableRow } from './table/table';
export type { Cell, DateOrder, Row } from './cells/values';
export { MLUtils, type WithBias } from './ml-utils';
export type { LibSVMOptions } from './libsvm-reader';
