import type { OptionNames } from '../model/options.js';

/** A longer delay makes a timer fire at once. */
export const MAX_TIMEOUT: number = 2 ** 31 - 1;

/** How an entry is kept. */
export interface EntryOptions {
  /** Milliseconds for which it is fresh, from when it is loaded or set. By default it does not expire. */
  ttl?: number;
  /** Names by which `invalidate` finds it. */
  tags?: readonly string[];
}

/** How an entry is loaded and kept. Times are milliseconds. */
export interface FetchOptions extends EntryOptions {
  /** For this long after its `ttl`, an entry is served at once while a load replaces it. */
  staleWhileRevalidate?: number;
  /** For this long after its `ttl`, an entry is served if the load fails. */
  staleIfError?: number;
  /** How long to wait for a load, before failing with a `TimeoutError`. */
  timeout?: number;
  /** Ends this caller's wait. The load goes on for as long as any other caller waits for it. */
  signal?: AbortSignal;
}

export const ENTRY_OPTIONS: OptionNames<EntryOptions> = { ttl: true, tags: true };

export const DEFAULTABLE_OPTIONS: OptionNames<Omit<FetchOptions, 'signal'>> = {
  ...ENTRY_OPTIONS,
  staleWhileRevalidate: true,
  staleIfError: true,
  timeout: true,
};

export const FETCH_OPTIONS: OptionNames<FetchOptions> = { ...DEFAULTABLE_OPTIONS, signal: true };

/** @internal The options, checked, with every field present. */
export type Terms = Readonly<Required<Omit<FetchOptions, 'signal'>> & Pick<FetchOptions, 'signal'>>;

/** @internal */
export const NO_TERMS: Terms = { ttl: Infinity, tags: [], staleWhileRevalidate: 0, staleIfError: 0, timeout: Infinity };

/** A whole number, as timers and Redis need; or `Infinity`. */
export function atLeast(least: number, name: string, value: unknown): number {
  if (typeof value !== 'number') throw new TypeError(`${name} must be a number, not ${typeof value}`);
  if (!(value >= least)) throw new RangeError(`${name} must be at least ${least}, not ${value}`);
  return value === Infinity ? value : Math.min(Math.floor(value), Number.MAX_SAFE_INTEGER);
}

export function checkName(what: 'cache key' | 'tag', name: string): void {
  if (typeof name !== 'string') throw new TypeError(`A ${what} must be a string, not ${typeof name}`);
  // A store that takes names as UTF-8 would see two such names as one.
  if (!name.isWellFormed()) throw new TypeError(`A ${what} must not have half of a surrogate pair`);
}

/** @internal Tags add to the default ones. Every other option replaces its default. */
export function termsOf(options: FetchOptions | undefined, defaults: Terms): Terms {
  if (options === undefined || options === null) return defaults;
  const { ttl = defaults.ttl, tags = [], timeout = defaults.timeout, signal } = options;
  const { staleWhileRevalidate = defaults.staleWhileRevalidate, staleIfError = defaults.staleIfError } = options;
  if (!Array.isArray(tags)) throw new TypeError('tags must be a list of strings');
  for (const tag of tags) checkName('tag', tag);
  if (signal !== undefined && typeof signal?.throwIfAborted !== 'function') {
    throw new TypeError('signal must be an AbortSignal');
  }
  return {
    ttl: atLeast(1, 'ttl', ttl),
    tags: tags.length === 0 ? defaults.tags : [...new Set([...defaults.tags, ...tags])],
    staleWhileRevalidate: atLeast(0, 'staleWhileRevalidate', staleWhileRevalidate),
    staleIfError: atLeast(0, 'staleIfError', staleIfError),
    timeout: atLeast(1, 'timeout', timeout),
    signal,
  };
}
