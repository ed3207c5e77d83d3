import { concatBytes } from '../../model/bytes.js';

/** A body that can be read up to a limit, and then still be passed on whole. */
export class HeldBody {
  readonly #reader: ReadableStreamDefaultReader<Uint8Array>;
  #chunks: Uint8Array[] = [];

  constructor(stream: ReadableStream<Uint8Array>) {
    this.#reader = stream.getReader();
  }

  /** Gives `undefined` if there is more than `maxBytes`. */
  async read(maxBytes: number): Promise<Uint8Array | undefined> {
    for (let length = 0; length <= maxBytes; ) {
      const { done, value } = await this.#reader.read();
      if (done) {
        this.#chunks = [concatBytes(this.#chunks)];
        return this.#chunks[0];
      }
      length += value.length;
      this.#chunks.push(value);
    }
    return undefined;
  }

  /** All of it from the start, with the error that ended it if one did. */
  stream(): ReadableStream {
    const held = this.#chunks.reverse();
    return new ReadableStream({
      pull: async (controller) => {
        const chunk = held.pop() ?? (await this.#reader.read()).value;
        if (chunk === undefined) controller.close();
        else controller.enqueue(chunk);
      },
      cancel: (reason) => this.#reader.cancel(reason),
    });
  }

  discard(): void {
    this.#reader.cancel().catch(() => {});
  }
}
