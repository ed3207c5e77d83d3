import { rangeOf, type StreamBuffer } from '../buffer/stream-buffer.js';
import { ownString, sizeOfString } from '../model/chars.js';
import { ownBytesOf, SharedNames } from '../store/footprint.js';
import type { Entry, Note } from './entry.js';

// What V8 on a 64-bit machine spends on the cache's own objects. A map or set that keeps changing has up to four
// places for each member.
const SLOT_OVERHEAD = 264;
const TAG_LIST_OVERHEAD = 48;
const TAG_USE_OVERHEAD = 72;
const TAG_OVERHEAD = 300;
/** A buffer's size is known to within a percent, and the budget must hold on engines whose objects are a little larger. */
const MARGIN = 1.05;

/** An entry's place in memory. */
export interface Slot extends Entry {
  readonly key: string;
  /** The epoch of the store's channel in which it was known to be current. */
  readonly epoch: number;
  readonly note: Note | undefined;
  /** The bytes that it shares with no other entry. */
  size: number;
  older: Slot | undefined;
  newer: Slot | undefined;
}

/**
 * Entries within a budget of bytes. The least recently used go first. What entries share, such as their names, counts
 * once, so an entry has no fixed size, which `lru-cache` would need.
 */
export class Memory {
  readonly #maxBytes: number;
  readonly #slots = new Map<string, Slot>();
  readonly #tagged = new Map<string, Set<string>>();
  readonly #names = new SharedNames();
  /** What entries and tags take, less the names. */
  #bytes = 0;
  #oldest: Slot | undefined;
  #newest: Slot | undefined;

  constructor(maxBytes: number) {
    this.#maxBytes = maxBytes;
  }

  get byteLength(): number {
    return this.#bytes + this.#names.bytes;
  }

  get size(): number {
    return this.#slots.size;
  }

  get(key: string): Slot | undefined {
    const slot = this.#slots.get(key);
    if (slot !== undefined && slot !== this.#newest) {
      this.#unlink(slot);
      this.#append(slot);
    }
    return slot;
  }

  /** All keys, or those that have a tag. */
  keys(tag?: string): string[] {
    return [...(tag === undefined ? this.#slots.keys() : (this.#tagged.get(tag) ?? []))];
  }

  /** An entry that is over the budget is not kept and evicts nothing, but the one that it replaces goes. */
  set(key: string, { buffer, staleAt, ttl, grace, tags }: Entry, epoch: number, note?: Note): boolean {
    this.delete(key);
    const range = rangeOf(buffer);
    let size = SLOT_OVERHEAD + Math.ceil(MARGIN * (ownBytesOf(range) + (note?.size ?? 0))) + sizeOfString(key);
    if (tags.length > 0) size += TAG_LIST_OVERHEAD;
    for (const tag of tags) size += TAG_USE_OVERHEAD + sizeOfString(tag);
    if (!this.#fitsAlone(buffer, size, tags)) return false;
    const slot: Slot = {
      key: ownString(key),
      buffer,
      staleAt,
      ttl,
      grace,
      tags: tags.length === 0 ? tags : tags.map(ownString),
      epoch,
      note,
      size,
      older: undefined,
      newer: undefined,
    };
    this.#slots.set(slot.key, slot);
    this.#append(slot);
    for (const tag of slot.tags) this.#tag(tag, slot.key);
    this.#bytes += size;
    this.#names.add(range);
    while (this.byteLength > this.#maxBytes) this.delete((this.#oldest as Slot).key);
    return true;
  }

  delete(key: string): boolean {
    const slot = this.#slots.get(key);
    if (slot === undefined) return false;
    this.#slots.delete(key);
    this.#unlink(slot);
    for (const tag of slot.tags) this.#untag(tag, key);
    this.#names.remove(rangeOf(slot.buffer));
    this.#bytes -= slot.size;
    return true;
  }

  #fitsAlone(buffer: StreamBuffer, size: number, tags: readonly string[]): boolean {
    const names = new SharedNames();
    names.add(rangeOf(buffer));
    return tags.reduce((sum, tag) => sum + TAG_OVERHEAD + sizeOfString(tag), size + names.bytes) <= this.#maxBytes;
  }

  #tag(tag: string, key: string): void {
    const keys = this.#tagged.get(tag);
    if (keys === undefined) this.#bytes += TAG_OVERHEAD + sizeOfString(tag);
    this.#tagged.set(tag, (keys ?? new Set<string>()).add(key));
  }

  #untag(tag: string, key: string): void {
    const keys = this.#tagged.get(tag) as Set<string>;
    keys.delete(key);
    if (keys.size > 0) return;
    this.#tagged.delete(tag);
    this.#bytes -= TAG_OVERHEAD + sizeOfString(tag);
  }

  #append(slot: Slot): void {
    slot.older = this.#newest;
    if (this.#newest === undefined) this.#oldest = slot;
    else this.#newest.newer = slot;
    this.#newest = slot;
  }

  #unlink(slot: Slot): void {
    const { older, newer } = slot;
    if (older === undefined) this.#oldest = newer;
    else older.newer = newer;
    if (newer === undefined) this.#newest = older;
    else newer.older = older;
    slot.older = undefined;
    slot.newer = undefined;
  }
}
