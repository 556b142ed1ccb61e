// AssemblyScript. The kernels of boosted trees.
export * from './gradients.part.as';
export * from './histograms.part.as';
export * from './splits.part.as';
