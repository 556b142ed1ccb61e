// The library's own tasks, process functions and classes, beyond the public ones, that travel to
// workers by name.
export * from './core/built-ins';
export * from './evaluation/built-ins';
export * from './features/built-ins';
export * from './io/built-ins';
export * from './loss/built-ins';
export * from './optimization/built-ins';
export * from './recommendation/built-ins';
export * from './supervised/built-ins';
export * from './topic/built-ins';
export * from './trees/built-ins';
export * from './automl/built-ins';
