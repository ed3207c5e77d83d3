// Where the two client packages differ. Their own types are not imported, since a user has only one of them.

/** The byte that begins a string in Redis's protocol, `$`. The `redis` package maps reply types by it. */
const BLOB_STRING = 36;

/** A client or cluster of the `ioredis` package, or of `redis` 5 or later. */
export type RedisClient = { getBuffer(...args: never[]): unknown } | { withTypeMapping(...args: never[]): unknown };

type Command<Result = unknown> = (...args: unknown[]) => Promise<Result>;

/** @internal What both packages have. */
export interface AnyClient {
  readonly options?: { readonly keyPrefix?: string; readonly host?: string; readonly port?: number };
  on(event: string, listener: (...args: never[]) => void): unknown;
  off(event: string, listener: (...args: never[]) => void): unknown;
  set: Command;
  del: Command;
  eval: Command;
  persist: Command;
  publish: Command;
  subscribe: Command;
}

interface IoRedis extends AnyClient {
  readonly status: string;
  getBuffer: Command<Uint8Array | null>;
  getrangeBuffer: Command<Uint8Array>;
  pttl: Command;
  pexpire: Command;
  scan: Command<[string, string[]]>;
  // A cluster has the rest.
  readonly slots?: readonly (readonly string[] | undefined)[];
  readonly subscriber?: { getInstance?(): IoRedis | null };
  nodes?(role: 'master'): IoRedis[];
}

interface NodeRedis extends AnyClient {
  /** A pool does not have it. */
  readonly isReady?: boolean;
  readonly _keyPrefix?: string;
  withTypeMapping(mapping: object): { get: Command<Uint8Array | null>; getRange: Command<Uint8Array> };
  pTTL: Command;
  pExpire: Command;
  scan: Command<{ cursor: string; keys: string[] }>;
  // A cluster has the rest.
  readonly slots?: readonly ({ readonly master: { readonly address: string } } | undefined)[];
  readonly masters?: readonly { readonly address: string }[];
  readonly pubSubNode?: { readonly client: NodeRedis };
  nodeClient(node: object): Promise<NodeRedis>;
}

/** @internal One step of SCAN on one server. It gives the next cursor, and keys as the server names them. */
export type Scan = (cursor: string, pattern: string, count: number) => Promise<[cursor: string, keys: string[]]>;

/** @internal */
export interface Dialect {
  readonly client: AnyClient;
  /** What the client itself puts before every key. */
  readonly keyPrefix: string;
  readonly isCluster: boolean;
  isReady(): boolean;
  get(key: string): Promise<Uint8Array | null>;
  getStart(key: string, length: number): Promise<Uint8Array>;
  set(key: string, value: Buffer, ttl: number | undefined, ifAbsent: boolean): Promise<unknown>;
  pttl(key: string): Promise<unknown>;
  pexpire(key: string, ttl: number): Promise<unknown>;
  evaluate(script: string, key: string, args: (Buffer | string)[]): Promise<unknown>;
  ownerOf(slot: number): string | undefined;
  /** For each master, named as `ownerOf` names it; or for the one server, named `''`. */
  scans(): [string, Scan][];
  /** Gives what subscribes to a channel. It may be called again and again. */
  subscription(channel: string, hear: (message: string) => void): () => Promise<unknown>;
  /** The connection on which messages arrive, if it is up. A cluster has one that it does not speak of in its events. */
  messageLink(): AnyClient | undefined;
}

function ioRedisDialect(client: IoRedis): Dialect {
  return {
    client,
    keyPrefix: client.options?.keyPrefix ?? '',
    isCluster: client.nodes !== undefined,
    isReady: () => client.status === 'ready',
    get: (key) => client.getBuffer(key),
    getStart: (key, length) => client.getrangeBuffer(key, 0, length - 1),
    set: (key, value, ttl, ifAbsent) =>
      client.set(key, value, ...(ttl ? ['PX', ttl] : []), ...(ifAbsent ? ['NX'] : [])),
    pttl: (key) => client.pttl(key),
    pexpire: (key, ttl) => client.pexpire(key, ttl),
    evaluate: (script, key, args) => client.eval(script, 1, key, ...args),
    ownerOf: (slot) => client.slots?.[slot]?.[0],
    scans: () =>
      (client.nodes?.('master') ?? [client]).map((node) => [
        node === client ? '' : `${node.options?.host}:${node.options?.port}`,
        (cursor, pattern, count) => node.scan(cursor, 'MATCH', pattern, 'COUNT', count),
      ]),
    subscription(channel, hear) {
      client.on('message', (from: string, message: string) => from === channel && hear(message));
      return () => client.subscribe(channel);
    },
    messageLink() {
      const link = client.subscriber?.getInstance?.() ?? client;
      return link.status === 'ready' ? link : undefined;
    },
  };
}

function nodeRedisDialect(client: NodeRedis): Dialect {
  // A view of the client. The user's own goes on giving strings.
  const binary = client.withTypeMapping({ [BLOB_STRING]: Buffer });
  return {
    client,
    keyPrefix: String(client._keyPrefix ?? client.options?.keyPrefix ?? ''),
    isCluster: client.masters !== undefined,
    isReady: () => client.isReady !== false,
    get: (key) => binary.get(key),
    getStart: (key, length) => binary.getRange(key, 0, length - 1),
    set: (key, value, ttl, ifAbsent) =>
      client.set(key, value, {
        ...(ttl && { expiration: { type: 'PX', value: ttl } }),
        ...(ifAbsent && { condition: 'NX' }),
      }),
    pttl: (key) => client.pTTL(key),
    pexpire: (key, ttl) => client.pExpire(key, ttl),
    evaluate: (script, key, args) => client.eval(script, { keys: [key], arguments: args }),
    ownerOf: (slot) => client.slots?.[slot]?.master.address,
    scans: () =>
      (client.masters ?? [undefined]).map((node) => [
        node?.address ?? '',
        async (from, MATCH, COUNT) => {
          const { cursor, keys } = await (node ? await client.nodeClient(node) : client).scan(from, { MATCH, COUNT });
          return [String(cursor), keys.map(String)];
        },
      ]),
    subscription: (channel, hear) => () => client.subscribe(channel, hear),
    messageLink() {
      const link = client.pubSubNode?.client ?? client;
      return link.isReady === false ? undefined : link;
    },
  };
}

/** @internal */
export function dialectOf(client: RedisClient, what: string): Dialect {
  if (typeof (client as IoRedis)?.getBuffer === 'function') return ioRedisDialect(client as IoRedis);
  if (typeof (client as NodeRedis)?.withTypeMapping === 'function') return nodeRedisDialect(client as NodeRedis);
  throw new TypeError(`${what} needs a client of the ioredis package, or of redis 5 or later`);
}
