// The table of coefficients that R's lm and glm print: estimates, standard errors and Wald tests.
//
// The covariance of the estimates is the inverse of the Fisher information, times the residual variance
// for least squares. Training stops short of the last digits, so Newton's method finishes the fit first.
import { SplashError } from '../../base/errors';
import { MAX_ESTIMATES } from '../../base/limits';
import { withContext, type Dataset } from '../../core';
import { normalPValue, studentPValue } from '../../evaluation/p-values';
import { termsOf } from '../../features/encoding/encoding';
import { factorize, solveFactored } from '../../linalg/cholesky';
import { addScaled, inner } from '../../linalg/dense';
import { sumOf } from '../../linalg/sum';
import { vectorsOf } from '../../supervised/kind/predict-all';
import { readRows } from '../../supervised/training/rows';
import type { Data } from '../../supervised/model/supervised-model';
import { Coefficients } from '../model/coefficients';
import type { Estimate, Likelihood } from '../model/linear-model';
import { addInformation, sumInformation, type Information, type Question } from './information';

const NEWTON_STEPS = 8;
/** A feature of which the earlier ones explain all but this part depends on them. */
const DEPENDENT = 1e-11;
/** Newton's decrement over Pearson's χ²: above the first the model is no fit, below the second it is exact. */
const DECREMENT = { far: 1e-2, near: 1e-14 };

export async function estimatesOf(model: Likelihood, data: Data): Promise<Estimate[]> {
  const coefficients = againstFirstClass(model.scorer);
  checkSummable(model, coefficients);
  const { rows: vectors, summary } = await readRows(await vectorsOf(model, data), undefined);
  const hasIntercept = model.settings.fitIntercept !== false;
  // Only a column without zeros can have a large offset, and the others stay sparse.
  const origin = new Float64Array(coefficients.size).map((_, j) =>
    hasIntercept && summary.nonZeros[j] > summary.rows - 0.5 ? summary.nonZeroMeans[j] : 0,
  );
  const question = { model, coefficients, origin };
  const { intercepts, weights, size } = coefficients;
  const references = referenceLevels(model);
  const features = [...Array(size).keys()];
  // A level that comes last is found to depend on the others, if it does, and so becomes their reference.
  const last = features.filter((j) => references.has(j));
  const own = [
    ...(hasIntercept ? [-1] : []),
    ...features.filter((j) => !references.has(j)),
    ...last,
  ];
  const order = [...intercepts.keys()].flatMap((k) => own.map((j) => k * (size + 1) + j + 1));
  const { inverse, sums } = await finishFit(vectors, question, order);
  const { kept } = inverse;

  const isNormal = !model.probabilitiesFrom && !model.varianceAt;
  const degrees = sums.weight - kept.size;
  if (isNormal && degrees <= 0)
    throw new SplashError(`${kept.size} estimates need more rows than ${sums.weight}`);
  const dispersion = isNormal ? sums.pearson / degrees : 1;
  const names = model.featureNames;
  return order
    .toSorted((a, b) => a - b)
    .flatMap((at): Estimate[] => {
      const [k, j] = [Math.floor(at / (size + 1)), (at % (size + 1)) - 1];
      const named = {
        name: j < 0 ? '(intercept)' : names[j],
        ...(intercepts.length > 1 && { label: model.labels?.[k + 1] }),
      };
      if (!kept.has(at))
        return references.has(j)
          ? []
          : [{ ...named, estimate: NaN, standardError: NaN, pValue: NaN }];
      const contrast = new Float64Array(sums.score.length);
      contrast[at] = 1;
      if (j < 0) origin.forEach((x, i) => (contrast[at + 1 + i] = -x));
      const estimate = j < 0 ? intercepts[k] : weights[k * size + j];
      const standardError = Math.sqrt(dispersion * inner(contrast, inverse.times(contrast)));
      const z = estimate === 0 ? 0 : estimate / standardError;
      const pValue = isNormal ? studentPValue(z, degrees) : normalPValue(z);
      return [{ ...named, estimate, standardError, pValue }];
    });
}

function checkSummable({ settings }: Likelihood, { weights, intercepts }: Coefficients): void {
  if (settings.regParam) {
    throw new SplashError(
      `standard errors hold only without a penalty, and this model's is ${settings.regParam}; fit it with setRegParam(0)`,
    );
  }
  const count = weights.length + intercepts.length;
  if (count > MAX_ESTIMATES)
    throw new SplashError(
      `a summary takes at most ${MAX_ESTIMATES} weights; the model has ${count}`,
    );
}

/** Softmax is the same with one block taken off all, which leaves the first class no parameters. */
function againstFirstClass({ weights, intercepts, size }: Coefficients): Coefficients {
  if (intercepts.length === 1) return new Coefficients(weights.slice(), intercepts.slice());
  return new Coefficients(
    weights.slice(size).map((weight, at) => weight - weights[at % size]),
    intercepts.slice(1).map((intercept) => intercept - intercepts[0]),
  );
}

/** Of each column of categories, the feature whose name sorts first, as R and statsmodels choose it. */
function referenceLevels({ encoding, featureNames }: Likelihood): Set<number> {
  const references = new Set<number>();
  for (const { columns, start, end } of encoding ? termsOf(encoding) : []) {
    const own = featureNames.slice(start, end);
    const [first] = own.filter((name) => name.startsWith(`${columns[0]}=`)).sort(naturally);
    if (first !== undefined) references.add(start + own.indexOf(first));
  }
  return references;
}

function naturally(a: string, b: string): number {
  return a.localeCompare(b, 'en', { numeric: true });
}

/** Moves the question's coefficients to the optimum, with 0 for those that depend on earlier ones. */
async function finishFit(
  vectors: Dataset<unknown>,
  question: Question,
  order: number[],
): Promise<{ inverse: Inverse; sums: Information }> {
  const { weights, intercepts, size } = question.coefficients;
  for (let step = 0; ; step++) {
    const parts = await vectors.summarizeRows(withContext(question, sumInformation), {
      cost: size,
    });
    const sums = parts.reduce(addInformation);
    const { matrix, score } = sums;
    const entry = (i: number, j: number): number =>
      matrix[Math.max(i, j) * score.length + Math.min(i, j)];
    const inverse = inverseOf(entry, order);
    const decrement = inner(score, inverse.times(score));
    const parameters = parametersOf(question);
    const product = score.map((_, i) => sumOf(parameters.map((x, j) => x * entry(i, j))));
    // A least-squares fit that is exact has a χ² of nothing but rounding.
    const signal = question.model.labels ? 0 : inner(parameters, product);
    const scale = sums.pearson + 1e-6 * signal;
    if (!(decrement <= DECREMENT.far * scale)) {
      throw new SplashError(
        'the model is not the best fit of these rows: give summary the training data. Class weights, ' +
          'stopping early, or columns that tell the classes apart without fail also leave it no standard errors',
      );
    }
    if (step === NEWTON_STEPS || (step > 0 && decrement <= DECREMENT.near * scale))
      return { inverse, sums };
    const next = inverse.times(addScaled(product, 1, score));
    intercepts.forEach((_, k) => {
      const [intercept, ...block] = next.subarray(k * (size + 1), (k + 1) * (size + 1));
      weights.set(block, k * size);
      intercepts[k] = intercept - sumOf(block.map((weight, j) => weight * question.origin[j]));
    });
  }
}

/** A matrix's inverse over the columns that are `kept`. It gives 0 in the others. */
interface Inverse {
  kept: Set<number>;
  times(b: Float64Array): Float64Array;
}

/** Takes the columns in this order, and drops those that depend on earlier ones. */
function inverseOf(entry: (i: number, j: number) => number, order: number[]): Inverse {
  const n = order.length;
  const A = new Float64Array(n * n).map((_, at) => entry(order[Math.floor(at / n)], order[at % n]));
  const L = factorize(A, n, DEPENDENT);
  return {
    kept: new Set(order.filter((_, i) => L[i * n + i] < Infinity)),
    times(b) {
      const x = new Float64Array(b.length);
      solveFactored(
        L,
        Float64Array.from(order, (i) => b[i]),
      ).forEach((value, i) => (x[order[i]] = value));
      return x;
    },
  };
}

/** The blocks end to end, each after its margin at the origin. */
function parametersOf({
  coefficients: { weights, intercepts, size },
  origin,
}: Question): Float64Array {
  return Float64Array.from(
    [...intercepts].flatMap((intercept, k) => {
      const block = [...weights.subarray(k * size, (k + 1) * size)];
      return [intercept + sumOf(block.map((weight, j) => weight * origin[j])), ...block];
    }),
  );
}
