// V8 copies shared memory a word at a time. Node's `Buffer.fill` is a way to C's memcpy, at twice the speed.

/** Below this, the call into C costs more than it saves. Bun and Deno have a `fill` of their own. */
const MIN_BYTES = process.versions.bun || process.versions.deno ? Infinity : 2 ** 12;
/** Node takes no offset beyond 2³¹. */
const MAX_BYTES = 2 ** 30;

/** Copies `source` to the byte `at` of `target`, which it must not overlap. */
export function copyBytes(target: ArrayBufferView, source: ArrayBufferView, at = 0): void {
  const length = source.byteLength;
  const from = new Uint8Array(source.buffer, source.byteOffset, length);
  if (length < MIN_BYTES || length > MAX_BYTES)
    new Uint8Array(target.buffer, target.byteOffset + at, length).set(from);
  else Buffer.from(target.buffer, target.byteOffset + at, length).fill(from);
}
