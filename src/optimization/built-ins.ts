// What travels to workers by name, beyond the public names.
import './kind/bulk';

export { sumComputed, sumGradients } from './batch/row-sums';
export { widenRows } from './estimators/training-rows';
export { pointLoss } from './problem/own-gradient';
export { sumInformation } from './kind/information';
export { Coefficients } from './model/coefficients';
export { rowLoss } from './kernels/row-loss';
export { packInLayout } from './problem/pack';
export { sdcaPasses } from './sdca/sdca';
export { adaGrad } from './sgd/adagrad';
export { computedDescent, probeGradient } from './sgd/computed-descent';
export { marginDescent } from './sgd/margin-descent';
export { cocoaStep, hingeLoss } from './svm/cocoa';
export { scaleFeatures } from './svm/linear-svc';
export { solveClasses } from './svm/proximal-cocoa';
export { packRotated, sumHeadProducts } from './svm/rotation';
