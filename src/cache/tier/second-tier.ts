import type { StreamBuffer } from '../../buffer/stream-buffer.js';
import { type Entry, stalenessOf } from '../entry.js';
import { randomDigits } from '../random.js';
import type { CacheStore, Change, Channel, Listener, Report } from '../store.js';
import { Deadline } from './deadline.js';
import { GuardedStore, type Value } from './guarded-store.js';
import { LOAD_ALLOWANCE, Stamps } from './stamps.js';
import { decodeEntry, encodeEntry, headOf, Kind, newToken, type StoredTerms } from './values.js';

/** How many keys are deleted at once. */
const BATCH = 256;

interface Settings {
  /** The cache's own `ttl`, and how long one call to the store may take. */
  readonly ttl: number;
  readonly timeout: number;
  /** Gives a buffer the form in which the cache keeps it. */
  readonly prepare: (buffer: StreamBuffer) => StreamBuffer;
}

/** What the store had under a key. */
export interface Reading {
  /** False if the store failed or could not be asked. */
  readonly isAnswered: boolean;
  readonly entry?: Entry;
  /** The start of its value, entry or not, and when the store will drop that, by `performance.now()`. */
  readonly head?: Uint8Array;
  readonly goneAt?: number;
}

/** A load's right to write its key, which holds until anyone else writes or deletes that key. */
export interface Claim {
  /** Offers the store what was loaded. It gives true if the key has been written meanwhile, and never rejects. */
  fill(entry: Entry, isNews: boolean): Promise<boolean>;
  release(): void;
}

/** Stands between the cache and its store. A failure of the store is reported, and rejects nothing. */
export class SecondTier {
  readonly #store: GuardedStore;
  readonly #stamps: Stamps;
  readonly #channel: Channel | undefined;
  readonly #publish: ((message: string) => Promise<void>) | undefined;
  readonly #ttl: number;
  readonly #timeout: number;
  readonly #prepare: Settings['prepare'];
  readonly #report: Report;
  /** Tells this cache's own messages from those of others. */
  readonly #id = randomDigits();
  #listener: Listener | undefined;

  constructor(store: CacheStore, { ttl, timeout, prepare }: Settings, report: Report) {
    this.#store = new GuardedStore(store, timeout, report);
    this.#stamps = new Stamps(this.#store, report);
    this.#channel = store.server?.channel;
    this.#publish = store.server?.publish;
    this.#ttl = ttl;
    this.#timeout = timeout;
    this.#prepare = prepare;
    this.#report = report;
  }

  /** What was current in one epoch may have changed unheard in another. `NaN` equals no epoch. */
  get epoch(): number {
    return this.#channel?.epoch ?? 0;
  }

  listen(onChange: (change: Change) => void): void {
    this.#listener = {
      hear: (message) => {
        const [, id, kind, name] = /^(\w+) (key|tag|all) (.*)$/s.exec(message) ?? [];
        if (id !== undefined && id !== this.#id) onChange({ kind: kind as Change['kind'], name });
      },
      fail: (error) => this.#report(error, { operation: 'get', key: '' }),
    };
    this.#channel?.listen(this.#listener);
  }

  async read(key: string): Promise<Reading> {
    if (!this.#store.isReadable(key)) return { isAnswered: false };
    let seen: Reading = { isAnswered: false };
    try {
      const askedAt = performance.now();
      const [bytes, timeLeft = Infinity] = await this.#store.call(key, (store) =>
        // A method that throws at once must reject instead, so that the other's promise is still handled.
        Promise.all([(async () => store.get(key))(), (async () => store.timeLeft?.(key))()]),
      );
      seen = { isAnswered: false, head: headOf(bytes), goneAt: askedAt + (timeLeft ?? Infinity) };
      const { buffer, terms } = (bytes === undefined || bytes === null ? undefined : decodeEntry(bytes)) ?? {};
      const isValid = buffer !== undefined && (terms === undefined || (await this.#stamps.areCurrent(terms.stamps)));
      const entry = isValid
        ? { buffer: this.#prepare(buffer), ...this.#lifeOf(terms, seen.goneAt as number) }
        : undefined;
      return { ...seen, isAnswered: true, entry };
    } catch (error) {
      this.#report(error, { operation: 'get', key });
      return seen;
    }
  }

  /** Call it before a load. Nobody waits for the writes that it starts. */
  claim(key: string, reading: Reading | undefined, tags: readonly string[]): Claim {
    const store = this.#store;
    const fail = (error: unknown): undefined => void this.#report(error, { operation: 'set', key });
    const stamps = tags.length === 0 ? undefined : this.#stamps.take(tags);
    // With nothing in the key's place, a delete during the load would leave no trace.
    const needsLease = store.server !== undefined && reading?.isAnswered && reading.head === undefined;
    const lease = needsLease ? newToken(Kind.Lease) : undefined;
    const leased = lease && store.swap(key, undefined, { bytes: lease, ttl: LOAD_ALLOWANCE }).catch(fail);
    let isHeld = lease !== undefined;
    return {
      fill: async (entry, isNews) => {
        isHeld = false;
        const taken = stamps === undefined ? [] : await stamps;
        if (taken === undefined || !store.isReadable(key)) return false;
        const hasExpired = (reading?.goneAt ?? Infinity) <= performance.now();
        const head = lease ?? (hasExpired ? undefined : reading?.head);
        const write = async (): Promise<boolean> => store.swap(key, head, this.#valueOf(entry, taken));
        const isWritten = await write().catch(fail);
        if (isWritten && isNews) await this.#announce({ kind: 'key', name: key });
        // After a read or a lease that failed, a refusal says nothing of other writers.
        return (
          isWritten === false && reading?.isAnswered === true && (leased === undefined || (await leased) !== undefined)
        );
      },
      release: () => {
        if (isHeld) store.swap(key, lease, undefined).catch(fail);
        isHeld = false;
      },
    };
  }

  /** Sets an entry, or with none deletes it. */
  async replace(key: string, entry: Entry | undefined): Promise<void> {
    const stamps = entry?.tags.length ? this.#stamps.take(entry.tags) : undefined;
    const value = (set: Entry): Value | Promise<Value | undefined> =>
      stamps === undefined ? this.#valueOf(set, []) : stamps.then((taken) => taken && this.#valueOf(set, taken));
    await this.#announceAfter(this.#store.replace(key, entry && (() => value(entry))), { kind: 'key', name: key });
  }

  /** The keys that are known to have the tag are deleted too. That frees their room, and some may be stored untagged. */
  async invalidate(tag: string, keys: readonly string[]): Promise<void> {
    const [stamp, deletes] = [this.#stamps.invalidate(tag), this.#deleteAll(keys)];
    await this.#announceAfter(
      deletes.then(() => stamp),
      { kind: 'tag', name: tag },
    );
  }

  async clear(keys: readonly string[]): Promise<void> {
    if (!this.#store.canClear) {
      await this.#deleteAll(keys);
      throw new TypeError('The store has no clear method, so only the entries that were in memory are gone from it');
    }
    await this.#store.clear();
    await this.#announce({ kind: 'all', name: '' });
  }

  async #deleteAll(keys: readonly string[]): Promise<void> {
    for (let at = 0; at < keys.length; at += BATCH) {
      const results = await Promise.all(keys.slice(at, at + BATCH).map((key) => this.#store.replace(key, undefined)));
      // Each further batch would wait for a dead store again.
      if (!results.includes(true)) return;
    }
  }

  #lifeOf(terms: StoredTerms | undefined, goneAt: number): Omit<Entry, 'buffer'> {
    const now = performance.now();
    if (terms === undefined) return { staleAt: Math.min(goneAt, now + this.#ttl), ttl: this.#ttl, grace: 0, tags: [] };
    const { at, ttl, grace, stamps } = terms;
    // The store's clock is the same for all, where the writer's may differ from ours.
    const staleAt = goneAt === Infinity ? now + ttl - Math.max(0, Date.now() - at) : goneAt - grace;
    return { staleAt, ttl, grace, tags: stamps.map(([tag]) => tag) };
  }

  #valueOf(entry: Entry, stamps: StoredTerms['stamps']): Value {
    const { buffer, ttl, grace } = entry;
    const isPlain = ttl === this.#ttl && grace === 0 && stamps.length === 0 && !this.#store.server?.hidesTimeLeft;
    const age = ttl === Infinity ? 0 : Math.floor(ttl + stalenessOf(entry));
    this.#stamps.prolong(stamps, ttl + grace);
    const bytes = encodeEntry(buffer, isPlain ? undefined : { at: Date.now() - age, ttl, grace, stamps });
    return { bytes, ttl: ttl + grace };
  }

  /** Others must not hear of a change before they can read it. A caller does not wait twice for a store that is down. */
  async #announceAfter(write: Promise<boolean>, change: Change): Promise<void> {
    const isConfirmed = await write;
    const announced = this.#announce(change);
    if (isConfirmed) await announced;
  }

  async #announce({ kind, name }: Change): Promise<void> {
    const publish = this.#publish;
    if (publish === undefined) return;
    const key = kind === 'key' ? name : '';
    try {
      await new Deadline(this.#timeout).limit(publish(`${this.#id} ${kind} ${name}`));
    } catch (error) {
      // With no subscriber of its own, a cache cannot know that anyone listens.
      if (this.#channel !== undefined) this.#report(error, { operation: 'set', key });
    }
  }
}
