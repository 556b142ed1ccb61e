// e⁻ᵃ and ln(1 + s) to within a few units in the last place. V8's own are calls into C full of branches
// that depend on the value, which made them a third of a pass over short rows.

/** An enum, since in a bundle a module's constants become variables, and dividing by those is slow. */
const enum Table {
  /** Entries for each unit of a, and the a beyond which e⁻ᵃ is left to `Math.exp`. */
  Steps = 64,
  End = 32,
  /** Entries for the logarithm. */
  Knots = 256,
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

const LOGARITHMS = Float64Array.from({ length: Table.Knots + 1 }, (_, k) =>
  Math.log1p(k / Table.Knots),
);
const INVERSES = LOGARITHMS.map((_, k) => 1 / (1 + k / Table.Knots));

/** For s from 0 to 1, in the same way. */
export function logOnePlus(s: number): number {
  const k = (s * Table.Knots) | 0;
  const x = (s - k / Table.Knots) * INVERSES[k];
  const squared = x * x;
  const high = -1 / 4 + x * (1 / 5) + squared * (-1 / 6 + x * (1 / 7));
  return LOGARITHMS[k] + (x + squared * (-1 / 2 + x * (1 / 3) + squared * high));
}

/** 1 / (1 + e⁻ˢ). */
export function sigmoid(s: number): number {
  const small = expMinus(Math.abs(s));
  return (s > 0 ? 1 : small) / (1 + small);
}

/** ln(1 + eˢ). */
export function softPlus(s: number): number {
  return logOnePlus(expMinus(Math.abs(s))) + Math.max(0, s);
}
