import { rangeOf, type StreamBuffer } from '../buffer/stream-buffer.js';
import { type OptionNames, warnOfUnknownOptions } from '../model/options.js';
import { Extent } from '../store/store.js';
import { type Entry, type Note, stalenessOf } from './entry.js';
import { Memory } from './memory.js';
import type { CacheStore, Report, StoreCall } from './store.js';
import {
  atLeast,
  checkName,
  DEFAULTABLE_OPTIONS,
  ENTRY_OPTIONS,
  type EntryOptions,
  FETCH_OPTIONS,
  type FetchOptions,
  MAX_TIMEOUT,
  NO_TERMS,
  type Terms,
  termsOf,
} from './terms.js';
import { SecondTier } from './tier/second-tier.js';
import { type Answer, type Demand, Tiers } from './tiers.js';

const DEFAULT_STORE_TIMEOUT = 500;

/** The limits of a cache, its second tier, and defaults for the options of `fetch`. Times are milliseconds. */
export interface BufferCacheOptions {
  /** The most memory that entries may keep alive, their keys included. The least recently used go first. */
  maxBytes: number;
  /** How long an entry is fresh after it is loaded or set. By default it does not expire. */
  ttl?: number;
  /** Tags that every entry has, beside its own. */
  tags?: readonly string[];
  /** For this long after its `ttl`, `fetch` serves an entry at once while a load replaces it. */
  staleWhileRevalidate?: number;
  /** For this long after its `ttl`, `fetch` serves an entry if the load fails. */
  staleIfError?: number;
  /** How long `fetch` waits for a load. */
  timeout?: number;
  /** Keeps entries compressed, in memory and in the store. Reading one then costs more. */
  compact?: boolean;
  /** A second tier, which other processes may share. */
  store?: CacheStore;
  /** How long to wait for one call to the store. 500 by default. */
  storeTimeout?: number;
  /** Hears of each failure of the store, and of each failed load that a stale entry hid. What it throws is ignored. */
  onError?: (error: Error, call: StoreCall) => void;
}

const OPTIONS: OptionNames<BufferCacheOptions> = {
  maxBytes: true,
  ...DEFAULTABLE_OPTIONS,
  compact: true,
  store: true,
  storeTimeout: true,
  onError: true,
};

function isFresh(entry: Entry): boolean {
  return stalenessOf(entry) < 0;
}

function graceOf({ staleWhileRevalidate, staleIfError }: Terms): number {
  return Math.max(staleWhileRevalidate, staleIfError);
}

/** Keeps buffers in memory within a budget, and optionally in a store behind that. A failing store is only a miss. */
export class BufferCache {
  /** @internal */
  readonly defaults: Terms;
  readonly #tiers: Tiers;
  readonly #onError: BufferCacheOptions['onError'];
  readonly #isCompact: boolean;
  #hits = 0;
  #storeHits = 0;
  #misses = 0;
  #storeErrors = 0;

  constructor(options: BufferCacheOptions) {
    warnOfUnknownOptions('BufferCache', options, OPTIONS);
    const { maxBytes, store, storeTimeout = DEFAULT_STORE_TIMEOUT, onError } = options ?? {};
    if (onError !== undefined && typeof onError !== 'function') throw new TypeError('onError must be a function');
    const memory = new Memory(atLeast(1, 'maxBytes', maxBytes));
    const timeout = Math.min(atLeast(1, 'storeTimeout', storeTimeout), MAX_TIMEOUT);
    const report: Report = (error, call) => this.#report(error, call);
    this.defaults = termsOf({ ...options, signal: undefined }, NO_TERMS);
    this.#onError = onError;
    this.#isCompact = options.compact === true;
    const prepare = (buffer: StreamBuffer): StreamBuffer => this.prepare(buffer);
    const second = store ? new SecondTier(store, { ttl: this.defaults.ttl, timeout, prepare }, report) : undefined;
    this.#tiers = new Tiers(memory, second, report);
  }

  /** The memory that the entries keep alive. It is never above `maxBytes`. */
  get byteLength(): number {
    return this.#tiers.memory.byteLength;
  }

  /** How many entries are in memory. An expired one counts until it is asked for or evicted. */
  get size(): number {
    return this.#tiers.memory.size;
  }

  /** How many calls of `get` and `fetch` were answered from memory, from the store or by another caller's load. */
  get hits(): number {
    return this.#hits;
  }

  /** How many of the hits came from the store. */
  get storeHits(): number {
    return this.#storeHits;
  }

  /** How many calls of `get` and `fetch` were not hits. */
  get misses(): number {
    return this.#misses;
  }

  /** How many calls to the store have failed. */
  get storeErrors(): number {
    return this.#storeErrors;
  }

  /**
   * The entry under `key`; or else what `load` gives, which is then kept. Callers that come while it loads share the
   * result, or the error. With a `timeout` or a `signal`, `load` gets a signal that aborts when nobody waits any more.
   */
  async fetch(
    key: string,
    load: (key: string, signal?: AbortSignal) => StreamBuffer | PromiseLike<StreamBuffer>,
    options?: FetchOptions,
  ): Promise<StreamBuffer> {
    checkName('cache key', key);
    if (typeof load !== 'function') throw new TypeError('fetch needs a function that loads the buffer');
    warnOfUnknownOptions('BufferCache.fetch', options, FETCH_OPTIONS);
    const terms = termsOf(options, this.defaults);
    const canAbort = terms.signal !== undefined || terms.timeout !== Infinity;
    const { entry } = await this.obtain(key, {
      terms,
      joins: true,
      load: async (signal) => ({
        buffer: this.prepare(await (canAbort ? load(key, signal) : load(key))),
        ttl: terms.ttl,
        grace: graceOf(terms),
      }),
      accepts: isFresh,
      acceptsMeanwhile: (stale) => stalenessOf(stale) < terms.staleWhileRevalidate,
      acceptsAfter: (_, stale) => stalenessOf(stale) < terms.staleIfError,
      shares: () => true,
    });
    return entry.buffer;
  }

  /** The fresh entry under `key`, from memory or else from the store. It does not wait for a load. */
  async get(key: string): Promise<StreamBuffer | undefined> {
    checkName('cache key', key);
    return (await this.find(key, isFresh))?.entry.buffer;
  }

  /** Puts an entry in memory at once, and then in the store. A load that is under way will not overwrite it. */
  async set(key: string, buffer: StreamBuffer, options?: EntryOptions): Promise<void> {
    checkName('cache key', key);
    warnOfUnknownOptions('BufferCache.set', options, ENTRY_OPTIONS);
    const terms = termsOf(options, this.defaults);
    const { ttl, tags } = terms;
    const kept = this.prepare(buffer);
    await this.#tiers.replace(key, {
      buffer: kept,
      staleAt: performance.now() + ttl,
      ttl,
      grace: graceOf(terms),
      tags,
    });
  }

  /**
   * Removes an entry from memory at once, and then from the store. A load that is under way will not bring it back.
   * Gives whether it was in memory.
   */
  async delete(key: string): Promise<boolean> {
    checkName('cache key', key);
    const wasKept = this.#tiers.memory.delete(key);
    await this.#tiers.replace(key, undefined);
    return wasKept;
  }

  /** Removes every entry that has this tag, as `delete` does. */
  async invalidate(tag: string): Promise<void> {
    checkName('tag', tag);
    await this.#tiers.remove({ kind: 'tag', name: tag });
  }

  /** Removes every entry, as `delete` does. It rejects if the store has no `clear`. */
  async clear(): Promise<void> {
    await this.#tiers.remove({ kind: 'all', name: '' });
  }

  /** @internal A buffer as it is kept. A mark would keep its whole document alive. */
  prepare(buffer: StreamBuffer): StreamBuffer {
    const whole = rangeOf(buffer).extent === Extent.Whole ? buffer : buffer.detach();
    return this.#isCompact ? whole.compact() : whole;
  }

  /** @internal `get`, for a caller with its own idea of what will do. */
  async find(key: string, accepts: (entry: Entry) => boolean): Promise<Answer | undefined> {
    const answer = await this.#tiers.find(key, accepts);
    this.#count(answer);
    return answer;
  }

  /** @internal `fetch`, for such a caller. */
  async obtain(key: string, demand: Demand): Promise<Answer> {
    let answer: Answer | undefined;
    try {
      answer = await this.#tiers.obtain(key, demand);
      return answer;
    } finally {
      this.#count(answer);
    }
  }

  /** @internal The note that is kept with this buffer under this key. */
  noteOf(key: string, buffer: StreamBuffer): Note | undefined {
    const slot = this.#tiers.memory.get(key);
    return slot?.buffer === buffer ? slot.note : undefined;
  }

  /** @internal Keeps a note with an entry, within the budget. It does not go to the store. */
  annotate(key: string, buffer: StreamBuffer, note: Note): void {
    this.#tiers.annotate(key, buffer, note);
  }

  #count(answer: Answer | undefined): void {
    if (answer === undefined || answer.source === 'own load') this.#misses++;
    else this.#hits++;
    if (answer?.source === 'store') this.#storeHits++;
  }

  async #report(error: unknown, call: StoreCall): Promise<void> {
    if (!call.isLoad) this.#storeErrors++;
    try {
      await this.#onError?.(error as Error, call);
    } catch {
      // A fault in the user's logging must not fail the request or the process, and there is nowhere else to report it.
    }
  }
}
