// From the parts that were chosen to one model.
import type { Label } from '../core';
import { joinEncodings, type Encoding } from '../features/encoding/encoding';
import { Coefficients } from '../optimization/model/coefficients';
import type { LinearModel } from '../optimization/model/linear-model';
import { Classifier } from '../supervised/model/classifier';
import type { Scorer } from '../supervised/model/scorer';
import { Forest } from '../trees/model/forest';
import type { TreesModel } from '../trees/model/models';
import type { BlendLink } from './linear-part';
import { Blend } from './model/blend';
import { BlendClassificationModel, BlendRegressionModel, type BlendModel } from './model/models';
import { Ramp } from './model/ramp';
import type { Trend } from './trend';

interface Chosen {
  /** Null if it has no share. */
  linear: LinearModel<Label> | null;
  trees: TreesModel;
  treesShare: number;
  trend: Trend | null;
  link: BlendLink;
}

export function assembleBlend(
  { linear, trees, treesShare, trend, link }: Chosen,
  data: unknown,
): BlendModel {
  const times = (factor: number, values: Float64Array): Float64Array =>
    values.map((value) => factor * value);
  const parts: Scorer[] = [];
  const encodings: Encoding[] = [];
  const add = (part: (before: number) => Scorer, encoding: Encoding | null): void => {
    parts.push(part(encoding ? (parts.at(-1)?.size ?? 0) : 0));
    if (encoding) encodings.push(encoding);
  };
  if (linear) {
    const { weights, intercepts } = linear.scorer;
    add(
      () => new Coefficients(times(1 - treesShare, weights), times(1 - treesShare, intercepts)),
      linear.encoding,
    );
  }
  if (treesShare > 0) {
    const own = trees.scorer.trees;
    const forest = new Forest({
      ...own,
      base: times(treesShare, own.base),
      values: times(treesShare, own.values),
    });
    add((before) => forest.after(before), trees.encoding);
  }
  if (trend) {
    const raw = trees.encoding as Encoding;
    add((before) => new Ramp(before + 1, trend.from, trend.slope), {
      ...raw,
      columns: raw.columns.filter(({ name }) => name === raw.time),
    });
  }
  const model =
    trees instanceof Classifier
      ? new BlendClassificationModel(new Blend(parts), { labels: trees.labels })
      : new BlendRegressionModel(new Blend(parts), link === 'log' ? 'log' : 'identity');
  const { training } = treesShare > 0 || !linear ? trees : linear;
  return model
    .fitted({ ...training, solverReason: undefined }, {})
    .encodedBy(encodings.length > 1 ? joinEncodings(encodings) : (encodings[0] ?? null), data);
}
