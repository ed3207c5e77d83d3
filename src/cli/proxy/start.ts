import { once } from 'node:events';
import { createServer } from 'node:http';
import type { AddressInfo } from 'node:net';
import { BufferCache } from '../../cache/buffer-cache.js';
import { soapCacheOn } from '../../http/soap-cache.js';
import { Exit, Failure, systemFailure } from '../failure.js';
import { note } from '../output/messages.js';
import { stdout } from '../output/output.js';
import { openRedis } from './redis.js';
import { relay } from './relay.js';
import { upstreamFetch } from './upstream.js';

const MAX_PORT = 65_535;
/** While Redis is down every call fails alike, so it is told of only once in this many milliseconds. */
const QUIET = 1000;

export interface ProxyFlags {
  readonly upstream: string;
  readonly cache?: string[];
  readonly ignore?: string[];
  readonly host: string;
  readonly port: number;
  readonly ttl: number;
  readonly staleWhileRevalidate: number;
  readonly staleIfError: number;
  readonly timeout: number;
  readonly maxBytes: number;
  readonly compact?: boolean;
  readonly redis?: string;
  readonly client?: string;
  readonly prefix?: string;
  readonly patience: number;
}

function upstreamOf(text: string): URL {
  const url = URL.canParse(text) ? new URL(text) : undefined;
  if (url === undefined || !/^https?:$/.test(url.protocol)) {
    throw new Failure(Exit.BadUsage, '--upstream must be the http or https URL of a SOAP service');
  }
  if (url.username !== '' || url.password !== '') {
    throw new Failure(Exit.BadUsage, '--upstream must have no user or password; each caller sends its own');
  }
  return url;
}

function cacheFor(flags: ProxyFlags, store: ReturnType<typeof openRedis>['store'] | undefined): BufferCache {
  const { maxBytes, ttl, staleWhileRevalidate, staleIfError, compact, patience } = flags;
  let quietUntil = 0;
  return new BufferCache({
    ...{ maxBytes, ttl, staleWhileRevalidate, staleIfError, compact, store, storeTimeout: patience },
    onError(error, { operation, isLoad }) {
      if (performance.now() < quietUntil) return;
      quietUntil = performance.now() + QUIET;
      note(`${isLoad ? 'served a stale reply' : `Redis ${operation}`}: ${error.message}`);
    },
  });
}

/** Returns once the proxy listens. It then runs until the process is ended. */
export async function startProxy(flags: ProxyFlags): Promise<void> {
  const { host, port, ignore, cache: operations = [] } = flags;
  const upstream = upstreamOf(flags.upstream);
  // To Node, an empty host means every interface.
  if (host === '') throw new Failure(Exit.BadUsage, '--host must be an address, such as 0.0.0.0 for every interface');
  if (port > MAX_PORT) throw new Failure(Exit.BadUsage, `--port must be at most ${MAX_PORT}`);
  const send = upstreamFetch(flags.timeout);
  try {
    // Before anything connects, which would keep the process from ending.
    soapCacheOn(send, { cache: cacheFor(flags, undefined), operations, ignore });
  } catch (error) {
    throw error instanceof TypeError ? new Failure(Exit.BadUsage, `--cache: ${error.message}`) : error;
  }
  const redis = flags.redis === undefined ? undefined : openRedis(flags.redis, flags.client, flags.prefix);
  const { fetch } = soapCacheOn(send, { cache: cacheFor(flags, redis?.store), operations, ignore });
  const server = createServer((request, response) => relay(request, response, upstream, fetch));
  try {
    await once(server.listen(port, host), 'listening');
  } catch (error) {
    redis?.close();
    throw systemFailure(`listen on ${host}:${port}`, error);
  }
  if (operations.length === 0) note('no operation is named with --cache, so every call will pass');
  const { address, port: taken } = server.address() as AddressInfo;
  stdout.write(`Listening on http://${address.includes(':') ? `[${address}]` : address}:${taken}\n`);
  stdout.flush();
}
