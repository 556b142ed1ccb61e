// The ways of writing yes and no.

const PAIRS =
  'true/false t/f yes/no y/n 1/0 on/off ja/nein oui/non sí/no si/no wahr/falsch vrai/faux'
    .split(' ')
    .map((pair) => pair.split('/'));
const FLAGS = new Map(PAIRS.flatMap((pair) => pair.map((word, k) => [word, k === 0] as const)));

export const FLAG_WORDS = [...FLAGS.keys()];

/** `key` is in lower case. */
export function flagOf(key: string): boolean | undefined {
  return FLAGS.get(key);
}

/** Whether all the keys say yes or no. A letter alone may be a code, so it needs its opposite or its word. */
export function areFlags(keys: readonly string[]): boolean {
  const isBacked = (letter: string): boolean =>
    PAIRS.some((pair) => pair.includes(letter) && pair.every((key) => keys.includes(key))) ||
    keys.some((key) => key.length > 1 && key[0] === letter);
  return (
    keys.every((key) => FLAGS.has(key)) &&
    keys.every((key) => !/^[a-z]$/.test(key) || isBacked(key))
  );
}
