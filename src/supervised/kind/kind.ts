// What the descriptors of all models of a label share.
import { keepingVectors } from '../../features/encode-table';
import { ON_DATASETS } from '../../model/kind';
import { predict } from './predict';
import { readData } from './read-data';

export const SUPERVISED = {
  ...ON_DATASETS,
  readData: async (...given: Parameters<typeof readData>) =>
    keepingVectors(await readData(...given)),
  holdOut: (...given: Parameters<typeof ON_DATASETS.holdOut>) =>
    ON_DATASETS.holdOut(...given).map(keepingVectors),
  predict,
};
