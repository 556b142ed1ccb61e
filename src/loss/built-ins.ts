// What travels to workers by name, beyond the public names.
export { computeEitherForm } from './gradient';
export { hinge } from './hinge';
export { logistic } from './logistic';
export { poisson } from './poisson';
export { pivotedSoftmax, softmax } from './softmax';
export { squared } from './squared';
