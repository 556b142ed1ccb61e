// Holds out each user's latest events. A row has its user's code first and its time last; of equal times, the later row
// is the later event.
import { Dataset } from '../core/dataset/dataset';
import { firstIndices, totalBytes, type Partition } from '../core/partition/partition';
import { Runs, gatherRows } from '../linalg/gather';
import type { Schema } from '../linalg/packed-rows';

/** Three numbers for each event: its user, its time and its row. */
type Events = Float64Array;

export function splitByTime<T>(
  data: Dataset<T>,
  parts: Partition[],
  users: number,
  fraction: number,
): [Dataset<T>, Dataset<T>] {
  let cuts: Float64Array | undefined;
  const part = (isHeld: boolean): Dataset<T> =>
    data.deferred(async (signal) => {
      const { engine } = data;
      const [firsts, blocks] = [firstIndices(parts), Math.min(parts.length, engine.limits.blocks)];
      const sent = parts.map((part, p) => ({ part, first: firsts[p], blocks }));
      const inputs = Array.from({ length: blocks }, () => ({ fraction, users }));
      const job = { signal, foreign: false, bytes: totalBytes(parts) };
      cuts ??= byUser(await engine.exchange(dealEvents, sent, firstHeldEvents, inputs, job), users);
      const picks = sent.map((input) => ({ ...input, cuts: cuts as Float64Array, isHeld }));
      return Dataset.of<T>(engine, await engine.run(pickEvents, picks, job));
    });
  return [part(false), part(true)];
}

/** For each user, the time and the row of the first event that is held out. */
function byUser(found: Events[], users: number): Float64Array {
  const cuts = new Float64Array(2 * users).fill(Infinity);
  for (const events of found)
    for (let at = 0; at < events.length; at += 3)
      cuts.set(events.subarray(at + 1, at + 3), 2 * events[at]);
  return cuts;
}

export function dealEvents({
  part,
  first,
  blocks,
}: {
  part: Partition;
  first: number;
  blocks: number;
}): Events[] {
  const { data } = part.values;
  const width = (part.schema as Schema).fields.length;
  const used = new Int32Array(blocks);
  for (let at = 0; at < data.length; at += width) used[data[at] % blocks] += 3;
  const dealt = Array.from(used, (length) => new Float64Array(length));
  for (let row = part.count - 1; row >= 0; row--) {
    const user = data[row * width];
    const [events, at] = [dealt[user % blocks], (used[user % blocks] -= 3)];
    events[at] = user;
    events[at + 1] = data[row * width + width - 1];
    events[at + 2] = first + row;
  }
  return dealt;
}

/** Every user keeps an event for training. */
export function firstHeldEvents({
  received,
  fraction,
  users,
}: {
  received: Events[];
  fraction: number;
  users: number;
}): Events {
  const ends = new Float64Array(users + 1);
  for (const events of received)
    for (let at = 0; at < events.length; at += 3) ends[events[at] + 1]++;
  for (let user = 0; user < users; user++) ends[user + 1] += ends[user];
  const [times, rows] = [0, 0].map(() => new Float64Array(ends[users]));
  for (const events of received) {
    for (let at = 0; at < events.length; at += 3) {
      const k = ends[events[at]]++;
      times[k] = events[at + 1];
      rows[k] = events[at + 2];
    }
  }
  const found: number[] = [];
  for (let user = 0, start = 0; user < users; start = ends[user++]) {
    const count = ends[user] - start;
    const held = Math.min(count - 1, Math.round(fraction * count));
    if (held < 1) continue;
    const k = Array.from({ length: count }, (_, k) => start + k).sort(
      (a, b) => times[a] - times[b],
    )[count - held];
    found.push(user, times[k], rows[k]);
  }
  return Float64Array.from(found);
}

export function pickEvents({
  part: rows,
  first,
  cuts,
  isHeld,
}: {
  part: Partition;
  first: number;
  cuts: Float64Array;
  isHeld: boolean;
}): Partition {
  const { data } = rows.values;
  const width = (rows.schema as Schema).fields.length;
  const runs = new Runs(Math.ceil(rows.count / 2));
  for (let row = 0; row < rows.count; row++) {
    const [cut, time] = [2 * data[row * width], data[row * width + width - 1]];
    const isLate = time > cuts[cut] || (time === cuts[cut] && first + row >= cuts[cut + 1]);
    if (isLate === isHeld) runs.add(0, row, 1);
  }
  return { ...rows, ...gatherRows([rows], runs) };
}
