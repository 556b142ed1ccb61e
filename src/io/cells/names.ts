/** A name without the spacing and letter case that people vary. */
export function nameKey(name: string): string {
  return name
    .normalize('NFKC')
    .replace(/[\s\p{Cc}]+/gu, ' ')
    .trim()
    .toLowerCase();
}

/** Only its letters and digits, in lower case, so that `Add to cart` is `add_to_cart`. */
export function squeezed(name: string): string {
  return name.toLowerCase().replace(/[^\p{L}\d]/gu, '');
}
