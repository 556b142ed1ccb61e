// Who is under contract. A new estimator or optimizer joins with one line.
import {
  AutoML,
  CollaborativeFiltering,
  GBTClassifier,
  GBTRegressor,
  GradientDescent,
  LBFGS,
  LDA,
  LinearRegression,
  LogisticRegression,
  PoissonRegression,
  SVM,
  StochasticGradientDescent,
} from 'splash-ml';
import type { Task } from './samples';

export interface Subject {
  name: string;
  task: Task;
  make();
  /** What it minimises, if a second solver is to check it. */
  loss?: 'logistic' | 'hinge' | 'squared' | 'poisson';
  /** The arguments of `splash-ml train` that mean the same. */
  command?: string[];
  /** It takes tables alone, and scales their features itself. */
  isAuto?: boolean;
  /** The solver that it names. */
  solver?: string;
  /** Whether that solver cannot take a feature with outliers. */
  refusesOutliers?: boolean;
  /** Whether it has trees; and whether it always holds out rows, which no setting stops. */
  hasTrees?: boolean;
  alwaysSearches?: boolean;
}

const lasso = (estimator) => estimator.setElasticNetParam(1);
const auto = (estimator) => estimator.setFeatures('auto');
const svm = () => new SVM().setFitIntercept(true);

// prettier-ignore
const BY_DEFAULT: Subject[] = [
  { name: 'logistic', task: 'two classes', make: () => new LogisticRegression(), loss: 'logistic', command: ['logistic'] },
  { name: 'softmax', task: 'three classes', make: () => new LogisticRegression() },
  { name: 'linear', task: 'numbers', make: () => new LinearRegression(), loss: 'squared', command: ['linear'] },
  { name: 'lasso', task: 'numbers', make: () => lasso(new LinearRegression()) },
  { name: 'Poisson', task: 'counts', make: () => new PoissonRegression(), loss: 'poisson', command: ['poisson'] },
  { name: 'SVM', task: 'two classes', make: svm, loss: 'hinge', command: ['svm'] },
  { name: 'SVM of three classes', task: 'three classes', make: svm },
  { name: 'auto logistic', task: 'two classes', make: () => auto(new LogisticRegression()), command: ['auto'], isAuto: true },
  { name: 'auto softmax', task: 'three classes', make: () => auto(new LogisticRegression()), isAuto: true },
  { name: 'auto linear', task: 'numbers', make: () => auto(new LinearRegression()), command: ['auto'], isAuto: true },
  { name: 'auto Poisson', task: 'counts', make: () => auto(new PoissonRegression()), isAuto: true },
];

const TREES = { hasTrees: true, solver: 'boosting' };
const BLEND = { hasTrees: true, isAuto: true, alwaysSearches: true };

// prettier-ignore
const WITH_TREES: Subject[] = [
  { name: 'trees of two classes', task: 'two classes', make: () => new GBTClassifier(), command: ['trees'], ...TREES },
  { name: 'trees of three classes', task: 'three classes', make: () => new GBTClassifier(), ...TREES },
  { name: 'trees of numbers', task: 'numbers', make: () => new GBTRegressor(), command: ['trees'], ...TREES },
  { name: 'trees of counts', task: 'counts', make: () => new GBTRegressor().setLoss('poisson'), command: ['trees', '--loss', 'poisson'], ...TREES },
  { name: 'trees of a quantile', task: 'numbers', make: () => new GBTRegressor().setLoss({ quantile: 0.7 }), command: ['trees', '--loss', 'quantile=0.7'], ...TREES },
  { name: 'blend of two classes', task: 'two classes', make: () => new AutoML(), command: ['best'], ...BLEND },
  { name: 'blend of numbers', task: 'numbers', make: () => new AutoML(), command: ['best'], ...BLEND },
];

/** On the laws' few rows the default is always Newton's method, so the other solvers are asked for by name. */
const SOLVERS = {
  'l-bfgs': ['logistic', 'softmax', 'linear', 'lasso', 'Poisson', 'auto logistic'],
  sdca: ['logistic', 'softmax', 'linear', 'auto logistic'],
  sgd: ['logistic', 'softmax', 'linear', 'Poisson', 'auto logistic'],
};

export const ESTIMATORS: Subject[] = [
  ...BY_DEFAULT,
  ...WITH_TREES,
  ...Object.entries(SOLVERS).flatMap(([solver, names]) =>
    BY_DEFAULT.filter(({ name }) => names.includes(name)).map(
      ({ name, make, command, ...rest }) => {
        // SDCA needs a penalty, and least squares has none by default.
        const isRidge = solver === 'sdca' && name === 'linear';
        const penalised = (estimator) =>
          isRidge ? estimator.setRegParam(1e-3).setStandardization(true) : estimator;
        return {
          ...rest,
          name: `${name} by ${solver}`,
          solver,
          refusesOutliers: solver === 'sgd' && name !== 'linear' && !rest.isAuto,
          make: () => penalised(make().setSolver(solver)),
          command: name === 'logistic' ? [...command, '--solver', solver] : undefined,
        };
      },
    ),
  ),
];

export const OPTIMIZERS = [LBFGS, GradientDescent, StochasticGradientDescent];

// prettier-ignore
export const RECOMMENDERS = [
  { name: 'ratings', make: () => new CollaborativeFiltering().setRank(4), flags: ['--rank', '4'] },
  { name: 'clicks', make: () => new CollaborativeFiltering().setRank(4).setImplicitPrefs(true), flags: ['--rank', '4', '--implicit'] },
];

// prettier-ignore
export const TOPIC_MODELS = [
  { name: 'LDA', make: () => new LDA().setNumTopics(3).setNumIterations(10), flags: ['--topics', '3', '--iterations', '10'] },
];
