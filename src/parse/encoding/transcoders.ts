import { concatBytes } from '../../model/bytes.js';
import { encodeUtf8, putCodePoint } from '../../store/utf8.js';
import type { Position } from '../errors/position.js';
import { Ascii } from '../grammar/ascii.js';
import { openCodec } from './codecs-node.js';
import type { Codec } from './codecs-web.js';
import { isMultiByte } from './labels.js';

/** Stands in the UTF-8 for input that could not be decoded, so that the parser meets the fault at its place. */
const INVALID = 0xff;
const NO_BYTES = new Uint8Array(0);
const LONE_SURROGATE = /[\uD800-\uDFFF]/u;

/** Turns the input's bytes into UTF-8, and places in that UTF-8 back into offsets in the input. */
export interface Transcoder {
  write(bytes: Uint8Array, isFinal: boolean): Uint8Array;
  /** Positions must come in order. */
  offsetOf(position: Position): number;
}

/** UTF-8 for `text`, with the invalid byte wherever `fault` matches. */
export function encodeMarking(text: string, fault: RegExp = LONE_SURROGATE): Uint8Array {
  const mark = Uint8Array.of(INVALID);
  const parts = text.split(fault).flatMap((part) => [mark, encodeUtf8(part)]);
  return parts.length === 2 ? parts[1] : concatBytes(parts.slice(1));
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

/** For each single-byte encoding in use, the code point of each byte from 0x80 on, or 0. */
const upperHalves = new Map<string, Uint16Array>();

function upperHalfOf(encoding: string): Uint16Array | undefined {
  if (upperHalves.has(encoding)) return upperHalves.get(encoding);
  let table = new Uint16Array(0x80);
  if (encoding === 'iso-8859-1') table = table.map((_, i) => 0x80 + i);
  else if (encoding !== 'us-ascii') {
    const text = openCodec(encoding)?.write(Uint8Array.from(table, (_, i) => 0x80 + i));
    if (text === undefined) return undefined;
    // Browsers read the gaps of a Windows code page below 0xA0 as control characters.
    table = table.map((_, i) => (text[i] !== '\uFFFD' ? text.charCodeAt(i) : i < 0x20 ? 0x80 + i : 0));
  }
  upperHalves.set(encoding, table);
  return table;
}

function singleByteTranscoder(upperHalf: Uint16Array): Transcoder {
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

/** GB18030 alone among the legacy encodings can spell U+FFFD. */
const GB18030_REPLACEMENT = [0x84, 0x31, 0xa4, 0x37];
const MAX_STEP = 4096;

/** The East Asian encodings. To find an offset, a second decoder follows the first and stops at the place. */
class MultiByteTranscoder implements Transcoder {
  readonly #codec: Codec;
  readonly #follower: Codec;
  readonly #isGb18030: boolean;
  /** From `#firstUnread` on, the input that the follower has not read. */
  readonly #unread: Uint8Array[] = [];
  #firstUnread = 0;
  #followerBytes = 0;
  #followerUnits = 0;
  #matched = 0;

  constructor(codec: Codec, follower: Codec, isGb18030: boolean) {
    this.#codec = codec;
    this.#follower = follower;
    this.#isGb18030 = isGb18030;
  }

  write(bytes: Uint8Array, isFinal: boolean): Uint8Array {
    const own = new Uint8Array(bytes);
    if (own.length > 0) this.#unread.push(own);
    const parts: Uint8Array[] = [];
    let from = 0;
    for (let at = 0; this.#isGb18030 && at < own.length; at++) {
      this.#matched = own[at] === GB18030_REPLACEMENT[this.#matched] ? this.#matched + 1 : Number(own[at] === 0x84);
      if (this.#matched < GB18030_REPLACEMENT.length) continue;
      parts.push(this.#decode(own.subarray(from, at)), encodeUtf8(this.#codec.write(own.subarray(at, at + 1))));
      from = at + 1;
    }
    parts.push(this.#decode(own.subarray(from)));
    if (isFinal) parts.push(encodeMarking(this.#codec.end() ?? '', /\uFFFD/));
    return concatBytes(parts);
  }

  offsetOf({ units }: Position): number {
    const unread = this.#unread;
    while (this.#followerUnits < units && this.#firstUnread < unread.length) {
      const chunk = unread[this.#firstUnread];
      // No byte makes more than two units, so a step of half the distance does not overshoot.
      const step = Math.min(MAX_STEP, chunk.length, Math.max(1, (units - this.#followerUnits - 4) >> 1));
      this.#followerUnits += this.#follower.write(chunk.subarray(0, step)).length;
      this.#followerBytes += step;
      unread[this.#firstUnread] = chunk.subarray(step);
      if (step === chunk.length) this.#firstUnread++;
    }
    if (2 * this.#firstUnread > unread.length) {
      unread.splice(0, this.#firstUnread);
      this.#firstUnread = 0;
    }
    return this.#followerBytes;
  }

  #decode(bytes: Uint8Array): Uint8Array {
    return encodeMarking(this.#codec.write(bytes), /\uFFFD/);
  }
}

/** A transcoder for an encoding that `encodingOf` gave, or `undefined` if this platform has none. */
export function openTranscoder(encoding: string): Transcoder | undefined {
  if (encoding === 'utf-8') return UTF_8;
  if (encoding.startsWith('utf-'))
    return new WideTranscoder(encoding.startsWith('utf-16') ? 2 : 4, !encoding.endsWith('be'));
  if (!isMultiByte(encoding)) {
    const upperHalf = upperHalfOf(encoding);
    return upperHalf && singleByteTranscoder(upperHalf);
  }
  const codec = openCodec(encoding);
  return codec && new MultiByteTranscoder(codec, openCodec(encoding) as Codec, encoding.startsWith('gb'));
}
