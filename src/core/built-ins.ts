// What travels to workers by name, beyond the public names.
export { copyPiece, parseBlock } from './dataset/blocks';
export { followRecipe } from './dataset/recipe';
export { splitLines } from './dataset/split-lines';
export { addSteps, stepMember } from './lockstep/on-cluster';
export { runMember } from './lockstep/on-threads';
export { identity } from './parametrized-rdd';
export { dealRows } from './partition/dealing';
export { addRoundResults, foreachInPartition, mapPartition, measureLoss } from './round/tasks';
export { moveElements, runShare } from './round/tasks';
export { HEAP } from './variables/memory';
export { Snapshot } from './variables/snapshot';
export { StoredArray } from './variables/stored';
export { Touched } from './variables/touched';
export { WorkingArray } from './variables/working-array';
export { WorkingScalar } from './variables/working-scalar';
export { WorkingVariables } from './variables/working-variables';
