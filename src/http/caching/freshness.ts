// RFC 9111 for a shared cache, with the stale windows of RFC 5861. Times are milliseconds.

import type { Terms } from '../../cache/terms.js';
import { type HeaderMap, tokensOf } from '../message/headers.js';

/** `Date` has whole seconds, so a reply may be this much younger than it seems. */
const DATE_PRECISION = 1000;

type Directives = ReadonlyMap<string, string | undefined>;

/** How long a reply may be served. */
export interface Freshness {
  /** How old it was when it arrived, and for how long from then it is fresh. */
  readonly age: number;
  readonly ttl: number;
  /** Whether it must never be served stale; and otherwise the windows that it grants itself. */
  readonly isStrict: boolean;
  readonly staleWhileRevalidate: number;
  readonly staleIfError: number;
}

/** What a request will take from a cache. */
export interface Wishes {
  readonly noStore: boolean;
  readonly onlyIfCached: boolean;
  /** With 0, it must be answered by the service. */
  readonly maxAge: number;
  readonly minFresh: number;
  readonly maxStale: number;
  readonly staleIfError: number;
}

/** A directive that is given twice with different values has the value `''`, which is no number. */
function directivesOf(value: string | undefined): Directives {
  const directives = new Map<string, string | undefined>();
  for (const [, written, quoted, token] of value?.matchAll(/([^\s,;=]+)(?:\s*=\s*(?:"([^"]*)"|([^\s,;]*)))?/g) ?? []) {
    const name = written.toLowerCase();
    const given = quoted ?? token;
    directives.set(name, directives.has(name) && directives.get(name) !== given ? '' : given);
  }
  return directives;
}

/** Whatever is not a number of seconds counts as none. */
function milliseconds(seconds: string | undefined): number {
  return /^\d+$/.test(seconds ?? '') ? 1000 * Math.min(Number(seconds), 2 ** 31) : 0;
}

function timeOf(directives: Directives, name: string): number | undefined {
  return directives.has(name) ? milliseconds(directives.get(name)) : undefined;
}

/** `NaN` for anything but an HTTP date. `Date.parse` alone would take `0` or `3600` for a year. */
function dateOf(value: string | undefined): number {
  if (value === undefined || !/^[a-z]{3}.* \d\d:\d\d:\d\d (GMT|UTC|[+-]\d{4}|\d{4})$/i.test(value)) return Number.NaN;
  return Date.parse(/ \d{4}$/.test(value) ? `${value} GMT` : value);
}

function forbidsCache(directives: Directives, headers: HeaderMap): boolean {
  return directives.has('no-cache') || (directives.size === 0 && tokensOf(headers.get('pragma')).includes('no-cache'));
}

export function wishesOf(headers: HeaderMap): Wishes {
  const directives = directivesOf(headers.get('cache-control'));
  const takesAnyStale = directives.has('max-stale') && directives.get('max-stale') === undefined;
  return {
    noStore: directives.has('no-store'),
    onlyIfCached: directives.has('only-if-cached'),
    maxAge: forbidsCache(directives, headers) ? 0 : (timeOf(directives, 'max-age') ?? Infinity),
    minFresh: timeOf(directives, 'min-fresh') ?? 0,
    maxStale: takesAnyStale ? Infinity : (timeOf(directives, 'max-stale') ?? 0),
    staleIfError: timeOf(directives, 'stale-if-error') ?? 0,
  };
}

/** Gives `undefined` if the headers forbid sharing the reply. `delay` is how long it took to come. */
export function freshnessOf(headers: HeaderMap, delay: number, terms: Terms): Freshness | undefined {
  const directives = directivesOf(headers.get('cache-control'));
  if (directives.has('no-store') || directives.has('private') || forbidsCache(directives, headers)) return undefined;
  if (headers.has('set-cookie') || tokensOf(headers.get('vary')).includes('*')) return undefined;
  const now = Date.now();
  const date = dateOf(headers.get('date')) || now;
  const untilExpires = headers.has('expires') ? dateOf(headers.get('expires')) - date || 0 : Infinity;
  const lifetime = timeOf(directives, 's-maxage') ?? timeOf(directives, 'max-age') ?? untilExpires;
  const statedAge = headers.has('age') ? milliseconds(tokensOf(headers.get('age'))[0]) + delay : 0;
  const age = Math.max(statedAge, now - date - DATE_PRECISION);
  const ttl = Math.floor(Math.min(lifetime - age, terms.ttl));
  if (ttl < 1) return undefined;
  return {
    age,
    ttl,
    isStrict: ['must-revalidate', 'proxy-revalidate', 's-maxage'].some((name) => directives.has(name)),
    staleWhileRevalidate: timeOf(directives, 'stale-while-revalidate') ?? terms.staleWhileRevalidate,
    staleIfError: timeOf(directives, 'stale-if-error') ?? terms.staleIfError,
  };
}
