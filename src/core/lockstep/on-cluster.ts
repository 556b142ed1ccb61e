// On a cluster each round is a job, and a thread waits for the next in its executor's Node process. A lone
// thread needs no sums, and makes many rounds in one job.
//
// A thread may not be found there. If it keeps state, it starts again from that, which each job leaves in
// the cluster's cache. Its task is so a pure function, which Spark can repeat for a cache that was lost.
// Otherwise all threads start again from the commits, since the others may have ended, and are given the
// sums of the rounds since the last one.
import { uniqueId } from '../../base/random';
import { MAX_ANSWER_BYTES } from '../engine/cluster';
import type { Engine, Job } from '../engine/engine';
import type { StateBlock } from '../locals/element-state';
import { addTo } from './mailboxes';
import {
  Member,
  outOfStep,
  shapeOf,
  type End,
  type Kept,
  type MemberInput,
  type State,
} from './member';
import type { Summand } from './program';

/** A lone thread's job should take about this long, and has at most so many times the last one's rounds. */
const SLICE = { millis: 1000, growth: 16 };
/** A thread that has waited this long is taken to be of a program that failed. */
const FORGOTTEN_MILLIS = 300_000;

/** Null for an array that travels another way. */
type Sums = (Summand['values'] | null)[];

/** The cluster keeps any block where it was made, and runs there a task that is given its handle. */
export interface Anchor extends StateBlock, State {
  result?: unknown;
}

interface Step {
  /** Names the program's run and the thread. */
  name: string;
  index: number;
  /** The number of jobs that have led here, and of their commits. */
  job: number;
  commits: number;
  /** How many rounds a lone thread makes. */
  rounds: number;
  /** Of the last round; for a thread that starts from the commits, of all since the last one. */
  sums: Sums[];
  start?: MemberInput | undefined;
  anchor?: Anchor | undefined;
  /** Whether another program will start from the state that this one ends with. */
  isInSession: boolean;
}

interface Outcome {
  shape: number;
  /** Null at the end of the program. */
  sums: Sums | null;
  commits: unknown[];
  keeps: boolean;
  millis: number;
}

interface Steps {
  /** Null if a thread was not found. */
  outcome: Outcome | null;
  threads: ({ index: number; anchor?: Anchor | undefined } & Parcel)[];
}

/**
 * What a thread has returned, or the arrays of which it is the source. If that is too `large` for the job's
 * answer, it stays in the cache.
 */
interface Parcel {
  result?: unknown;
  large?: Anchor;
}

interface Waiting extends Pick<Step, 'job' | 'commits'> {
  member: Member;
  summands: Summand[] | null;
  since: number;
}

const waiting = new Map<string, Waiting>();

/** `states` are those of a session, and none at its start. */
export async function runByJobs(
  engine: Engine,
  inputs: MemberInput[],
  control: Job,
  onCommits: (commits: unknown[]) => void,
  states?: Anchor[],
): Promise<End[]> {
  const id = uniqueId();
  const commits: unknown[] = [];
  const anchors = new Map(states?.entries());
  let sums: Sums[] = [];
  for (let job = 0, rounds = 1, keeps = anchors.size > 0; ;) {
    const steps = inputs.map((input): Step => {
      const { index } = input;
      const anchor = anchors.get(index);
      const start = anchor && !keeps ? undefined : { ...input, commits: [...commits] };
      const step = {
        name: `${id} ${index}`,
        index,
        job,
        commits: commits.length,
        rounds,
        isInSession: states !== undefined,
      };
      return { ...step, start, anchor, sums: anchor ? sums.slice(-1) : sums };
    });
    const { outcome, threads } = await engine.sum(stepMember, steps, addSteps, control);
    if (outcome === null) {
      anchors.clear();
      continue;
    }
    for (const commit of outcome.commits) commits.push(commit);
    onCommits(outcome.commits);
    const results = await opened(engine, threads, control.signal);
    if (outcome.sums === null)
      return threads.map(({ anchor }, t) => ({ state: anchor, result: results[t] }));
    const all = outcome.sums.map((sum, s) => sum ?? sourceOf(results as Sums[], s));
    for (const { index, anchor } of threads) if (anchor) anchors.set(index, anchor);
    keeps = outcome.keeps;
    if (keeps || outcome.commits.length > 0) sums = [];
    if (inputs.length > 1) sums.push(all);
    else rounds = Math.ceil(rounds * Math.min(SLICE.growth, SLICE.millis / outcome.millis));
    job++;
  }
}

async function opened(
  engine: Engine,
  parcels: Parcel[],
  signal: AbortSignal | undefined,
): Promise<unknown[]> {
  const all = parcels.flatMap(({ large }) => large ?? []);
  const fetched = all.length > 0 ? await engine.fetch(all, signal) : [];
  return parcels.map(({ result, large }) => (large ? fetched.shift()?.result : result));
}

function sourceOf(sent: Sums[], s: number): Sums[number] {
  return sent.find((own) => own[s])?.[s] ?? null;
}

/** It may be asked for a job twice, and then answers alike. */
export async function stepMember(step: Step): Promise<Steps> {
  const { name, index, job, commits, start, anchor } = step;
  for (const [other, { since }] of waiting)
    if (other !== name && since < Date.now() - FORGOTTEN_MILLIS) waiting.delete(other);
  const last = anchor && waiting.get(name);
  const isDue = last?.job === job - 1 && last.member.commits.length === commits;
  const isRepeat = last?.job === job && last.commits === commits;
  const found = isDue || isRepeat ? last : undefined;
  waiting.delete(name);
  const member = found?.member ?? (start && (await Member.start(start, anchor?.kept)));
  if (!member) return { outcome: null, threads: [] };

  const began = performance.now();
  let summands = found ? found.summands : member.advance();
  for (const sums of isRepeat ? [] : step.sums) {
    summands?.forEach(
      ({ values, owner = index }, s) => owner === index && values.set(sums[s] ?? []),
    );
    summands = member.advance();
  }
  const isAlone = member.count === 1;
  for (let left = isAlone && !isRepeat ? step.rounds : 0; left > 0 && summands; left--)
    summands = member.advance();

  const termsFrom = (from: number | undefined): Sums =>
    isAlone || !summands
      ? []
      : summands.map(({ values, source }) => (source === from ? values.slice() : null));
  const outcome = {
    shape: shapeOf(summands),
    sums: summands && termsFrom(undefined),
    commits: index === 0 ? member.commits.slice(commits) : [],
    keeps: member.kept.length > 0,
    millis: performance.now() - began,
  };
  const result = summands ? termsFrom(index) : member.result;
  const isLarge = member.count * bytesIn(result) > MAX_ANSWER_BYTES;
  const parcel = isLarge ? { large: anchorOf([], result) } : { result };
  const saves = summands ? !anchor || outcome.keeps : step.isInSession;
  if (summands) waiting.set(name, { member, job, commits, summands, since: Date.now() });
  const saved = saves && { anchor: anchorOf(member.kept.map(copyOf)) };
  return { outcome, threads: [{ index, ...parcel, ...saved }] };
}

function copyOf(state: Kept): Kept {
  return ArrayBuffer.isView(state) ? state.slice() : { ...state };
}

function anchorOf(kept: Kept[], result?: unknown): Anchor {
  return { locals: null, delayed: null, columns: new Map(), kept, result };
}

function bytesIn(value: unknown): number {
  if (ArrayBuffer.isView(value)) return value.byteLength;
  if (typeof value !== 'object' || value === null) return 8;
  return Object.values(value).reduce((sum: number, part) => sum + bytesIn(part), 0);
}

export function addSteps(a: Steps, b: Steps): Steps {
  if (a.outcome && b.outcome) {
    const { shape, sums } = a.outcome;
    if (b.outcome.shape !== shape) throw outOfStep();
    b.outcome.sums?.forEach((terms, s) => {
      const own = (sums as Sums)[s];
      if (own && terms) addTo(own, terms);
    });
  }
  return { outcome: b.outcome && a.outcome, threads: [...a.threads, ...b.threads] };
}
