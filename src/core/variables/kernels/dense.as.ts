// AssemblyScript. The merge's loops, on two runs of floats: `a` at address 0, which gets the result, and
// `b`. They are a whole number of vectors long. Also two loops on an arena.

function subtractAs<T>(b: usize, bytes: usize): void {
  for (let at: usize = 0; at < bytes; at += 16) {
    const u = v128.load(at);
    const v = v128.load(b + at);
    v128.store(at, v128.andnot(v128.sub<T>(u, v), v128.eq<T>(u, v)));
  }
}

function addAs<T>(b: usize, bytes: usize): void {
  for (let at: usize = 0; at < bytes; at += 16)
    v128.store(at, v128.add<T>(v128.load(at), v128.load(b + at)));
}

function addMeanAs<T>(b: usize, bytes: usize, m: T): bool {
  const zero = v128.splat<T>(0);
  const count = v128.splat<T>(m);
  let unordered = zero;
  for (let at: usize = 0; at < bytes; at += 16) {
    // Subtracting a negated 0 leaves even −0 as it is.
    const merged = v128.sub<T>(
      v128.load(at),
      v128.sub<T>(zero, v128.div<T>(v128.load(b + at), count)),
    );
    unordered = v128.or(unordered, v128.ne<T>(merged, merged));
    v128.store(at, merged);
  }
  return v128.any_true(unordered);
}

function hasNaNAs<T>(bytes: usize): bool {
  let unordered = v128.splat<T>(0);
  for (let at: usize = 0; at < bytes; at += 16)
    unordered = v128.or(unordered, v128.ne<T>(v128.load(at), v128.load(at)));
  return v128.any_true(unordered);
}

/** Of a alone. */
export function hasNaN(isDouble: bool, _b: usize, bytes: usize): bool {
  return isDouble ? hasNaNAs<f64>(bytes) : hasNaNAs<f32>(bytes);
}

/** a ← a − b, with 0 where they are the same infinity. */
export function subtract(isDouble: bool, b: usize, bytes: usize): void {
  if (isDouble) subtractAs<f64>(b, bytes);
  else subtractAs<f32>(b, bytes);
}

/** a ← a + b */
export function add(isDouble: bool, b: usize, bytes: usize): void {
  if (isDouble) addAs<f64>(b, bytes);
  else addAs<f32>(b, bytes);
}

/** a ← a + b / m. Says whether any of it is NaN. */
export function addMean(isDouble: bool, b: usize, bytes: usize, m: f64): bool {
  return isDouble ? addMeanAs<f64>(b, bytes, m) : addMeanAs<f32>(b, bytes, <f32>m);
}

/** JavaScript's `fill` takes shared memory an entry at a time. */
export function clear(at: usize, bytes: usize): void {
  memory.fill(at, 0, bytes);
}

function addAtAs<T>(a: usize, b: usize, bytes: usize): void {
  let at: usize = 0;
  for (; at + 16 <= bytes; at += 16)
    v128.store(a + at, v128.add<T>(v128.load(a + at), v128.load(b + at)));
  for (; at < bytes; at += sizeof<T>()) store<T>(a + at, load<T>(a + at) + load<T>(b + at));
}

/** a ← a + b, at any addresses. The kinds are 32-bit integers, 32-bit floats and 64-bit floats. */
export function addAt(kind: i32, a: usize, b: usize, bytes: usize): void {
  if (kind == 0) addAtAs<i32>(a, b, bytes);
  else if (kind == 1) addAtAs<f32>(a, b, bytes);
  else addAtAs<f64>(a, b, bytes);
}
