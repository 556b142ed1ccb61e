// One thread of a lockstep program, wherever it runs.
import { check } from '../../base/checks';
import { SplashError, show } from '../../base/errors';
import type { ArrayType, NumberArray } from '../../linalg/typed-arrays';
import type { Partition } from '../partition/partition';
import { rowsOf } from '../partition/rows';
import type { Graph } from '../shipping/graph';
import { revive } from '../shipping/revive';
import { Arena } from '../variables/memory';
import type { LockstepProgram, LockstepThread, RowRange, Summand } from './program';

export interface MemberInput {
  program: Graph<LockstepProgram<unknown, unknown>>;
  index: number;
  count: number;
  ranges: (RowRange & { rows: Partition })[];
  partitions: number[];
  commits: unknown[];
}

export class Member implements LockstepThread<unknown> {
  readonly index: number;
  readonly count: number;
  readonly ranges: RowRange[];
  readonly partitions: number[];
  readonly commits: unknown[];
  /** The arrays that outlast a fault. */
  readonly kept: NumberArray[] = [];
  /** What the program has returned. */
  result: unknown;
  readonly arena = new Arena();
  private rounds: Iterator<Summand[], unknown, void> | undefined;
  private hasYielded = false;

  constructor(
    { index, count, ranges, partitions, commits }: Omit<MemberInput, 'program'>,
    /** What it had kept before a fault. */
    private saved: NumberArray[] = [],
  ) {
    this.index = index;
    this.count = count;
    this.ranges = ranges.map((range) => ({ ...range, rows: rowsOf(range.rows, range.first) }));
    this.partitions = partitions;
    this.commits = [...commits];
  }

  static async start(input: MemberInput, saved?: NumberArray[]): Promise<Member> {
    const member = new Member(input, saved);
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

  keep<A extends NumberArray>(array: A): A {
    check('the array to keep', array, ArrayBuffer.isView(array), 'a typed array');
    if (this.hasYielded) throw new SplashError('call thread.keep before the first yield');
    array.set(this.saved[this.kept.length] ?? []);
    this.kept.push(array);
    return array;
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
