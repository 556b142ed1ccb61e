// What travels to workers by name, beyond the public names.
export { pickRows } from './held-out';
export { ignoreColumns } from './linear-part';
export { Blend } from './model/blend';
