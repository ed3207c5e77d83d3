import { BufferCache } from '../cache/buffer-cache.js';
import { isNcName } from '../model/chars.js';
import { clip, printable } from '../model/error.js';
import { type OptionNames, refuseUnknownOptions } from '../model/options.js';
import { payloadKey } from '../soap/key.js';
import { wrapEnvelope } from '../soap/wrap.js';
import { Exchange, tagOf } from './caching/exchange.js';
import type { CallDetails } from './caching/key.js';
import { cachingFetch, type Fetch } from './clients/fetch.js';
import { type SoapClient, wrapClient } from './clients/soap-client.js';

/** What to cache, and where. */
export interface SoapCacheOptions {
  /** Its `ttl`, stale windows and `timeout` apply. A reply's own headers can shorten the `ttl`. */
  cache: BufferCache;
  /** The names of the payloads whose replies may be cached: `GetPrice`, or `Q{uri}GetPrice`. All other calls pass. */
  operations: readonly string[];
  /** Paths of further parts of a request that have no bearing on the reply, such as `/Envelope/Header/TraceId`. */
  ignore?: string | readonly string[];
  /** Binds the prefixes in those paths. */
  namespaces?: Readonly<Record<string, string>>;
  /**
   * Names a caller whom you have authenticated yourself. Callers with different names share nothing. A call with a
   * password digest or a signature is cached only if it has a name. Never take that from the message alone.
   */
  principal?: string | ((call: CallDetails) => string | null | undefined | PromiseLike<string | null | undefined>);
}

/** Clients that cache. Each reply has the header `X-Cache`: `hit`, `miss` or `pass`. */
export interface SoapCache {
  /** A stand-in for the global `fetch`. */
  readonly fetch: typeof globalThis.fetch;
  /** Makes a client of the `soap` package cache, and returns it. */
  wrap<Client extends SoapClient>(client: Client): Client;
  /** Removes every reply to the operations of this local name, from the store too. */
  invalidate(operation: string): Promise<void>;
}

const OPTIONS: OptionNames<SoapCacheOptions> = {
  cache: true,
  operations: true,
  ignore: true,
  namespaces: true,
  principal: true,
};

function nameOf(operation: string): { uri: string | undefined; local: string } {
  const [, uri, local] = (typeof operation === 'string' && /^(?:Q?\{(.*)\})?([^{}]*)$/s.exec(operation)) || [];
  if (local !== undefined && isNcName(local)) return { uri, local };
  const given = printable(clip(String(operation)));
  throw new TypeError(`An operation is the name of a payload, such as GetPrice or Q{urn:shop}GetPrice; not "${given}"`);
}

/** @internal `soapCache`, with another way to the service than the global `fetch`. */
export function soapCacheOn(send: Fetch, options: SoapCacheOptions): SoapCache {
  refuseUnknownOptions('soapCache', options, OPTIONS);
  const { cache, operations, ignore, namespaces, principal } = options ?? {};
  if (!(cache instanceof BufferCache)) throw new TypeError('soapCache needs a cache, which is a BufferCache');
  if (!Array.isArray(operations)) throw new TypeError('soapCache needs operations, a list of the payloads to cache');
  if (!['undefined', 'string', 'function'].includes(typeof principal)) {
    throw new TypeError('principal must be a string, or a function that gives one');
  }
  const names = operations.map(nameOf);
  const keyOptions = { ignore, namespaces };
  // A wrong path should fail now, and not each call.
  payloadKey(wrapEnvelope(), keyOptions);
  const exchange = new Exchange({
    cache,
    keyOptions,
    isListed: ({ uri, local }) => names.some((name) => name.local === local && (name.uri ?? uri) === uri),
    principalOf: typeof principal === 'string' ? () => principal : principal,
  });
  return {
    fetch: cachingFetch(exchange, send),
    wrap(client) {
      wrapClient(client, exchange, cache);
      return client;
    },
    invalidate: async (operation) => cache.invalidate(tagOf(nameOf(operation).local)),
  };
}

/** Caches the replies to some SOAP operations, for `fetch` and for the `soap` package. When in doubt, a call passes. */
export function soapCache(options: SoapCacheOptions): SoapCache {
  // Taken now, so that the result may itself become the global one.
  const { fetch } = globalThis;
  return soapCacheOn((input, init) => fetch(input, init), options);
}
