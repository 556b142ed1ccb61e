// This folder's public names.
export type { ItemRows, RecommenderEvaluation, RecommenderEvaluationOptions } from './model/bulk';
export type { Candidates } from './model/candidates';
export type { Newcomer } from './model/fold-in';
export { MatrixFactorizationModel, type Similar } from './model/model';
export type { ItemRating, RatingByIds, Ratings, UserRatings } from './model/ratings';
export type { Pair, Recommendation } from './model/scoring';
export { CollaborativeFiltering } from './training/collaborative-filtering';
