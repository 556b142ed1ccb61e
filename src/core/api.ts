// This folder's public names.
export { Dataset } from './dataset/dataset';
export type { MatrixLike, SourceOptions } from './dataset/arrays';
export type { Example, Examples, Label } from './dataset/examples';
export type { Engine, JobOptions } from './engine/engine';
export { ThreadEngine, type ThreadEngineOptions } from './engine/thread-engine';
export { runInLockstep } from './lockstep/lockstep';
export type * from './lockstep/program';
export { ParametrizedRDD, type RoundEvent } from './parametrized-rdd';
export type { Trial } from './round/auto-thread';
export { SplashConf, type SplashSettings } from './round/conf';
export type * from './round/thread';
export { fromModule, withContext } from './shipping/explicit';
export type * from './variables/interfaces';
