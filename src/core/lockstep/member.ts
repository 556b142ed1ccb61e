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
      "a list of { values, owner, source }: an Int32Array or a Float64Array, and threads' numbers";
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
    const isArray = values instanceof Int32Array || values instanceof Float64Array;
    return isArray && [owner, source].every((t) => Number.isInteger(t) && t >= 0 && t < this.count);
  }
}

/** A hash of the arrays' types, lengths, owners and sources, on which all threads must agree. */
export function shapeOf(summands: Summand[] | null): number {
  let hash = summands ? 1 : 0;
  for (const { values, owner = -1, source = -1 } of summands ?? []) {
    hash = Math.imul(hash ^ (2 * values.length + +(values instanceof Int32Array)), 0x01000193);
    hash = Math.imul(Math.imul(hash ^ owner, 0x01000193) ^ source, 0x01000193);
  }
  return hash;
}

export function outOfStep(): SplashError {
  return new SplashError(
    'the threads are out of step: all must yield as often, and arrays of the same types, lengths and owners',
  );
}
