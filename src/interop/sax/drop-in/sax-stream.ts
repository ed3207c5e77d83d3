import { asBytes } from '../../../model/bytes.js';
import { callable } from '../../../model/callable.js';
import { ChunkDecoder } from '../../chunk-decoder.js';
import { EVENTS, SAXParser } from './sax-parser.js';
import { type Duplex, type Readable, Stream } from './stream-node.js';
import type { Handlers, SAXOptions } from './types.js';

type Listener = (...args: unknown[]) => void;
type HandlerSlots = Record<string, Listener | undefined>;

/** The parser's own `error` and `end` always have a handler. The others cost nothing until someone listens. */
const ON_DEMAND = EVENTS.filter((event) => event !== 'error' && event !== 'end');

/**
 * As in sax, it is a classic stream: a write fires its events before it returns, `data` passes the input on whether
 * or not anyone reads it, and an error does not destroy it.
 */
class ParserStream extends Stream {
  readonly _parser: SAXParser;
  readable = true;
  writable = true;
  destroyed = false;
  #decoder: ChunkDecoder | undefined = undefined;
  #isPaused = false;
  #owesDrain = false;

  static {
    for (const event of ON_DEMAND) {
      Object.defineProperty(ParserStream.prototype, `on${event}`, {
        get(this: ParserStream) {
          return this.#handlers[`on${event}`];
        },
        set(this: ParserStream, handler: Listener | undefined) {
          if (handler) this.on(event, handler);
          else this.removeAllListeners(event);
        },
      });
    }
  }

  constructor(strict?: boolean, options?: SAXOptions | null) {
    super();
    this._parser = new SAXParser(strict, options);
    this._parser.onend = () => this.emit('end');
    this._parser.onerror = (error) => {
      this.emit('error', error);
      this._parser.resume();
    };
  }

  override on(event: string | symbol, listener: Listener): this {
    if (ON_DEMAND.includes(event as string)) {
      this.#handlers[`on${event as string}`] ??= (argument) => this.emit(event, argument);
    }
    return super.on(event, listener);
  }

  override addListener(event: string | symbol, listener: Listener): this {
    return this.on(event, listener);
  }

  /** Returns false while the stream is paused, as it is by a slow destination. `drain` then says when to go on. */
  write(chunk: unknown, ...rest: unknown[]): boolean {
    if (this.destroyed) return false;
    const bytes = asBytes(chunk);
    if (bytes !== undefined) this.#decoder ??= new ChunkDecoder();
    this.#pass(bytes === undefined ? String(chunk) : (this.#decoder as ChunkDecoder).write(bytes, false));
    callBack(rest);
    this.#owesDrain = this.#isPaused;
    return !this.#isPaused;
  }

  end(...args: unknown[]): this {
    if (args[0] && typeof args[0] !== 'function') this.write(args[0]);
    if (this.destroyed) return this;
    const rest = this.#decoder?.write(new Uint8Array(0), true);
    this.#decoder = undefined;
    if (rest) this.#pass(rest);
    this._parser.end();
    this.emit('finish');
    callBack(args);
    return this;
  }

  pause(): this {
    this.#isPaused = true;
    return this;
  }

  resume(): this {
    const owesDrain = this.#owesDrain;
    this.#isPaused = false;
    this.#owesDrain = false;
    if (owesDrain) this.emit('drain');
    return this;
  }

  isPaused(): boolean {
    return this.#isPaused;
  }

  destroy(error?: Error): this {
    if (this.destroyed) return this;
    this.destroyed = true;
    this.readable = false;
    this.writable = false;
    queueMicrotask(() => {
      if (error) this.emit('error', error);
      this.emit('close');
    });
    return this;
  }

  get #handlers(): HandlerSlots {
    return this._parser as unknown as HandlerSlots;
  }

  #pass(text: string): void {
    this._parser.write(text);
    this.emit('data', text);
  }
}

function callBack(args: readonly unknown[]): void {
  const last = args.at(-1);
  if (typeof last === 'function') queueMicrotask(last as () => void);
}

/** The listener for each of the parser's events. */
type Listeners = { [Name in keyof Handlers as Name extends `on${infer Event}` ? Event : never]: Handlers[Name] };

/** Stands in for sax's stream. It has the type that @types/sax gives it, but is a classic stream, as sax's is. */
export interface SAXStream extends Duplex {
  _parser: SAXParser;
  on<Event extends keyof Listeners>(
    event: Event,
    listener: (this: this, ...args: Parameters<Listeners[Event]>) => void,
  ): this;
  on(event: 'pipe' | 'unpipe', listener: (this: this, source: Readable) => void): this;
  // biome-ignore lint/suspicious/noExplicitAny: as in Node's own types.
  on(event: string | symbol, listener: (this: this, ...args: any[]) => void): this;
}

/** Makes a `SAXStream`, with or without `new`. */
export const SAXStream = callable(
  ParserStream as unknown as new (
    strict?: boolean,
    options?: SAXOptions | null,
  ) => SAXStream,
);

/** Makes a stream that takes strings or bytes, emits the parser's events, and passes its input on as text. */
export function createStream(strict?: boolean, options?: SAXOptions | null): SAXStream {
  return new SAXStream(strict, options);
}
