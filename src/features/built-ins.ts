// What travels to workers by name, beyond the public names.
export { countPhrases } from './auto/vocabulary';
export { encodeRows } from './encode-rows';
export { drawRows } from './sample';
export { tallyFields } from './tally';
export { labelRecords } from './raw-cells';
