// What users choose, by alternating least squares (Hu, Koren and Volinsky, 2008).
// y is 1 for a pair that was clicked or rated, and 0 for every other pair. It minimises
//
//     Σ over all pairs aᵤ·bᵢ·(1 + w)·(y − pᵤ·qᵢ)²  +  λ·Σ aᵤ‖pᵤ‖²  +  λ·Σ bᵢ‖qᵢ‖²
//
// where w = α·log₂(1 + count / unit), and aᵤ is less for a user with many items, each of which says less.
// bᵢ is less for an item with many users, which would otherwise get factors that serve it alone.
// In a round, each item's qᵢ solves
//
//     (A + Σ over its users aᵤ·w·pᵤpᵤᵀ)·qᵢ = Σ over its users aᵤ·(1 + w)·pᵤ,     A = Σ aᵤ·pᵤpᵤᵀ + λI
//
// and adds bᵢ·qᵢqᵢᵀ to the next round's A. That round is the same for users, with b in the place of a.
import { addressIn, isDue, type Due, type Sweep, type Table } from './half';
import { BATCH, type Workspace } from './kernels/factors';

export interface ChoiceRound {
  /** The half's factors, and its weights from the row `first` on. */
  p: Table;
  weights: Float32Array;
  first: number;
  /** Whether a row's values are w / α. Otherwise that is 1. */
  hasStrengths: boolean;
  /** The steps of conjugate gradients, for the rows that are due. */
  steps: number;
  due: Due;
}

export interface ChoiceSums {
  /** The lower triangle of the next A, less λI. */
  gram: Float64Array;
  loss: Float64Array;
}

/** The kernel has been given α and A⁻¹. `batch` has room for `BATCH` vectors. */
export function choiceStep(
  { kernels: { solveChoices, scaled, addProducts }, stride }: Workspace,
  { p, weights, first, hasStrengths, steps, due }: ChoiceRound,
  { gram, loss }: ChoiceSums,
  batch: number,
): Sweep {
  const bytes = 4 * stride;
  let waiting = 0;
  const flush = (): void => {
    addProducts(gram.byteOffset, batch, batch, bytes, stride, waiting);
    waiting = 0;
  };
  return {
    reads: steps > 0 && due.part === 1 ? [] : [p],
    writes: [p],
    sums: [gram, loss],
    process(row) {
      const { columns, values, count } = row;
      const a = weights[row.index - first];
      const at = addressIn(p, row);
      if (steps > 0 && isDue(row, due))
        loss[0] += a * solveChoices(at, columns, hasStrengths ? values : 0, count, steps);
      scaled(batch + waiting * bytes, Math.sqrt(a), at, bytes);
      if (++waiting === BATCH) flush();
    },
    flush,
  };
}
