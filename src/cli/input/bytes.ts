import type { Readable } from 'node:stream';
import { SourceReader } from '../../parse/input/source.js';

export type Chunks = AsyncGenerator<Uint8Array, void>;

/** The chunks of a stream, with those that it had buffered when it failed. `worded` makes the error to throw. */
export async function* chunksOf(stream: Readable, worded: (error: unknown) => unknown): Chunks {
  const reader = new SourceReader(stream, undefined);
  try {
    for (let chunk = await reader.read(); chunk !== undefined; chunk = await reader.read()) yield chunk as Uint8Array;
  } catch (error) {
    throw worded(error);
  } finally {
    await reader.close();
  }
}

/** Chunks that can be looked at and put back. A loop that is left early leaves the rest to be read. */
export class Bytes implements AsyncIterable<Uint8Array> {
  readonly #chunks: Chunks;
  readonly #returned: Uint8Array[] = [];

  constructor(chunks: Chunks) {
    this.#chunks = chunks;
  }

  async read(): Promise<Uint8Array | undefined> {
    return this.#returned.pop() ?? ((await this.#chunks.next()).value as Uint8Array | undefined);
  }

  unread(chunk: Uint8Array): void {
    if (chunk.length > 0) this.#returned.push(chunk);
  }

  /** What comes next: `length` bytes or more, unless the end comes first. */
  async peek(length: number): Promise<Buffer> {
    const head = await this.#atLeast(length);
    this.unread(head);
    return head;
  }

  /** Exactly `length` bytes, unless the end comes first. */
  async take(length: number): Promise<Buffer> {
    const head = await this.#atLeast(length);
    this.unread(head.subarray(length));
    return head.subarray(0, length);
  }

  async *[Symbol.asyncIterator](): Chunks {
    for (let chunk = await this.read(); chunk !== undefined; chunk = await this.read()) yield chunk;
  }

  async #atLeast(length: number): Promise<Buffer> {
    let head: Buffer = Buffer.alloc(0);
    while (head.length < length) {
      const chunk = await this.read();
      if (chunk === undefined) break;
      head = head.length > 0 ? Buffer.concat([head, chunk]) : Buffer.from(chunk.buffer, chunk.byteOffset, chunk.length);
    }
    return head;
  }
}
