// TextEncoder and TextDecoder refuse shared memory, so they get copies of it.

const encoder = new TextEncoder();
const decoder = new TextDecoder('utf-8', { ignoreBOM: true });
/** Up to here, a loop over ASCII bytes is quicker than a call of the decoder. */
const MAX_LOOPED_BYTES = 16;

function unshared(bytes: Uint8Array): Uint8Array {
  return bytes.buffer instanceof ArrayBuffer ? bytes : bytes.slice();
}

export function isUtf8(bytes: Uint8Array): boolean {
  try {
    new TextDecoder('utf-8', { fatal: true }).decode(unshared(bytes));
    return true;
  } catch {
    return false;
  }
}

export function encodeUtf8(text: string): Uint8Array {
  return encoder.encode(text);
}

export function writeUtf8(text: string, target: Uint8Array, at: number): number {
  const bytes = encoder.encode(text);
  target.set(bytes, at);
  return bytes.length;
}

export function utf8Reader(bytes: Uint8Array): (start: number, end: number) => string {
  return (start, end) => {
    if (end - start <= MAX_LOOPED_BYTES) {
      let [text, at] = ['', start];
      while (at < end && bytes[at] < 0x80) text += String.fromCharCode(bytes[at++]);
      if (at === end) return text;
    }
    return decodeUtf8(bytes.subarray(start, end));
  };
}

export function decodeUtf8(bytes: Uint8Array): string {
  return decoder.decode(unshared(bytes));
}

export function isAscii(text: string): boolean {
  return !/[\u0080-\uffff]/.test(text);
}

export function unfilledBytes(length: number): Uint8Array {
  return new Uint8Array(length);
}

export function lastIndexOfByte(bytes: Uint8Array, byte: number): number {
  return bytes.lastIndexOf(byte);
}

export function fromBase64(text: string): Uint8Array {
  const characters = atob(text);
  const bytes = new Uint8Array(characters.length);
  for (let at = 0; at < bytes.length; at++) bytes[at] = characters.charCodeAt(at);
  return bytes;
}
