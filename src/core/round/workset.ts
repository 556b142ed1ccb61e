// The state of a ParametrizedRDD between rounds, and the jobs that lead from one state to the next.
// A job changes the state that it starts from only where a journal can undo that, so a round happens whole or not at all.
import { SplashError } from '../../base/errors';
import { subKey } from '../../base/random';
import type { NumberArray } from '../../linalg/typed-arrays';
import type { Engine, Job } from '../engine/engine';
import { openJournals, rowsOfColumn, segmentsIn, withBlock } from '../locals/element-state';
import type { Segment } from '../locals/element-state';
import { bytesOf, firstIndices, totalBytes, totalCount } from '../partition/partition';
import type { Partition } from '../partition/partition';
import { dealRows, planDeals, type Hand } from '../partition/dealing';
import { stretchesOf } from '../partition/selection';
import { merge } from '../variables/change';
import { afterOutside, unmergedOf, type SharedState } from '../variables/shared-state';
import { broadcast } from '../variables/stored';
import { addCarries, isEmpty, type Unmerged } from '../variables/unmerged';
import { dueRanges, rowsIn, sharesOf, type Share } from './shares';
import { addRoundResults, foreachInPartition, mapPartition, measureLoss } from './tasks';
import { moveElements, runShare } from './tasks';
import type { LossProgram, ProcessProgram, Visitor } from './tasks';
import type { ShareInput, Written } from './walk';

export interface Workset {
  engine: Engine;
  partitions: Partition[];
  /** Each partition's local variables and delayed adds. */
  segments: Segment[][];
  shared: SharedState;
}

export type Control = Pick<Job, 'signal' | 'pace'>;
export type Order = Pick<ShareInput, 'key' | 'shuffled' | 'draws'>;

/** A round that is allowed more passes than this is likely to end itself. */
const LIKELY_PASSES = 16;

const IN_ORDER = { key: 0, shuffled: false, draws: 0, inPlace: false };

export function countsOf({ partitions }: Workset): number[] {
  return partitions.map((partition) => partition.count);
}

/** A share for each partition, with all its rows. */
export function wholePartitions(workset: Workset): Share[] {
  return sharesOf(dueRanges(countsOf(workset), 0, 1), workset.partitions.length);
}

/**
 * One round. Unless it `isFinal`, tasks may still start from the old state afterwards. If a final one fails,
 * the old state needs `rollBack`.
 */
export async function afterRound(
  workset: Workset,
  shares: Share[],
  program: ProcessProgram,
  order: Order,
  control: Control,
  isFinal: boolean,
): Promise<Workset> {
  if (isFinal) openJournals(workset.segments);
  const { inputs, job } = prepare(workset, shares, program, control, {
    ...order,
    inPlace: isFinal,
  });
  const { change, carries, written } = await workset.engine.sum(
    runShare,
    inputs,
    addRoundResults,
    job,
  );
  const unmerged = new Map<number, Unmerged>();
  carries.forEach((carry, s) => {
    const { first } = shares[s];
    if (!isEmpty(carry)) unmerged.set(first, addCarries(unmerged.get(first), carry));
  });
  const merged = merge(workset.shared.merged, change, shares.length, isFinal);
  return { ...withStates(workset, written), shared: { merged, unmerged } };
}

/** The losses of the shares' elements, or with `each` false their sum, share by share. */
export function lossesOf(
  workset: Workset,
  shares: Share[],
  program: LossProgram,
  each: boolean,
  control: Control,
): Promise<Float64Array[]> {
  const { inputs, job } = prepare(workset, shares, { ...program, each }, control);
  return workset.engine.run(measureLoss, inputs, job);
}

export function mapped(workset: Workset, visitor: Visitor, control: Control): Promise<Partition[]> {
  const { inputs, job } = prepare(workset, visitedShares(workset, visitor), visitor, control);
  return workset.engine.run(mapPartition, inputs, job);
}

export async function afterForeach(
  workset: Workset,
  visitor: Visitor,
  control: Control,
): Promise<Workset> {
  const { inputs, job } = prepare(workset, visitedShares(workset, visitor), visitor, control);
  const results = await workset.engine.run(foreachInPartition, inputs, job);
  const states = results.flatMap((result) => result.states);
  return { ...withStates(workset, states), shared: afterOutside(workset.shared, results) };
}

/** Makes `copies` of each element: in its partition, or with a key shuffled over all of them. */
export async function afterMove(
  workset: Workset,
  copies: number,
  shuffleKey: number | undefined,
  control: Control,
): Promise<Workset> {
  const { engine, partitions, segments } = workset;
  const inputs =
    shuffleKey === undefined
      ? partitions.map((partition, p) => {
          const [stretch] = stretchesOf([partition], 1, undefined, copies);
          return { stretch, segments: [segments[p]] };
        })
      : stretchesOf(partitions, partitions.length, shuffleKey, copies).map((stretch) => {
          return { stretch, segments };
        });
  const job = { ...control, foreign: false, bytes: copies * totalBytes(partitions) };
  let moved: Hand[];
  if (engine.cluster && shuffleKey !== undefined) {
    const { deals, emptied } = planDeals(
      inputs.map(({ stretch }) => stretch),
      segments,
    );
    const waiting = emptied.map((stretch) => ({ stretch, segments: [] as Segment[][] }));
    moved = await engine.exchange(dealRows, deals, moveElements, waiting, job);
  } else {
    moved = await engine.run(moveElements, inputs, job);
  }
  return {
    ...workset,
    partitions: moved.map(({ data }) => data),
    segments: moved.map(({ data, block }) => (block ? withBlock([], 0, data.count, block) : [])),
  };
}

export async function copyLocalArrays<A extends NumberArray>(
  { engine, partitions, segments }: Workset,
  key: string,
  target: A,
  { signal }: Control,
): Promise<A> {
  let [rows, at] = [0, 0];
  for (const { start, end, skip, block } of (await engine.fetch(segments, signal)).flat()) {
    const column = block.columns.get(key);
    if (column === undefined) continue;
    const part = rowsOfColumn(column, skip, skip + end - start);
    target.set(part, at);
    at += part.length;
    rows += end - start;
  }
  if (rows === totalCount(partitions)) return target;
  throw new SplashError(`some elements have no local array "${key}" yet`);
}

function visitedShares(workset: Workset, { perElement }: Visitor): Share[] {
  return wholePartitions(workset).map((share) => (perElement ? share : { ...share, ranges: [] }));
}

function prepare<Extra extends { fn: Pick<Job, 'foreign'> }>(
  workset: Workset,
  shares: Share[],
  extra: Extra,
  control: Control,
  order = IN_ORDER,
): { inputs: (ShareInput & Extra)[]; job: Job } {
  const { partitions, segments, shared } = workset;
  const variables = broadcast(shared.merged);
  const firsts = firstIndices(partitions);
  let bytes = 0;
  for (const { values } of variables.arrays.values()) bytes += shares.length * values.byteLength;
  const inputs = shares.map((share, index) => {
    const passes = Math.min(LIKELY_PASSES, Math.max(1, order.draws / (rowsIn(share.ranges) || 1)));
    const ranges = share.ranges.map((range) => {
      const { partition: p, start, end } = range;
      const data = partitions[p];
      bytes += (passes * bytesOf(data) * (end - start)) / data.count;
      return { ...range, data, segments: segmentsIn(segments[p], start, end), first: firsts[p] };
    });
    const unmerged = share.owned.map((p) => unmergedOf(shared, p)).filter((kept) => !isEmpty(kept));
    const key = subKey(order.key, index);
    return { ...extra, ...order, variables, unmerged, ranges, index, threads: shares.length, key };
  });
  return { inputs, job: { ...control, foreign: extra.fn.foreign, bytes } };
}

function withStates(workset: Workset, written: Written[]): Workset {
  const segments = [...workset.segments];
  for (const { partition, start, end, block } of written) {
    segments[partition] = withBlock(segments[partition], start, end, block);
  }
  return { ...workset, segments };
}
