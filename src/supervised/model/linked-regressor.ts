import type { ModelContents } from '../../model/model';
import { badField, type ModelFile } from '../../model/model-file';
import { Regressor } from './regressor';
import type { Scorer } from './scorer';

export type Link = 'identity' | 'log';

/** A regression whose margin is the prediction, or its logarithm. */
export abstract class LinkedRegressor extends Regressor {
  /** With `'log'`, the margin and its contributions are of the prediction's logarithm. */
  readonly link: 'identity' | 'log';

  /** @internal */
  constructor(scorer: Scorer, link: Link) {
    super(scorer);
    this.link = link;
  }

  /** @internal */
  predictFrom([margin]: number[]): number {
    return this.link === 'log' ? Math.exp(margin) : margin;
  }

  /** What its file holds. */
  protected override contents(): ModelContents {
    return { ...super.contents(), fields: { link: this.link } };
  }
}

/** The link of the regression that a file holds; undefined for a classifier. */
export function linkIn({ fields: { link } }: ModelFile, { blocks }: Scorer): Link | undefined {
  if (link === undefined || ((link === 'identity' || link === 'log') && blocks === 1)) return link;
  throw badField('link', link);
}
