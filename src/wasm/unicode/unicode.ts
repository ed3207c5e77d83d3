// Node's own conversions between strings and UTF-8 take several times as long as parsing or replaying the same text.
import { NodeBuffer } from '../../model/bytes.js';
import { instantiate, memoryFor, onFirstUse } from '../instantiate.js';
import { Region } from './layout.js';
import { WASM } from './wasm.generated.js';

/** So many units, and one more to complete a pair, always fit as UTF-8. */
const PIECE_UNITS = Region.Length >> 2;

interface Routines {
  widen(length: number): number;
  narrow(units: number): number;
}

interface Converter extends Routines {
  readonly bytes: Uint8Array;
  readonly buffer: Buffer & {
    ucs2Slice(start: number, end: number): string;
    ucs2Write(text: string, start: number): number;
  };
}

/** There is none where nothing but `TextDecoder` makes a string, as in a browser. */
const sharedConverter = onFirstUse((): Converter | undefined => {
  if (NodeBuffer === undefined || !('ucs2Slice' in NodeBuffer.prototype && 'ucs2Write' in NodeBuffer.prototype))
    return undefined;
  const memory = memoryFor(Region.End);
  const { widen, narrow } = instantiate<Routines>(WASM, memory);
  return {
    bytes: new Uint8Array(memory.buffer),
    buffer: NodeBuffer.from(memory.buffer) as Converter['buffer'],
    widen,
    narrow,
  };
});

/** Decodes valid UTF-8, or gives `undefined` if it cannot here. Invalid bytes give wrong characters. */
export function widen(bytes: Uint8Array, from: number, to: number): string | undefined {
  const converter = sharedConverter();
  if (converter === undefined || to - from > Region.Length) return undefined;
  converter.bytes.set(bytes.subarray(from, to), Region.Utf8);
  return converter.buffer.ucs2Slice(Region.Utf16, Region.Utf16 + converter.widen(to - from));
}

/** The same for any length, by way of `room`, which needs two bytes for each of the input. */
export function widenThrough(bytes: Uint8Array, to: number, room: Uint8Array): string | undefined {
  const converter = sharedConverter();
  if (converter === undefined) return undefined;
  let length = 0;
  for (let start = 0, end = 0; start < to; start = end) {
    end = Math.min(to, start + Region.Length - 3);
    for (let i = 0; i < 3 && end < to && bytes[end] >> 6 === 2; i++) end++;
    converter.bytes.set(bytes.subarray(start, end), Region.Utf8);
    const size = Math.min(converter.widen(end - start), room.length - length);
    room.set(converter.bytes.subarray(Region.Utf16, Region.Utf16 + size), length);
    length += size;
  }
  return converter.buffer.ucs2Slice.call(room, 0, length);
}

/** Converts a piece, and gives where its bytes end in the converter's memory. */
function narrowPiece({ buffer, narrow }: Converter, piece: string): number {
  buffer.ucs2Write(piece, Region.Utf16);
  return Region.Utf8 + narrow(piece.length);
}

/** Encodes a string as UTF-8, with the byte 0xFF for a lone surrogate; or gives `undefined` if it cannot here. */
export function narrow(text: string): Uint8Array | undefined {
  const converter = sharedConverter();
  if (converter === undefined) return undefined;
  const { bytes } = converter;
  if (text.length <= PIECE_UNITS) return bytes.slice(Region.Utf8, narrowPiece(converter, text));
  let out: Uint8Array = new Uint8Array(text.length + (text.length >> 4));
  let length = 0;
  for (let from = 0, to = 0; from < text.length; from = to) {
    to = Math.min(text.length, from + PIECE_UNITS);
    if (to < text.length && text.charCodeAt(to - 1) >> 10 === 0x36 && text.charCodeAt(to) >> 10 === 0x37) to++;
    const piece = bytes.subarray(Region.Utf8, narrowPiece(converter, text.slice(from, to)));
    if (length + piece.length > out.length) {
      const written = out.subarray(0, length);
      out = new Uint8Array(Math.min(3 * text.length, 2 * out.length + piece.length));
      out.set(written);
    }
    out.set(piece, length);
    length += piece.length;
  }
  return out.subarray(0, length);
}
