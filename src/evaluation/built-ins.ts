// What travels to workers by name, beyond the public names.
export { markPredicted } from './predicted-pair';
