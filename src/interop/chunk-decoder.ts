import { concatBytes } from '../model/bytes.js';
import { InputDecoder } from '../parse/encoding/input-decoder.js';
import { decodeUtf8 } from '../store/utf8.js';

/** The length of UTF-8 less a character that is cut off at its end. */
function wholeLength(bytes: Uint8Array): number {
  for (let have = 1; have <= 3 && have <= bytes.length; have++) {
    const byte = bytes[bytes.length - have];
    if (byte < 0x80) break;
    if (byte >= 0xc0) return have < (byte >= 0xf0 ? 4 : byte >= 0xe0 ? 3 : 2) ? bytes.length - have : bytes.length;
  }
  return bytes.length;
}

/**
 * Turns chunks of bytes into text, in the encoding that they declare. Invalid bytes become U+FFFD. A streaming
 * `TextDecoder` would cost more to make than a small message does to parse.
 */
export class ChunkDecoder {
  readonly #toUtf8 = new InputDecoder(undefined, false);
  #rest: Uint8Array | undefined = undefined;

  write(chunk: Uint8Array, isFinal: boolean): string {
    const added = this.#toUtf8.write(chunk, isFinal);
    const bytes = this.#rest === undefined ? added : concatBytes([this.#rest, added]);
    const end = isFinal ? bytes.length : wholeLength(bytes);
    this.#rest = end === bytes.length ? undefined : Uint8Array.from(bytes.subarray(end));
    return end === 0 ? '' : decodeUtf8(bytes, 0, end);
  }
}
