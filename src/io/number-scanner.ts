import { utf8Reader } from '../platform/text';

const [PLUS, MINUS, POINT, ZERO, LOWER_E, UPPER_E] = [43, 45, 46, 48, 101, 69];
/** The powers of ten that a 64-bit float holds exactly. */
export const POWERS = Float64Array.from({ length: 23 }, (_, power) => Number(`1e${power}`));

/** Reads decimal numbers from bytes, to the same bits as `Number` gives for their text. */
export class NumberScanner {
  at = 0;
  /** @internal */
  protected readonly text: (start: number, end: number) => string;

  constructor(protected readonly bytes: Uint8Array) {
    this.text = utf8Reader(bytes);
  }

  /** The number that starts here, or NaN. Stops at the first byte that is no part of it. */
  scanNumber(): number {
    const { bytes } = this;
    const start = this.at;
    let at = start;
    const sign = bytes[at] === MINUS ? -1 : 1;
    if (bytes[at] === MINUS || bytes[at] === PLUS) at++;
    let digits = -at;
    let mantissa = 0;
    let exponent = 0;
    for (; isDigit(bytes[at]); at++) mantissa = mantissa * 10 + (bytes[at] - ZERO);
    digits += at;
    if (bytes[at] === POINT) {
      for (at++; isDigit(bytes[at]); at++, exponent--)
        mantissa = mantissa * 10 + (bytes[at] - ZERO);
      digits -= exponent;
    }
    if (digits > 0 && (bytes[at] === LOWER_E || bytes[at] === UPPER_E)) {
      const direction = bytes[++at] === MINUS ? -1 : 1;
      if (bytes[at] === MINUS || bytes[at] === PLUS) at++;
      if (!isDigit(bytes[at])) digits = 0;
      let power = 0;
      for (; isDigit(bytes[at]); at++) power = power * 10 + (bytes[at] - ZERO);
      exponent += direction * power;
    }
    this.at = at;
    if (digits === 0) return NaN;
    // With both operands exact, one correctly rounded operation gives the correctly rounded result.
    if (mantissa < 2 ** 53 && Math.abs(exponent) < POWERS.length) {
      return sign * (exponent < 0 ? mantissa / POWERS[-exponent] : mantissa * POWERS[exponent]);
    }
    const isLong = mantissa < 1e19 && exponent <= 0 && -exponent < POWERS.length;
    const size = isLong ? quotient(mantissa, this.lowBits(start), POWERS[-exponent]) : NaN;
    return Number.isNaN(size) ? Number(this.text(start, at)) : sign * size;
  }

  /** The last 32 bits of the number's digits as a whole number. */
  private lowBits(start: number): number {
    const { bytes } = this;
    let low = 0;
    for (let at = start; at < this.at && bytes[at] < UPPER_E; at++)
      if (bytes[at] >= ZERO) low = (Math.imul(low, 10) + bytes[at] - ZERO) | 0;
    return low;
  }
}

/** Splits a float into halves whose products are exact (Veltkamp). */
const VELTKAMP_FACTOR = 2 ** 27 + 1;
const ROUNDING_MARGIN = 2 ** -30;

/**
 * For the 17 digits that programs write: m / divisor, rounded once, where the whole number m is near
 * `mantissa` and ends in the bits `low`. The remainder is found exactly, by Dekker's product. NaN if the
 * result is too near the middle between two floats to tell.
 */
function quotient(mantissa: number, low: number, divisor: number): number {
  const lost = (low - (mantissa - Math.floor(mantissa / 2 ** 32) * 2 ** 32)) | 0;
  const q = mantissa / divisor;
  const qHigh = q * VELTKAMP_FACTOR - (q * VELTKAMP_FACTOR - q);
  const dHigh = divisor * VELTKAMP_FACTOR - (divisor * VELTKAMP_FACTOR - divisor);
  const qLow = q - qHigh;
  const dLow = divisor - dHigh;
  const product = q * divisor;
  const error = qHigh * dHigh - product + qHigh * dLow + qLow * dHigh + qLow * dLow;
  const rest = (mantissa - product - error + lost) / divisor;
  const rounded = q + rest * (1 + ROUNDING_MARGIN);
  return rounded === q + rest * (1 - ROUNDING_MARGIN) ? rounded : NaN;
}

function isDigit(byte: number): boolean {
  return byte >= ZERO && byte <= ZERO + 9;
}
