import { LRUCache } from 'lru-cache';
import type { CacheStore, Report, StoreServer, Sweep } from '../store.js';
import { Deadline } from './deadline.js';
import { headOf } from './values.js';

/** Bounds the memory of unfinished and failed writes through a long outage, in characters of their keys. */
const MAX_UNSETTLED_SIZE = 1 << 20;
const UNSETTLED_OVERHEAD = 64;

/** Bytes for the store, and for how many milliseconds it should keep them. */
export interface Value {
  readonly bytes: Uint8Array;
  readonly ttl: number;
}

/** Makes a value when it is its turn to be written. With none, the key is deleted. */
type Wanted = (() => Value | Promise<Value | undefined>) | undefined;

/** A key whose writes have not all ended well. */
interface Unsettled {
  /** What the store should hold once they have. */
  wanted: Wanted;
  running: number;
  /** Whether writes ran side by side, in which case the store may have applied an older one last. */
  overlapped: boolean;
  /** Whether the store may still hold something that was replaced or deleted. */
  isStale: boolean;
}

interface Clearing {
  readonly swept: Set<string>;
  readonly running: Set<string>;
}

function finite(ttl: number): number | undefined {
  return ttl > Number.MAX_SAFE_INTEGER ? undefined : ttl;
}

/** A store with a deadline on every call, in which the last write wins. What it may have failed to remove is not read. */
export class GuardedStore {
  readonly server: StoreServer | undefined;
  readonly #store: CacheStore;
  readonly #timeout: number;
  readonly #report: Report;
  /** One for each shard, so that a dead one does not rest the others. */
  readonly #deadlines = new Map<string, Deadline>();
  readonly #unsettled = new LRUCache<string, Unsettled>({
    maxSize: MAX_UNSETTLED_SIZE,
    sizeCalculation: (_, key) => UNSETTLED_OVERHEAD + key.length,
  });
  /** A `clear` that is not complete: the shards that it is done with, and those on which it is running. */
  #clearing: Clearing | undefined;

  constructor(store: CacheStore, timeout: number, report: Report) {
    for (const method of ['get', 'set', 'delete'] as const) {
      if (typeof store?.[method] === 'function') continue;
      throw new TypeError(`A store needs a ${method} method; for a Redis client, pass redisStore(client)`);
    }
    this.server = store.server?.set === store.set ? store.server : undefined;
    this.#store = store;
    this.#timeout = timeout;
    this.#report = report;
  }

  get canClear(): boolean {
    return typeof this.#store.clear === 'function';
  }

  /** Whether what the store has under a key may be read. If not, this is a chance to finish removing it. */
  isReadable(key: string): boolean {
    const state = this.#unsettled.get(key);
    if (state?.isStale && state.running === 0) this.replace(key, undefined);
    const clearing = this.#clearing;
    if (clearing === undefined) return !state?.isStale;
    const shard = this.server?.shardOf(key) ?? '';
    if (!clearing.swept.has(shard) && !clearing.running.has(shard)) this.#sweep(clearing);
    return clearing.swept.has(shard) && !state?.isStale;
  }

  /** Makes a call about a key. It rejects at once if the key's server is resting. */
  async call<Result>(key: string, run: (store: CacheStore) => Promise<Result>): Promise<Result> {
    const deadline = this.#deadlineOf(key);
    deadline.checkAnswering();
    return deadline.limit(run(this.#store));
  }

  /** Writes only if the key's value still begins with `head`, and gives whether it did. It rejects as `call` does. */
  async swap(key: string, head: Uint8Array | undefined, value: Value | undefined): Promise<boolean> {
    return this.call(key, () => {
      const state = this.#stateOf(key);
      // What was set meanwhile must be the last to be written.
      state.overlapped ||= state.isStale;
      state.running++;
      return this.#track(key, state, this.#swap(key, head, value, state));
    });
  }

  /** Sets or deletes a key, and gives whether the store confirmed that. Until it does, the key is not readable. */
  async replace(key: string, wanted: Wanted): Promise<boolean> {
    const state = this.#stateOf(key);
    state.wanted = wanted;
    state.isStale = true;
    try {
      await this.#deadlineOf(key).limit(this.#send(key, state));
      return true;
    } catch (error) {
      // Keeping the value for a store that may never answer would break the budget. Deleting is as safe.
      if (state.wanted === wanted) state.wanted = undefined;
      this.#report(error, { operation: wanted === undefined ? 'delete' : 'set', key });
      return false;
    }
  }

  /** Never rejects. Until a shard confirms it, none of its keys is readable. */
  clear(): Promise<void> {
    // A write that is under way may land after the sweep has passed its key.
    for (const state of this.#unsettled.values()) {
      Object.assign(state, { wanted: undefined, isStale: true, overlapped: state.running > 0 });
    }
    this.#clearing = { swept: new Set(), running: new Set() };
    return this.#sweep(this.#clearing);
  }

  async #sweep(clearing: Clearing): Promise<void> {
    const { swept, running } = clearing;
    const store = this.#store;
    const fail = (error: unknown): void => this.#report(error, { operation: 'delete', key: '' });
    async function* wholly(): AsyncIterator<void> {
      yield void (await store.clear?.());
    }
    const run = async ([shard, sweep]: [string, Sweep]): Promise<void> => {
      if (swept.has(shard) || running.has(shard)) return;
      running.add(shard);
      try {
        const deadline = new Deadline(this.#timeout);
        for (const steps = sweep(); !(await deadline.limit(steps.next())).done; );
        swept.add(shard);
      } catch (error) {
        fail(error);
      }
      running.delete(shard);
    };
    try {
      const sweeps = [...(this.server?.sweeps() ?? new Map([['', wholly]]))];
      await Promise.all(sweeps.map(run));
      if (this.#clearing === clearing && sweeps.every(([shard]) => swept.has(shard))) this.#clearing = undefined;
    } catch (error) {
      fail(error);
    }
  }

  #deadlineOf(key: string): Deadline {
    const shard = this.#store.server?.shardOf(key) ?? '';
    const deadline = this.#deadlines.get(shard) ?? new Deadline(this.#timeout);
    this.#deadlines.set(shard, deadline);
    return deadline;
  }

  #stateOf(key: string): Unsettled {
    const state = this.#unsettled.get(key) ?? { wanted: undefined, running: 0, overlapped: false, isStale: false };
    this.#unsettled.set(key, state);
    return state;
  }

  async #swap(key: string, head: Uint8Array | undefined, value: Value | undefined, state: Unsettled): Promise<boolean> {
    if (this.server !== undefined) return this.server.swap(key, head, value?.bytes, value && finite(value.ttl));
    // A plain store cannot do this in one step. Looking again leaves only the time of one call for a write to be lost in.
    const present = headOf(await this.#store.get(key));
    if (present?.join() !== head?.join() || state.isStale) return false;
    await this.#put(key, value);
    return true;
  }

  async #put(key: string, value: Value | undefined): Promise<void> {
    await (value === undefined ? this.#store.delete(key) : this.#store.set(key, value.bytes, finite(value.ttl)));
  }

  /** Goes on past the deadline, since a late write can still undo a newer one. */
  #send(key: string, state: Unsettled): Promise<void> {
    state.overlapped = state.running++ > 0;
    const write = async (): Promise<void> => {
      const value = state.wanted?.();
      await this.#put(key, value instanceof Promise ? await value : value);
    };
    return this.#track(key, state, write());
  }

  async #track<Result>(key: string, state: Unsettled, write: Promise<Result>): Promise<Result> {
    let isConfirmed = false;
    try {
      const result = await write;
      isConfirmed = true;
      return result;
    } finally {
      const current = this.#unsettled.peek(key);
      // If the state was evicted, newer writes have one of their own.
      if (--state.running === 0 && (current === undefined || current === state)) {
        if (state.overlapped) await this.#send(key, state);
        else if (isConfirmed || !state.isStale) this.#unsettled.delete(key);
      }
    }
  }
}
