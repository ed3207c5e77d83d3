import type { StreamBuffer } from '../buffer/stream-buffer.js';
import { type Entry, type Note, stalenessOf } from './entry.js';
import { Load, within } from './load.js';
import type { Memory, Slot } from './memory.js';
import type { Change, Report } from './store.js';
import type { Terms } from './terms.js';
import type { Reading, SecondTier } from './tier/second-tier.js';

/** A store in the same process answers within this many microtasks, and programs rely on it then having the entry. */
const PROMPT_TURNS = 64;

/** What a load gave, and for how many milliseconds it is fresh and then worth keeping. */
export interface Loaded {
  readonly buffer: StreamBuffer;
  readonly ttl: number;
  readonly grace: number;
}

/** What one caller asks for. */
export interface Demand {
  readonly terms: Terms;
  /** Whether it may wait for a load that another caller started. */
  readonly joins: boolean;
  /** For how many milliseconds at most, if its own load would have a limit that `terms` does not know of. */
  readonly patience?: number;
  /** `isAwaited` is false for a load in the background. */
  load(signal: AbortSignal, isAwaited: boolean): Promise<Loaded>;
  /** Whether an entry will do as it is; or at least while a load replaces it; or at least after this error. */
  accepts(entry: Entry): boolean;
  acceptsMeanwhile(entry: Entry): boolean;
  acceptsAfter(error: unknown, entry: Entry): boolean;
  /** Whether the failure of another caller's load is this one's too. */
  shares(error: unknown): boolean;
}

export interface Answer {
  readonly entry: Entry;
  readonly source: 'memory' | 'store' | 'own load' | 'shared load';
}

async function ifPrompt(work: Promise<unknown>): Promise<void> {
  let isDone = false;
  work.then(() => {
    isDone = true;
  });
  for (let turn = 0; turn < PROMPT_TURNS && !isDone; turn++) await undefined;
}

/**
 * Memory, the store and the loads under way, kept in step. A read or a load is current until its key is written. After
 * that it still answers those who asked before, but its result is neither kept nor shared further.
 */
export class Tiers {
  readonly memory: Memory;
  readonly #second: SecondTier | undefined;
  readonly #report: Report;
  readonly #loads = new Map<string, Load>();
  readonly #reads = new Map<string, Promise<Reading>>();
  /** What has been loaded, and is still on its way to the store. */
  readonly #unwritten = new Set<StreamBuffer>();

  constructor(memory: Memory, second: SecondTier | undefined, report: Report) {
    this.memory = memory;
    this.#second = second;
    this.#report = report;
    second?.listen((change) => this.#forget(change));
  }

  /** An entry that will do without a load. */
  async find(key: string, accepts: (entry: Entry) => boolean): Promise<Answer | undefined> {
    const kept = this.#trusted(key);
    if (kept !== undefined && accepts(kept)) return { entry: kept, source: 'memory' };
    const stored = this.#second && (await this.#read(this.#second, key)).entry;
    if (stored !== undefined && accepts(stored)) return { entry: stored, source: 'store' };
    const last = this.memory.get(key);
    if (last !== undefined && accepts(last)) return { entry: last, source: 'memory' };
    if (last !== undefined && stalenessOf(last) >= last.grace) this.memory.delete(key);
    return undefined;
  }

  async obtain(key: string, demand: Demand, isAwaited = true): Promise<Answer> {
    const terms = isAwaited ? demand.terms : { ...demand.terms, signal: undefined };
    for (let tries = 0; ; tries++) {
      terms.signal?.throwIfAborted();
      let answer = this.#offer(key, this.#trusted(key), 'memory', demand, isAwaited);
      let reading: Reading | undefined;
      if (answer === undefined && this.#second !== undefined && !(demand.joins && this.#loads.has(key))) {
        reading = await within(this.#read(this.#second, key), Infinity, terms.signal);
        answer =
          this.#offer(key, reading.entry, 'store', demand, isAwaited) ??
          this.#offer(key, this.memory.get(key), 'memory', demand, isAwaited);
      }
      if (answer !== undefined) return answer;
      const running = demand.joins ? this.#loads.get(key) : undefined;
      const load =
        running?.signal.aborted === false
          ? running
          : this.#load(key, terms, (signal) => demand.load(signal, isAwaited), reading);
      try {
        const entry = await load.wait(terms, (load === running && demand.patience) || Infinity);
        return { entry, source: load === running ? 'shared load' : 'own load' };
      } catch (error) {
        terms.signal?.throwIfAborted();
        if (load === running && load.isStartersFault(error, terms, tries === 0)) continue;
        // Looked up only now, since it may have been invalidated during the load.
        const stale = isAwaited ? this.memory.get(key) : undefined;
        if (stale !== undefined && demand.acceptsAfter(error, stale)) {
          if (load !== running) this.#report(error, { operation: 'get', key, isLoad: true });
          return { entry: stale, source: 'memory' };
        }
        if (load !== running || demand.shares(error)) throw error;
      }
    }
  }

  /** Sets an entry, or with none deletes it. */
  async replace(key: string, entry: Entry | undefined): Promise<void> {
    this.#forget({ kind: 'key', name: key });
    if (entry !== undefined) this.memory.set(key, entry, this.#epoch);
    await this.#second?.replace(key, entry);
  }

  /** Removes the entries that have a tag, or all. */
  async remove(change: Change): Promise<void> {
    const keys = this.#forget(change);
    await (change.kind === 'tag' ? this.#second?.invalidate(change.name, keys) : this.#second?.clear(keys));
  }

  /** Keeps a note with an entry, if that is still in memory and the two fit. */
  annotate(key: string, buffer: StreamBuffer, note: Note): void {
    const slot = this.memory.get(key);
    if (slot?.buffer === buffer && !this.memory.set(key, slot, slot.epoch, note))
      this.memory.set(key, slot, slot.epoch);
  }

  get #epoch(): number {
    return this.#second?.epoch ?? 0;
  }

  /** An entry in memory, unless word of a change to it may have been lost. */
  #trusted(key: string): Slot | undefined {
    const slot = this.memory.get(key);
    return slot?.epoch === this.#epoch ? slot : undefined;
  }

  #offer(
    key: string,
    entry: Entry | undefined,
    source: Answer['source'],
    demand: Demand,
    isAwaited: boolean,
  ): Answer | undefined {
    if (entry === undefined) return undefined;
    if (!demand.accepts(entry)) {
      if (!isAwaited || !demand.acceptsMeanwhile(entry)) return undefined;
      this.#revalidate(key, demand);
    }
    if (demand.terms.tags.length > 0) this.#addTags(key, demand.terms.tags);
    return { entry, source };
  }

  /** A caller expects its tags to reach the entry that it got, whoever made that entry. */
  #addTags(key: string, tags: readonly string[]): void {
    const slot = this.memory.get(key);
    if (slot === undefined || tags.every((tag) => slot.tags.includes(tag))) return;
    this.memory.set(key, { ...slot, tags: [...new Set([...slot.tags, ...tags])] }, slot.epoch, slot.note);
  }

  #revalidate(key: string, demand: Demand): void {
    if (this.#loads.has(key) || this.#reads.has(key)) return;
    this.obtain(key, demand, false).catch((error) => this.#report(error, { operation: 'get', key, isLoad: true }));
  }

  #read(second: SecondTier, key: string): Promise<Reading> {
    const running = this.#reads.get(key);
    if (running !== undefined) return running;
    const epoch = this.#epoch;
    const slot = this.memory.get(key);
    const isBehind = slot !== undefined && this.#unwritten.has(slot.buffer);
    const read: Promise<Reading> = second.read(key).then((reading) => {
      if (this.#reads.get(key) !== read) return reading;
      this.#reads.delete(key);
      if (isBehind) return reading;
      const { entry, isAnswered } = reading;
      const kept = this.#trusted(key);
      if (entry !== undefined && entry.staleAt > (kept?.staleAt ?? -Infinity)) this.memory.set(key, entry, epoch);
      else if (isAnswered && kept === undefined) this.memory.delete(key);
      return reading;
    });
    this.#reads.set(key, read);
    return read;
  }

  #load(key: string, terms: Terms, run: (signal: AbortSignal) => Promise<Loaded>, reading: Reading | undefined): Load {
    const load = new Load(terms);
    const epoch = this.#epoch;
    const old = this.memory.get(key);
    const claim = this.#second?.claim(key, reading, terms.tags);
    const replacesFresh = old !== undefined && stalenessOf(old) < 0;
    this.#loads.set(key, load);
    const end = (): boolean => this.#loads.get(key) === load && this.#loads.delete(key);
    const giveUp = (): void => {
      end();
      // A later load of this key has taken the claim over.
      if (!this.#loads.has(key)) claim?.release();
    };
    const finish = async ({ buffer, ttl, grace }: Loaded): Promise<Entry> => {
      const entry = { buffer, staleAt: performance.now() + ttl, ttl, grace, tags: load.tags };
      if (!end()) {
        giveUp();
        return entry;
      }
      this.#reads.delete(key);
      this.memory.set(key, entry, epoch);
      if (claim === undefined) return entry;
      this.#unwritten.add(buffer);
      const written = claim.fill(entry, replacesFresh).then((isOvertaken) => {
        this.#unwritten.delete(buffer);
        if (isOvertaken && this.memory.get(key)?.buffer === buffer) this.memory.delete(key);
      });
      await ifPrompt(written);
      return entry;
    };
    load.start(run, finish, giveUp);
    return load;
  }

  /** Drops what a change concerns from memory, and gives the keys that it dropped. */
  #forget({ kind, name }: Change): string[] {
    const keys = kind === 'key' ? [name] : this.memory.keys(kind === 'tag' ? name : undefined);
    for (const key of keys) {
      this.memory.delete(key);
      this.#loads.delete(key);
      this.#reads.delete(key);
    }
    if (kind === 'key') return keys;
    // What tags a read will find is not known yet.
    this.#reads.clear();
    for (const [key, { tags }] of this.#loads) if (kind === 'all' || tags.includes(name)) this.#loads.delete(key);
    return keys;
  }
}
