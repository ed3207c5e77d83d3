// biome-ignore-all lint/suspicious/noExplicitAny: results are any in @types/xml2js, for which callers are written.
import { asBytes } from '../../model/bytes.js';
import { callable } from '../../model/callable.js';
import { XmlError } from '../../model/error.js';
import { Feed } from '../../split/feed.js';
import { EventEmitter } from '../emitter-node.js';
import { isRootless, saxWords } from '../faults.js';
import { entityIn, html4Entities } from '../html4-entities.js';
import { LookupSettings } from '../lookup-settings.js';
import { type ParserOptions, type Xml2jsSettings, xml2jsSettings } from './options.js';
import { ResultTree } from './tree.js';

/** A string, bytes, or anything else whose string is XML. */
export interface Stringable {
  toString(): string;
}

type Callback = (error: Error | null, result: any) => void;

/** For a `validator` to throw. */
export class ValidationError extends Error {}

/** One input on its way to a result. */
class Reading {
  readonly #input: string | Uint8Array;
  readonly #feed: Feed;
  readonly #tree: ResultTree;
  #at = 0;

  constructor(xml: Stringable, settings: Xml2jsSettings) {
    if (xml === undefined || xml === null) throw new TypeError(`XML must be a string or bytes, not ${xml}`);
    this.#input = typeof xml === 'string' ? xml : (asBytes(xml) ?? xml.toString());
    const options = { xmlns: Boolean(settings.xmlns), limits: { depth: Number.POSITIVE_INFINITY } };
    this.#feed = new Feed(new LookupSettings(options, (name) => entityIn(html4Entities(), name)));
    this.#tree = new ResultTree(settings);
  }

  /** Reads this much more, and gives the result if there is one by then. */
  step(length: number): { readonly value: unknown } | undefined {
    const input = this.#input;
    const feed = this.#feed;
    const start = this.#at;
    this.#at += length;
    const chunk = typeof input === 'string' ? input.slice(start, this.#at) : input.subarray(start, this.#at);
    try {
      for (feed.write(chunk, this.#at >= input.length); ; feed.write()) {
        if (feed.cursor !== undefined) this.#tree.read(feed.cursor);
        if (this.#tree.result !== undefined) return this.#tree.result;
        const error = feed.failure?.error;
        if (error instanceof XmlError && isRootless(error)) return { value: null };
        if (error instanceof XmlError) throw new XmlError(error.code, saxWords(error) + error.reason, error);
        if (feed.failure !== undefined) throw error;
        if (!feed.parser.isPaused) return undefined;
      }
    } finally {
      feed.close();
    }
  }
}

/** Calls `done` once, and never inside a `try`, so that what it throws is not taken for a fault of the input. */
function read(xml: Stringable, settings: Xml2jsSettings, done: (isError: boolean, value: unknown) => void): void {
  const length = settings.async ? Math.max(1, settings.chunkSize || 10_000) : Number.POSITIVE_INFINITY;
  const later: (task: () => void) => unknown = globalThis.setImmediate ?? setTimeout;
  let reading: Reading | undefined;
  const step = (): void => {
    let result: { readonly value: unknown } | undefined;
    try {
      reading ??= new Reading(xml, settings);
      result = reading.step(length);
    } catch (error) {
      done(true, error);
      return;
    }
    if (result === undefined) later(step);
    else done(false, result.value);
  };
  if (settings.async) later(step);
  else step();
}

/** Stands in for xml2js's `Parser`. It emits `end` with each result, or `error`. */
class Parser extends EventEmitter {
  /** The options, with the defaults filled in. */
  readonly options: ParserOptions;

  /** It throws a `TypeError` for `strict: false`. */
  constructor(options?: ParserOptions) {
    super();
    this.options = xml2jsSettings(options);
    // Callers pass these around, as `promisify(parser.parseString)` does.
    this.parseString = this.parseString.bind(this);
    this.parseStringPromise = this.parseStringPromise.bind(this);
    this.reset = this.reset.bind(this);
  }

  /** The result is `null` for input with no element. Unless `async` is set, it comes before this returns. */
  parseString(xml: Stringable, callback?: Callback): void {
    read(xml, this.options as Xml2jsSettings, (isError, value) => {
      const event = isError ? 'error' : 'end';
      if (typeof callback !== 'function' || this.listenerCount(event) > 0) this.emit(event, value);
      if (typeof callback !== 'function') return;
      this.reset();
      if (isError) (callback as (error: unknown) => void)(value);
      else callback(null, value);
    });
  }

  parseStringPromise(xml: Stringable): Promise<any> {
    return new Promise((resolve, reject) => {
      this.parseString(xml, (error, result) => (error === null ? resolve(result) : reject(error)));
    });
  }

  /** Removes all listeners, as each call with a callback does. */
  reset(): void {
    this.removeAllListeners();
  }
}

/** Stands in for xml2js's `Parser`. It emits `end` with each result, or `error`. */
type CallableParser = Parser;

/** Makes a `Parser`, with or without `new`. */
const CallableParser = callable(Parser);

export { CallableParser as Parser };

/** Parses XML into xml2js's objects. Unless `async` is set, the callback is called before this returns. */
export function parseString(xml: Stringable, callback: Callback): void;
export function parseString(xml: Stringable, options: ParserOptions, callback: Callback): void;
export function parseString(xml: Stringable, second?: ParserOptions | Callback, third?: Callback): void {
  const callback = third ?? (typeof second === 'function' ? second : undefined);
  new Parser(typeof second === 'object' ? second : undefined).parseString(xml, callback);
}

/** `parseString` as a promise. */
export async function parseStringPromise(xml: Stringable, options?: ParserOptions): Promise<any> {
  return new Parser(typeof options === 'object' ? options : undefined).parseStringPromise(xml);
}
