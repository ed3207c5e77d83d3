import { NodeBuffer } from '../model/bytes.js';
import { widen } from '../wasm/unicode/unicode.js';
import { corrupt } from './corrupt.js';
import { BlockSize } from './format/opcodes.js';
import { hotTextOf, noteDecoding } from './hot-text.js';
import type { Block } from './store.js';
import { decodeUtf8, skipUnits } from './utf8.js';

/** A block is longer than this only if it ends with a long value. The values before that lie within its head. */
const MAX_USUAL_CHARS = 4 * BlockSize.Content;
const HEAD_CHARS = 2 * BlockSize.Content;

const latin1Slice: ((this: Uint8Array, start: number, end: number) => string) | undefined =
  NodeBuffer?.prototype.latin1Slice;

// Marks on neighbouring elements share a block, and would otherwise decode it once each.
let cachedSerial = -1;
let cachedText = '';

function isAscii({ size, contentStart, chars }: Block): boolean {
  return chars === size - contentStart;
}

/** Decodes by the quickest means there is, and so gives wrong characters for invalid UTF-8. */
export function decodeTrusted(bytes: Uint8Array, start: number, end: number, isAllAscii: boolean): string {
  if (latin1Slice !== undefined && isAllAscii) return latin1Slice.call(bytes, start, end);
  return widen(bytes, start, end) ?? decodeUtf8(bytes, start, end);
}

function decode(block: Block, chars: number): string {
  const end = byteOffsetOf(block, chars);
  const text = decodeTrusted(block.bytesTo(end), block.contentStart, end, isAscii(block));
  // A head may end in the middle of a surrogate pair, and then has all of it.
  const isRight = chars === block.chars ? text.length === chars : text.length >= chars;
  if (!isRight) throw corrupt('its text does not have the length that it states');
  return text;
}

function decodeAndNote(block: Block, chars: number): string {
  const text = decode(block, chars);
  noteDecoding(block, text, isAscii(block) ? 1 : 2);
  return text;
}

/**
 * A block's content, up to `end` at least. Each value is one `substring` of it, and so keeps at most this much
 * alive. A long value is decoded only for those who ask for it.
 */
export function contentOf(block: Block, end: number): string {
  const isLong = block.chars > MAX_USUAL_CHARS;
  if (isLong && end > HEAD_CHARS) return decode(block, block.chars);
  if (block.serial !== cachedSerial) {
    cachedText = hotTextOf(block) ?? decodeAndNote(block, isLong ? HEAD_CHARS : block.chars);
    cachedSerial = block.serial;
  }
  return cachedText;
}

// The last answer of `byteOffsetOf`, since callers mostly move forward through one block.
let knownSerial = -1;
let knownChar = 0;
let knownOffset = 0;

/** Where in `block.bytes` the content's UTF-16 unit number `char` lies. */
export function byteOffsetOf(block: Block, char: number): number {
  if (isAscii(block)) return block.contentStart + char;
  if (char === block.chars) return block.size;
  if (block.serial !== knownSerial || char < knownChar) {
    knownSerial = block.serial;
    knownChar = 0;
    knownOffset = block.contentStart;
  }
  const units = char - knownChar;
  // A unit takes three bytes at most, and the first half of a pair takes the four of both.
  knownOffset = Math.min(skipUnits(block.bytesTo(knownOffset + 3 * units + 1), knownOffset, units), block.size);
  knownChar = char;
  return knownOffset;
}
