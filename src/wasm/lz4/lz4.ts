import { instantiate, memoryFor, onFirstUse } from '../instantiate.js';
import { Address } from './layout.js';
import { Lz4Twin } from './twin.js';
import { WASM } from './wasm.generated.js';

/** Converts between the regions `Plain` and `Packed` of its memory. In `Plain`, a dictionary may lie before `start`. */
export interface Codec {
  readonly bytes: Uint8Array;
  /** Gives the packed length. */
  compress(start: number, end: number): number;
  /** Gives whether the packed bytes are sound and end exactly at `end`. */
  expand(packedLength: number, start: number, end: number): boolean | number;
}

export const lz4Kernel = onFirstUse((): Codec => {
  const memory = memoryFor(Address.End);
  const { compress, expand } = instantiate<Codec>(WASM, memory);
  return { bytes: new Uint8Array(memory.buffer), compress, expand };
});

let twin: Codec | undefined;

/** The one codec of this thread. */
export function lz4(): Codec {
  const kernel = lz4Kernel();
  if (kernel !== undefined) return kernel;
  twin ??= new Lz4Twin();
  return twin;
}
