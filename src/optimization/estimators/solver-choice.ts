// Which solver takes a problem, and why. docs/linear-models.md has these rules as a table.
import { SplashError } from '../../base/errors';
import { MAX_NEWTON_FEATURES, fewFeatures, newtonLimit } from '../batch/batch-plan';
import { weightsIn, type Problem } from '../problem/problem';
import { SDCA_LOSSES } from '../sdca/kernels/dual-step';

export const SOLVER_SETTINGS = ['auto', 'newton', 'l-bfgs', 'sdca', 'sgd'] as const;
export type SolverName = Exclude<(typeof SOLVER_SETTINGS)[number], 'auto'>;

/** With more rows for each weight, a dual step on one row undoes too much of the others'. */
const MAX_WIDE_ROWS_PER_WEIGHT = { classes: 4, numbers: 2 };
/** With fewer values in a row, for all classes together, a pass of L-BFGS is several times cheaper than SGD's. */
const MIN_LONG_ROW_VALUES = 128;

/** What counts beside the problem's shape. */
export interface Circumstances {
  solver: SolverName | 'auto';
  hasInitialModel: boolean;
  hasValidation: boolean;
  /** The feature with the worst outliers, if any has them. */
  outlying: string | undefined;
}

export interface Choice {
  solver: SolverName;
  reason: string;
}

/** Only the kind of the problem's penalty counts, and not its strength. */
export function chooseSolver(problem: Problem, given: Circumstances): Choice {
  const { solver, hasInitialModel, hasValidation } = given;
  if (solver !== 'auto') {
    const obstacle = obstacleTo(solver, problem, given);
    if (obstacle === null) return { solver, reason: 'it was asked for' };
    throw new SplashError(
      `the solver '${solver}' ${obstacle}; the solvers 'l-bfgs' and 'auto' take any problem`,
    );
  }
  const { rows, entries, usedFeatures: features } = problem.summary;
  const weights = weightsIn(problem);
  const isWide =
    rows <= MAX_WIDE_ROWS_PER_WEIGHT[problem.loss.hasClasses ? 'classes' : 'numbers'] * weights;
  const rowValues = Math.round((entries * problem.blocks) / rows);
  const stochastic = isWide ? 'sdca' : 'sgd';
  // A stochastic solver's noise would undo a good start, and hide the point at which to stop early.
  const obstacle =
    hasInitialModel || hasValidation
      ? `is not used with ${hasInitialModel ? 'an initial model' : 'validation data'}`
      : obstacleTo(stochastic, problem, given);

  if (isWide && features > fewFeatures(problem) && !obstacle)
    return { solver: 'sdca', reason: `the data is wide: ${rows} rows for ${weights} weights` };
  if (features <= newtonLimit(problem))
    return { solver: 'newton', reason: `the features are few: ${features}` };
  const tooMany = `${features} features are too many for newton`;
  if (rowValues >= MIN_LONG_ROW_VALUES && !obstacle)
    return { solver: 'sgd', reason: `${tooMany}, and a row has many values` };
  if (problem.penalty.l1 > 0) return { solver: 'l-bfgs', reason: 'the penalty has an L1 part' };
  const other = obstacle ? `${stochastic} ${obstacle}` : 'a row has too few values for sgd';
  return { solver: 'l-bfgs', reason: `${tooMany}, and ${other}` };
}

/** Completes "the solver …", or is null if the solver can take the problem. */
function obstacleTo(
  solver: SolverName,
  problem: Problem,
  { hasInitialModel, outlying }: Circumstances,
): string | null {
  const { summary, loss, blocks, penalty } = problem;
  if (solver === 'newton' && summary.usedFeatures > MAX_NEWTON_FEATURES)
    return `takes at most ${MAX_NEWTON_FEATURES} features, and the data uses ${summary.usedFeatures}`;
  if (solver === 'newton' && penalty.l1 > 0 && blocks > 1)
    return 'takes no L1 penalty with more than two classes';
  if (solver === 'newton' || solver === 'l-bfgs') return null;
  if (penalty.l1 > 0) return 'takes no L1 penalty';
  // An outlier's one huge gradient would freeze AdaGrad's step for that feature, wherever its weight then is.
  if (solver === 'sgd')
    return outlying && loss.curvature ? `cannot fit the extreme outliers of ${outlying}` : null;
  if (!SDCA_LOSSES.includes(loss)) return 'takes only logistic and linear regression';
  if (penalty.l2 === 0) return 'needs a penalty above 0';
  return hasInitialModel ? 'cannot start from an initial model' : null;
}
