import { ATTRIBUTE_TYPES } from '../../model/attributes.js';
import { corrupt } from '../corrupt.js';
import { Op, TagAt, TypeBit } from '../format/opcodes.js';
import {
  bareName,
  isStartTag,
  narrowCount,
  narrowName,
  OPERANDS,
  Operand,
  RecordReader,
  readField,
} from '../format/records.js';
import { type Block, Span } from '../store.js';
import type { Tables } from './tables.js';

const ALL_TEXT_FLAGS = 0x0f;

function check(condition: boolean, what: string): void {
  if (!condition) throw corrupt(what);
}

/** The highest attribute, counted from 1, that a record before a start tag says is there. */
function highestSlot(op: number, firstOperand: number): number {
  if (op === Op.Declare) return 0;
  return op === Op.Annotation || op === Op.DeclareAfter ? firstOperand : firstOperand + 1;
}

/**
 * Proves that stored structure bytes are safe for a cursor, which trusts them, and finds the spans on the way. They
 * are not stored, so they cannot be wrong.
 */
export class Verifier extends RecordReader {
  readonly #tables: Tables;
  /** For each open element that started in this block, the offset past its start tag. */
  readonly #starts: number[] = [];
  #depth = 0;
  /** The open elements that started in earlier blocks. */
  readonly #spans: Span[] = [];
  #trees = 0;
  #doctypes = 0;
  #lastBinary = -1;
  #char = 0;
  /** The highest attribute number, from 1, that the records before the coming start tag mention; -1 with no such records. */
  #described = -1;

  constructor(tables: Tables) {
    super();
    this.#tables = tables;
  }

  block(block: Block): void {
    const { bytes, contentStart } = block;
    check(bytes[contentStart - 1] === Op.Stop, 'a block has no end');
    this.offset = 0;
    this.#char = 0;
    while (this.offset < contentStart - 1) {
      if (!this.#isTop) this.#commonRecords(bytes, contentStart - 1);
      if (this.offset < contentStart - 1) this.#event(block);
    }
    check(this.offset === contentStart - 1, 'a record runs past its block');
    check(this.#char === block.chars && block.chars <= bytes.length - contentStart, 'its lengths do not add up');
    if (this.#depth === 0) return;
    block.spans = this.#starts.slice(0, this.#depth).map((start) => new Span(start));
    for (const span of block.spans) this.#spans.push(span);
    this.#depth = 0;
  }

  finish(): void {
    check(this.#spans.length === 0, 'an element never ends');
    check(this.#tables.document === undefined || this.#trees === 1, 'the document does not have one root');
  }

  get #isTop(): boolean {
    return this.#depth === 0 && this.#spans.length === 0;
  }

  /** The plain records inside an element, in locals for the benchmark's job `binary`. It stops at anything doubtful. */
  #commonRecords(bytes: Uint8Array, end: number): void {
    const starts = this.#starts;
    const { isDeclaration } = this.#tables;
    let offset = this.offset;
    let char = this.#char;
    let depth = this.#depth;
    while (offset < end) {
      const op = bytes[offset];
      if (op < Op.StartBare) {
        if (op < Op.IndentSpaces) char += op;
        offset++;
      } else if (op < Op.StartNarrow) {
        if (isDeclaration[bareName(op, bytes[offset + TagAt.NameLow])] !== 0) break;
        offset += TagAt.Fields;
        starts[depth++] = offset;
      } else if (op < Op.End) {
        const tagEnd = offset + TagAt.Fields + 2 * narrowCount(op);
        if (tagEnd > end || isDeclaration[narrowName(op, bytes[offset + TagAt.NameLow])] !== 0) break;
        let length = 0;
        let at = offset + TagAt.Fields;
        for (; at < tagEnd && isDeclaration[bytes[at]] === 0 && bytes[at + 1] >= length; at += 2)
          length = bytes[at + 1];
        if (at < tagEnd) break;
        char += length;
        offset = tagEnd;
        starts[depth++] = offset;
      } else if (op === Op.StartWide) {
        char += this.#startTag(bytes, offset, end);
        offset = this.offset;
        starts[depth++] = offset;
      } else if (op <= Op.EndEmpty && depth > 0) {
        depth--;
        offset++;
        if (depth === 0 && this.#spans.length === 0) break;
      } else if (op === Op.Text) {
        this.offset = offset + 1;
        char += this.varint(bytes);
        offset = this.offset;
      } else {
        break;
      }
    }
    this.offset = offset;
    this.#char = char;
    this.#depth = depth;
  }

  /** Returns the length of the tag's values. */
  #startTag(bytes: Uint8Array, offset: number, end: number): number {
    const { isDeclaration } = this.#tables;
    this.startTag(bytes, offset);
    const { width, offset: tagEnd } = this;
    check(tagEnd <= end && isDeclaration[this.name] === 0, 'a start tag is malformed');
    let previous = 0;
    for (let at = this.fields; at < tagEnd; at += 2 * width) {
      const valueEnd = readField(bytes, at + width, width);
      check(valueEnd >= previous && isDeclaration[readField(bytes, at, width)] === 0, 'an attribute is malformed');
      previous = valueEnd;
    }
    return previous;
  }

  /** One event, with the records that describe it. */
  #event(block: Block): void {
    const { bytes, contentStart } = block;
    const eventStart = this.offset;
    const isTop = this.#isTop;
    if (bytes[this.offset] === Op.Context) {
      check(isTop && this.#tables.document === undefined, 'a context is misplaced');
      this.#record(bytes);
      return;
    }
    if (bytes[this.offset] === Op.Location) this.#record(bytes);
    this.#described = -1;
    while (bytes[this.offset] >= Op.Declare && this.offset < contentStart) this.#record(bytes);
    check(this.offset < contentStart - 1, 'a record runs past its block');
    const op = bytes[this.offset];
    if (isStartTag(op)) {
      this.#char += this.#startTag(bytes, this.offset, contentStart - 1);
      check(this.#described <= this.count, 'a record describes an attribute that is not there');
      this.#starts[this.#depth++] = this.offset;
      if (isTop) this.#trees++;
      return;
    }
    check(this.#described < 0 && op !== Op.Stop && op < Op.Context, 'a record is misplaced');
    check(this.#mayStand(op, isTop), 'an event is misplaced');
    if (op > Op.Stop) {
      this.#record(bytes);
      return;
    }
    this.offset++;
    if (op < Op.IndentSpaces) this.#char += op;
    else if (op >= Op.End && this.#depth > 0) this.#depth--;
    else if (op >= Op.End) Object.assign(this.#spans.pop() as Span, { block, offset: eventStart, char: this.#char });
  }

  #mayStand(op: number, isTop: boolean): boolean {
    const inProlog = isTop && this.#tables.document !== undefined;
    if (op === Op.Doctype) return inProlog && this.#trees === 0 && this.#doctypes === 0;
    if (op === Op.End || op === Op.EndEmpty) return !isTop;
    if (op === Op.Space) return isTop;
    return !inProlog || op === Op.Comment || op === Op.Instruction;
  }

  #record(bytes: Uint8Array): void {
    const op = bytes[this.offset++];
    check(op < Op.Opaque, 'a record is of no known kind');
    const operands = OPERANDS[op - Op.Text];
    let first = 0;
    let last = 0;
    for (let i = 0; i < operands.length; i++) {
      last = this.varint(bytes);
      if (i === 0) first = last;
      check(last <= Number.MAX_SAFE_INTEGER, 'a number is too large');
      if (operands[i] === Operand.Length) this.#char += last;
      else if (operands[i] !== Operand.Number) check(this.#refers(op, operands[i], last), 'a record refers to nothing');
    }
    if (op === Op.Doctype) this.#doctypes++;
    if (op === Op.Binary) {
      // Otherwise a few bytes could stand for any amount of text.
      check(first > this.#lastBinary, 'binary content is used twice');
      this.#lastBinary = first;
    }
    if (op === Op.FlaggedText) check(first <= ALL_TEXT_FLAGS, 'text has unknown flags');
    if (op === Op.AttributeType) {
      check(last < 2 * TypeBit.Defaulted && last % TypeBit.Defaulted < ATTRIBUTE_TYPES.length, 'a type is unknown');
    }
    if (op >= Op.Declare) {
      this.#described = Math.max(this.#described, highestSlot(op, first));
    }
  }

  #refers(op: number, operand: Operand, index: number): boolean {
    if (operand === Operand.Name) return this.#tables.isDeclaration[index] === Number(op === Op.Declare);
    const attachment = this.#tables.attachments[index];
    return attachment !== undefined && (attachment === null) === (op === Op.Binary);
  }
}
