import type { Label } from '../../core';
import type { ModelFile } from '../../model/model-file';
import { classifierOptionsIn } from '../../supervised/model/classifier';
import { LinkedRegressor, linkIn } from '../../supervised/model/linked-regressor';
import { ProbabilisticClassifier } from '../../supervised/model/probabilistic-classifier';
import { Blend } from './blend';

/** What {@link AutoML} fits to classes. Its `settings` tell what it is made of, and why. */
export class BlendClassificationModel<L extends Label = Label> extends ProbabilisticClassifier<L> {
  readonly kind = 'blend';
  /** Tells the two kinds of blend apart. */
  readonly task = 'classification';

  /** @internal */
  protected override get leastVersion(): number {
    return 3;
  }
}

/** What {@link AutoML} fits to numbers. Its `settings` tell what it is made of, and why. */
export class BlendRegressionModel extends LinkedRegressor {
  readonly kind = 'blend';
  /** Tells the two kinds of blend apart. */
  readonly task = 'regression';

  /** @internal */
  protected override get leastVersion(): number {
    return 3;
  }
}

export type BlendModel = BlendClassificationModel | BlendRegressionModel;

export function readBlend(file: ModelFile): BlendModel {
  const blend = Blend.read(file);
  const link = linkIn(file, blend);
  const model = link
    ? new BlendRegressionModel(blend, link)
    : new BlendClassificationModel(blend, classifierOptionsIn(file));
  return model.restored(file);
}
