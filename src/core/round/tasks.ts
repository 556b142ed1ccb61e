// The tasks of a ParametrizedRDD. Each is a pure function of its input, whichever thread runs it.
import { SplashError, show } from '../../base/errors';
import { ThrownAt } from '../engine/failure';
import { ElementState, copyState, type Segment } from '../locals/element-state';
import { PartitionBuilder } from '../partition/builder';
import { withHands, type Hand } from '../partition/dealing';
import type { Partition } from '../partition/partition';
import { forEachPlace, takeStretch, type Stretch } from '../partition/selection';
import type { Graph } from '../shipping/graph';
import { revive } from '../shipping/revive';
import { addChanges, type Change, type Starts } from '../variables/change';
import type { SharedVariableSet } from '../variables/interfaces';
import type { Unmerged } from '../variables/unmerged';
import { rowsIn } from './shares';
import type { ElementFunction, LossFactory, ProcessFactory, ProcessFunction } from './thread';
import { Walk, type ShareInput, type Written } from './walk';

/** A function for each element, or a set-up step that gives one. */
export type Program<Plain, Factory> =
  { fn: Graph<Plain>; isFactory: false } | { fn: Graph<Factory>; isFactory: true };
export type ProcessProgram = Program<ProcessFunction<unknown>, ProcessFactory<unknown>>;
export type LossProgram = Program<ElementFunction<unknown, number>, LossFactory<unknown>>;

/** A function for each element, or one for the partition's shared variables. */
export type Visitor =
  | { fn: Graph<ElementFunction<unknown, unknown>>; perElement: true }
  | { fn: Graph<(shared: SharedVariableSet) => unknown>; perElement: false };

export interface RoundResult {
  change: Change;
  /** One for each share, in order. */
  carries: Unmerged[];
  written: Written[];
}

/** The round runner: this function, over this share, from these variables. */
export async function runShare(input: ShareInput & ProcessProgram): Promise<RoundResult> {
  const fn = await revive<unknown>(input.fn);
  const walk = new Walk(input, 'round');
  const processor = input.isFactory
    ? (fn as ProcessFactory<unknown>)(walk.shared, walk.thread)
    : { process: fn as ProcessFunction<unknown> };
  if (typeof processor?.process !== 'function') {
    throw new SplashError(`a process factory must return { process }, got ${show(processor)}`);
  }
  walk.run(processor);
  processor.close?.call(undefined);
  const { change, carry } = walk.shared.closeRound(input.threads);
  return { change, carries: [carry], written: walk.written() };
}

export function addRoundResults(left: RoundResult, right: RoundResult): RoundResult {
  return {
    change: addChanges(left.change, right.change),
    carries: left.carries.concat(right.carries),
    written: left.written.concat(right.written),
  };
}

/** The losses of the share's elements: each of them, or just their sum. */
export async function measureLoss(
  input: ShareInput & LossProgram & { each: boolean },
): Promise<Float64Array> {
  const fn = await revive<unknown>(input.fn);
  const walk = new Walk(input, 'read');
  const lossOf = input.isFactory
    ? (fn as LossFactory<unknown>)(walk.shared, walk.thread)
    : (fn as ElementFunction<unknown, number>);
  const losses = new Float64Array(input.each ? rowsIn(input.ranges) : 1);
  const stride = Number(input.each);
  let at = 0;
  const process: ProcessFunction<unknown> = (element, _weight, shared, local) => {
    const loss = lossOf(element, shared, local);
    if (typeof loss !== 'number') {
      throw new SplashError(`the loss function must return a number, got ${show(loss)}`);
    }
    losses[at] += loss;
    at += stride;
  };
  walk.run({ process });
  walk.shared.release();
  return losses;
}

export async function mapPartition(input: ShareInput & Visitor): Promise<Partition> {
  const fn = await revive<unknown>(input.fn);
  const walk = new Walk(input, 'read');
  const builder = new PartitionBuilder();
  visit(walk, input, fn, (result) => builder.add(result));
  walk.shared.release();
  return builder.finish();
}

export async function foreachInPartition(
  input: ShareInput & Visitor,
): Promise<{ starts: Starts; written: Unmerged; states: Written[] }> {
  const fn = await revive<unknown>(input.fn);
  const walk = new Walk(input, 'outside');
  visit(walk, input, fn, () => undefined);
  return {
    starts: walk.shared.starts,
    written: walk.shared.closeOutside(),
    states: walk.written(),
  };
}

function visit(
  walk: Walk,
  { perElement, index }: ShareInput & Visitor,
  fn: unknown,
  accept: (result: unknown) => void,
): void {
  const call = fn as ElementFunction<unknown, unknown> & ((shared: SharedVariableSet) => unknown);
  if (perElement)
    return walk.run({
      process: (element, _, shared, local) => accept(call(element, shared, local)),
    });
  try {
    accept(call(walk.shared));
  } catch (error) {
    throw new ThrownAt(error, { partition: index });
  }
}

/** One partition of a shuffle or a duplication. An element keeps its state; a copy starts with none. */
export function moveElements(input: {
  stretch: Stretch;
  segments: Segment[][];
  received?: Hand[];
}): Hand {
  const { stretch, segments } = input.received ? withHands(input.stretch, input.received) : input;
  const data = takeStretch(stretch);
  if (segments.every((own) => own.length === 0)) return { data, block: null };
  const state = new ElementState(data.count, data.indices?.offsets);
  let to = 0;
  forEachPlace(stretch, (source, row, isCopy) => {
    if (!isCopy) copyState(state, to, segments[source], row);
    to++;
  });
  return { data, block: state.finish() };
}
