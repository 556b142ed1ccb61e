// This folder's public names.
export { Gradient, type GradientBuffer } from './gradient';
export { HingeGradient } from './hinge';
export type { LinearGradient } from './linear-gradient';
export { LogisticGradient } from './logistic';
export { PoissonGradient } from './poisson';
export { MultiClassLogisticGradient } from './softmax';
export { LeastSquaresGradient } from './squared';
