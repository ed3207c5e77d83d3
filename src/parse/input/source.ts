import { asBytes } from '../../model/bytes.js';
import type { XmlInput } from '../encoding/input-decoder.js';
import { Pacer } from './pacer.js';

/** XML that arrives in chunks: a Node or web stream, or any iterable of bytes or strings. A whole input will do too. */
export type XmlSource = XmlInput | ReadableStream<XmlInput> | AsyncIterable<XmlInput> | Iterable<XmlInput>;

/** No more than this is parsed in one go, so that memory stays flat however large the chunks are. */
export const SLICE_LENGTH: number = 1 << 16;

type Result = IteratorResult<XmlInput, unknown>;

interface Chunks {
  next(): Result | Promise<Result>;
  close(reason: unknown): unknown;
}

interface NodeStream extends AsyncIterable<XmlInput> {
  on(event: 'error', listener: () => void): unknown;
  read(): XmlInput | null;
  destroy(): unknown;
  /** An HTTP message has a socket, and only a server's request has a method. */
  socket?: unknown;
  readonly method?: unknown;
  readonly httpVersion?: unknown;
}

function ignore(): void {}

function isNodeStream(source: Partial<NodeStream>): source is NodeStream {
  return [source.on, source.read, source.destroy, source[Symbol.asyncIterator]].every((m) => typeof m === 'function');
}

function nodeChunks(stream: NodeStream): Chunks {
  const iterator = stream[Symbol.asyncIterator]();
  let failure: { readonly error: unknown } | undefined;
  // The iterator listens only from its first read on, and until then an error would end the process.
  stream.on('error', ignore);
  return {
    async next(): Promise<Result> {
      try {
        if (failure === undefined) return await iterator.next();
      } catch (error) {
        failure = { error };
      }
      // The iterator drops what a failed stream has buffered, although that came before the fault.
      const value = stream.read();
      if (value === null) throw failure.error;
      return { value, done: false };
    },
    close(): void {
      // A server's request would take its socket with it, and no reply could be sent. Node's `pipeline` does the same.
      if (typeof stream.method === 'string' && String(stream.httpVersion).startsWith('1.')) stream.socket = null;
      stream.destroy();
    },
  };
}

function webChunks(stream: ReadableStream<XmlInput>): Chunks {
  const reader = stream.getReader();
  return {
    async next(): Promise<Result> {
      const result = await reader.read();
      if (result.done) reader.releaseLock();
      return result;
    },
    close(reason): void {
      // Not awaited: for one branch of a tee, it settles only when the other is done too.
      reader.cancel(reason).catch(ignore);
      reader.releaseLock();
    },
  };
}

function chunksOf(source: XmlSource): Chunks {
  const many = typeof source === 'string' || asBytes(source) !== undefined ? [source] : (source ?? {});
  const stream = many as Partial<ReadableStream<XmlInput> & NodeStream & Iterable<XmlInput>>;
  if (typeof stream.getReader === 'function') return webChunks(stream as ReadableStream<XmlInput>);
  if (isNodeStream(stream)) return nodeChunks(stream);
  const iterator = stream[Symbol.asyncIterator]?.() ?? stream[Symbol.iterator]?.();
  if (iterator === undefined) {
    const hint =
      typeof many !== 'object'
        ? ''
        : 'body' in many
          ? '; pass its body'
          : 'stream' in many
            ? '; pass its stream()'
            : '';
    throw new TypeError(`The source must be a string, bytes, a stream, or an iterable of strings or bytes${hint}`);
  }
  return { next: () => iterator.next(), close: () => iterator.return?.() };
}

/** Reads a source in slices, one at a time, and closes it if the reader stops early. */
export class SourceReader {
  readonly pacer: Pacer = new Pacer();
  readonly #signal: AbortSignal | undefined;
  readonly #chunks: Chunks;
  #rest: string | Uint8Array = '';
  #isDone = false;
  /** Ends the read that is under way. */
  #interrupt: ((nothing: undefined) => void) | undefined = undefined;
  readonly #onAbort = (): void => void this.close();

  constructor(source: XmlSource, signal: AbortSignal | undefined) {
    this.#signal = signal;
    this.#chunks = chunksOf(source);
    signal?.addEventListener('abort', this.#onAbort);
  }

  /** The next slice, or `undefined` at the end or once closed. */
  async read(): Promise<string | Uint8Array | undefined> {
    if (this.pacer.isDue) await this.pacer.pause();
    this.#signal?.throwIfAborted();
    while (this.#rest.length === 0) {
      const result = this.#isDone ? undefined : await this.#next();
      this.#signal?.throwIfAborted();
      if (result === undefined || result.done) {
        this.#isDone = true;
        return undefined;
      }
      const chunk = typeof result.value === 'string' ? result.value : asBytes(result.value);
      if (chunk === undefined) throw new TypeError(`A stream must give strings or bytes, not ${typeof result.value}`);
      this.#rest = chunk;
    }
    const rest = this.#rest;
    this.#rest = typeof rest === 'string' ? rest.slice(SLICE_LENGTH) : rest.subarray(SLICE_LENGTH);
    return typeof rest === 'string' ? rest.slice(0, SLICE_LENGTH) : rest.subarray(0, SLICE_LENGTH);
  }

  /** For long work on one slice: lets timers run if they are due, and throws if the signal has fired. */
  async giveWay(): Promise<void> {
    if (this.pacer.isDue) await this.pacer.pause();
    this.#signal?.throwIfAborted();
  }

  /** Never fails, and never waits for a source that has stalled. */
  async close(): Promise<void> {
    this.#signal?.removeEventListener('abort', this.#onAbort);
    this.#rest = '';
    if (this.#isDone) return;
    this.#isDone = true;
    const interrupt = this.#interrupt;
    const closing = this.#closeSource().catch(ignore);
    if (interrupt === undefined) await closing;
    else interrupt(undefined);
  }

  async #closeSource(): Promise<void> {
    await this.#chunks.close(this.#signal?.reason);
  }

  async #next(): Promise<Result | undefined> {
    try {
      return await new Promise<Result | undefined>((resolve, reject) => {
        // Not a new function: V8 puts one that is assigned to a property in old space, where it would keep the chunk.
        this.#interrupt = resolve;
        Promise.resolve(this.#chunks.next()).then(resolve, reject);
      });
    } finally {
      this.#interrupt = undefined;
    }
  }
}
