import type { IncomingMessage, ServerResponse } from 'node:http';
import { Readable } from 'node:stream';
import { pipeline } from 'node:stream/promises';
import type { ReadableStream as NodeStream } from 'node:stream/web';
import { LoadTimeout } from '../../cache/load.js';
import type { Fetch } from '../../http/clients/fetch.js';
import { printable } from '../../model/error.js';
import { endToEnd } from './upstream.js';

/** A caller chooses the path and the query, never the host. The path `/` stands for the upstream's own. */
function targetOf(path: string, upstream: URL): string {
  if (path === '/') return upstream.origin + upstream.pathname + upstream.search;
  return upstream.origin + (path.startsWith('/?') ? upstream.pathname + path.slice(1) : path);
}

function refuse(response: ServerResponse, status: number, reason: string): void {
  response.writeHead(status, { 'content-type': 'text/plain; charset=utf-8', 'x-cache': 'pass' });
  response.end(`The proxy could not answer: ${printable(reason)}\n`);
}

/** Answers one request through `fetch`. It never rejects. */
export async function relay(
  request: IncomingMessage,
  response: ServerResponse,
  upstream: URL,
  fetch: Fetch,
): Promise<void> {
  const { method, url: path = '' } = request;
  if (!path.startsWith('/')) return refuse(response, 400, 'the request must name a path, not a URL');
  const hangUp = new AbortController();
  response.on('close', () => response.writableFinished || hangUp.abort());
  try {
    const hasBody = 'transfer-encoding' in request.headers || Number(request.headers['content-length']) > 0;
    const body = hasBody ? Readable.toWeb(request) : undefined;
    const init = { method, headers: endToEnd(request), body, duplex: 'half', signal: hangUp.signal };
    const reply = await fetch(targetOf(path, upstream), init as RequestInit);
    response.writeHead(reply.status, reply.statusText, [...reply.headers].flat());
    if (reply.body === null) response.end();
    else await pipeline(Readable.fromWeb(reply.body as NodeStream), response);
  } catch (error) {
    // A reply that was cut off must not look whole.
    if (response.headersSent) response.destroy();
    else refuse(response, error instanceof LoadTimeout ? 504 : 502, String((error as Error)?.message));
  }
}
