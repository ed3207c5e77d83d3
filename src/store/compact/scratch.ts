import { Lz4 } from '../../wasm/lz4/layout.js';
import { unpack } from './packing.js';

/** Enough for a comparison of two buffers, and for a reader that looks ahead or back. */
const SLOTS = 4;
/** A longer block ends with a long value. Its structure, and all the values before that one, lie within this much. */
const HEAD_BYTES = 2 * Lz4.MaxLength;

const serials: number[] = [-1, -1, -1, -1];
const slots: Uint8Array[] = [];
let nextSlot = 0;
/** The whole of a longer block is kept only until the running code gives way. */
let long: { serial: number; bytes: Uint8Array } | undefined;

function forgetLong(): void {
  long = undefined;
}

/**
 * The bytes of a compressed block, up to `end` at least. The last few are kept, since marks on neighbouring elements
 * share a block. They are never overwritten, so a reader that still holds one that was let go is safe.
 */
export function expanded(serial: number, packed: Uint8Array, size: number, end: number): Uint8Array {
  if (long?.serial === serial) return long.bytes;
  if (Math.min(end, size) > HEAD_BYTES) {
    if (long === undefined) Promise.resolve().then(forgetLong);
    long = { serial, bytes: unpack(packed, size) };
    return long.bytes;
  }
  const slot = serials.indexOf(serial);
  if (slot >= 0) return slots[slot];
  const bytes = unpack(packed, size, undefined, Math.min(size, HEAD_BYTES));
  serials[nextSlot] = serial;
  slots[nextSlot] = bytes;
  nextSlot = (nextSlot + 1) % SLOTS;
  return bytes;
}
