// The public names. Each is a promise to users, so add one only when it is meant to stay.
export { SplashError } from './base/errors';
export { DenseVector, SparseVector, Vector } from './linalg/vector';
export type { LabeledPoint, VectorLike } from './linalg/vector';
export { Vectors } from './linalg/vectors';
export type { TextTable } from './linalg/text-table';
export type { Field, PackedRows, PickedRows, Ragged, Schema } from './linalg/packed-rows';
export type { FloatArray, FloatType, NumberArray } from './linalg/typed-arrays';
export * from './core/api';
export * from './io/api';
export * from './loss/api';
export * from './features/api';
export * from './supervised/api';
export * from './evaluation/api';
export * from './optimization/api';
export * from './recommendation/api';
export * from './topic/api';
export * from './trees/api';
export * from './automl/api';
export {
  Model,
  type FittedSettings,
  type ModelContents,
  type ModelReader,
  type StopReason,
  type Training,
} from './model/model';
export type { ModelFile } from './model/model-file';
export type { Tensor } from './model/safetensors';
export { Trainer, type RunSettings, type TrainingEvent } from './model/trainer';
export type { FileSource, WebBody } from './platform/bodies';
export type { ModelSource } from './platform/fetched-bytes';
export type { ReportOptions } from './report/report';
export type { AnyLinearModel, AnyModel, LoadModel, ModelsByKind } from './load-model';
export { loadModel, renderReport, writeReport, type AnyData } from './kinds';
