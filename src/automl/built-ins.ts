// What travels to workers by name, beyond the public names.
export { ignoreColumns } from './linear-part';
export { Blend } from './model/blend';
export { Ramp } from './model/ramp';
