// On a cluster each round is a job, and a thread waits for the next in its executor's Node process. A task
// that does not find its thread says so. All threads then start again from the commits, since the others may
// have ended, and are given the sums of the rounds since the last one.
import { uniqueId } from '../../base/random';
import type { Engine, Job } from '../engine/engine';
import type { StateBlock } from '../locals/element-state';
import { addTo } from './mailboxes';
import { Member, outOfStep, shapeOf, type MemberInput } from './member';
import type { Summand } from './program';

/** A lone thread needs no sums, and goes on for this long in one job. */
const SLICE_MILLIS = 1000;
/** A thread that has waited this long is taken to be of a program that failed. */
const FORGOTTEN_MILLIS = 300_000;

type Sums = Summand['values'][];

interface Step {
  /** Names the program's run and the thread. */
  name: string;
  index: number;
  round: number;
  commits: number;
  /** Of the last round; with `start`, of all since the last commit. */
  sums: Sums[];
  start?: MemberInput;
  /** It stays where the thread started, and so draws the thread's tasks there. */
  anchor?: StateBlock;
}

interface Outcome {
  shape: number;
  /** Null at the end of the program. */
  sums: Sums | null;
  commits: unknown[];
}

interface Steps {
  /** Null if a thread was not found. */
  outcome: Outcome | null;
  anchors: [index: number, anchor: StateBlock][];
}

interface Waiting {
  member: Member;
  round: number;
  /** How many commits there were before that round. */
  commits: number;
  summands: Summand[] | null;
  since: number;
}

const waiting = new Map<string, Waiting>();

export async function runByJobs(
  engine: Engine,
  inputs: MemberInput[],
  job: Job,
  onCommits: (commits: unknown[]) => void,
): Promise<void> {
  const id = uniqueId();
  const commits: unknown[] = [];
  const anchors = new Map<number, StateBlock>();
  let sums: Sums[] = [];
  for (let round = 0; ;) {
    const steps = inputs.map((input): Step => {
      const { index } = input;
      const step = { name: `${id} ${index}`, index, round, commits: commits.length };
      const anchor = anchors.get(index);
      if (anchor) return { ...step, anchor, sums: sums.slice(-1) };
      return { ...step, sums, start: { ...input, commits: [...commits] } };
    });
    const { outcome, ...threads } = await engine.sum(stepMember, steps, addSteps, job);
    for (const [index, anchor] of threads.anchors) anchors.set(index, anchor);
    if (outcome === null) {
      anchors.clear();
      continue;
    }
    for (const commit of outcome.commits) commits.push(commit);
    onCommits(outcome.commits);
    if (outcome.sums === null) return;
    if (outcome.commits.length > 0) sums = [];
    if (inputs.length > 1) sums.push(outcome.sums);
    round++;
  }
}

/** It may be asked for a round twice, and then answers alike. */
export async function stepMember(step: Step): Promise<Steps> {
  const { name, index, round, commits, start } = step;
  for (const [other, { since }] of waiting)
    if (other !== name && since < Date.now() - FORGOTTEN_MILLIS) waiting.delete(other);
  const found = start ? undefined : waiting.get(name);
  const isDue = found?.round === round - 1 && found.member.commits.length === commits;
  const isRepeat = found?.round === round && found.commits === commits;
  const member = start ? await Member.start(start) : isDue || isRepeat ? found.member : null;
  waiting.delete(name);
  if (member === null) return { outcome: null, anchors: [] };

  let summands = found ? found.summands : member.advance();
  for (const sums of isRepeat ? [] : step.sums) {
    summands?.forEach(({ values }, s) => values.set(sums[s]));
    summands = member.advance();
  }
  const due = performance.now() + SLICE_MILLIS;
  while (member.count === 1 && summands && performance.now() < due) summands = member.advance();
  if (summands) waiting.set(name, { member, round, commits, summands, since: Date.now() });

  const outcome = {
    shape: shapeOf(summands),
    sums: summands && (member.count > 1 ? summands.map(({ values }) => values.slice()) : []),
    commits: index === 0 ? member.commits.slice(commits) : [],
  };
  const anchor = { locals: null, delayed: null, columns: new Map() };
  return { outcome, anchors: start ? [[index, anchor]] : [] };
}

export function addSteps(a: Steps, b: Steps): Steps {
  if (a.outcome && b.outcome) {
    const { shape, sums } = b.outcome;
    if (a.outcome.shape !== shape) throw outOfStep();
    a.outcome.sums?.forEach((values, s) => addTo(values, (sums as Sums)[s]));
  }
  return {
    outcome: b.outcome && a.outcome,
    anchors: [...a.anchors, ...b.anchors],
  };
}
