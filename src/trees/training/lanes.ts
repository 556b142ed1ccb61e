// How features are stored for building histograms. A lane is a byte in every row. Neighbouring features that are
// never both set, such as the levels of one column, share a lane (Ke and others, 2017, "exclusive feature
// bundling"). A feature that few rows have gets no lane, and the rows that have it list it. So does a row that turns
// out to have two features of one lane, which makes the storage lossless.

/** A lane pays if this part of the rows use it. */
const MIN_LANE_USE = 0.4;
const LANE_BINS = 256;

export interface Storage {
  /** Its lane, or −1. */
  lane: number;
  /** Whether only its bins other than that of the value 0 are stored. */
  isSparse: boolean;
}

/** `used` lists the sampled rows, out of `rows`, in which a feature is not 0. */
export function storageOf(features: { size: number; used: Int32Array }[], rows: number): Storage[] {
  const bundles: { members: number; bins: number; uses: number }[] = [];
  const lastBundleOf = new Int32Array(rows);
  for (const { size, used } of features) {
    let bundle = bundles.at(-1);
    if (
      !bundle ||
      bundle.bins + size > LANE_BINS ||
      used.some((row) => lastBundleOf[row] === bundles.length)
    )
      bundles.push((bundle = { members: 0, bins: 0, uses: 0 }));
    for (let k = 0; k < used.length; k++) lastBundleOf[used[k]] = bundles.length;
    bundle.members++;
    bundle.bins += size;
    bundle.uses += used.length;
  }
  let lanes = 0;
  return bundles.flatMap(({ members, uses }) => {
    const lane = uses >= MIN_LANE_USE * rows ? lanes++ : -1;
    return Array.from({ length: members }, () => ({ lane, isSparse: lane < 0 || members > 1 }));
  });
}
