import { RegressionModel } from './regression-model';

/** Predicts the expected count: e to the weighted sum of the features and an intercept. */
export class PoissonRegressionModel extends RegressionModel {
  readonly kind = 'poisson';

  /** @internal */
  predictFrom([margin]: number[]): number {
    return Math.exp(margin);
  }

  /** @internal */
  varianceAt(mean: number): number {
    return mean;
  }

  /** @internal */
  protected override get leastVersion(): number {
    return 2;
  }
}
