import type { QName } from '../../model/name.js';
import { Slabs } from '../slabs.js';
import { Block, type Range, type Span, Store, wholeOf } from '../store.js';
import { skipUnitsByWords } from '../utf8.js';
import { copyRange } from './copy.js';
import type { Cursor } from './cursor.js';
import { BlockSize, Max, Op, Tag, TagAt } from './opcodes.js';
import { narrowCount, RecordReader } from './records.js';

/** Up to this many names, every id fits the shortest field, so no record changes its length. */
const MAX_NAMES = Max.NarrowField;
const MAX_STRUCTURE = 2 * BlockSize.Structure;
const MAX_CONTENT = 4 * BlockSize.Content;
/** In the scratch memory, the content comes after the structure and as much free room again. */
const CONTENT_START = 2 * MAX_STRUCTURE;

/** What a copier has to work in: the block with the serial `owner`, which it may spoil. */
interface Scratch {
  readonly bytes: Uint8Array;
  readonly words: Int32Array;
  owner: number;
}

let scratch: Scratch | undefined;

/**
 * Copies elements out of a stream's store, to the same bytes as `copyRange`. Each must come after the end of the last.
 * It takes a short cut for one that lies in one or two blocks and has only the common records, since setting up an
 * encoder costs more than parsing a small element does.
 */
export class RecordCopier extends RecordReader {
  readonly #slabs = new Slabs();
  /** By the source's id: the copy's id plus one, or 0. */
  #newIds = new Uint8Array(0);
  /** The source's ids, in the order of their first use. */
  readonly #used = new Int32Array(MAX_NAMES + 1);
  #usedCount = 0;
  /** Neighbours mostly have the same names in the same order, and then share the list. */
  #names: readonly QName[] = [];
  #hasXmlNames = false;
  /** The length of the element's content. */
  #chars = 0;
  /** The block that it has in the scratch memory, and how far it has come in the content: in units, and in bytes. */
  #serial = -1;
  #char = 0;
  #byte = 0;
  #isAscii = true;

  /** At a start tag whose element is whole: a copy of that. The cursor may move on to before the end tag. */
  copy(cursor: Cursor): Range {
    const mark = cursor.markElement();
    const { block, offset, store: source } = mark;
    const span = block.spanAt(cursor.offset);
    const bytes = span === undefined ? this.#load(block) : this.#loadBoth(mark, span);
    const end = bytes === undefined ? -1 : this.#renumber(bytes, offset);
    if (end >= 0) this.#settleNames(block.names);
    for (; this.#usedCount > 0; this.#usedCount--) this.#newIds[this.#used[this.#usedCount - 1]] = 0;
    if (bytes === undefined || end < 0) return copyRange(mark, this.#slabs);
    const contentStart = this.#byteAt(mark.char);
    const contentEnd = this.#byteAt(mark.char + this.#chars);
    // The structure moves up to its content, over that of earlier elements.
    const start = contentStart - 1 - (end - offset);
    bytes.copyWithin(start, offset, end);
    bytes[contentStart - 1] = Op.Stop;
    const copy = new Block(this.#names);
    copy.bytes = this.#slabs.copy(bytes.subarray(start, contentEnd));
    copy.contentStart = contentStart - start;
    copy.chars = this.#chars;
    const store = new Store(copy);
    store.version = source.version;
    store.xmlns = source.xmlns;
    store.systemId = source.systemId;
    store.hasXmlNames = this.#hasXmlNames;
    if (span === undefined) {
      cursor.offset = end - 1;
      cursor.char = this.#char;
    }
    return wholeOf(store, mark.context.flat);
  }

  /** The scratch memory with this block in it, unless that is too large or another copier has come between. */
  #load(block: Block): Uint8Array | undefined {
    const { serial, contentStart, size, names } = block;
    if (serial === this.#serial) return scratch?.owner === serial ? scratch.bytes : undefined;
    if (contentStart > MAX_STRUCTURE || size - contentStart > MAX_CONTENT) return undefined;
    if (scratch === undefined) {
      const words = new Int32Array((CONTENT_START + MAX_CONTENT + 4) >> 2);
      scratch = { bytes: new Uint8Array(words.buffer), words, owner: serial };
    }
    this.#makeRoomFor(names);
    scratch.owner = serial;
    this.#serial = serial;
    this.#char = 0;
    this.#byte = CONTENT_START;
    this.#isAscii = true;
    return this.#put(block, contentStart, 0, CONTENT_START);
  }

  /** The same for an element that ends in the next block, which is put after its own. */
  #loadBoth({ block, offset, char }: Range, { block: last, offset: end }: Span): Uint8Array | undefined {
    if (last === undefined || last !== block.next || last.names !== block.names) return undefined;
    const structureEnd = block.contentStart - 1;
    const contentEnd = CONTENT_START + block.size - block.contentStart;
    const fits = structureEnd + end < MAX_STRUCTURE && contentEnd + last.size <= CONTENT_START + MAX_CONTENT;
    // A copy that fills a block goes on in another.
    const isSmall = structureEnd - offset < BlockSize.Structure && 3 * (block.chars - char) < BlockSize.Content;
    if (!fits || !isSmall || this.#load(block) === undefined) return undefined;
    this.#makeRoomFor(last.names);
    return this.#put(last, end + 1, structureEnd, contentEnd);
  }

  #makeRoomFor({ length }: readonly QName[]): void {
    if (length > this.#newIds.length) this.#newIds = new Uint8Array(2 * length);
  }

  /** Puts the start of a block's structure, and its content, at these places. */
  #put(block: Block, length: number, structureAt: number, contentAt: number): Uint8Array {
    const { bytes, contentStart, size, chars } = block;
    const target = (scratch as Scratch).bytes;
    target.set(bytes.subarray(0, length), structureAt);
    target.set(bytes.subarray(contentStart), contentAt);
    target[contentAt + size - contentStart] = 0;
    this.#isAscii &&= chars === size - contentStart;
    return target;
  }

  #byteAt(char: number): number {
    const { bytes, words } = scratch as Scratch;
    const units = char - this.#char;
    this.#byte = this.#isAscii ? this.#byte + units : skipUnitsByWords(bytes, words, this.#byte, units);
    this.#char = char;
    return this.#byte;
  }

  /** Gives the element's names their new ids, in place. Returns its end, or -1 at anything that needs an encoder. */
  #renumber(bytes: Uint8Array, start: number): number {
    let at = start;
    let chars = 0;
    for (let depth = 0; ; ) {
      const op = bytes[at];
      if (op < Op.StartBare) {
        if (op < Op.IndentSpaces) chars += op;
        at++;
      } else if (op < Op.End) {
        const isBare = op < Op.StartNarrow;
        const mask = isBare ? Tag.BareNameMask : Tag.NarrowNameMask;
        bytes[at] = op & ~mask;
        bytes[at + TagAt.NameLow] = this.#newId(((op & mask) << Tag.NameShift) | bytes[at + TagAt.NameLow]);
        at += TagAt.Fields;
        depth++;
        if (isBare) continue;
        for (const end = at + 2 * narrowCount(op); at < end; at += 2) bytes[at] = this.#newId(bytes[at]);
        chars += bytes[at - 1];
      } else if (op <= Op.EndEmpty) {
        at++;
        if (--depth === 0) break;
      } else {
        const length = op === Op.StartWide ? this.#wideTag(bytes, at) : this.#otherRecord(bytes, at);
        if (length < 0) return -1;
        if (op === Op.StartWide) depth++;
        chars += length;
        at = this.offset;
      }
    }
    this.#chars = chars;
    return this.#usedCount <= MAX_NAMES ? at : -1;
  }

  /** This and the next leave `offset` after the record, and give the length of its values or -1. */
  #wideTag(bytes: Uint8Array, at: number): number {
    this.startTag(bytes, at);
    // One that is wide only for its ids becomes narrow.
    if (this.chars <= Max.NarrowField && this.count <= Max.NarrowCount) return -1;
    // The element's name and each attribute's are two fields apart.
    for (let field = at + 1; field < this.offset; field += 4) {
      bytes[field] = this.#newId(bytes[field] | (bytes[field + 1] << 8));
      bytes[field + 1] = 0;
    }
    return this.chars;
  }

  #otherRecord(bytes: Uint8Array, at: number): number {
    const op = bytes[at];
    this.offset = at + 1;
    if (op === Op.FlaggedText) this.varint(bytes);
    if (op === Op.Text || op === Op.FlaggedText || op === Op.Comment) return this.varint(bytes);
    // A varint has one byte below 0x80.
    if (op !== Op.Declare || bytes[at + 1] >= 0x80 || this.#usedCount >= 0x80) return -1;
    bytes[this.offset++] = this.#newId(bytes[at + 1]);
    return 0;
  }

  #newId(id: number): number {
    const known = this.#newIds[id];
    if (known !== 0) return known - 1;
    if (this.#usedCount > MAX_NAMES) return 0;
    this.#used[this.#usedCount] = id;
    this.#newIds[id] = ++this.#usedCount;
    return this.#usedCount - 1;
  }

  #settleNames(names: readonly QName[]): void {
    const used = this.#used;
    const count = this.#usedCount;
    const last = this.#names;
    let same = 0;
    if (last.length === count) while (same < count && last[same] === names[used[same]]) same++;
    if (same === count) return;
    const own = new Array<QName>(count);
    this.#hasXmlNames = false;
    for (let i = 0; i < count; i++) {
      own[i] = names[used[i]];
      if (own[i].prefix === 'xml') this.#hasXmlNames = true;
    }
    this.#names = own;
  }
}
