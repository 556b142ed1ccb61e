import { allocateBrief, allocateShared } from '../platform/shared-memory';

/** The typed arrays that bulk data is kept in. */
export type NumberArray =
  Uint8Array | Int16Array | Uint16Array | Int32Array | Uint32Array | Float32Array | Float64Array;

/** An array of 32-bit or 64-bit floats. */
export type FloatArray = Float32Array | Float64Array;

/** The width of a float. */
export type FloatType = 'f32' | 'f64';

export interface ArrayType<A> {
  new (buffer: ArrayBufferLike, byteOffset?: number, length?: number): A;
  new (length: number): A;
  readonly BYTES_PER_ELEMENT: number;
}

export function floatArrayType(type: FloatType): ArrayType<FloatArray> {
  return type === 'f32' ? Float32Array : Float64Array;
}

export function typeOf<A extends NumberArray>(array: A): ArrayType<A> {
  return array.constructor as ArrayType<A>;
}

/** A zeroed array that other threads see without a copy. */
export function sharedArray<A>(Type: ArrayType<A>, length: number): A {
  return new Type(allocateShared(length * Type.BYTES_PER_ELEMENT));
}

export function sharedCopy<A extends NumberArray>(Type: ArrayType<A>, from: ArrayLike<number>): A {
  const copy = sharedArray(Type, from.length);
  copy.set(from);
  return copy;
}

/** The arrays end to end, in shared memory. */
export function joined<A extends NumberArray>(Type: ArrayType<A>, parts: ArrayLike<number>[]): A {
  const all = sharedArray(
    Type,
    parts.reduce((sum, { length }) => sum + length, 0),
  );
  parts.reduce((at, part) => (all.set(part, at), at + part.length), 0);
  return all;
}

/** As `sharedArray`, in the memory of `allocateBrief`. */
export function briefArray<A>(Type: ArrayType<A>, length: number): A {
  return new Type(...allocateBrief(length * Type.BYTES_PER_ELEMENT), length);
}

export function briefCopy<A extends NumberArray>(Type: ArrayType<A>, from: ArrayLike<number>): A {
  const copy = briefArray(Type, from.length);
  copy.set(from);
  return copy;
}

/** `array`, or a longer copy of it, with room for `length` entries. */
export function withRoom<A extends NumberArray>(array: A, length: number): A {
  if (length <= array.length) return array;
  const longer = new (typeOf(array))(Math.max(length, 2 * array.length));
  longer.set(array);
  return longer;
}

/**
 * The narrowest type that holds each of the values exactly. There are only four to choose from,
 * one of each width, because V8 keeps an array access fast for up to four types.
 */
export function narrowestType(values: Float64Array): ArrayType<NumberArray> {
  let i = 0;
  while (i < values.length && Object.is(values[i] & 0xff, values[i])) i++;
  if (i === values.length) return Uint8Array;
  while (i < values.length && Object.is((values[i] << 16) >> 16, values[i])) i++;
  if (i === values.length) return Int16Array;
  while (i < values.length && Math.fround(values[i]) === values[i]) i++;
  return i === values.length ? Float32Array : Float64Array;
}

/** The narrowest type for indices up to `highest`. */
export function indexType(highest: number): ArrayType<NumberArray> {
  return highest < 2 ** 8 ? Uint8Array : highest < 2 ** 16 ? Uint16Array : Int32Array;
}

/** The type of the widest of the arrays, which are all of values or all of indices. */
export function widestType(arrays: readonly NumberArray[]): ArrayType<NumberArray> {
  const widest = arrays.reduce((a, b) => (b.BYTES_PER_ELEMENT > a.BYTES_PER_ELEMENT ? b : a));
  return typeOf(widest);
}

/** Whether the value is an array or a typed array. */
export function isArrayLike(value: unknown): value is ArrayLike<number> {
  return Array.isArray(value) || (ArrayBuffer.isView(value) && 'length' in value);
}

/** `Array.from` for typed arrays, which it walks through an iterator several times slower. */
export function toNumbers(values: ArrayLike<number>): number[] {
  const numbers: number[] = [];
  for (let i = 0; i < values.length; i++) numbers.push(values[i]);
  return numbers;
}
