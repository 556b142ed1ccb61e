// One logical thread going through its share: the loop under rounds, losses, `map` and `foreach`.
import { checkInteger } from '../../base/checks';
import { SplashError } from '../../base/errors';
import { Random, subKey } from '../../base/random';
import { floatArrayType, type FloatType } from '../../linalg/typed-arrays';
import { ThrownAt } from '../engine/failure';
import { ElementState, PER_INDEX, type Segment, type StateBlock } from '../locals/element-state';
import { LocalVariables } from '../locals/local-variables';
import { holdsVectors, type Partition } from '../partition/partition';
import { readerOf, type Reader } from '../partition/reader';
import { Arena } from '../variables/memory';
import type { Mode } from '../variables/mode';
import type { Variables } from '../variables/stored';
import type { Unmerged } from '../variables/unmerged';
import { WorkingVariables } from '../variables/working-variables';
import { rowsIn, type Range } from './shares';
import { MAX_BLOCK_ROWS, StagedLocalArray, StagedRow, blockRowsOf } from './staging';
import type { LocalArray, ProcessFunction, Processor, Thread } from './thread';

export interface LoadedRange extends Range {
  data: Partition;
  segments: Segment[];
  /** The index of the partition's first element among all elements. */
  first: number;
}

/** All that a thread's work depends on, but for the function. */
export interface ShareInput {
  variables: Variables;
  /** What its partitions bring. */
  unmerged: Unmerged[];
  ranges: LoadedRange[];
  index: number;
  threads: number;
  key: number;
  shuffled: boolean;
  /** How many elements to visit, at random. 0 is each one once. */
  draws: number;
  /** Whether local arrays that have a journal may be changed where they lie. */
  inPlace: boolean;
}

/** A new state for a range of rows. */
export interface Written extends Range {
  block: StateBlock;
}

interface OpenRange {
  range: LoadedRange;
  state: ElementState;
  read: Reader;
  /** Whether its rows are brought into the arena, a block at a time. */
  isStaged: boolean;
}

/** Rows `from` to `to` of a range, counted from the range's start. */
interface Block extends OpenRange {
  from: number;
  to: number;
}

const IN_ORDER = /* @__PURE__ */ Int32Array.from({ length: MAX_BLOCK_ROWS }, (_, k) => k);

export class Walk {
  readonly shared: WorkingVariables;
  readonly thread: Thread;
  private readonly local: LocalVariables;
  private readonly arena: Arena;
  private readonly stagedRow: StagedRow;
  private readonly localArrays: StagedLocalArray[] = [];
  private readonly order: Int32Array;
  private readonly rows: number;
  private readonly visits: number;
  private visited = 0;
  private open: OpenRange[] | null = null;

  constructor(
    private readonly input: ShareInput,
    private readonly mode: Mode,
  ) {
    this.arena = Arena.open(input.variables);
    this.shared = new WorkingVariables(input.variables, this.arena, mode);
    for (const unmerged of input.unmerged) this.shared.bring(unmerged);
    this.local = new LocalVariables(mode === 'read');
    this.stagedRow = new StagedRow(this.arena);
    this.order = this.arena.allocate(Int32Array, MAX_BLOCK_ROWS);
    this.rows = rowsIn(input.ranges);
    this.visits = this.rows > 0 && input.draws > 0 ? input.draws : this.rows;
    this.thread = new WalkThread(this, input, this.arena);
  }

  get progress(): number {
    return this.visits === 0 ? 1 : this.visited / this.visits;
  }

  run(processor: Processor<unknown>): void {
    const { process, skip, endPass, inBlocks = false } = processor;
    const { select = skip && this.selectBy(skip) } = processor;
    const { input, local, rows } = this;
    const weight = this.mode === 'round' ? input.threads : 1;
    this.open = input.ranges.map((range) => this.openRange(range, inBlocks));
    const blocks = this.open.flatMap(blocksOf);
    const blockOrder = Int32Array.from(blocks.keys());
    const random = input.shuffled || input.draws > 0 ? new Random(subKey(input.key, 0)) : null;
    this.shared.delay = (key, index, delta) => local.delay(key, index, delta / weight);
    while (this.visited < this.visits) {
      // A part of a pass takes the same part of each block, from a random start, so that every row
      // is as likely as any other.
      const due = Math.min(rows, this.visits - this.visited);
      let owed = random?.below(rows) ?? 0;
      random?.shuffle(blockOrder, blocks.length, blocks.length);
      for (const b of blockOrder) {
        const size = blocks[b].to - blocks[b].from;
        owed += size * due;
        const count = Math.floor(owed / rows);
        owed -= count * rows;
        if (count === 0) continue;
        const block = blocks[b];
        for (const array of this.localArrays) array.moveTo(block);
        local.state = block.state;
        const chosen = this.choose(block, count, random, select);
        if (inBlocks) this.visitAtOnce(block, chosen, process, weight);
        else this.visitInTurn(block, chosen, process, weight);
        for (const array of this.localArrays) array.save(input.inPlace);
      }
      if (due === rows && endPass?.()) break;
    }
    this.shared.delay = null;
  }

  written(): Written[] {
    return (this.open ?? []).flatMap(({ range: { partition, start, end }, state }) =>
      state.changed ? { partition, start, end, block: state.finish() } : [],
    );
  }

  localArray(key: string, length: number | 'indices', type: FloatType | 'u16'): LocalArray {
    if (this.open) throw new SplashError(`ask for the local array "${key}" in the set-up step`);
    const width =
      length === 'indices' ? PER_INDEX : checkInteger(`the length of "${key}"`, length, 1);
    const Type = type === 'u16' ? Uint16Array : floatArrayType(type);
    const array = new StagedLocalArray(key, width, Type, this.arena, this.local);
    this.localArrays.push(array);
    return array;
  }

  private openRange(range: LoadedRange, inBlocks: boolean): OpenRange {
    const state = new ElementState(
      range.end - range.start,
      range.data.indices?.offsets.subarray(range.start),
    );
    for (const { start, end, skip, block } of range.segments) {
      state.copy(start - range.start, block, skip, end - start);
    }
    const { data } = range;
    const inArena = inBlocks || data.format === 'packed';
    if (inBlocks && range.end > range.start && data.format !== 'packed' && !holdsVectors(data))
      throw new SplashError('inBlocks needs data of vectors, or from packRows');
    const read = inArena ? this.stagedRow.readerOf(data) : readerOf(data);
    return { range, state, read, isStaged: inArena };
  }

  private selectBy(skip: () => boolean): Processor<unknown>['select'] {
    const { local } = this;
    return (due, count) => {
      const from = local.row;
      let kept = 0;
      for (let k = 0; k < count; k++) {
        local.row = from + due[k];
        if (!skip()) due[kept++] = due[k];
      }
      return kept;
    };
  }

  /** Lists in `order` which of the block's rows to visit, stages them, and gives their number. */
  private choose(
    { range, from, to, isStaged }: Block,
    count: number,
    random: Random | null,
    select: Processor<unknown>['select'],
  ): number {
    const { order, local } = this;
    const isPart = count < to - from;
    order.set(IN_ORDER);
    if (isPart) random?.shuffle(order, to - from, count);
    local.row = from;
    const kept = select ? select(order, count) : count;
    if (isStaged && kept > 0)
      this.stagedRow.load(
        range.data,
        range.start + from,
        range.start + to,
        order.subarray(0, kept),
      );
    if (!isPart) random?.shuffle(order, kept, kept);
    this.visited += count - kept;
    return kept;
  }

  private visitAtOnce(
    { range, from, to }: Block,
    count: number,
    process: ProcessFunction<unknown>,
    weight: number,
  ): void {
    if (count === 0) return;
    const { data, start } = range;
    const block = this.stagedRow.blockOf(
      data,
      start + from,
      start + to,
      this.order.subarray(0, count),
    );
    this.local.row = from;
    process(block, weight, this.shared, this.local, this.thread);
    this.visited += count;
  }

  private visitInTurn(
    block: Block,
    count: number,
    process: ProcessFunction<unknown>,
    weight: number,
  ): void {
    const { shared, local, thread, order } = this;
    const { range, state, read, from } = block;
    const { start } = range;
    const isRound = this.mode === 'round';
    try {
      for (let k = 0; k < count; k++) {
        const row = from + order[k];
        local.row = row;
        if (state.delayed !== null && isRound) local.applyDelayed(state.delayed, shared);
        process(read(start + row), weight, shared, local, thread);
        this.visited++;
      }
    } catch (error) {
      const row = start + local.row;
      throw new ThrownAt(error, { index: range.first + row, partition: range.partition, row });
    }
  }
}

function blocksOf(open: OpenRange): Block[] {
  const rows = open.range.end - open.range.start;
  const size = blockRowsOf(open.range.data);
  return Array.from({ length: Math.ceil(rows / size) }, (_, b) => {
    const { range, state, read, isStaged } = open;
    const [from, to] = [b * size, Math.min(rows, (b + 1) * size)];
    return { range, state, read, isStaged, from, to };
  });
}

class WalkThread implements Thread {
  readonly index: number;
  readonly count: number;
  /** A field, so that it can be handed on without its object. */
  readonly random: () => number;

  constructor(
    private readonly walk: Walk,
    { index, threads, key }: ShareInput,
    private readonly arena: Arena,
  ) {
    this.index = index;
    this.count = threads;
    const generator = new Random(subKey(key, 1));
    this.random = () => generator.uniform();
  }

  get progress(): number {
    return this.walk.progress;
  }

  allocate(length: number, type: 'f32'): Float32Array;
  allocate(length: number, type: 'f64'): Float64Array;
  allocate(length: number, type: 'i32'): Int32Array;
  allocate(length: number, type: FloatType | 'i32'): unknown {
    checkInteger('length', length, 0);
    if (type === 'i32') return this.arena.allocate(Int32Array, length);
    return this.arena.allocate(floatArrayType(type), length);
  }

  instantiate<Exports>(binary: Uint8Array): Exports {
    return this.arena.instantiate(binary) as Exports;
  }

  localArray(key: string, length: number | 'indices', type: FloatType | 'u16' = 'f64'): LocalArray {
    return this.walk.localArray(key, length, type);
  }
}
