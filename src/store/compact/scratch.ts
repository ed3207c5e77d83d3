import { Lz4 } from '../../wasm/lz4/layout.js';
import { unpack } from './packing.js';

/** Enough for a comparison of two buffers, and for a reader that looks ahead or back. */
const SLOTS = 4;

const serials: number[] = [-1, -1, -1, -1];
const slots: Uint8Array[] = [];
let nextSlot = 0;
/** A block with a long value is kept only until the running code gives way. */
let long: { serial: number; bytes: Uint8Array } | undefined;

function forgetLong(): void {
  long = undefined;
}

/**
 * The bytes of a compressed block. The last few are kept, since marks on neighbouring elements share a block. They are
 * never overwritten, so a reader that still holds one that was let go is safe.
 */
export function expanded(serial: number, packed: Uint8Array, size: number): Uint8Array {
  const slot = serials.indexOf(serial);
  if (slot >= 0) return slots[slot];
  if (long?.serial === serial) return long.bytes;
  const bytes = unpack(packed, size);
  if (size > Lz4.MaxLength) {
    if (long === undefined) Promise.resolve().then(forgetLong);
    long = { serial, bytes };
  } else {
    serials[nextSlot] = serial;
    slots[nextSlot] = bytes;
    nextSlot = (nextSlot + 1) % SLOTS;
  }
  return bytes;
}
