// The way into the core for the families and for what they stand on.
export * from './api';

export { toDataset } from './dataset/examples';
export { defaultPartitions, threadsThatPay } from './engine/engine';
export type { Job } from './engine/job';
export { engineOr } from './engine/thread-engine';
export { TreeSum } from './engine/tree-sum';
export { sumOverShares } from './lockstep/share-sums';
export { firstIndices, type Partition } from './partition/partition';
export { areRemote } from './partition/remote';
export { readerOf } from './partition/reader';
export { toExample } from './partition/rows';
export { isNaNError } from './variables/change';
