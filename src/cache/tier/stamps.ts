import type { Report } from '../store.js';
import type { GuardedStore } from './guarded-store.js';
import { headOf, Kind, newToken, type StoredTerms, stampIn } from './values.js';

/** How many milliseconds a load may take and still be stored. Its lease, and a new stamp, live that long. */
export const LOAD_ALLOWANCE = 600_000;

type StampList = StoredTerms['stamps'];

function keyOf(tag: string): string {
  return `xml-stream-buffer:tag:${tag}`;
}

/**
 * Tags in a store. Each tag has a random stamp under a key of its own, and an entry counts only while its tags have the
 * stamps that they had before it was loaded. So invalidating is one delete, in any store and across shards; it reaches
 * loads that are under way elsewhere; and a stamp that is evicted costs misses, never a stale hit.
 */
export class Stamps {
  readonly #store: GuardedStore;
  readonly #report: Report;
  /** Callers that need a tag's stamp at the same time must not each make their own. */
  readonly #taking = new Map<string, Promise<string | undefined>>();

  constructor(store: GuardedStore, report: Report) {
    this.#store = store;
    this.#report = report;
  }

  /** It rejects if the store fails. */
  async areCurrent(stamps: StampList): Promise<boolean> {
    if (!stamps.every(([tag]) => this.#store.isReadable(keyOf(tag)))) return false;
    const present = await Promise.all(stamps.map(([tag]) => this.#read(keyOf(tag))));
    return stamps.every(([, stamp], i) => stamp === stampIn(present[i]));
  }

  /** The present stamps of some tags, made where there are none; `undefined` if the store fails. */
  async take(tags: readonly string[]): Promise<StampList | undefined> {
    const stamps = await Promise.all(tags.map((tag) => this.#take(tag)));
    return stamps.includes(undefined) ? undefined : tags.map((tag, i) => [tag, stamps[i] as string]);
  }

  /** Makes the stamps outlive an entry. In a plain store they do not expire. */
  prolong(stamps: StampList, ttl: number): void {
    const { server } = this.#store;
    if (server === undefined) return;
    for (const [tag] of stamps) {
      const key = keyOf(tag);
      this.#store.call(key, () => server.prolong(key, ttl)).catch((error) => this.#fail(error, key));
    }
  }

  invalidate(tag: string): Promise<boolean> {
    this.#taking.delete(tag);
    return this.#store.replace(keyOf(tag), undefined);
  }

  #read(key: string): Promise<Uint8Array | undefined> {
    return this.#store.call(key, async (store) => headOf(await store.get(key)));
  }

  #take(tag: string): Promise<string | undefined> {
    const running = this.#taking.get(tag);
    if (running !== undefined) return running;
    const key = keyOf(tag);
    const taking = this.#make(key)
      .catch((error) => this.#fail(error, key))
      .finally(() => this.#taking.get(tag) === taking && this.#taking.delete(tag));
    this.#taking.set(tag, taking);
    return taking;
  }

  async #make(key: string): Promise<string | undefined> {
    const store = this.#store;
    if (!store.isReadable(key)) return undefined;
    const bytes = newToken(Kind.Stamp);
    const made = store.swap(key, undefined, { bytes, ttl: store.server === undefined ? Infinity : LOAD_ALLOWANCE });
    const [isMade, present] = await Promise.all([made, this.#read(key)]);
    return stampIn(isMade ? bytes : present);
  }

  #fail(error: unknown, key: string): undefined {
    this.#report(error, { operation: 'set', key });
    return undefined;
  }
}
