// From the terms that a pilot fit kept to those of the model.
import { sumOf } from '../../linalg/sum';
import type { Basis } from '../encoding/auto-encoder';
import type { Encoding } from '../encoding/encoding';
import type { Candidates } from './candidates';
import { featureSums } from './design';
import type { Candidate } from './pilot';

/** With so many rows for each weight, smoothing changes nothing that matters. */
const AMPLE_ROWS_PER_WEIGHT = 100;
/** τ for what a sample can tell too little about: rare categories, rare words and fine bends. */
const UNSEEN_VARIANCE = 0.01;

/** The terms for a table of which the pilot saw only a sample. */
export function termsForAll(
  fitted: Candidate[],
  candidates: Candidates,
  rows: number,
): Candidate[] {
  const { axes, main } = candidates;
  const widened = fitted.map((candidate) => {
    const { term, variance } = candidate;
    const isSparse = !('axes' in term) || term.axes.every((a) => axes[a].kind === 'level');
    return isSparse ? { ...candidate, variance: Math.max(variance, UNSEEN_VARIANCE) } : candidate;
  });
  const curves = main.filter(({ axis }) => axis.kind !== 'level');
  if (rows < AMPLE_ROWS_PER_WEIGHT * sumOf(curves.map(({ finest }) => finest))) return widened;

  // The finest grid over some axes can draw all that the others do, with far fewer features in a row.
  const finest = curves.map((curve) => ({
    ...candidates.grid([curve], [curve.finest], 'finest'),
    variance: UNSEEN_VARIANCE,
  }));
  const curveOf = new Map(curves.map(({ index, line }) => [line?.index, index]));
  const merged = new Map<unknown, Candidate>();
  for (const candidate of [...finest, ...widened]) {
    const { term, design, variance } = candidate;
    const isSingle = 'axes' in term && term.axes.length === 1;
    const key =
      'axes' in term ? `${(isSingle ? curveOf.get(term.axes[0]) : null) ?? term.axes}` : term;
    const other = merged.get(key) ?? { ...candidate, variance: 0 };
    const finer = design.starts.length > other.design.starts.length ? candidate : other;
    merged.set(key, { ...finer, variance: variance + other.variance });
  }
  return [...merged.values()];
}

/** `shares` is how much of the table each row of the sample stands for. */
export function gridsOf(terms: Candidate[], shares: Float64Array): Basis['grids'] {
  const total = sumOf(shares);
  return terms.flatMap(({ term, design, variance }) => {
    if (!('axes' in term)) return [];
    const means = Array.from(
      featureSums(design, shares),
      (sum) => Math.round((1e6 * sum) / total) / 1e6,
    );
    return { ...term, variance, means };
  });
}

/** The encoding with this basis, less the axes and the columns that no term uses. */
export function withBasis(encoding: Encoding, { axes, grids, words, tokenizing }: Basis): Encoding {
  const usedAxes = renumbering(grids.flatMap((grid) => grid.axes));
  const keptAxes = axes.filter((_, a) => usedAxes.has(a));
  const usedColumns = renumbering([...keptAxes, ...words].map(({ column }) => column));
  const moved = <T extends { column: number }>(user: T): T => ({
    ...user,
    column: usedColumns.get(user.column),
  });
  const basis = {
    axes: keptAxes.map(moved),
    grids: grids.map((grid) => ({
      ...grid,
      axes: grid.axes.map((a) => usedAxes.get(a) as number),
    })),
    words: words.map(moved),
    tokenizing,
  };
  return { ...encoding, columns: encoding.columns.filter((_, c) => usedColumns.has(c)), basis };
}

function renumbering(used: number[]): Map<number, number> {
  return new Map([...new Set(used)].sort((a, b) => a - b).map((old, k) => [old, k]));
}
