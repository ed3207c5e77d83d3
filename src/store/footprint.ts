import { sizeOfString } from '../model/chars.js';
import { NamespaceScope } from '../model/context/scope.js';
import type { QName } from '../model/name.js';
import { Block, type Range, type Store, wholeOf } from './store.js';

// What V8 on a 64-bit machine spends on the objects around the bytes.
/** The public object, its range, its store and the document's information. */
const BUFFER_BYTES = 264;
/** A block and its view. */
const BLOCK_BYTES = 192;
const VIEW_BYTES = 96;
const ARRAY_BUFFER_BYTES = 96;
const ARRAY_BYTES = 48;
const SLOT_BYTES = 8;
const SPAN_BYTES = 64;
const NAME_BYTES = 56;
/** An entry of a map whose table is a third empty. */
const ENTRY_BYTES = 48;

/** Where the memory of a store goes, in bytes. A compressed block is divided as its expanded form is. */
interface Footprint {
  structure: number;
  content: number;
  /** With the contexts. Counted in full, although equal names are usually shared with other buffers. */
  names: number;
  binary: number;
  overhead: number;
  blocks: number;
}

function sizeOfName({ qname, local, prefix }: QName): number {
  return NAME_BYTES + sizeOfString(qname) + (local === qname ? 0 : sizeOfString(local) + sizeOfString(prefix));
}

function tablesOf(store: Store): Set<readonly QName[]> {
  const tables = new Set<readonly QName[]>();
  for (let block: Block | undefined = store.first; block !== undefined; block = block.next) tables.add(block.names);
  return tables;
}

/** All but the names themselves. */
function ownFootprintOf(range: Range): Footprint {
  const { store, context } = range;
  const footprint = { structure: 0, content: 0, names: 0, binary: 0, overhead: BUFFER_BYTES, blocks: 0 };
  const seen = new Set<object>();
  // A stored form that is read in place keeps all of the caller's memory alive, and a small record its whole slab.
  let backing = 0;
  const hold = ({ buffer }: Uint8Array): void => {
    if (!seen.has(buffer)) backing += ARRAY_BUFFER_BYTES + buffer.byteLength;
    seen.add(buffer);
  };
  for (let block: Block | undefined = store.first; block !== undefined; block = block.next) {
    const { stored, spans } = block;
    const structure = Math.round((block.contentStart * stored.length) / block.size);
    footprint.structure += structure;
    footprint.content += stored.length - structure;
    footprint.overhead += BLOCK_BYTES + (spans.length === 0 ? 0 : ARRAY_BYTES + SPAN_BYTES * spans.length);
    footprint.blocks++;
    hold(stored);
  }
  footprint.names = context.size(seen);
  for (const attachment of store.attachments) {
    footprint.overhead += 2 * SLOT_BYTES;
    if (attachment instanceof NamespaceScope) {
      footprint.names += attachment.size(seen);
    } else {
      const bytes = attachment instanceof Block ? attachment.stored : (attachment as Uint8Array);
      footprint.binary += bytes.length;
      footprint.overhead += attachment instanceof Block ? BLOCK_BYTES : VIEW_BYTES;
      hold(bytes);
    }
  }
  for (const table of tablesOf(store)) footprint.names += ARRAY_BYTES + SLOT_BYTES * table.length;
  const { document, systemId } = store;
  footprint.overhead +=
    sizeOfString(systemId) + Math.max(0, backing - footprint.structure - footprint.content - footprint.binary);
  footprint.overhead += sizeOfString(document?.declaration) + sizeOfString(document?.encoding);
  return footprint;
}

/** For large stores, so that asking each of their marks does not go through them again. A builder's may still grow. */
const known = new WeakMap<Store, { footprint: Footprint; last: Block }>();
const LARGE = 256;

function footprintOfStore(store: Store): Footprint {
  const before = known.get(store);
  if (before !== undefined && before.last.next === undefined) return before.footprint;
  const footprint = ownFootprintOf(wholeOf(store));
  const uris = new Set<string>();
  for (const table of tablesOf(store)) {
    for (const name of table) {
      footprint.names += sizeOfName(name) + (uris.has(name.uri) ? 0 : sizeOfString(name.uri));
      uris.add(name.uri);
    }
  }
  let last = store.first;
  while (last.next !== undefined) last = last.next;
  if (footprint.blocks + last.names.length > LARGE) known.set(store, { footprint, last });
  return footprint;
}

/** What keeping the range keeps alive, if nothing else does. */
export function footprintOf({ store, context }: Range): Footprint {
  const footprint = footprintOfStore(store);
  return { ...footprint, names: footprint.names + context.size(new Set()) };
}

export function totalOf({ structure, content, names, binary, overhead }: Footprint): number {
  return structure + content + names + binary + overhead;
}

/** What keeping the range keeps alive besides its names, which `SharedNames` counts. */
export function ownBytesOf(range: Range): number {
  return totalOf(ownFootprintOf(range));
}

/** Counts the names of many buffers, each once. Replies of one kind share theirs, which outweigh their own bytes. */
export class SharedNames {
  /** What the names take, and the counting of them. */
  bytes = 0;
  /** How many tables have each name, and how many names have each URI. */
  readonly #uses = new Map<QName | string, number>();

  add(range: Range): void {
    this.#countAll(range, 1);
  }

  /** Takes back one `add` of this range. */
  remove(range: Range): void {
    this.#countAll(range, -1);
  }

  #countAll(range: Range, change: 1 | -1): void {
    for (const table of tablesOf(range.store)) {
      for (const name of table) {
        if (!this.#count(name, change)) continue;
        this.bytes += change * (ENTRY_BYTES + sizeOfName(name));
        if (this.#count(name.uri, change)) this.bytes += change * (ENTRY_BYTES + sizeOfString(name.uri));
      }
    }
  }

  /** Returns whether that was its first use, or its last. */
  #count(key: QName | string, change: number): boolean {
    const before = this.#uses.get(key) ?? 0;
    if (before + change === 0) this.#uses.delete(key);
    else this.#uses.set(key, before + change);
    return before === 0 || before + change === 0;
  }
}
