// Time to the same quality. The goal is the peer's best, eased a little, and the peer runs with the fewest
// passes that reach it. We run with our defaults, which must reach it, and again with the fewest iterations.
import { alternate, remembered, type Sample } from './measure.mjs';
import { figure } from './report.mjs';

export type Settings = Record<string, number>;
/** A lower loss is better. */
export type Trial = Sample & { loss: number };

export interface Peer {
  name: string;
  /** The settings to try, but for `passes`. */
  grid: Settings[];
  /** The numbers of passes to try, ascending. */
  ladder: number[];
  /** The part by which the goal is worse than the peer's best. */
  ease: number;
  run(settings: Settings): Trial;
}

export const RACE_HEADER = [
  ...['Data', 'Peer', 'Its quality', 'Ours', 'Ratio', 'Seconds, theirs and ours'],
  'Ratio with fewer iterations',
];

/** The goal, and the peer's settings that reach it in the fewest passes. */
function searchOf({ grid, ladder, ease, run }: Peer): { goal: number; theirs: Settings } {
  let high = ladder.length - 1;
  const tried = grid
    .map((settings) => ({ settings, loss: run({ ...settings, passes: ladder[high] }).loss }))
    .sort((a, b) => a.loss - b.loss);
  const goal = tried[0].loss + ease * Math.abs(tried[0].loss);
  let best = tried[0].settings;
  for (const { settings } of tried.filter(({ loss }) => loss <= goal)) {
    // Bisection, which opens just under the best so far: most settings fail there.
    for (let [low, at] = [0, high - 1]; low < high; at = (low + high) >> 1) {
      if (run({ ...settings, passes: ladder[at] }).loss <= goal) [high, best] = [at, settings];
      else low = at + 1;
    }
  }
  return { goal, theirs: { ...best, passes: ladder[high] } };
}

/** Prints the figures, and gives a row under `RACE_HEADER`. */
export async function race(
  data: string,
  peer: Peer,
  ours: (iterations?: number) => Promise<Trial & { iterations: number }>,
  { atLeast, runs }: { atLeast: number; runs?: number },
): Promise<string[]> {
  const name = `${data}, speed over ${peer.name}`;
  const { goal, theirs } = await remembered(name.replace(/\W+/g, '-'), async () => searchOf(peer));
  const { loss, iterations } = await ours();
  let fewest = 1;
  while (fewest < iterations && (await ours(fewest)).loss > goal) fewest++;
  const times = await alternate(
    { peer: () => peer.run(theirs), ours: () => ours(), fewest: () => ours(fewest) },
    runs,
  );
  const isReached = loss <= goal;
  const ratio = isReached ? times.peer.seconds / times.ours.seconds : 0;
  const quicker = isReached || fewest < iterations ? times.peer.seconds / times.fewest.seconds : 0;
  const [quality, own] = [goal, loss].map((value) => Math.abs(value).toFixed(4));
  const detail = `to ${quality} ${times.peer.text}${JSON.stringify(theirs)} ${times.ours.text}`;
  figure(name, ratio, { atLeast }, `${detail} at ${own}`);
  figure(`the same in ${fewest} iterations`, quicker, undefined, times.fewest.text);
  const short = (value: number): number => Number(value.toPrecision(2));
  return [
    ...[data, peer.name, quality, own, `${short(ratio)}`],
    `${short(times.peer.seconds)}, ${short(times.ours.seconds)}`,
    `${short(quicker)} (${fewest} in place of ${iterations})`,
  ];
}

export function gridOf(axes: Record<string, readonly number[]>): Settings[] {
  return Object.entries(axes).reduce<Settings[]>(
    (grid, [name, values]) =>
      grid.flatMap((settings) => values.map((value) => ({ ...settings, [name]: value }))),
    [{}],
  );
}
