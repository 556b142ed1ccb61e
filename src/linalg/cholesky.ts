// Symmetric positive systems, of which the lower triangle is given. The answers of saved recommenders rest
// on this order of sums, and on the treatment of singular systems.

/**
 * Overwrites A with its Cholesky factor. A column is dropped if the earlier ones explain all but the part
 * `dependent` of it: its pivot is Infinity, and its unknown will come out as 0.
 */
export function factorize(A: Float64Array, n: number, dependent = 1e-10): Float64Array {
  for (let i = 0; i < n; i++) {
    for (let j = 0; j <= i; j++) {
      let sum = A[i * n + j];
      for (let k = 0; k < j; k++) sum -= A[i * n + k] * A[j * n + k];
      if (j < i) A[i * n + j] = sum / A[j * n + j];
      else A[i * n + i] = sum > dependent * A[i * n + i] ? Math.sqrt(sum) : Infinity;
    }
  }
  return A;
}

/** Overwrites b with the solution. */
export function solveFactored(L: Float64Array, b: Float64Array): Float64Array {
  const n = b.length;
  for (let i = 0; i < n; i++) {
    let sum = b[i];
    for (let k = 0; k < i; k++) sum -= L[i * n + k] * b[k];
    b[i] = sum / L[i * n + i];
  }
  for (let i = n - 1; i >= 0; i--) {
    let sum = b[i];
    for (let k = i + 1; k < n; k++) sum -= L[k * n + i] * b[k];
    b[i] = sum / L[i * n + i];
  }
  return b;
}
