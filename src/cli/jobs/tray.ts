/** Enough for a usual range and for its output. Only the part that has been filled takes memory. */
const SHARED_BYTES = 4 << 20;

const spares: SharedArrayBuffer[] = [];

/** Gives the memory of a tray's `bytes` to a later tray of this thread, whichever thread filled it. */
export function recycle({ buffer }: Uint8Array): void {
  if (buffer instanceof SharedArrayBuffer) spares.push(buffer);
}

/**
 * Gathers the input or the output of a range. Its memory goes round, because V8 answers a few new megabytes with a full
 * collection. It is shared, though one thread at a time uses it, because after a thread's first transfer V8 compiles
 * all code that reads bytes again, with more checks.
 */
export class Tray {
  #room: Buffer = Buffer.from(spares.pop() ?? new SharedArrayBuffer(SHARED_BYTES));
  #length = 0;

  get bytes(): Uint8Array {
    return this.#room.subarray(0, this.#length);
  }

  /** The part must not be empty. */
  add(part: Uint8Array): void {
    const length = this.#length + part.length;
    if (length > this.#room.length) this.#grow(Math.max(length, this.#length + (this.#length >>> 1)));
    // Into shared memory `set` and `copy` go byte by byte, and take seven times as long.
    this.#room.fill(part, this.#length, length);
    this.#length = length;
  }

  /** What a huge record needs is neither kept nor shared, since V8 is in no hurry to free shared memory. */
  #grow(size: number): void {
    const { bytes } = this;
    this.#room = Buffer.alloc(size);
    this.#room.set(bytes);
    recycle(bytes);
  }
}
