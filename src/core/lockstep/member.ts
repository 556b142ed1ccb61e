// One thread of a lockstep program, wherever it runs.
import { SplashError, show } from '../../base/errors';
import type { ArrayType } from '../../linalg/typed-arrays';
import type { Partition } from '../partition/partition';
import { rowsOf } from '../partition/rows';
import type { Graph } from '../shipping/graph';
import { revive } from '../shipping/revive';
import { Arena } from '../variables/memory';
import type { LockstepProgram, LockstepThread, RowRange, Summand } from './program';

export interface MemberInput {
  program: Graph<LockstepProgram<unknown>>;
  index: number;
  count: number;
  ranges: (RowRange & { rows: Partition })[];
  commits: unknown[];
}

export class Member implements LockstepThread<unknown> {
  readonly index: number;
  readonly count: number;
  readonly ranges: RowRange[];
  readonly commits: unknown[];
  readonly arena = new Arena();
  private rounds: Iterator<Summand[], void, void> | undefined;

  private constructor({ index, count, ranges, commits }: MemberInput) {
    this.index = index;
    this.count = count;
    this.ranges = ranges.map((range) => ({ ...range, rows: rowsOf(range.rows, range.first) }));
    this.commits = [...commits];
  }

  static async start(input: MemberInput): Promise<Member> {
    const member = new Member(input);
    member.rounds = (await revive(input.program))(member);
    if (typeof member.rounds?.next === 'function') return member;
    throw new SplashError('a lockstep program must be a generator: function* (thread) { … }');
  }

  /** Runs to the next `yield`. Gives null once the program has ended. */
  advance(): Summand[] | null {
    const { done, value } = (this.rounds as Iterator<Summand[], void, void>).next();
    if (done) return null;
    if (Array.isArray(value) && value.every((summand) => this.isSummand(summand))) return value;
    const rule =
      "a list of { values, owner }: an Int32Array or a Float64Array, and a thread's number";
    throw new SplashError(`a lockstep program must yield ${rule}, got ${show(value)}`);
  }

  commit(step: unknown): void {
    this.commits.push(step);
  }

  allocate<A>(Type: ArrayType<A>, length: number): A {
    return this.arena.allocate(Type, length);
  }

  instantiate<Exports>(binary: Uint8Array): Exports {
    return this.arena.instantiate(binary) as Exports;
  }

  private isSummand(summand: Summand | null): boolean {
    const { values, owner = 0 } = summand ?? {};
    const isArray = values instanceof Int32Array || values instanceof Float64Array;
    return isArray && Number.isInteger(owner) && owner >= 0 && owner < this.count;
  }
}

/** A hash of the arrays' types, lengths and owners, on which all threads must agree. */
export function shapeOf(summands: Summand[] | null): number {
  let hash = summands ? 1 : 0;
  for (const { values, owner = -1 } of summands ?? []) {
    hash = Math.imul(hash ^ (2 * values.length + +(values instanceof Int32Array)), 0x01000193);
    hash = Math.imul(hash ^ owner, 0x01000193);
  }
  return hash;
}

export function outOfStep(): SplashError {
  return new SplashError(
    'the threads are out of step: all must yield as often, and arrays of the same types, lengths and owners',
  );
}
