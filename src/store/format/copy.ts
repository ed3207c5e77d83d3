import type { NamespaceScope } from '../../model/context/scope.js';
import type { QName } from '../../model/name.js';
import { byteOffsetOf } from '../content.js';
import { termLike } from '../names.js';
import type { Slabs } from '../slabs.js';
import { type Block, Extent, type Range, wholeOf } from '../store.js';
import { plainWorkspace } from '../workspace.js';
import { Encoder } from './encoder.js';
import { Max, Op } from './opcodes.js';
import { OPERANDS, Operand, RecordReader, readField } from './records.js';

// From the source's name ids to the copy's. An entry counts only while its stamp is the running copy's, so the tables
// are never cleared, and a small copy from a store with many names stays cheap.
let newIds = new Int32Array(256);
let stamps = new Float64Array(256);
const MAX_KEPT_IDS = 1 << 16;
/** Where the start tags of the elements that `#copyCommonRecords` has open end. */
const starts = new Int32Array(64);

/** Copies the records of a range into a store of their own, without decoding any text. */
class Copier extends RecordReader {
  readonly #range: Range;
  readonly #encoder: Encoder;
  #names: readonly QName[];
  #attachments: Map<number, number> | undefined = undefined;
  #depth = 0;

  constructor(range: Range, slabs: Slabs | undefined) {
    super();
    this.#encoder = new Encoder(plainWorkspace(), slabs);
    this.#range = range;
    this.#names = range.block.names;
    if (this.#names.length > newIds.length || newIds.length > Math.max(MAX_KEPT_IDS, 4 * this.#names.length)) {
      newIds = new Int32Array(2 * this.#names.length);
      stamps = new Float64Array(newIds.length);
    }
  }

  copy(): Range {
    const range = this.#range;
    const encoder = this.#encoder;
    encoder.claim();
    let block: Block | undefined = range.block;
    let more = this.#copyPart(block, range.offset, range.char);
    while (more && block.next !== undefined) {
      block = block.next;
      encoder.sealIfFull();
      more = this.#copyPart(block, 0, 0);
    }
    const store = encoder.finish();
    store.document = range.document;
    store.version = range.store.version;
    store.xmlns = range.store.xmlns;
    store.systemId = range.store.systemId;
    return wholeOf(store, range.context.flat);
  }

  /** Copies what the range has in one block. Returns whether it goes on. */
  #copyPart(block: Block, start: number, startChar: number): boolean {
    const encoder = this.#encoder;
    const bytes = block.bytes;
    const isElement = this.#range.extent === Extent.Element;
    const firstChar = encoder.chars;
    let offset = start;
    let more = true;
    let location = -1;
    while (more) {
      if (this.#depth > 0 && location < 0 && block.names === this.#names)
        offset = this.#copyCommonRecords(block, offset);
      const op = bytes[offset];
      if (op === Op.Stop) break;
      const eventStart = location < 0 ? encoder.structureLength : location;
      location = op === Op.Location ? eventStart : -1;
      if (op < Op.StartBare) {
        if (op < Op.IndentSpaces) encoder.chars += op;
        encoder.op(op);
        offset++;
      } else if (op === Op.End || op === Op.EndEmpty) {
        if (this.#depth === 0) encoder.structureLength = eventStart;
        else encoder.endElement(op, eventStart);
        more = --this.#depth >= (isElement ? 1 : 0);
        offset++;
      } else {
        if (op < Op.Stop) this.#copyStartTag(block, offset);
        else this.#copyRecord(block, offset);
        offset = this.offset;
      }
    }
    const from = byteOffsetOf(block, startChar);
    const to = byteOffsetOf(block, startChar + encoder.chars - firstChar);
    encoder.reserveContent(to - from);
    encoder.content.set(bytes.subarray(from, to), encoder.contentLength);
    encoder.contentLength += to - from;
    return more;
  }

  /** The short forms, with the position in locals, since they decide the speed of `split`. Returns where it stopped. */
  #copyCommonRecords({ bytes, contentStart }: Block, start: number): number {
    const encoder = this.#encoder;
    encoder.reserveStructure(contentStart - start);
    const { structure } = encoder;
    /** From a place in the source to its place in the copy: no record changes its length here. */
    const shift = encoder.structureLength - start;
    let offset = start;
    let chars = 0;
    let opened = 0;
    for (;;) {
      const op = bytes[offset];
      if (op < Op.StartBare || (opened > 0 && (op === Op.End || op === Op.EndEmpty))) {
        if (op < Op.IndentSpaces) chars += op;
        else if (op >= Op.End) opened--;
        structure[shift + offset++] = op;
        continue;
      }
      if (op >= Op.End || opened === starts.length) break;
      const highBits = op < Op.StartNarrow ? 0x1f : 3;
      const name = this.#newId(((op & highBits) << 8) | bytes[offset + 1]);
      const end = op < Op.StartNarrow ? offset + 2 : offset + 4 + (((op - Op.StartNarrow) >> 2) << 1);
      let widest = 0;
      for (let at = offset + 2; at < end; at += 2) {
        const id = this.#newId(bytes[at]);
        widest |= id;
        structure[shift + at] = id;
        structure[shift + at + 1] = bytes[at + 1];
      }
      if (name >> 8 > highBits || widest > Max.NarrowField) break;
      structure[shift + offset] = (op & ~highBits) | (name >> 8);
      structure[shift + offset + 1] = name;
      if (op >= Op.StartNarrow) chars += bytes[end - 1];
      offset = end;
      starts[opened++] = shift + end;
    }
    encoder.structureLength = shift + offset;
    encoder.chars += chars;
    for (let i = 0; i < opened; i++) encoder.adoptElement(starts[i]);
    this.#depth += opened;
    return offset;
  }

  #copyStartTag({ bytes, names }: Block, offset: number): void {
    const encoder = this.#encoder;
    this.startTag(bytes, offset);
    const { count, width } = this;
    const name = this.#idOf(names, this.name);
    for (let i = 0, at = this.fields; i < count; i++, at += 2 * width) {
      encoder.fields[2 * i] = this.#idOf(names, readField(bytes, at, width));
      encoder.fields[2 * i + 1] = readField(bytes, at + width, width);
    }
    encoder.chars += this.chars;
    encoder.startElement(name, count);
    this.#depth++;
  }

  #copyRecord({ bytes, names }: Block, offset: number): void {
    const encoder = this.#encoder;
    const op = bytes[offset];
    this.offset = offset + 1;
    encoder.op(op);
    for (const operand of OPERANDS[op - Op.Text]) {
      let value = this.varint(bytes);
      if (operand === Operand.Length) encoder.chars += value;
      else if (operand === Operand.Name) value = this.#idOf(names, value);
      else if (operand === Operand.Attachment) value = this.#attachmentOf(value, op);
      encoder.varint(value);
    }
  }

  #idOf(names: readonly QName[], id: number): number {
    // A record of `split` may straddle two tables. The later one's names are then matched by value.
    return names === this.#names ? this.#newId(id) : this.#encoder.names.idOf(termLike(names[id]));
  }

  #newId(id: number): number {
    const table = this.#encoder.names;
    if (stamps[id] !== table.serial) {
      stamps[id] = table.serial;
      newIds[id] = table.push(this.#names[id]);
    }
    return newIds[id];
  }

  #attachmentOf(index: number, op: number): number {
    this.#attachments ??= new Map();
    let copy = this.#attachments.get(index);
    if (copy === undefined) {
      const value = this.#range.store.attachments[index] as Uint8Array | NamespaceScope;
      copy = this.#encoder.store.attach(
        op === Op.Binary ? new Uint8Array(value as Uint8Array) : (value as NamespaceScope).flat,
      );
      this.#attachments.set(index, copy);
    }
    return copy;
  }
}

/** The same events and context in a new store, which has only the names that they use. */
export function copyRange(range: Range, slabs?: Slabs): Range {
  return new Copier(range, slabs).copy();
}
