// One thread of a lockstep program, wherever it runs.
import { check } from '../../base/checks';
import { SplashError, show } from '../../base/errors';
import type { ArrayType, NumberArray } from '../../linalg/typed-arrays';
import { copyBytes } from '../../platform/copy';
import type { Partition } from '../partition/partition';
import { rowsOf } from '../partition/rows';
import type { Graph } from '../shipping/graph';
import { revive } from '../shipping/revive';
import { Arena } from '../variables/memory';
import { RowBlocks } from './blocks';
import type { LockstepProgram, LockstepShare, LockstepThread } from './program';
import type { RowBlock, RowRange, Summand } from './program';

export interface MemberInput {
  program: Graph<LockstepProgram<unknown, unknown>>;
  index: number;
  count: number;
  shares: { index: number; ranges: (RowRange & { rows: Partition })[] }[];
  commits: unknown[];
}

export type Kept = NumberArray | Record<string, number | boolean>;

/** All that a thread has kept. */
export interface State {
  kept: Kept[];
}

/** What a thread has returned, and in a session its state. */
export interface End {
  result: unknown;
  state?: State | undefined;
}

export class Member implements LockstepThread<unknown> {
  readonly index: number;
  readonly count: number;
  readonly ranges: RowRange[];
  readonly shares: LockstepShare[];
  readonly commits: unknown[];
  /** What outlasts a fault. */
  readonly kept: Kept[] = [];
  /** What the program has returned. */
  result: unknown;
  private rounds: Iterator<Summand[], unknown, void> | undefined;
  private blocks: RowBlocks | undefined;
  private hasYielded = false;

  constructor(
    { index, count, shares, commits }: Omit<MemberInput, 'program'>,
    /** What it had kept before a fault. */
    private saved: Kept[] = [],
    readonly arena = new Arena(),
  ) {
    this.index = index;
    this.count = count;
    this.shares = shares.map((share) => ({
      ...share,
      ranges: share.ranges.map((range) => ({ ...range, rows: rowsOf(range.rows, range.first) })),
    }));
    this.ranges = this.shares.flatMap(({ ranges }) => ranges);
    this.commits = [...commits];
  }

  static async start(input: MemberInput, saved?: Kept[], arena?: Arena): Promise<Member> {
    const member = new Member(input, saved, arena);
    member.rounds = (await revive(input.program))(member);
    if (typeof member.rounds?.next === 'function') return member;
    throw new SplashError('a lockstep program must be a generator: function* (thread) { … }');
  }

  /** Runs to the next `yield`. Gives null once the program has ended. */
  advance(): Summand[] | null {
    const { done, value } = (this.rounds as Iterator<Summand[], unknown, void>).next();
    [this.hasYielded, this.saved] = [true, []];
    if (done) {
      this.result = value;
      return null;
    }
    if (Array.isArray(value) && value.every((summand) => this.isSummand(summand))) return value;
    const rule =
      "a list of { values, owner, source }: an Int32Array or an array of floats, and threads' numbers";
    throw new SplashError(`a lockstep program must yield ${rule}, got ${show(value)}`);
  }

  commit(step: unknown): void {
    this.commits.push(step);
  }

  keep<State extends Kept>(state: State): State {
    const isState = typeof state === 'object' && state !== null && !Array.isArray(state);
    check(
      'the state to keep',
      state,
      isState,
      'a typed array, or an object of numbers and booleans',
    );
    if (this.hasYielded) throw new SplashError('call thread.keep before the first yield');
    const saved = this.saved[this.kept.length];
    if (saved && saved.byteLength !== state.byteLength)
      throw new SplashError(
        'a program must keep arrays of the same sizes each time that it starts',
      );
    if (ArrayBuffer.isView(saved)) copyBytes(state as NumberArray, saved);
    else Object.assign(state, saved);
    this.kept.push(state);
    return state;
  }

  blocksOf({ rows, start, end }: RowRange): RowBlock[] {
    return (this.blocks ??= new RowBlocks(this.arena, this.ranges)).of(
      rows as Partition,
      start,
      end,
    );
  }

  allocate<A>(Type: ArrayType<A>, length: number): A {
    return this.arena.allocate(Type, length);
  }

  instantiate<Exports>(binary: Uint8Array): Exports {
    return this.arena.instantiate(binary) as Exports;
  }

  private isSummand(summand: Summand | null): boolean {
    const { values, owner = 0, source = 0 } = summand ?? {};
    const isArray = kindOf(values) >= 0;
    return isArray && [owner, source].every((t) => Number.isInteger(t) && t >= 0 && t < this.count);
  }
}

/** As the kernel `addAt` numbers the types that can be summed; −1 for any other. */
export function kindOf(values: unknown): number {
  return [Int32Array, Float32Array, Float64Array].findIndex((Type) => values instanceof Type);
}

/** A hash of the arrays' types, lengths, owners and sources, on which all threads must agree. */
export function shapeOf(summands: Summand[] | null): number {
  let hash = summands ? 1 : 0;
  for (const { values, owner = -1, source = -1 } of summands ?? []) {
    hash = Math.imul(hash ^ (3 * values.length + kindOf(values)), 0x01000193);
    hash = Math.imul(Math.imul(hash ^ owner, 0x01000193) ^ source, 0x01000193);
  }
  return hash;
}

export function outOfStep(): SplashError {
  return new SplashError(
    'the threads are out of step: all must yield as often, and arrays of the same types, lengths and owners',
  );
}
