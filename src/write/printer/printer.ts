import type { QName } from '../../model/name.js';
import { byteOffsetOf } from '../../store/content.js';
import type { Cursor } from '../../store/format/cursor.js';
import type { Block } from '../../store/store.js';
import { putString } from '../../store/utf8.js';
import { instantiate, memoryFor, onFirstUse } from '../../wasm/instantiate.js';
import type { CanonicalNamespaces } from '../canonical.js';
import { declarationText } from '../escape.js';
import { Address, Entry, Room, Sorted, Spelling, Status } from './layout.js';
import { WASM } from './wasm.generated.js';

interface Exports {
  begin(style: number): void;
  useContent(start: number, end: number): void;
  print(first: number): Status;
}

/** What to print, and where to. None of it may run a caller's code, since there is one printer. */
export interface PrintJob {
  /** Bits of `Style`. */
  readonly style: number;
  /** Present for the canonical style. */
  readonly namespaces: CanonicalNamespaces | undefined;
  /** Takes whole characters, in bytes that are valid only during the call. */
  take(bytes: Uint8Array, start: number, end: number, isAscii: boolean): void;
}

/** As many characters of seven bits as a number holds. */
const RANKED_CHARS = 7;

/** A number that sorts as the start of an attribute's name does. */
function rankOf({ uri, local }: QName): number {
  if (uri !== '') return Number.POSITIVE_INFINITY;
  let rank = 0;
  for (let i = 0, code = 0; i < RANKED_CHARS; i++) {
    if (code < 0x7f) code = i < local.length ? Math.min(local.charCodeAt(i), 0x7f) : 0;
    rank = 0x80 * rank + code;
  }
  return rank;
}

/** Turns records straight into UTF-8, with no string for each event. */
class Printer {
  readonly #exports: Exports;
  readonly #bytes: Uint8Array;
  readonly #view: DataView;
  #job: PrintJob | undefined;
  /** The names that the entries stand for, which marks on one buffer share. */
  #names: readonly QName[] = [];
  /** Where each name is spelt. Buffers share their names, so this outlasts a table. */
  #spellings = new WeakMap<QName, number>();
  #entriesEnd: number = Address.Names;
  #spellingsEnd: number = Address.Spellings;
  /** The block that the memory holds whole, if any. */
  #loadedSerial = -1;
  /** A block that is too long for that, and the address at which it would begin. */
  #long: Block | undefined = undefined;
  #base = 0;

  constructor() {
    const memory = memoryFor(Address.End);
    const namespaces = (): CanonicalNamespaces => this.#job?.namespaces as CanonicalNamespaces;
    this.#bytes = new Uint8Array(memory.buffer);
    this.#view = new DataView(memory.buffer);
    this.#exports = instantiate<Exports>(WASM, memory, {
      spell: (id) => Number(this.#spell(id)),
      take: (end, isAscii) => {
        if (end > Address.Output) this.#job?.take(this.#bytes, Address.Output, end, isAscii !== 0);
      },
      loadMore: (from) => Number(this.#loadMore(from)),
      precedes: (a, b) => Number(namespaces().compare(this.#names[a], this.#names[b]) < 0),
      enter: (out, name, attributes, declarations) => {
        const used = [this.#names[name], ...this.#listed(Address.Attributes + Sorted.Name, Sorted.Size, attributes)];
        const text = namespaces().enter(used, this.#listed(Address.Declarations, 4, declarations));
        if (text === '') namespaces().leave();
        return 3 * text.length > Room.NameLength ? 0 : putString(this.#bytes, out, text);
      },
      leave: () => namespaces().leave(),
    });
  }

  print(cursor: Cursor, job: PrintJob): Status {
    let { block, offset, char } = cursor;
    if (block.names !== this.#names) this.#useNames(block.names);
    this.#job = job;
    this.#exports.begin(job.style);
    try {
      for (; this.#load(block, char); block = block.next as Block, offset = 0, char = 0) {
        const status = this.#exports.print(Address.Block + offset);
        if (status === Status.DoneWithBlock && block.next !== undefined) return Status.Done;
        if (status !== Status.BlockIsOver) return status;
      }
      return Status.GaveUp;
    } finally {
      this.#job = undefined;
      this.#long = undefined;
    }
  }

  #load(block: Block, char: number): boolean {
    const { names, serial, size } = block;
    if (block.contentStart > Room.Structure || names !== this.#names) return false;
    const isLong = size > Room.Block;
    this.#long = isLong ? block : undefined;
    this.#base = Address.Block;
    if (isLong) this.#bytes.set(block.bytesTo(Room.Block).subarray(0, Room.Block), Address.Block);
    else if (serial !== this.#loadedSerial) this.#bytes.set(block.bytes, Address.Block);
    this.#loadedSerial = isLong ? -1 : serial;
    this.#exports.useContent(Address.Block + byteOffsetOf(block, char), Address.Block + size);
    return true;
  }

  #loadMore(from: number): boolean {
    const offset = from - this.#base;
    if (this.#long === undefined || offset > this.#long.size) return false;
    const start = Address.Block + Room.Structure;
    this.#bytes.set(this.#long.bytes.subarray(offset, offset + Room.Block - Room.Structure), start);
    this.#base = start - offset;
    this.#exports.useContent(start, this.#base + this.#long.size);
    return true;
  }

  #listed(start: number, step: number, count: number): QName[] {
    const names: QName[] = [];
    for (let i = 0; i < count; i++) names.push(this.#names[this.#view.getInt32(start + step * i, true)]);
    return names;
  }

  #useNames(names: readonly QName[]): void {
    this.#bytes.fill(0, Address.Names, this.#entriesEnd);
    this.#names = names;
    this.#entriesEnd = Address.Names;
  }

  #spell(id: number): boolean {
    const view = this.#view;
    const name = this.#names[id];
    const spelling = this.#spellings.get(name) ?? this.#addSpelling(name);
    if (spelling === undefined) return false;
    const entry = Address.Names + Entry.Size * (id % Room.Names);
    if (entry >= this.#entriesEnd) this.#entriesEnd = entry + Entry.Size;
    view.setInt32(entry + Entry.Key, id + 1, true);
    view.setInt32(entry + Entry.Spelling, spelling, true);
    view.setInt32(entry + Entry.Length, view.getInt32(spelling + Spelling.Length, true), true);
    view.setInt32(entry + Entry.Epoch, 0, true);
    return true;
  }

  #addSpelling(name: QName): number | undefined {
    const text = name.local === '' ? declarationText(name, '1.0') : name.qname;
    if (3 * text.length > Room.NameLength) return undefined;
    if (this.#spellingsEnd + Spelling.Bytes + 3 * text.length > Address.Spellings + Room.Spellings) {
      this.#useNames(this.#names);
      this.#spellings = new WeakMap();
      this.#spellingsEnd = Address.Spellings;
    }
    const spelling = this.#spellingsEnd;
    this.#spellingsEnd = putString(this.#bytes, spelling + Spelling.Bytes, text);
    this.#view.setInt32(spelling + Spelling.Length, this.#spellingsEnd - spelling - Spelling.Bytes, true);
    this.#view.setFloat64(spelling + Spelling.Rank, rankOf(name), true);
    this.#spellings.set(name, spelling);
    return spelling;
  }
}

const printer = onFirstUse(() => new Printer());

/**
 * At a start tag of XML 1.0: prints the element's content as `Serializer` or `CanonicalWriter` would. It gives up
 * without WebAssembly, and part of the way through rare content such as bytes. The cursor does not move.
 */
export function printContent(cursor: Cursor, job: PrintJob): Status {
  return printer()?.print(cursor, job) ?? Status.GaveUp;
}
