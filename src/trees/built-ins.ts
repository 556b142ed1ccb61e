// What travels to workers by name, beyond the public names.
export { Forest } from './model/forest';
export { boost } from './training/boost';
export { sampleRows } from './training/sample';
export { sumCategories } from './training/target-statistics';
