/** At most so many, from all over the list. */
export function spread<T>(all: readonly T[], most: number): T[] {
  const stride = Math.max(1, all.length / most);
  // Golden steps within the stretches, so that no cycle in the rows can hide values.
  return Array.from(
    { length: Math.min(all.length, most) },
    (_, k) => all[Math.floor((k + (stride > 1 ? (0.618 * k) % 1 : 0)) * stride)],
  );
}
