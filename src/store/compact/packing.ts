// Packed bytes, as docs/format.md specifies them: a run of pieces, each an LZ4 block behind its length.
import { concatBytes } from '../../model/bytes.js';
import { Address, Lz4 } from '../../wasm/lz4/layout.js';
import { lz4 } from '../../wasm/lz4/lz4.js';
import { corrupt } from '../corrupt.js';

/** Anything longer stays plain, so that forged lengths can ask for no more than this. */
export const MAX_EXPANDED: number = 64 << 20;
/** The same for a block's structure and for the tables, which become objects when they are read. */
export const MAX_EXPANDED_STRUCTURE: number = 1 << 20;

/** One byte of an LZ4 block stands for this many at most. */
const MAX_RATIO = 255;
/** Two bytes, little-endian: the length of the LZ4 block, or 0 for a piece that is plain. */
const PIECE_HEADER = 2;
const NO_DICTIONARY = new Uint8Array(0);

/** The bytes packed, or `undefined` if that would not make them shorter. */
export function pack(plain: Uint8Array, dictionary: Uint8Array = NO_DICTIONARY): Uint8Array | undefined {
  if (plain.length > MAX_EXPANDED) return undefined;
  const codec = lz4();
  const { bytes } = codec;
  const start = dictionary.length;
  const step = Lz4.MaxLength - start;
  const parts: Uint8Array[] = [];
  let total = 0;
  bytes.set(dictionary, Address.Plain);
  for (let at = 0; at < plain.length; at += step) {
    const piece = plain.subarray(at, at + step);
    bytes.set(piece, Address.Plain + start);
    const length = codec.compress(start, start + piece.length);
    const stated = length < piece.length ? length : 0;
    bytes[Address.Packed - PIECE_HEADER] = stated;
    bytes[Address.Packed - 1] = stated >> 8;
    parts.push(bytes.slice(Address.Packed - PIECE_HEADER, Address.Packed + stated));
    if (stated === 0) parts.push(piece);
    total += PIECE_HEADER + (stated || piece.length);
  }
  if (total >= plain.length) return undefined;
  return parts.length === 1 ? parts[0] : concatBytes(parts);
}

/**
 * The `size` bytes that were packed, in a new array; or the first `wanted`, which must end where a piece does. It checks
 * all that it reads.
 */
export function unpack(
  packed: Uint8Array,
  size: number,
  dictionary: Uint8Array = NO_DICTIONARY,
  wanted: number = size,
): Uint8Array {
  if (size > Math.min(MAX_EXPANDED, MAX_RATIO * packed.length)) throw corrupt('a compressed part claims too much');
  const codec = lz4();
  const { bytes } = codec;
  const start = dictionary.length;
  const step = Lz4.MaxLength - start;
  let plain = wanted > step ? new Uint8Array(wanted) : undefined;
  let from = 0;
  if (start > 0) bytes.set(dictionary, Address.Plain);
  for (let at = 0; at < wanted; at += step) {
    const length = Math.min(step, size - at);
    const stated = packed[from] | (packed[from + 1] << 8);
    const begin = from + PIECE_HEADER;
    from = begin + (stated || length);
    if (from > packed.length) break;
    bytes.set(packed.subarray(begin, from), stated === 0 ? Address.Plain + start : Address.Packed);
    if (stated > 0 && !codec.expand(stated, start, start + length)) throw corrupt('a compressed part is malformed');
    const piece = bytes.subarray(Address.Plain + start, Address.Plain + start + length);
    // Unlike `slice`, the constructor does not clear its memory first.
    if (plain === undefined) plain = new Uint8Array(piece);
    else plain.set(piece, at);
  }
  if (plain === undefined || from > packed.length || (wanted === size && from < packed.length))
    throw corrupt('a compressed part has the wrong length');
  return plain;
}
