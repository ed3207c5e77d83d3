import type { NamespaceScope } from '../../model/context/scope.js';
import type { QName } from '../../model/name.js';
import { byteOffsetOf } from '../content.js';
import { termLike } from '../names.js';
import type { Slabs } from '../slabs.js';
import {
  type Block,
  binaryOf,
  Extent,
  isBinary,
  type Position,
  type Range,
  type Span,
  type Store,
  wholeOf,
} from '../store.js';
import { plainWorkspace } from '../workspace.js';
import { Encoder } from './encoder.js';
import { Max, Op, Tag, TagAt } from './opcodes.js';
import { narrowCount, OPERANDS, Operand, RecordReader, readField } from './records.js';

// From the source's name ids to the copy's. An entry counts only while its stamp is the running one, so the tables are
// never cleared, and a small copy from a store with many names stays cheap.
let newIds = new Int32Array(256);
let stamps = new Float64Array(256);
let stamp = 0;
const MAX_KEPT_IDS = 1 << 16;
/** Where the start tags of the elements that `#copyCommonRecords` has open end. */
const starts = new Int32Array(64);

function isText(op: number): boolean {
  return op < Op.StartBare || op === Op.Text || op === Op.FlaggedText;
}

/** Copies runs of records to an encoder, without decoding any text. No other copier may run until it is done. */
export class Copier extends RecordReader implements Position {
  /** The position in the source. */
  block: Block;
  char = 0;
  /** How many elements are open in the copy. */
  depth = 0;

  readonly #encoder: Encoder;
  #source: Store;
  #names: readonly QName[] | undefined = undefined;
  /** While the copy has this many names, they all came from `#names`, and any other of those is new. */
  #pushed = 0;
  /** While blocks may be shared: the elements that are open where this block of the source begins. */
  #spansBlock: Block | undefined = undefined;
  #spans: Span[] | undefined = undefined;

  constructor(encoder: Encoder) {
    super();
    this.#encoder = encoder;
    this.#source = encoder.store;
    this.block = encoder.block;
  }

  /** Says from where the next runs come, and whether they go through all of it. Returns whether blocks will be shared. */
  open(source: Store, isWhole: boolean): boolean {
    const { first, attachments } = source;
    this.#source = source;
    // A shared block keeps its ids, so the copy must begin with all the source's names, and need no attachment of it.
    const shares =
      isWhole &&
      first.next?.next !== undefined &&
      this.#encoder.names.names.length === 0 &&
      !attachments.some(isBinary);
    this.#spansBlock = shares ? first : undefined;
    if (!shares) return false;
    this.#spans = [];
    this.#useNames(first.names);
    for (let id = 0; id < first.names.length; id++) this.#newId(id);
    return true;
  }

  /**
   * Copies until the depth falls below `floor`, or up to `stop`. It leaves a text that ends at `stop` to the caller,
   * who may have more to join to it.
   */
  copy(from: Position, floor: number, stop?: Position): void {
    this.block = from.block;
    this.offset = from.offset;
    this.char = from.char;
    while (this.#copyPart(floor, stop) && this.block.next !== undefined) {
      this.block = this.block.next;
      while (this.#spansBlock !== undefined && this.#share(stop)) this.block = this.block.next as Block;
      this.offset = 0;
      this.char = 0;
      this.#encoder.sealIfFull();
    }
  }

  /** Gives the encoder the current block itself, if the run goes right through it. */
  #share(stop: Position | undefined): boolean {
    const { block } = this;
    const spans = this.#spans as Span[];
    for (let passed = this.#spansBlock as Block; passed !== block; passed = passed.next as Block) {
      while (spans.at(-1)?.block === passed) spans.pop();
      for (const span of passed.spans) spans.push(span);
    }
    this.#spansBlock = block;
    const ownsMemory = block.stored.byteLength === block.stored.buffer.byteLength;
    if (!ownsMemory || spans[0].block === block || limitOf(block, stop) < block.contentStart) return false;
    let staying = spans.length;
    while (spans[staying - 1].block === block) staying--;
    this.#encoder.share(block, spans.slice(staying));
    this.depth = staying + block.spans.length;
    return true;
  }

  /** Copies what the run has in the current block. Returns whether it goes on. */
  #copyPart(floor: number, stop: Position | undefined): boolean {
    const encoder = this.#encoder;
    const { block } = this;
    const bytes = block.bytesTo(block.contentStart);
    const limit = limitOf(block, stop);
    const firstChar = encoder.chars;
    // A record of `split` may straddle two tables.
    if (block.names !== this.#names) this.#useNames(block.names);
    for (;;) {
      if (this.depth > 0) this.#copyCommonRecords(bytes, limit - 1);
      const { offset } = this;
      if (offset === limit || bytes[offset] === Op.Stop) break;
      const { structureLength, chars } = encoder;
      const op = this.#copyEvent(bytes);
      if (this.depth < 0 || (this.offset === limit && isText(op))) {
        this.offset = offset;
        encoder.structureLength = structureLength;
        encoder.chars = chars;
        break;
      }
      if (this.depth < floor) break;
    }
    const from = byteOffsetOf(block, this.char);
    this.char += encoder.chars - firstChar;
    const to = byteOffsetOf(block, this.char);
    encoder.reserveContent(to - from);
    encoder.content.set(block.bytesTo(to).subarray(from, to), encoder.contentLength);
    encoder.contentLength += to - from;
    return this.depth >= floor && limit >= block.contentStart;
  }

  /** The short forms, with the position in locals, since they decide the speed of `split`. */
  #copyCommonRecords(bytes: Uint8Array, limit: number): void {
    const encoder = this.#encoder;
    let { offset } = this;
    encoder.reserveStructure(this.block.contentStart - offset);
    const { structure } = encoder;
    /** From a place in the source to its place in the copy: no record changes its length here. */
    const shift = encoder.structureLength - offset;
    let chars = 0;
    let opened = 0;
    while (offset < limit) {
      const op = bytes[offset];
      if (op < Op.StartBare || (opened > 0 && (op === Op.End || op === Op.EndEmpty))) {
        if (op < Op.IndentSpaces) chars += op;
        else if (op >= Op.End) opened--;
        structure[shift + offset++] = op;
        continue;
      }
      if (op >= Op.End || opened === starts.length) break;
      const isBare = op < Op.StartNarrow;
      const mask = isBare ? Tag.BareNameMask : Tag.NarrowNameMask;
      const name = this.#newId(((op & mask) << Tag.NameShift) | bytes[offset + TagAt.NameLow]);
      const end = offset + TagAt.Fields + (isBare ? 0 : 2 * narrowCount(op));
      let widest = 0;
      for (let at = offset + TagAt.Fields; at < end; at += 2) {
        const id = this.#newId(bytes[at]);
        widest |= id;
        structure[shift + at] = id;
        structure[shift + at + 1] = bytes[at + 1];
      }
      if (name >> Tag.NameShift > mask || widest > Max.NarrowField) break;
      structure[shift + offset] = (op & ~mask) | (name >> Tag.NameShift);
      structure[shift + offset + TagAt.NameLow] = name;
      if (!isBare) chars += bytes[end - 1];
      offset = end;
      starts[opened++] = shift + end;
    }
    encoder.structureLength = shift + offset;
    encoder.chars += chars;
    for (let i = 0; i < opened; i++) encoder.adoptElement(starts[i]);
    this.depth += opened;
    this.offset = offset;
  }

  /** One event, with the records that describe it. Returns its opcode. */
  #copyEvent(bytes: Uint8Array): number {
    const encoder = this.#encoder;
    const eventStart = encoder.structureLength;
    while (bytes[this.offset] >= Op.Location && bytes[this.offset] < Op.Opaque) this.#copyRecord(bytes);
    const op = bytes[this.offset];
    if (op < Op.StartBare) {
      if (op < Op.IndentSpaces) encoder.chars += op;
      encoder.op(op);
      this.offset++;
    } else if (op === Op.End || op === Op.EndEmpty) {
      if (this.depth-- > 0) encoder.endElement(op === Op.EndEmpty, eventStart);
      this.offset++;
    } else if (op < Op.Stop) {
      this.#copyStartTag(bytes);
    } else {
      this.#copyRecord(bytes);
    }
    return op;
  }

  #copyStartTag(bytes: Uint8Array): void {
    const encoder = this.#encoder;
    this.startTag(bytes, this.offset);
    const { count, width } = this;
    const name = this.#newId(this.name);
    for (let i = 0, at = this.fields; i < count; i++, at += 2 * width) {
      encoder.fields[2 * i] = this.#newId(readField(bytes, at, width));
      encoder.fields[2 * i + 1] = readField(bytes, at + width, width);
    }
    encoder.chars += this.chars;
    encoder.startElement(name, count);
    this.depth++;
  }

  #copyRecord(bytes: Uint8Array): void {
    const encoder = this.#encoder;
    const { attachments } = this.#source;
    const op = bytes[this.offset++];
    if (op === Op.Context) {
      encoder.context(attachments[this.varint(bytes)] as NamespaceScope);
      return;
    }
    encoder.op(op);
    for (const operand of OPERANDS[op - Op.Text]) {
      let value = this.varint(bytes);
      if (operand === Operand.Length) encoder.chars += value;
      else if (operand === Operand.Name) value = this.#newId(value);
      else if (operand === Operand.Attachment)
        value = encoder.store.attach(new Uint8Array(binaryOf(attachments[value])));
      encoder.varint(value);
    }
  }

  #useNames(names: readonly QName[]): void {
    if (names.length > newIds.length || newIds.length > Math.max(MAX_KEPT_IDS, 4 * names.length)) {
      newIds = new Int32Array(2 * names.length);
      stamps = new Float64Array(newIds.length);
    }
    stamp++;
    this.#names = names;
    this.#pushed = 0;
  }

  #newId(id: number): number {
    return stamps[id] === stamp ? newIds[id] : this.#enterName(id);
  }

  #enterName(id: number): number {
    const table = this.#encoder.names;
    const name = (this.#names as readonly QName[])[id];
    const isNew = table.names.length === this.#pushed;
    if (isNew) this.#pushed++;
    stamps[id] = stamp;
    newIds[id] = isNew ? table.push(name) : table.idOf(termLike(name));
    return newIds[id];
  }
}

/** Where in the block's structure a run that ends at `stop` ends; past its end if the run goes on. */
function limitOf(block: Block, stop: Position | undefined): number {
  if (stop?.block === block) return stop.offset;
  return block.contentStart - (stop !== undefined && stop.block === block.next && stop.offset === 0 ? 1 : 0);
}

/** The same events and context in a new store, which has only the names that they use. */
export function copyRange(range: Range, slabs?: Slabs): Range {
  const encoder = new Encoder(plainWorkspace(), slabs);
  encoder.claim();
  const copier = new Copier(encoder);
  copier.open(range.store, false);
  copier.copy(range, range.extent === Extent.Element ? 1 : 0);
  const store = encoder.finish();
  store.document = range.document;
  store.version = range.store.version;
  store.xmlns = range.store.xmlns;
  store.systemId = range.store.systemId;
  return wholeOf(store, range.context.flat);
}

/** The range if its store holds nothing else, and otherwise a copy. */
export function wholeStoreOf(range: Range): Range {
  return range.extent === Extent.Whole && !range.store.hasSpareNames ? range : copyRange(range);
}
