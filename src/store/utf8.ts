/** Below this length a loop beats a call to the platform's encoder. */
const SHORT_STRING = 48;

const encoder = new TextEncoder();

/** Writes a code point as UTF-8, and returns the offset after it. */
export function putCodePoint(target: Uint8Array, start: number, code: number): number {
  let at = start;
  if (code < 0x80) {
    target[at++] = code;
    return at;
  }
  if (code < 0x800) {
    target[at++] = 0xc0 | (code >> 6);
  } else {
    if (code < 0x10000) {
      target[at++] = 0xe0 | (code >> 12);
    } else {
      target[at++] = 0xf0 | (code >> 18);
      target[at++] = 0x80 | ((code >> 12) & 0x3f);
    }
    target[at++] = 0x80 | ((code >> 6) & 0x3f);
  }
  target[at++] = 0x80 | (code & 0x3f);
  return at;
}

/** Writes a well-formed string as UTF-8, and returns the offset after it. The target needs 3 bytes for each unit. */
export function putString(target: Uint8Array, start: number, text: string): number {
  if (text.length >= SHORT_STRING) return start + encoder.encodeInto(text, target.subarray(start)).written;
  let at = start;
  for (let i = 0; i < text.length; i++) {
    const code = text.codePointAt(i) as number;
    if (code > 0xffff) i++;
    at = putCodePoint(target, at, code);
  }
  return at;
}

export function encodeUtf8(text: string): Uint8Array {
  return encoder.encode(text);
}

let decoder: TextDecoder | undefined;

/** Decodes UTF-8, with U+FFFD for invalid bytes. A leading U+FEFF is kept. */
export function decodeUtf8(bytes: Uint8Array, start: number, end: number): string {
  decoder ??= new TextDecoder('utf-8', { ignoreBOM: true });
  const part = bytes.subarray(start, end);
  // Browsers refuse to decode shared memory.
  return decoder.decode(bytes.buffer instanceof ArrayBuffer ? part : new Uint8Array(part));
}

function isEightAscii(bytes: Uint8Array, at: number): boolean {
  const half = bytes[at] | bytes[at + 1] | bytes[at + 2] | bytes[at + 3];
  return (
    half < 0x80 && at + 8 <= bytes.length && (bytes[at + 4] | bytes[at + 5] | bytes[at + 6] | bytes[at + 7]) < 0x80
  );
}

/** The offset that lies `units` UTF-16 units after `start`, in valid UTF-8. */
export function skipUnits(bytes: Uint8Array, start: number, units: number): number {
  let at = start;
  for (let left = units; left > 0; left--) {
    for (; left > 8 && isEightAscii(bytes, at); left -= 8) at += 8;
    const byte = bytes[at];
    if (byte >= 0xf0) left--;
    at += byte >= 0xf0 ? 4 : byte >= 0xe0 ? 3 : byte >= 0x80 ? 2 : 1;
  }
  return at;
}

/** The same, a word at a time, where `words` views the same memory. A byte that continues no character must follow. */
export function skipUnitsByWords(bytes: Uint8Array, words: Int32Array, start: number, units: number): number {
  let at = start;
  let left = units;
  while (left > 0) {
    // Eight bytes hold ten units at most.
    for (; (at & 3) === 0 && left > 10; at += 8) {
      const first = words[at >> 2];
      const second = words[(at >> 2) + 1];
      left -= ((first | second) & 0x80808080) === 0 ? 8 : unitsIn(first) + unitsIn(second);
    }
    const byte = bytes[at++];
    if (byte >> 6 !== 2) left -= byte >= 0xf0 ? 2 : 1;
  }
  while (bytes[at] >> 6 === 2) at++;
  return at;
}

/** The units of the characters that begin in four bytes. */
function unitsIn(word: number): number {
  const starts = ((~word | (word << 1)) >>> 7) & 0x01010101;
  const pairs = ((word & (word << 1) & (word << 2) & (word << 3)) >>> 7) & 0x01010101;
  return Math.imul(starts + pairs, 0x01010101) >>> 24;
}
