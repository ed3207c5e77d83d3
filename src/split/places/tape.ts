import { concatBytes } from '../../model/bytes.js';
import { encodeUtf8 } from '../../store/utf8.js';

export type Chunk = string | Uint8Array;

/** The part of the input that may still be needed, as it came. Offsets are in the input's own units. */
export class Tape {
  /** The offset after the last chunk. */
  end: number;
  readonly #chunks: Chunk[] = [];
  readonly #starts: number[] = [];

  constructor(start: number) {
    this.end = start;
  }

  /** A source may fill its buffer again, so bytes that will be read after the next chunk has come must be copied. */
  append(chunk: Chunk, mustCopy: boolean): void {
    if (chunk.length === 0) return;
    this.#chunks.push(mustCopy && typeof chunk !== 'string' ? new Uint8Array(chunk) : chunk);
    this.#starts.push(this.end);
    this.end += chunk.length;
  }

  /** What lies from `start` on, up to `end` or to the end of its chunk. */
  read(start: number, end: number): Chunk {
    const index = this.#indexOf(start);
    const chunk = this.#chunks[index];
    const base = this.#starts[index];
    return typeof chunk === 'string' ? chunk.slice(start - base, end - base) : chunk.subarray(start - base, end - base);
  }

  /** A copy of a part. Strings give UTF-8. */
  bytes(start: number, end: number): Uint8Array {
    const parts: Chunk[] = [];
    for (let at = start; at < end; at += parts[parts.length - 1].length) parts.push(this.read(at, end));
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
