// Two-sided p-values, with their relative accuracy kept far out in the tail.

/** The chance that a standard normal variable is further from 0 than `z`. */
export function normalPValue(z: number): number {
  const x = Math.abs(z);
  const density = Math.exp(-(x * x) / 2) / Math.sqrt(2 * Math.PI);
  if (density === 0) return 0;
  // Laplace's fraction for the tail converges slowly near 0, where the series for the middle is quick.
  if (x > 2) return (2 * density) / x / continuedFraction((n) => n / (x * x));
  let sum = 0;
  for (let n = 1, term = x; sum + term > sum; term *= (x * x) / (n += 2)) sum += term;
  return 1 - 2 * density * sum;
}

/** The same for Student's t: the incomplete beta function I(x; ν/2, 1/2) at x = ν / (ν + t²). */
export function studentPValue(t: number, degrees: number): number {
  const [a, b] = [degrees / 2, 1 / 2];
  const [x, rest] = [1 / (1 + (t * t) / degrees), 1 / (1 + degrees / (t * t))];
  const power = Math.exp(-a * Math.log1p((t * t) / degrees)) * Math.sqrt(rest);
  const front = (power * gammaRatio(a)) / Math.sqrt(Math.PI);
  return x < (a + 1) / (a + b + 2)
    ? front / a / betaFraction(x, a, b)
    : 1 - front / b / betaFraction(rest, b, a);
}

/** Γ(a + 1/2) / Γ(a), by its asymptotic series. */
function gammaRatio(a: number): number {
  if (a < 100) return (gammaRatio(a + 1) * a) / (a + 1 / 2);
  return Math.sqrt(a) * Math.exp(-1 / (8 * a) + 1 / (192 * a ** 3));
}

function betaFraction(x: number, a: number, b: number): number {
  return continuedFraction((n) => {
    const m = n >> 1;
    const top = n % 2 === 0 ? m * (b - m) : -(a + m) * (a + b + m);
    return (top * x) / ((a + n - 1) * (a + n));
  });
}

const MAX_TERMS = 100_000;

/** 1 + d₁ / (1 + d₂ / (1 + …)), by Lentz's method. */
function continuedFraction(d: (n: number) => number): number {
  let [value, upper, lower, calm] = [1, 1, 0, 0];
  // An odd or an even term alone may be too small to tell.
  for (let n = 1; n <= MAX_TERMS && calm < 2; n++) {
    upper = 1 + d(n) / upper;
    lower = 1 / (1 + d(n) * lower);
    value *= upper * lower;
    calm = Math.abs(upper * lower - 1) < 1e-15 ? calm + 1 : 0;
  }
  return value;
}
