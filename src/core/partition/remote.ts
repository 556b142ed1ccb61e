import type { Format, Partition } from './partition';

/** What the driver may know of a partition wherever it is. */
export type Outline = Pick<Partition, 'format' | 'count' | 'size' | 'schema' | 'labelNames'> & {
  bytes: number;
  /** The number of stored values. */
  entries: number;
};

/** Whether only a task can read these partitions' rows. */
export function areRemote(partitions: readonly Partition[]): boolean {
  return partitions.some((partition) => partition instanceof RemotePartition);
}

/** The handle of a partition that is on a cluster. */
export class RemotePartition implements Partition {
  declare readonly format: Format;
  declare readonly count: number;
  declare readonly size: number;
  declare readonly bytes: number;
  declare readonly entries: number;

  constructor(outline: Outline) {
    Object.assign(this, outline);
  }

  get values(): never {
    throw new Error('the rows of this partition are on the cluster');
  }

  get indices(): never {
    return this.values;
  }

  get labels(): never {
    return this.values;
  }

  get weights(): never {
    return this.values;
  }
}
