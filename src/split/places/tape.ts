import { concatBytes } from '../../model/bytes.js';
import { encodeUtf8 } from '../../store/utf8.js';

export type Chunk = string | Uint8Array;

/** The part of the input that may still be needed, as it came. Offsets are in the input's own units. */
export class Tape {
  /** The offset after the last chunk. */
  end: number;
  readonly #chunks: Chunk[] = [];
  readonly #starts: number[] = [];
  #isLastBorrowed = false;

  constructor(start: number) {
    this.end = start;
  }

  append(chunk: Chunk): void {
    if (chunk.length === 0) return;
    this.#chunks.push(chunk);
    this.#starts.push(this.end);
    this.end += chunk.length;
    this.#isLastBorrowed = typeof chunk !== 'string';
  }

  /** Copies what the last chunk has from an offset on, and lets go of the rest: a source may fill its buffer again. */
  keepFrom(offset: number): void {
    const last = this.#chunks.length - 1;
    if (!this.#isLastBorrowed || last < 0) return;
    const start = Math.min(Math.max(offset, this.#starts[last]), this.end);
    this.#chunks[last] = new Uint8Array(this.read(start, this.end) as Uint8Array);
    this.#starts[last] = start;
    this.#isLastBorrowed = false;
  }

  /** What lies from `start` on, up to `end` or to the end of its chunk. */
  read(start: number, end: number): Chunk {
    const index = this.#indexOf(start);
    const chunk = this.#chunks[index];
    const base = this.#starts[index];
    return typeof chunk === 'string' ? chunk.slice(start - base, end - base) : chunk.subarray(start - base, end - base);
  }

  /** All that lies between two offsets, chunk by chunk. */
  parts(start: number, end: number): Chunk[] {
    const parts: Chunk[] = [];
    for (let at = start; at < end; at += parts[parts.length - 1].length) parts.push(this.read(at, end));
    return parts;
  }

  /** The same as one copy. Strings give UTF-8. */
  bytes(start: number, end: number): Uint8Array {
    const parts = this.parts(start, end);
    return typeof parts[0] === 'string' ? encodeUtf8(parts.join('')) : concatBytes(parts as Uint8Array[]);
  }

  /** Lets go of the chunks that lie before an offset. */
  release(offset: number): void {
    const count = offset >= this.end ? this.#chunks.length : this.#indexOf(offset);
    if (count === 0) return;
    this.#chunks.splice(0, count);
    this.#starts.splice(0, count);
  }

  #indexOf(offset: number): number {
    let low = 0;
    for (let high = this.#starts.length - 1; low < high; ) {
      const middle = (low + high + 1) >> 1;
      if (this.#starts[middle] <= offset) low = middle;
      else high = middle - 1;
    }
    return low;
  }
}
