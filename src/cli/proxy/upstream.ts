import { type IncomingMessage, request as requestHttp } from 'node:http';
import { request as requestHttps } from 'node:https';
import { pipeline, Readable } from 'node:stream';
import type { ReadableStream as NodeStream } from 'node:stream/web';
import { LoadTimeout } from '../../cache/load.js';
import type { Fetch } from '../../http/clients/fetch.js';
import { isHopByHop } from '../../http/message/headers.js';

const WITHOUT_BODY = [204, 205, 304];
/** These schemes log a connection in, so whoever used it next would be taken for the same user. */
const OF_CONNECTION = /^(ntlm|negotiate)\b/i;

/** The headers that a proxy passes on. */
export function endToEnd({ rawHeaders, headers }: IncomingMessage): Headers {
  const passed = new Headers();
  for (let i = 0; i < rawHeaders.length; i += 2) {
    const name = rawHeaders[i].toLowerCase();
    if (!isHopByHop(name, headers.connection) && !/^(expect|host|proxy-.*)$/.test(name))
      passed.append(name, rawHeaders[i + 1]);
  }
  return passed;
}

function responseOf(reply: IncomingMessage): Response {
  const { statusCode: status = 0, statusMessage: statusText } = reply;
  const body = WITHOUT_BODY.includes(status) ? null : (Readable.toWeb(reply) as ReadableStream);
  if (body === null) reply.resume();
  return new Response(body, { status, statusText, headers: endToEnd(reply) });
}

/** A `fetch` for a proxy. Unlike the global one, it follows no redirect, decompresses nothing and adds no header. */
export function upstreamFetch(timeout: number): Fetch {
  return (input, { method, headers, body, signal } = {}) =>
    new Promise((resolve, reject) => {
      const url = new URL(input as string);
      const sent = Object.fromEntries(new Headers(headers));
      if (body instanceof Blob) sent['content-length'] = String(body.size);
      // With a method such as GET, Node would otherwise send the body bare, and the service take it for another request.
      else if (body && sent['content-length'] === undefined) sent['transfer-encoding'] = 'chunked';
      const agent = OF_CONNECTION.test(sent.authorization ?? '') ? false : undefined;
      const options = { method, headers: sent, agent, timeout, signal: signal ?? undefined };
      const request = (url.protocol === 'https:' ? requestHttps : requestHttp)(url, options, (reply) => {
        try {
          resolve(responseOf(reply));
        } catch (error) {
          request.destroy();
          reject(error);
        }
      });
      request.on('error', reject).on('timeout', () => request.destroy(new LoadTimeout(timeout)));
      const stream = (body instanceof Blob ? body.stream() : body) as NodeStream | null | undefined;
      if (stream) pipeline(Readable.fromWeb(stream), request, () => {});
      else request.end();
    });
}
