import { PoissonRegressionModel, fromRecords } from 'splash-ml';
import { expect, test } from 'vitest';
import { fitRegression } from '../../src/optimization/estimators/regression';
import { generator, range, sum } from '../support/generated';

/** All that the file of a new loss holds: half the deviance of a gamma distribution whose mean is eᶻ. */
const gamma = {
  at(margins, _blocks, amount) {
    const ratio = amount / Math.exp(margins[0]);
    margins[0] = 1 - ratio;
    return ratio - Math.log(ratio) - 1;
  },
  curvature: (residual) => 1 - residual,
  link: (mean) => Math.log(mean),
};

test.each(['newton', 'l-bfgs', 'sgd'])(
  'a new loss works with auto features, by %s',
  async (solver) => {
    const { normal, uniform } = generator(1);
    const meanAt = (x) => 20 * Math.exp(Math.sin(2 * x));
    const noise = () => -sum(range(4).map(() => Math.log(uniform()))) / 4;
    const rows = range(3000)
      .map(() => 4 * uniform())
      .map((x) => ({ x, other: normal(), y: meanAt(x) * noise() }));
    const settings = { features: 'auto', solver, fitIntercept: true, seed: 0, maxThreadNum: 0 };
    const kind = { loss: gamma, Model: PoissonRegressionModel };
    const model = await fitRegression(kind, fromRecords(rows, { label: 'y' }), undefined, settings);
    for (const x of [0.4, 0.8, 1.6, 2.4, 3.2])
      expect(Math.abs(Math.log(model.predict({ x, other: 0 }) / meanAt(x)))).toBeLessThan(0.12);
  },
);
