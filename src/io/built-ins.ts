// What travels to workers by name, beyond the public names.
export { rowsWithBias } from '../linalg/append-bias';
export { decodeParquet } from './formats/parquet/block';
export { parseLibSvm } from './libsvm-parser';
export { joinPieces } from './libsvm-reader';
export { parseRatingsPiece } from './ratings-reader';
export { joinRecords } from './record-pieces';
export { parseTablePiece } from './table/table-piece';
export { addTallies, talliesOf } from './tally';
export { joinRange } from './documents/bags';
export { parseCounts } from './documents/count-parser';
export { lexPartition, parseTexts, parseWhole } from './documents/text-reader';
export { bytesOfRows, mapToRows, scanToRows } from './saved-rows';
export { pickKeys, sampleKeys } from './table/row-order';
export { dealEvents, firstHeldEvents, pickEvents } from './rating-split';
