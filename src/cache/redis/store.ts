import { type OptionNames, warnOfUnknownOptions } from '../../model/options.js';
import type { CacheStore, StoreServer, Sweep } from '../store.js';
import { VALUE_START } from '../tier/values.js';
import { RedisChannel } from './channel.js';
import { type Dialect, dialectOf, type RedisClient, type Scan } from './dialects.js';
import { slotOf } from './slot.js';

/** What PTTL answers for a key that never expires. */
const NO_EXPIRY = -1;
const SCAN_COUNT = 500;

/** Its arguments are how the value must begin, the new value or nothing, and its milliseconds or nothing. */
const SWAP = `local value = redis.call('GET', KEYS[1])
if not value or string.sub(value, 1, #ARGV[1]) ~= ARGV[1] then return 0 end
if ARGV[2] == '' then redis.call('DEL', KEYS[1])
elseif ARGV[3] == '' then redis.call('SET', KEYS[1], ARGV[2])
else redis.call('SET', KEYS[1], ARGV[2], 'PX', ARGV[3]) end
return 1`;

/** Where entries go in Redis, and how changes to them are heard of. */
export interface RedisStoreOptions {
  /** Goes before every key, and bounds what `clear` removes. */
  prefix?: string;
  /** A second connection. With it, what other processes set, delete, invalidate or clear leaves this one's memory. */
  subscriber?: RedisClient;
}

const OPTIONS: OptionNames<RedisStoreOptions> = { prefix: true, subscriber: true };

/** Both clients would send a plain Uint8Array as text, or refuse it. */
function asBuffer(bytes: Uint8Array): Buffer {
  return Buffer.from(bytes.buffer, bytes.byteOffset, bytes.byteLength);
}

function isForbidden(error: unknown): boolean {
  return /NOPERM|unknown command|unsupported command|not allowed/i.test(String((error as Error)?.message));
}

/** Any number of stores may share a client, which warns if it gets many listeners. */
const watched = new WeakMap<RedisClient, () => void>();

/** Gives a function that throws unless the client is connected. The latest `error` event is the `cause`. */
function watchConnection(dialect: Dialect): () => void {
  let isFirstAttempt = !dialect.isReady();
  let cause: unknown;
  dialect.client.on('ready', () => {
    isFirstAttempt = false;
    cause = undefined;
  });
  dialect.client.on('error', (error: unknown) => {
    isFirstAttempt = false;
    cause = error;
  });
  // Both clients queue commands while they are offline. That is worth waiting for only on the first connection.
  return () => {
    if (!isFirstAttempt && !dialect.isReady()) throw new Error('The Redis client is not connected', { cause });
  };
}

/** Deletes the keys under a prefix whose values a cache wrote. Other data may share the prefix. */
function sweepOf(dialect: Dialect, scan: Scan, prefix: string): Sweep {
  const pattern = `${(dialect.keyPrefix + prefix).replace(/[\\*?[\]]/g, '\\$&')}*`;
  const remove = async (name: string): Promise<void> => {
    const key = name.slice(dialect.keyPrefix.length);
    try {
      const start = await dialect.getStart(key, VALUE_START.length);
      if (VALUE_START.every((byte, i) => start[i] === byte)) await dialect.client.del(key);
    } catch (error) {
      if (!/WRONGTYPE/.test((error as Error).message)) throw error;
    }
  };
  return async function* () {
    let cursor = '0';
    do {
      const [next, names] = await scan(cursor, pattern, SCAN_COUNT);
      yield;
      await Promise.all(names.map(remove));
      yield;
      cursor = next;
    } while (cursor !== '0');
  };
}

/**
 * A store on your own Redis client, which you connect and close. It listens for the client's `error` events, since an
 * unheard one ends the process. It needs only GET, SET and DEL, and makes do where an ACL forbids PTTL or EVAL.
 */
export function redisStore(client: RedisClient, options?: RedisStoreOptions): CacheStore {
  warnOfUnknownOptions('redisStore', options, OPTIONS);
  const { prefix = '', subscriber } = options ?? {};
  if (typeof prefix !== 'string') throw new TypeError(`prefix must be a string, not ${typeof prefix}`);
  const dialect = dialectOf(client, 'redisStore');
  if (subscriber === client) throw new TypeError('subscriber must be a second connection, such as client.duplicate()');
  const checkConnected = watched.get(client) ?? watchConnection(dialect);
  watched.set(client, checkConnected);
  const channelName = `${dialect.keyPrefix}${prefix}xml-stream-buffer:changes`;
  const forbidden = new Set<string>();

  /** Runs a command that the store can do without. Once it has been refused, it gives `undefined`. */
  async function ifAllowed(command: string, run: () => Promise<unknown>): Promise<number | undefined> {
    try {
      return forbidden.has(command) ? undefined : Number(await run());
    } catch (error) {
      if (!isForbidden(error)) throw error;
      forbidden.add(command);
      return undefined;
    }
  }

  const store = {
    async get(key: string): Promise<Uint8Array | null> {
      checkConnected();
      return dialect.get(prefix + key);
    },
    async set(key: string, bytes: Uint8Array, ttl: number | undefined): Promise<void> {
      checkConnected();
      await dialect.set(prefix + key, asBuffer(bytes), ttl && Math.ceil(ttl), false);
    },
    // A delete does go into the offline queue: it is better late than never.
    async delete(key: string): Promise<void> {
      await dialect.client.del(prefix + key);
    },
    async timeLeft(key: string): Promise<number> {
      checkConnected();
      const left = (await ifAllowed('PTTL', () => dialect.pttl(prefix + key))) ?? NO_EXPIRY;
      return left === NO_EXPIRY ? Infinity : Math.max(0, left);
    },
    async clear(): Promise<void> {
      for (const sweep of server.sweeps().values()) for (const steps = sweep(); !(await steps.next()).done; );
    },
  };

  const server: StoreServer = {
    set: store.set,
    get hidesTimeLeft() {
      return forbidden.has('PTTL');
    },
    channel: subscriber && new RedisChannel(dialectOf(subscriber, 'subscriber'), channelName),
    shardOf: (key) => (dialect.isCluster && dialect.ownerOf(slotOf(dialect.keyPrefix + prefix + key))) || '',
    async swap(key, head, bytes, ttl) {
      checkConnected();
      if (head === undefined) return !bytes || (await dialect.set(prefix + key, asBuffer(bytes), ttl, true)) !== null;
      const args = [asBuffer(head), bytes ? asBuffer(bytes) : '', String(ttl ?? '')];
      const swapped = await ifAllowed('EVAL', () => dialect.evaluate(SWAP, prefix + key, args));
      if (swapped !== undefined) return swapped === 1;
      const present = await dialect.get(prefix + key);
      if (present === null || !head.every((byte, i) => present[i] === byte)) return false;
      await (bytes ? dialect.set(prefix + key, asBuffer(bytes), ttl, false) : dialect.client.del(prefix + key));
      return true;
    },
    async prolong(key, ttl) {
      checkConnected();
      if (ttl > Number.MAX_SAFE_INTEGER) {
        await ifAllowed('PERSIST', () => dialect.client.persist(prefix + key));
        return;
      }
      const left = (await ifAllowed('PTTL', () => dialect.pttl(prefix + key))) ?? 0;
      if (left >= 0 && left < ttl) await ifAllowed('PEXPIRE', () => dialect.pexpire(prefix + key, 2 * ttl));
    },
    sweeps() {
      checkConnected();
      const scans = dialect.scans();
      if (scans.length === 0) throw new Error('The Redis cluster is not connected');
      return new Map(scans.map(([shard, scan]) => [shard, sweepOf(dialect, scan, prefix)]));
    },
    // This too may wait in the offline queue, behind the delete that it tells of.
    async publish(message) {
      await dialect.client.publish(channelName, message);
    },
  };
  return { ...store, server };
}
