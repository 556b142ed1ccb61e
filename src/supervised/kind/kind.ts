// What the descriptors of all models of a label share.
import type { Dataset } from '../../core';
import { keepingVectors } from '../../features/encode-table';
import { Table } from '../../io/table/table';
import { ON_DATASETS } from '../../model/kind';
import type { Data, SupervisedModel } from '../model/supervised-model';
import { checkData, scoreWarnings } from '../trust/warnings';
import { predict } from './predict';
import { readData } from './read-data';

export const SUPERVISED = {
  ...ON_DATASETS,
  readData: async (...given: Parameters<typeof readData>) =>
    keepingVectors(await readData(...given)),
  holdOut: (data: unknown, fraction: number, seed: number) =>
    (data instanceof Table
      ? data.split(fraction, seed)
      : ON_DATASETS.holdOut(data, fraction, seed)
    ).map((part) => keepingVectors(part.cache()) as Dataset<never>),
  async warnings(
    model: SupervisedModel,
    training: Data | undefined,
    held: Data | undefined,
    isSplit: boolean,
  ) {
    const found = await (training
      ? scoreWarnings(model, training, held, isSplit)
      : checkData(model, held as Data));
    return found.map(({ message }) => message);
  },
  predict,
};
