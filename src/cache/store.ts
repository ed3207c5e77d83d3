/** A second tier that holds entries as bytes. Each method may return a promise. Times are milliseconds. */
export interface CacheStore {
  /** The bytes that `set` was given, or `undefined` or `null`. */
  get(key: string): Uint8Array | null | undefined | PromiseLike<Uint8Array | null | undefined>;
  /** `ttl` is `undefined` if the entry does not expire. */
  set(key: string, bytes: Uint8Array, ttl: number | undefined): unknown;
  delete(key: string): unknown;
  /** How long an entry has to live, or `Infinity`. Without it, the cache's `ttl` starts again when an entry is read. */
  timeLeft?(key: string): number | PromiseLike<number>;
  /** Removes all entries. The cache's `clear` needs it. */
  clear?(): unknown;
  /** @internal */
  readonly server?: StoreServer;
}

/** The call that failed. */
export interface StoreCall {
  readonly operation: 'get' | 'set' | 'delete';
  /** It is empty for what concerns no one key, such as `clear`. */
  readonly key: string;
  /** Present if it was not the store that failed, but a load whose error a stale entry hid from its caller. */
  readonly isLoad?: true;
}

/** @internal Tells the cache's owner of a failure. */
export type Report = (error: unknown, call: StoreCall) => void;

/** @internal What one cache tells the others: that a key was written, a tag invalidated, or everything cleared. */
export interface Change {
  readonly kind: 'key' | 'tag' | 'all';
  readonly name: string;
}

/** @internal Removes entries from one server, a batch at each step. */
export type Sweep = () => AsyncIterator<void>;

/** @internal Messages between the caches that share a store. */
export interface Channel {
  /** A number that stays the same for as long as no message can have been lost; `NaN` while none can arrive. */
  readonly epoch: number;
  /** Holds the listener weakly, so that a cache that is dropped can be collected. */
  listen(listener: Listener): void;
}

/** @internal */
export interface Listener {
  hear(message: string): void;
  fail(error: unknown): void;
}

/** @internal What Redis can do beyond a plain store. */
export interface StoreServer {
  /** The `set` that these go with. A copy of the store with another, such as one that encrypts, must not use them. */
  readonly set: CacheStore['set'];
  /** Whether `timeLeft` has turned out to be forbidden. */
  readonly hidesTimeLeft: boolean;
  readonly channel: Channel | undefined;
  /** Names the server that has a key. */
  shardOf(key: string): string;
  /**
   * Writes, or with no `bytes` deletes, only if the key's value begins with `head`; with no `head`, only if it has no
   * value. Gives whether it did.
   */
  swap(key: string, head: Uint8Array | undefined, bytes: Uint8Array | undefined, ttl?: number): Promise<boolean>;
  /** Makes a key that exists live at least this long. */
  prolong(key: string, ttl: number): Promise<void>;
  /** One for each server, by its name. */
  sweeps(): Map<string, Sweep>;
  publish(message: string): Promise<void>;
}
