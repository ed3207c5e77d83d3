// A client of the `soap` package sends through its `httpClient`. The cache stands in front of that, and leaves the
// sending to it, so that proxies, certificates and NTLM work as they did.

import type { BufferCache } from '../../cache/buffer-cache.js';
import { decodeUtf8, encodeUtf8 } from '../../store/utf8.js';
import type { Cached, Exchange, Outcome } from '../caching/exchange.js';
import { describe, describeInstance, pick } from '../caching/identity.js';
import type { Call } from '../caching/key.js';
import type { Arrival, Content } from '../caching/vetting.js';
import { type HeaderMap, type HeadersLike, headerMapOf } from '../message/headers.js';
import { type Wsdl, withDecodedResult } from './decoded-result.js';

/** A client that the `soap` package's `createClient` or `createClientAsync` gave. */
export interface SoapClient {
  setEndpoint(endpoint: string): unknown;
}

type Settings = Record<string, unknown>;
type Callback = (error: unknown, response?: AxiosResponse, body?: unknown) => void;

interface AxiosResponse {
  status: number;
  statusText: string;
  headers?: Settings;
  data?: unknown;
  config?: unknown;
  request?: { _redirectable?: { _redirectCount?: number } };
  mtomResponseAttachments?: { parts: { headers: Record<string, string>; body: Uint8Array }[] };
}

interface HttpClient {
  readonly options?: Settings;
  /** Its instance of axios. */
  readonly _request?: { defaults?: Settings; interceptors?: { request?: { handlers?: unknown[] } } };
  request(
    url: string,
    data: unknown,
    callback: Callback,
    headers?: Settings,
    options?: Settings,
    caller?: unknown,
  ): unknown;
  requestStream?(...args: unknown[]): Promise<AxiosResponse>;
  buildRequest?(url: string, data: unknown, headers?: Settings, options?: Settings): unknown;
}

interface Client {
  httpClient: HttpClient;
  readonly wsdl: Wsdl;
  readonly security?: Security;
}

interface Security {
  readonly _password?: unknown;
  /** The token that a `WSSecurityPlusCert` signs. */
  readonly wsSecurity?: Security;
}

/** Options of a call that are in the key some other way, or have no bearing on a reply. Any other may be a credential. */
const UNKEYED_OPTION = /^(headers|exchangeId|forever|keepAlive|postProcess|signal|time|timeout)$/;
const KEYED_DEFAULTS = ['auth', 'baseURL', 'httpAgent', 'httpsAgent', 'params', 'proxy', 'socketPath'];
const KEYED_CLIENT_OPTIONS = ['encoding', 'parseResponseAttachments', 'parseReponseAttachments'];
/** The client hands over text, whatever the reply was packed in. */
const TEXT_HEADERS: HeaderMap = new Map([['content-type', 'text/xml; charset=utf-8']]);

/** From a caching `httpClient` to the one behind it. */
const originals = new WeakMap<HttpClient, HttpClient>();

/** Headers as axios gives them: members, and a few methods. */
class ReplyHeaders {
  [name: string]: unknown;

  get(name: string): unknown {
    return this.has(name) ? this[name.toLowerCase()] : undefined;
  }

  has(name: string): boolean {
    return Object.hasOwn(this, name.toLowerCase());
  }

  toJSON(): Settings {
    return { ...this };
  }

  [Symbol.iterator](): Iterator<[string, unknown]> {
    return Object.entries(this).values();
  }
}

class ClientArrival implements Arrival {
  readonly status: number;
  readonly statusText: string;
  readonly headers: HeaderMap;
  readonly isRedirected: boolean;
  readonly response: AxiosResponse;
  readonly body: unknown;

  constructor(response: AxiosResponse, body: unknown) {
    this.status = response?.status;
    this.statusText = response?.statusText;
    this.headers = headerMapOf(response?.headers as HeadersLike);
    this.isRedirected = Boolean(response?.request?._redirectable?._redirectCount);
    this.response = response;
    this.body = body;
  }

  async read(): Promise<Content | undefined> {
    if (typeof this.body !== 'string') return undefined;
    const parts = this.response.mtomResponseAttachments?.parts.map(({ headers, body }) => ({ headers, bytes: body }));
    return { body: encodeUtf8(this.body), headers: TEXT_HEADERS, parts };
  }

  discard(): void {}
}

function label(response: AxiosResponse | undefined, outcome: string): void {
  if (response?.headers) response.headers['x-cache'] = outcome;
}

function callOf(client: Client, http: HttpClient, url: string, body: string, given: Settings, options: Settings): Call {
  const { defaults = {}, interceptors } = http._request ?? {};
  const isStock = http.constructor?.name === 'HttpClient' && !http.options?.request && !Object.hasOwn(http, 'request');
  // Axios takes its default headers in groups by method, or loose.
  const { common, post, ...loose } = (defaults.headers ?? {}) as Record<string, Settings>;
  const layers = [common, post, pick(loose, (_, value) => typeof value !== 'object' || Array.isArray(value))];
  const headers = new Map(
    [...layers, given, options.headers].flatMap((layer) => [...headerMapOf(layer as HeadersLike)]),
  );
  const settings = describe([
    'soap',
    pick(options, (name) => !UNKEYED_OPTION.test(name)),
    KEYED_DEFAULTS.map((name) => defaults[name]),
    KEYED_CLIENT_OPTIONS.map((name) => http.options?.[name]),
    // A digest hides the password, but here it is known.
    (client.security?.wsSecurity ?? client.security)?._password,
    // There is no telling what a user's own transport adds to a request.
    isStock || describeInstance((http.constructor?.name === 'HttpClient' && http.options?.request) || http),
  ]);
  const hasHiddenCredentials = Boolean(options.jar || defaults.jar || interceptors?.request?.handlers?.some(Boolean));
  return { url, headers, body, settings, hasHiddenCredentials };
}

function responseOf({ reply }: Cached, config: () => unknown): AxiosResponse & { data: string } {
  const { status, statusText, headers, body, parts } = reply;
  const response = {
    status,
    statusText,
    headers: Object.assign(new ReplyHeaders(), Object.fromEntries(headers)),
    data: decodeUtf8(body, 0, body.length),
    config: config(),
  };
  if (parts === undefined) return response;
  const copies = parts.map((part) => ({ body: Buffer.from(part.bytes), headers: part.headers }));
  return { ...response, mtomResponseAttachments: { parts: copies } };
}

function cachingRequest(
  client: Client,
  http: HttpClient,
  exchange: Exchange,
  cache: BufferCache,
): HttpClient['request'] {
  return async (url, data, callback, givenHeaders, givenOptions, caller) => {
    // The caller may change these as soon as this returns.
    const headers = { ...givenHeaders };
    const options: Settings = { ...givenOptions };
    if (options.headers) options.headers = { ...options.headers };
    const send = (signal: unknown): Promise<ClientArrival> =>
      new Promise((resolve, reject) => {
        const onReply: Callback = (error, response, body) =>
          error ? reject(error) : resolve(new ClientArrival(response as AxiosResponse, body));
        http.request(url, data, onReply, headers, signal === undefined ? options : { ...options, signal }, caller);
      });
    const signal = options.signal as AbortSignal | undefined;
    let outcome: Outcome<ClientArrival> = { kind: 'pass' };
    let response: AxiosResponse;
    let body: unknown;
    try {
      if (typeof data === 'string') {
        const timeout = Number(options.timeout ?? http._request?.defaults?.timeout) || undefined;
        outcome = await exchange.answer(callOf(client, http, url, data, headers, options), { signal, timeout, send });
      }
      if (outcome.kind === 'unavailable') throw new Error('The call has only-if-cached, and no reply to it is cached');
      if (outcome.kind === 'hit') {
        response = responseOf(outcome.cached, () => http.buildRequest?.(url, data, headers, options));
        body = response.data;
      } else {
        ({ response, body } = outcome.kind === 'miss' ? outcome.own : await send(undefined));
      }
    } catch (error) {
      callback(error);
      return;
    }
    label(response, outcome.kind);
    const deliver = (): void => callback(null, response, body);
    if (outcome.kind === 'pass' || outcome.cached === undefined) deliver();
    else withDecodedResult(client.wsdl, body as string, cache, outcome.cached, deliver);
  };
}

/** @internal Makes a client cache. One that did so already now does through this exchange instead. */
export function wrapClient(given: SoapClient, exchange: Exchange, cache: BufferCache): void {
  const client = given as unknown as Client;
  if (typeof client?.httpClient?.request !== 'function' || typeof client.wsdl?.xmlToObject !== 'function') {
    const hint = typeof (given as unknown as PromiseLike<unknown>)?.then === 'function' ? '; await it first' : '';
    throw new TypeError(`wrap needs a client of the soap package${hint}`);
  }
  const http = originals.get(client.httpClient) ?? client.httpClient;
  // Other clients may share the original, so it is not changed.
  const caching: HttpClient = Object.create(http);
  caching.request = cachingRequest(client, http, exchange, cache);
  const { requestStream } = http;
  if (requestStream !== undefined) {
    caching.requestStream = async (...args) => {
      const response = await requestStream.apply(http, args);
      label(response, 'pass');
      return response;
    };
  }
  originals.set(caching, http);
  client.httpClient = caching;
}
