// AssemblyScript. The kernels of boosted trees.
export { copyLane, fillBytes, findBins } from './binning.part.as';
export * from './gradients.part.as';
export * from './histograms.part.as';
export * from './splits.part.as';
