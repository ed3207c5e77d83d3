import { createRequire } from 'node:module';
import { join } from 'node:path';
import type { RedisClient } from '../../cache/redis/dialects.js';
import { redisStore } from '../../cache/redis/store.js';
import type { CacheStore } from '../../cache/store.js';
import { codeOf, Exit, Failure } from '../failure.js';

type Connection = RedisClient & { connect(): Promise<unknown>; disconnect(): unknown; destroy?(): void };

interface Package {
  Redis?: new (url: string, options: object) => Connection;
  createClient(options: object): Connection;
}

/** Neither client is a dependency of ours, so it is sought beside this package and then in the user's project. */
function load(names: readonly string[]): Package {
  for (const name of names) {
    for (const from of [__filename, join(process.cwd(), 'any.js')]) {
      try {
        return createRequire(from)(name);
      } catch (error) {
        if (codeOf(error) !== 'MODULE_NOT_FOUND') throw error;
      }
    }
  }
  throw new Failure(Exit.BadUsage, `--redis needs the package ${names.join(' or ')}; install it in this project`);
}

/** It does not wait for the connections: the proxy serves without Redis until that is there. */
export function openRedis(
  url: string,
  client: string | undefined,
  prefix: string | undefined,
): { store: CacheStore; close(): void } {
  if (!/^rediss?:\/\//.test(url) || !URL.canParse(url)) {
    throw new Failure(Exit.BadUsage, '--redis must be a URL, such as redis://127.0.0.1:6379');
  }
  const { Redis, createClient } = load(client === undefined ? ['redis', 'ioredis'] : [client]);
  const open = (): Connection => (Redis ? new Redis(url, { lazyConnect: true }) : createClient({ url }));
  const connections = [open(), open()];
  // The store tells of a failure at each call that it affects.
  for (const connection of connections) connection.connect().catch(() => {});
  return {
    store: redisStore(connections[0], { prefix, subscriber: connections[1] }),
    close() {
      for (const connection of connections) Redis ? connection.disconnect() : connection.destroy?.();
    },
  };
}
