import type { Exchange } from '../caching/exchange.js';
import { describe, pick } from '../caching/identity.js';
import type { Reply } from '../caching/kept-reply.js';
import type { Arrival, Content } from '../caching/vetting.js';
import { DEFAULT_MAX_BYTES, decodeContent } from '../message/body.js';
import { type HeaderMap, headerMapOf } from '../message/headers.js';
import { HeldBody } from './held-body.js';

export type Fetch = typeof globalThis.fetch;

/** `text/plain` is what `fetch` calls a string if it is given no type. */
const MAY_BE_SOAP = /xml|multipart\/related|^text\/plain|^$/i;
/** The members of `RequestInit` that are in the key some other way, or have no bearing on a reply. */
const STANDARD_INIT =
  /^(body|cache|credentials|duplex|headers|integrity|keepalive|method|mode|priority|redirect|referrer|signal|window)$/;
/** What each of `fetch`'s own cache modes asks of a cache. */
const CACHE_MODES: Readonly<Record<string, string>> = {
  'no-store': 'no-store',
  reload: 'no-cache',
  'no-cache': 'no-cache',
  'force-cache': 'max-stale',
  'only-if-cached': 'only-if-cached, max-stale',
};

/** The constructor of a `Response` cannot be given these. */
function withOrigin(response: Response, origin: Pick<Response, 'url' | 'redirected' | 'type'>): Response {
  const { url, redirected, type } = origin;
  const clone = (): Response => withOrigin(Response.prototype.clone.call(response), origin);
  return Object.defineProperties(response, {
    url: { value: url },
    redirected: { value: redirected },
    type: { value: type },
    clone: { value: clone },
  });
}

/** The headers of a fetched response cannot be changed, so this makes another. */
function labelled(response: Response, outcome: string, body = response.body): Response {
  const { status, statusText } = response;
  if (status < 200 || status > 599) return response;
  const copy = new Response(body, { status, statusText, headers: response.headers });
  copy.headers.set('x-cache', outcome);
  return withOrigin(copy, response);
}

function responseOf({ status, statusText, headers, body }: Reply, outcome: string, url: string): Response {
  const all = [...headers, ['content-length', String(body.length)], ['x-cache', outcome]] as [string, string][];
  return withOrigin(new Response(body as BodyInit, { status, statusText, headers: all }), {
    url,
    redirected: false,
    type: 'basic',
  });
}

/** Gives `undefined` for a body that is too large, or that is not what its header says. */
async function decoded(bytes: Uint8Array | undefined, headers: HeaderMap): Promise<Uint8Array | undefined> {
  return bytes && decodeContent(bytes, headers, DEFAULT_MAX_BYTES).catch(() => undefined);
}

class FetchArrival implements Arrival {
  readonly status: number;
  readonly statusText: string;
  readonly headers: HeaderMap;
  readonly isRedirected: boolean;
  readonly #response: Response;
  readonly #body: HeldBody | undefined;

  constructor(response: Response) {
    this.status = response.status;
    this.statusText = response.statusText;
    this.headers = headerMapOf(response.headers);
    this.isRedirected = response.redirected;
    this.#response = response;
    this.#body = response.body === null ? undefined : new HeldBody(response.body);
  }

  async read(): Promise<Content | undefined> {
    const body = await decoded(await this.#body?.read(DEFAULT_MAX_BYTES), this.headers);
    return body && { body, headers: this.headers };
  }

  discard(): void {
    this.#body?.discard();
  }

  /** The request was not sent with the caller's signal, which must still be able to end the body. */
  deliver(signal: AbortSignal | undefined): Response {
    const body = this.#body?.stream() ?? null;
    return labelled(
      this.#response,
      'miss',
      signal && body ? body.pipeThrough(new TransformStream(), { signal }) : body,
    );
  }
}

/** A `fetch` that answers from the cache where it may, and otherwise calls `send`. */
export function cachingFetch(exchange: Exchange, send: Fetch): Fetch {
  return async (input, init) => {
    const source = typeof input === 'object' && 'method' in input ? input : undefined;
    if ((init?.method ?? source?.method)?.toUpperCase() !== 'POST') return labelled(await send(input, init), 'pass');
    const request = new Request(input, init);
    const signal = (init?.signal === undefined ? source?.signal : init.signal) ?? undefined;
    const headers = headerMapOf(request.headers);
    const sendWith = (body: BodyInit | null, until: AbortSignal | undefined): Promise<Response> =>
      send(input, { ...init, headers: request.headers, body, signal: until ?? null, duplex: 'half' } as RequestInit);
    const isStreamed =
      source !== undefined && init?.body === undefined ? true : Symbol.asyncIterator in Object(init?.body);
    const again = isStreamed || init?.body instanceof FormData ? undefined : (init?.body ?? null);
    if (request.body === null || request.integrity || !MAY_BE_SOAP.test(headers.get('content-type') ?? '')) {
      return labelled(await sendWith(again === undefined ? request.body : again, signal), 'pass');
    }

    const held = new HeldBody(
      signal && isStreamed ? request.body.pipeThrough(new TransformStream(), { signal }) : request.body,
    );
    const bytes = await held.read(DEFAULT_MAX_BYTES);
    if (bytes === undefined) return labelled(await sendWith(again ?? held.stream(), signal), 'pass');
    // Unlike the caller's array, a blob cannot change before it is sent, and it can be sent again after a redirect.
    const sendable = (): BodyInit => (typeof again === 'string' ? again : new Blob([bytes as BlobPart]));
    const body = await decoded(bytes, headers);
    if (body === undefined) return labelled(await sendWith(sendable(), signal), 'pass');

    const mode = CACHE_MODES[request.cache];
    if (mode !== undefined) headers.set('cache-control', `${headers.get('cache-control') ?? ''}, ${mode}`);
    const url = request.url.replace(/#.*/s, '');
    const extras = pick(init ?? {}, (name) => !STANDARD_INIT.test(name));
    // Node's `Request` keeps its dispatcher, which may have a client certificate, under a symbol.
    const carried = Object.getOwnPropertySymbols(request).find(({ description }) => description === 'dispatcher');
    const settings = ['fetch', describe({ ...extras, carried: carried && Reflect.get(request, carried) })];
    // A browser adds its cookies by itself.
    const hasHiddenCredentials =
      request.credentials !== 'omit' && 'location' in globalThis && 'isSecureContext' in globalThis;
    const outcome = await exchange.answer(
      { url, headers, body, settings, hasHiddenCredentials },
      { signal, send: async (until) => new FetchArrival(await sendWith(sendable(), until)) },
    );
    if (outcome.kind === 'pass') return labelled(await sendWith(sendable(), signal), 'pass');
    if (outcome.kind === 'unavailable') return new Response(null, { status: 504, headers: { 'x-cache': 'miss' } });
    if (outcome.kind === 'miss' && outcome.cached === undefined) return outcome.own.deliver(signal);
    return responseOf(outcome.cached?.reply as Reply, outcome.kind, url);
  };
}
