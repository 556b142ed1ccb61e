// One half of an alternation: the users, or the items, as the elements of a ParametrizedRDD. Each has
// its factors as local arrays. A round merges nothing but sums, so the threads change only the rounding.
import { ParametrizedRDD, withContext } from '../../core';
import type { ArenaRow, Dataset, LocalArray, Processor } from '../../core';
import type { SharedVariableSet, Thread } from '../../core';
import { sharedArray } from '../../linalg/typed-arrays';
import type { RatingRows } from '../data/rating-rows';
import type { Others } from './kernels/factors';

/** What both process functions are told. */
export interface Round {
  stride: number;
  /** The most entries in a row. */
  longest: number;
  others: Others;
  /** The steps of conjugate gradients, for the rows that are due. */
  steps: number;
  /** Which rows are due: those that fall in this stretch of a circle of length 1. */
  due: { start: number; part: number };
}

type Step<R> = (round: R, shared: SharedVariableSet, thread: Thread) => Processor<ArenaRow>;

export class Half {
  readonly lengths: Float64Array;
  private readonly longest: number;
  private readonly rdd: ParametrizedRDD<ArenaRow>;

  constructor(
    data: Dataset<ArenaRow>,
    { lengths, place }: RatingRows,
    /** Each row's weight in the objective of choices. */
    readonly weights: Float32Array,
    private readonly stride: number,
  ) {
    this.lengths = lengths;
    this.longest = lengths.reduce((a, b) => Math.max(a, b));
    this.rdd = new ParametrizedRDD(data).setSignal(place.signal);
  }

  /** One round. `sums` has the lengths of the shared arrays, which start at zero. `targets` get the rows' local arrays. */
  async run<R extends Round, Name extends string>(
    step: Step<R>,
    round: Omit<R, 'stride' | 'longest'>,
    sums: Record<Name, number>,
    targets: Record<string, Float32Array> = {},
  ): Promise<Record<Name, Float64Array>> {
    const { rdd, stride, longest } = this;
    const lengths = Object.entries<number>(sums);
    rdd.updateSharedVariable((shared) => {
      for (const [name, length] of lengths) shared.declareArray(name, length);
    });
    rdd.setProcessFactory(withContext({ ...round, stride, longest } as R, step));
    await rdd.runAndCollect(new Map(Object.entries(targets)));
    const shared = rdd.getSharedVariable();
    const entries = lengths.map(([name]) => [name, shared.array(name).toFloat64Array()]);
    return Object.fromEntries(entries);
  }

  /** Room for a local array of all the rows, end to end. */
  newTable(width = this.stride): Float32Array {
    return sharedArray(Float32Array, this.lengths.length * width);
  }
}

const GOLDEN = (Math.sqrt(5) - 1) / 2;

export function stepsFor(row: ArenaRow, { steps, due }: Round): number {
  return due.part === 1 || (row.label * GOLDEN + due.start) % 1 < due.part ? steps : 0;
}

/** The first iteration takes all the rows, and the others take a part each, in turn. */
export function dueIn(iteration: number, part: number): Round['due'] {
  return { start: iteration * part, part: iteration === 0 ? 1 : part };
}

export function addressOf({ values, start }: LocalArray): number {
  return values.byteOffset + 4 * start;
}
