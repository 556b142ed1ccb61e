// The task that computes one partition of a data set: a source, the lazy steps, and a sink.
import { SplashError, show } from '../../base/errors';
import { Runs } from '../../linalg/gather';
import type { PackedRows } from '../../linalg/packed-rows';
import { ThrownAt } from '../engine/failure';
import { PartitionBuilder, partitionOf } from '../partition/builder';
import { withHands, type Hand } from '../partition/dealing';
import { gatherAlike, holdsVectors, type Format, type Partition } from '../partition/partition';
import { readerOf } from '../partition/reader';
import { rowsOf } from '../partition/rows';
import { pickStretch, takeSample, takeStretch } from '../partition/selection';
import type { Sample, Stretch } from '../partition/selection';
import type { Graph } from '../shipping/graph';
import { revive } from '../shipping/revive';
import { takeResample, type Resample } from './resample';

type Loose = (a: never, b: never) => unknown;
type Call = (a: unknown, b?: unknown) => unknown;

export interface Step {
  kind: 'map' | 'flatMap' | 'filter' | 'mapPartitions' | 'mapRows' | 'packRows';
  fn: Graph<Loose>;
}

/** Puts a partition's elements in a random order. */
export interface Shuffle {
  kind: 'shuffle';
  key: number;
}

export type Sink =
  | { kind: 'store' | 'collect'; limit?: number }
  | { kind: 'count' | 'sum' }
  | { kind: 'reduce'; fn: Graph<Loose> }
  | { kind: 'summarize'; fn: Graph<Loose>; cost: number };

export interface Recipe {
  source:
    { stored: Partition } | { stretch: Stretch } | { sample: Sample } | { resample: Resample };
  steps: (Step | Shuffle)[];
  /** The partition's number. */
  index: number;
  /** The index of the source's first element, for error messages. */
  first: number;
  bytes: number;
}

/** Elements in flight: packed, or made one by one as the next step asks for them. */
type Flow = Partition | Iterable<unknown>;

/** Gives a number for `count` and `sum`, and a partition for `store`, `collect` and `reduce`. */
export async function followRecipe({
  recipe,
  sink,
  received,
}: {
  recipe: Recipe;
  sink: Sink;
  received?: Hand[];
}): Promise<unknown> {
  const { steps } = recipe;
  const calls: Call[] = [];
  for (const [i, step] of steps.entries())
    if ('fn' in step) calls[i] = (await revive(step.fn)) as Call;
  const last = 'fn' in sink ? ((await revive(sink.fn)) as Call) : undefined;
  const pipeline = new Pipeline(recipe);
  try {
    const source = withReceived(recipe.source, received);
    let flow: Flow | Stretch = 'stretch' in source ? source.stretch : partitionFrom(source);
    for (const [i, step] of steps.entries()) {
      if (step.kind === 'shuffle') flow = wholeOf(packed(taken(flow)), step.key);
      else if (step.kind === 'packRows' && isStretch(flow) && flow.sources.every(isPickable))
        flow = packedBy(calls[i], flow);
      else flow = pipeline.apply(step, calls[i], taken(flow));
    }
    return pipeline.drain(sink, last as Call, taken(flow));
  } catch (error) {
    const { index: partition, first } = recipe;
    const { row } = pipeline;
    if (row >= 0) throw new ThrownAt(error, { index: first + row, partition, row });
    throw error instanceof SplashError ? error : new ThrownAt(error, { partition });
  }
}

function withReceived(source: Recipe['source'], hands: Hand[] | undefined): Recipe['source'] {
  return hands && 'stretch' in source
    ? { stretch: withHands(source.stretch, hands).stretch }
    : source;
}

function partitionFrom(source: Exclude<Recipe['source'], { stretch: Stretch }>): Partition {
  if ('stored' in source) return source.stored;
  return 'resample' in source ? takeResample(source.resample) : takeSample(source.sample);
}

function isStretch(flow: Flow | Stretch): flow is Stretch {
  return !(Symbol.iterator in flow) && 'sources' in flow;
}

/** A stretch's rows are copied only now, since `packRows` can pick them where they lie. */
function taken(flow: Flow | Stretch): Flow {
  return isStretch(flow) ? takeStretch(flow) : flow;
}

function wholeOf(partition: Partition, shuffleKey?: number): Stretch {
  return { sources: [partition], start: 0, end: partition.count, copies: 1, shuffleKey };
}

function isPickable(partition: Partition): boolean {
  return holdsVectors(partition) || partition.format === 'packed' || partition.count === 0;
}

function packedBy(call: Call, stretch: Stretch): Partition {
  return { ...(call(pickStretch(stretch)) as PackedRows), format: 'packed' };
}

class Pipeline {
  /** The row of the source that is on its way through the steps, or −1. */
  row = -1;

  constructor(private readonly recipe: Recipe) {}

  apply(step: Step, call: Call, flow: Flow): Flow {
    switch (step.kind) {
      case 'map':
        return mapped(this.elements(flow), call);
      case 'flatMap':
        return flattened(mapped(this.elements(flow), call));
      case 'filter':
        return Symbol.iterator in flow || flow.format !== 'records'
          ? filtered(this.elements(flow), call)
          : this.filterPacked(flow, call);
      case 'mapPartitions':
        return checkIterable('mapPartitions', call([...this.elements(flow)], this.recipe.index));
      case 'mapRows': {
        const partition = packed(flow);
        const rows = call(rowsOf(partition, this.recipe.first), this.recipe.first) as PackedRows;
        return { ...rows, format: formatAfter(partition, rows) };
      }
      case 'packRows': {
        const rows = { ...rowsOf(packed(flow), this.recipe.first), format: 'packed' } as const;
        return packedBy(call, wholeOf(rows));
      }
    }
  }

  drain(sink: Sink, call: Call, flow: Flow): unknown {
    if (sink.kind === 'summarize') {
      return call(rowsOf(packed(flow), this.recipe.first), this.recipe.first);
    }
    if (sink.kind === 'store' || sink.kind === 'collect') return packed(flow, sink.limit);
    if (sink.kind === 'count' && !(Symbol.iterator in flow)) return flow.count;
    let count = 0;
    let total: unknown = 0;
    for (const element of this.elements(flow)) {
      if (sink.kind === 'reduce') total = count === 0 ? element : call(total, element);
      if (sink.kind === 'sum') {
        if (typeof element !== 'number') {
          throw new SplashError(`sum needs numbers, got ${show(element)}`);
        }
        (total as number) += element;
      }
      count++;
    }
    if (sink.kind === 'reduce') return partitionOf(count > 0 ? [total] : []);
    return sink.kind === 'sum' ? total : count;
  }

  /** Records stay packed, where as objects they would take many times the room. */
  private filterPacked(partition: Partition, call: Call): Flow {
    const runs = new Runs(Math.ceil(partition.count / 2));
    for (const element of this.elements(partition)) if (call(element)) runs.add(0, this.row, 1);
    return gatherAlike([partition], runs) as Partition;
  }

  private *elements(flow: Flow): Iterable<unknown> {
    if (Symbol.iterator in flow) return yield* flow;
    const read = readerOf(flow);
    for (this.row = 0; this.row < flow.count; this.row++) yield read(this.row);
    this.row = -1;
  }
}

function* mapped(elements: Iterable<unknown>, call: Call): Iterable<unknown> {
  for (const element of elements) yield call(element);
}

function* flattened(lists: Iterable<unknown>): Iterable<unknown> {
  for (const list of lists) yield* checkIterable('flatMap', list);
}

function checkIterable(step: Step['kind'], result: unknown): Iterable<unknown> {
  if (typeof result === 'object' && result && Symbol.iterator in result)
    return result as Iterable<unknown>;
  throw new SplashError(`${step} needs an array or an iterable, got ${show(result)}`);
}

function* filtered(elements: Iterable<unknown>, call: Call): Iterable<unknown> {
  for (const element of elements) if (call(element)) yield element;
}

function packed(flow: Flow, limit = Infinity): Partition {
  if (!(Symbol.iterator in flow)) {
    return flow.count > limit
      ? takeStretch({ sources: [flow], start: 0, end: limit, copies: 1 })
      : flow;
  }
  const builder = new PartitionBuilder();
  for (const element of flow) {
    builder.add(element);
    if (builder.count >= limit) break;
  }
  return builder.finish();
}

function formatAfter(original: Partition, rows: PackedRows): Format {
  if (rows.schema) return 'records';
  if (rows.labels === null) return 'vectors';
  const isPairs = original.count > 0 && !original.schema && Array.isArray(readerOf(original)(0));
  return isPairs ? 'pairs' : 'points';
}
