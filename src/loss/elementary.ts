// e⁻ᵃ to within a few units in the last place. V8's own is a call into C, full of branches that depend on the value.

/** An enum, since in a bundle a module's constants become variables, and dividing by those is slow. */
const enum Table {
  /** Entries for each unit of a, and the a beyond which e⁻ᵃ is left to `Math.exp`. */
  Steps = 64,
  End = 32,
}

const EXPONENTIALS = Float64Array.from({ length: Table.End * Table.Steps }, (_, k) =>
  Math.exp(-k / Table.Steps),
);

/** For a ≥ 0: a tabled value, times Taylor's series for the remainder. */
export function expMinus(a: number): number {
  if (!(a < Table.End)) return Math.exp(-a);
  const k = (a * Table.Steps) | 0;
  const x = k / Table.Steps - a;
  const squared = x * x;
  const high = 1 / 24 + x * (1 / 120) + squared * (1 / 720 + x * (1 / 5040));
  return EXPONENTIALS[k] * (1 + (x + squared * (1 / 2 + x * (1 / 6) + squared * high)));
}

/** 1 / (1 + e⁻ˢ). */
export function sigmoid(s: number): number {
  const small = expMinus(Math.abs(s));
  return (s > 0 ? 1 : small) / (1 + small);
}

/** ln(1 + eˢ). */
export function softPlus(s: number): number {
  return Math.log1p(expMinus(Math.abs(s))) + Math.max(0, s);
}
