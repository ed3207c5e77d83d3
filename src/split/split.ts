import { bufferOf, type StreamBuffer } from '../buffer/stream-buffer.js';
import { SourceReader, type XmlSource } from '../parse/input/source.js';
import { type ParseOptions, settingsOf } from '../parse/options.js';
import { compilePath, type PathOptions } from '../path/compile.js';
import { Finder, Wanted } from '../path/finder.js';
import { Splitter } from './splitter.js';

/** The parser's options, and the prefixes of the path. `limits.bufferBytes` applies to each record. */
export interface SplitOptions extends ParseOptions, PathOptions {}

type Result = IteratorResult<StreamBuffer, undefined>;

/** Written out by hand, because an async generator's `yield` costs as much as parsing a small record. */
class Records implements AsyncIterableIterator<StreamBuffer> {
  readonly #reader: SourceReader;
  readonly #signal: AbortSignal | undefined;
  /** `undefined` once the iteration is over. */
  #splitter: Splitter | undefined;
  #hasEnded = false;
  /** A fault in the input. It waits until the records before it have been delivered. */
  #failure: { readonly error: unknown } | undefined = undefined;
  /** The call that is waiting for input. Later calls queue behind it. */
  #pending: Promise<Result> | undefined = undefined;

  constructor(reader: SourceReader, splitter: Splitter, signal: AbortSignal | undefined) {
    this.#reader = reader;
    this.#splitter = splitter;
    this.#signal = signal;
  }

  [Symbol.asyncIterator](): this {
    return this;
  }

  next(): Promise<Result> {
    if (this.#pending !== undefined) {
      const again = (): Promise<Result> => this.next();
      return this.#pending.then(again, again);
    }
    try {
      const result = this.#take();
      if (result !== undefined) return Promise.resolve(result);
    } catch (error) {
      return this.#fail(error);
    }
    this.#pending = this.#readOn()
      .catch((error) => this.#fail(error))
      .finally(() => {
        this.#pending = undefined;
      });
    return this.#pending;
  }

  async return(): Promise<Result> {
    this.#splitter?.close();
    this.#splitter = undefined;
    await this.#reader.close();
    return { value: undefined, done: true };
  }

  /** The next result, unless it needs more input. */
  #take(): Result | undefined {
    if (this.#splitter === undefined) return { value: undefined, done: true };
    this.#signal?.throwIfAborted();
    const range = this.#splitter.take();
    if (range !== undefined) return { value: bufferOf(range), done: false };
    if (this.#failure !== undefined) throw this.#failure.error;
    return undefined;
  }

  async #readOn(): Promise<Result> {
    while (!this.#hasEnded) {
      const slice = await this.#reader.read();
      this.#hasEnded = slice === undefined;
      try {
        this.#splitter?.write(slice ?? '', this.#hasEnded);
      } catch (error) {
        this.#failure = { error };
      }
      const result = this.#take();
      if (result !== undefined) return result;
    }
    return this.return();
  }

  async #fail(error: unknown): Promise<never> {
    await this.return();
    throw error;
  }
}

/**
 * Streams a source in flat memory, and gives an independent buffer for each element that the path selects. Leaving the
 * loop closes the source. If the input breaks, every whole record before the fault comes first, and then the error.
 */
export function split(source: XmlSource, path: string, options?: SplitOptions): AsyncIterableIterator<StreamBuffer> {
  const reader = new SourceReader(source, options?.signal);
  try {
    const compiled = compilePath(path, options?.namespaces, options?.variables, options?.xmlns !== false)
      .ofElements()
      .streamable();
    const settings = settingsOf(options);
    const finder = new Finder(compiled, !settings.fragment, Wanted.Records);
    return new Records(reader, new Splitter(finder, settings), options?.signal);
  } catch (error) {
    // The caller has no iterator through which to close it.
    void reader.close();
    throw error;
  }
}
