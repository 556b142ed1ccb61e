// What training makes and a model holds, as plain data.
import { check } from '../../base/checks';
import type { Encoding } from '../../features/encoding/encoding';
import type { Id, TrainedColumns } from '../../io/ratings-reader';
import { isId, type IdIndex } from './ids';
import type { RatingMatrix } from './rating-matrix';

export type SideName = 'users' | 'items';

/** The users, or the items. */
export interface Side {
  index: IdIndex;
  /** `rank` for each. */
  factors: Float32Array;
  biases: Float32Array;
}

/** The constants of training/choice-step.ts. */
export interface ChoiceObjective {
  lambda: number;
  alpha: number;
  /** The count that α is for. */
  unit: number;
  /** An item with this many users weighs half as much as one with none. Absent, all weigh the same. */
  halfWeightAt?: number | undefined;
}

/** In a file of format 1, the penalties on a user's factors and bias, in the ratings' own units. */
export interface FixedPenalties {
  lambda: number;
  factorPrior: number;
  biasPrior: number;
}

/** The objective's constants, from which a newcomer is folded in. */
export type Objective =
  ({ implicit: true } & ChoiceObjective) | ({ implicit: false } & Partial<FixedPenalties>);

/** The users' prior in training/rating-step.ts. A vector has the factors, and then the bias. */
export interface RatingPrior {
  /** W, with a vector for each choice factor, for the activity and for 1. */
  regression: Float32Array;
  /** π and u. */
  precisions: number[];
  penalties: number[];
  typicalLength: number;
  /** The ratings' standard deviation, which is the unit of the rest. */
  spread: number;
  /** σ² */
  noise: number;
}

/** What a model of ratings has learned of which items users rate at all. */
export interface Choices extends Omit<ChoiceObjective, 'unit'> {
  /** `rank` factors for each. */
  users: Float32Array;
  items: Float32Array;
  prior: RatingPrior;
}

/** A prediction is `mean` + the two biases + the product of the factors, kept within `range`. */
export interface Factorization {
  rank: number;
  users: Side;
  items: Side;
  mean: number;
  range: [number, number];
  /** What it was trained on, a row for each user, unless that was left out. */
  ratings: RatingMatrix | null;
  /** The number of items that each user has. */
  activity: Int32Array;
  /** The number of users that each item has. */
  popularity: Int32Array;
  objective: Objective;
  /** A model of clicks needs none, and a file of format 1 has none. */
  choices?: Choices | undefined;
  /** If lists lean on recent events: after how many later ones an event counts half. A user's ratings are then in order. */
  recency?: number | undefined;
  catalogue?: Catalogue | undefined;
  /** The columns and weights that the command was given for the training file. */
  columns?: TrainedColumns | undefined;
}

/** Where an item's features place it. */
export interface Catalogue {
  /** The column of ids. */
  id: string;
  encoding: Encoding;
  /** For each feature, and last for a constant 1: what it adds to the item's factors, its bias and any choice factors. */
  weights: Float32Array;
}

/** The objective of choices, and the items' factors in it. */
export function choicesOf({
  objective,
  choices,
  items,
}: Factorization): ChoiceObjective & { items: Float32Array } {
  return objective.implicit
    ? { ...objective, items: items.factors }
    : { ...(choices as Choices), unit: 1 };
}

/** The weight that a count adds to its pair. */
export function confidence(count: number, alpha: number, unit: number): number {
  return alpha * Math.log2(1 + count / unit);
}

/** aᵤ or bᵢ, for rows with these numbers of clicks, scaled so that the mean over the clicks is 1. */
export function rowWeights(
  lengths: Float64Array | Int32Array,
  halfAt: number | undefined,
): Float32Array {
  const weights = new Float32Array(lengths.length);
  if (halfAt === undefined) return weights.fill(1);
  let [clicks, weighted] = [0, 0];
  lengths.forEach((n) => {
    clicks += n;
    weighted += n / (halfAt + n);
  });
  return weights.map((_, row) => clicks / weighted / (halfAt + lengths[row]));
}

/** −1 for an unknown id. */
export function indexOf(model: Factorization, side: SideName, id: Id): number {
  check(side === 'users' ? 'user' : 'item', id, isId(id), 'an id: a string or a number');
  return model[side].index.indexOf(id);
}

/** The feature that tells how many ratings a user or an item has. */
export function activityOf(length: number, typicalLength: number): number {
  return Math.log(length / typicalLength) / 2;
}
