// Ranks pairs of axes by how much of the residuals a table over both explains, much as FAST does in Lou,
// Caruana, Gehrke and Hooker, "Accurate intelligible models with pairwise interactions" (2013).
import type { SampledAxis } from './candidates';
import type { Target } from './target';

/** An axis has at most so many bins, and one more for missing values. */
const BINS = { curve: 8, level: 16 };
const SIDE = BINS.level + 1;
/** The table is tried with so many neighbouring bins of a curve joined. */
const BINS_PER_CELL = [1, 2, 4];

export interface BinnedAxis {
  axis: SampledAxis;
  bins: Uint8Array;
  /** For each of `BINS_PER_CELL`, the cell that each bin falls in. */
  cells: number[][];
}

export function binned(axis: SampledAxis): BinnedAxis {
  const isLevel = axis.axis.kind === 'level';
  const count = Math.min(axis.finest, isLevel ? BINS.level : BINS.curve);
  const bins = new Uint8Array(axis.positions.length);
  axis.positions.forEach((position, row) => {
    const bin = isLevel ? position : Math.floor(position * count + 1e-9);
    bins[row] = Number.isNaN(bin) ? count : Math.min(count - 1, bin);
  });
  const cells = BINS_PER_CELL.map((joined) =>
    Array.from({ length: count + 1 }, (_, bin) =>
      isLevel || bin === count ? bin : Math.floor(bin * Math.min(1, BINS.curve / joined / count)),
    ),
  );
  return { axis, bins, cells };
}

const [binSlopes, binCurvatures, cellSlopes, cellCurvatures] = Array.from(
  { length: 4 },
  () => new Float64Array(SIDE * SIDE),
);

/** About twice the logarithm of the odds that the residuals depend on the two axes. */
export function strengthOf(a: BinnedAxis, b: BinnedAxis, target: Target): number {
  const { residuals, curvatures, dispersion } = target;
  const [first, second] = [a.bins, b.bins];
  binSlopes.fill(0);
  binCurvatures.fill(0);
  for (let row = 0; row < first.length; row++) {
    const bin = first[row] * SIDE + second[row];
    binSlopes[bin] += residuals[row] * curvatures[row];
    binCurvatures[bin] += curvatures[row];
  }
  return Math.max(...BINS_PER_CELL.map((_, k) => strengthOver(a.cells[k], b.cells[k], dispersion)));
}

function strengthOver(rows: number[], columns: number[], dispersion: number): number {
  cellSlopes.fill(0);
  cellCurvatures.fill(0);
  for (let i = 0; i < rows.length; i++) {
    for (let j = 0; j < columns.length; j++) {
      cellSlopes[rows[i] * SIDE + columns[j]] += binSlopes[i * SIDE + j];
      cellCurvatures[rows[i] * SIDE + columns[j]] += binCurvatures[i * SIDE + j];
    }
  }
  let chiSquare = 0;
  let freedom = 0;
  for (let cell = 0; cell < rows.length * SIDE; cell++) {
    if (cellCurvatures[cell] === 0) continue;
    chiSquare += cellSlopes[cell] ** 2 / (cellCurvatures[cell] + 1) / dispersion;
    freedom += cellCurvatures[cell] / (cellCurvatures[cell] + 1);
  }
  return chiSquare - freedom - freedom * Math.log(Math.max(1, chiSquare / freedom));
}
