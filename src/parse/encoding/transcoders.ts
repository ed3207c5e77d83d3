import { concatBytes } from '../../model/bytes.js';
import { type Index, indexOf } from '../../model/encoding/indexes.js';
import { type CharReader, Code, isMultiByte, openCharReader } from '../../model/encoding/multi-byte.js';
import { putCodePoint } from '../../store/utf8.js';
import type { Position } from '../errors/position.js';
import { Ascii } from '../grammar/ascii.js';

/** Stands in the UTF-8 for input that could not be decoded, so that the parser meets the fault at its place. */
const INVALID = 0xff;
const NO_BYTES = new Uint8Array(0);

/** Turns the input's bytes into UTF-8, and places in that UTF-8 back into offsets in the input. */
export interface Transcoder {
  write(bytes: Uint8Array, isFinal: boolean): Uint8Array;
  /** Positions must come in order. */
  offsetOf(position: Position): number;
}

/** UTF-8 for `text`, with the invalid byte for each half of a surrogate pair that stands alone. */
export function encodeMarking(text: string): Uint8Array {
  const bytes = new Uint8Array(3 * text.length);
  let length = 0;
  for (let i = 0; i < text.length; i++) {
    const code = text.codePointAt(i) as number;
    if (code > 0xffff) i++;
    length = putCode(bytes, length, code >> 11 === 0x1b ? Code.Invalid : code);
  }
  return bytes.subarray(0, length);
}

function putCode(bytes: Uint8Array, at: number, code: number): number {
  if (code >= Code.Accented)
    return putCodePoint(bytes, putCodePoint(bytes, at, code & 0xff), 0x300 + ((code >> 8) & 0xf));
  if (code >= 0) return putCodePoint(bytes, at, code);
  if (code === Code.Nothing) return at;
  bytes[at] = INVALID;
  return at + 1;
}

export const UTF_8: Transcoder = { write: (bytes) => bytes, offsetOf: (position) => position.offset };

/** UTF-16 and UTF-32. */
class WideTranscoder implements Transcoder {
  readonly #width: 2 | 4;
  readonly #isLittleEndian: boolean;
  #rest: Uint8Array = NO_BYTES;

  constructor(width: 2 | 4, isLittleEndian: boolean) {
    this.#width = width;
    this.#isLittleEndian = isLittleEndian;
  }

  write(chunk: Uint8Array, isFinal: boolean): Uint8Array {
    const bytes = this.#rest.length === 0 ? chunk : concatBytes([this.#rest, chunk]);
    const view = new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
    const width = this.#width;
    const little = this.#isLittleEndian;
    const out = new Uint8Array(Math.ceil(1.5 * bytes.length) + 1);
    let length = 0;
    let at = 0;
    for (; at + width <= bytes.length; at += width) {
      let code = width === 2 ? view.getUint16(at, little) : view.getUint32(at, little);
      if (width === 2 && code >> 10 === 0x36) {
        if (at + 4 > bytes.length && !isFinal) break;
        const low = at + 4 > bytes.length ? 0 : view.getUint16(at + 2, little);
        if (low >> 10 === 0x37) {
          code = 0x10000 + ((code & 0x3ff) << 10) + (low & 0x3ff);
          at += 2;
        }
      }
      if (code > 0x10ffff || code >> 11 === 0x1b) out[length++] = INVALID;
      else length = putCodePoint(out, length, code);
    }
    this.#rest = new Uint8Array(bytes.subarray(at));
    if (isFinal && this.#rest.length > 0) {
      // Tools that pad a file with NUL or Ctrl-Z add single bytes, whatever the encoding.
      out[length++] = this.#rest.every((byte) => byte === 0 || byte === Ascii.CtrlZ) ? this.#rest[0] : INVALID;
    }
    return out.subarray(0, length);
  }

  offsetOf(position: Position): number {
    return this.#width === 2 ? 2 * position.units : 4 * position.chars;
  }
}

function singleByteTranscoder(upperHalf: Index): Transcoder {
  return {
    write(bytes: Uint8Array): Uint8Array {
      let upper = 0;
      for (let i = 0; i < bytes.length; i++) upper += bytes[i] >> 7;
      if (upper === 0) return bytes;
      const out = new Uint8Array(bytes.length + 2 * upper);
      let length = 0;
      for (let i = 0; i < bytes.length; i++) {
        const byte = bytes[i];
        if (byte < 0x80) out[length++] = byte;
        else if (upperHalf[byte - 0x80] === 0) out[length++] = INVALID;
        else length = putCodePoint(out, length, upperHalf[byte - 0x80]);
      }
      return out.subarray(0, length);
    },
    offsetOf: (position) => position.chars,
  };
}

/** The East Asian encodings. To find an offset, a second reader follows the first and stops at the place. */
class MultiByteTranscoder implements Transcoder {
  readonly #read: CharReader;
  readonly #follow: CharReader;
  /** The start of a sequence that the next chunk ends. */
  #rest: Uint8Array = NO_BYTES;
  /** Runs of whole sequences. The follower is in the run `#run`, at `#at`. */
  readonly #runs: Uint8Array[] = [];
  #run = 0;
  #at = 0;
  #followedInput = 0;
  #followedOutput = 0;

  constructor(read: CharReader, follow: CharReader) {
    this.#read = read;
    this.#follow = follow;
  }

  write(chunk: Uint8Array, isFinal: boolean): Uint8Array {
    const bytes = concatBytes([this.#rest, chunk]);
    const out = new Uint8Array(3 * bytes.length);
    let length = 0;
    let at = 0;
    while (at < bytes.length) {
      const read = this.#read(bytes, at);
      if (at + (read & 7) > bytes.length && !isFinal) break;
      length = putCode(out, length, read >> 3);
      at += read & 7;
    }
    this.#rest = bytes.slice(at);
    if (at > 0) this.#runs.push(bytes.subarray(0, at));
    return out.subarray(0, length);
  }

  offsetOf({ offset }: Position): number {
    const runs = this.#runs;
    const scratch = new Uint8Array(4);
    while (this.#followedOutput < offset && this.#run < runs.length) {
      const run = runs[this.#run];
      // The bytes after a run may be what shows its last sequence to be invalid.
      const bytes = new Uint8Array(run.buffer);
      const start = this.#at;
      while (this.#followedOutput < offset && this.#at < run.length) {
        const read = this.#follow(bytes, this.#at);
        this.#followedOutput += putCode(scratch, 0, read >> 3);
        this.#at += read & 7;
      }
      this.#followedInput += Math.min(this.#at, run.length) - start;
      if (this.#at < run.length) break;
      this.#run++;
      this.#at = 0;
    }
    if (2 * this.#run > runs.length) {
      runs.splice(0, this.#run);
      this.#run = 0;
    }
    return this.#followedInput;
  }
}

/** A transcoder for an encoding that `encodingOf` gave, or `undefined` if this platform lacks or misreads it. */
export function openTranscoder(encoding: string): Transcoder | undefined {
  if (encoding === 'utf-8') return UTF_8;
  if (encoding.startsWith('utf-'))
    return new WideTranscoder(encoding.startsWith('utf-16') ? 2 : 4, !encoding.endsWith('be'));
  if (!isMultiByte(encoding)) {
    const upperHalf = indexOf(encoding, 1);
    return upperHalf && singleByteTranscoder(upperHalf);
  }
  const read = openCharReader(encoding);
  return read && new MultiByteTranscoder(read, openCharReader(encoding) as CharReader);
}
