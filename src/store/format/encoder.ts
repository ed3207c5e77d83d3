import { ATTRIBUTE_TYPES, type AttributeDetails, type TypeAnnotation } from '../../model/attributes.js';
import { ContextInterner } from '../../model/context/interner.js';
import type { NamespaceScope } from '../../model/context/scope.js';
import type { QName } from '../../model/name.js';
import { NameTable, termOf } from '../names.js';
import type { Slabs } from '../slabs.js';
import { Block, Span, Store } from '../store.js';
import { putString } from '../utf8.js';
import { viewOf, type Workspace } from '../workspace.js';
import { BlockSize, Max, Op, Tag, TypeBit } from './opcodes.js';
import { INDENTS } from './records.js';

/** Room for an opcode and three varints. */
const MAX_RECORD = 32;
const FIRST_SIZE = 64;

const STRING_OPS = {
  comment: Op.Comment,
  doctype: Op.Doctype,
  startEntity: Op.StartEntity,
  endEntity: Op.EndEntity,
  skippedEntity: Op.SkippedEntity,
  space: Op.Space,
} as const;

/** The events that are one string and nothing else. */
export type StringEvent = keyof typeof STRING_OPS;

let contentLimit: number = BlockSize.Content;
let structureLimit: number = BlockSize.Structure;

/** Shrinks new blocks, so that tests cross their edges with tiny inputs. With no argument, restores them. */
export function shrinkBlocks(size = Number.POSITIVE_INFINITY): void {
  contentLimit = Math.min(size, BlockSize.Content);
  structureLimit = Math.min(size, BlockSize.Structure);
}

function grown(bytes: Uint8Array, used: number, needed: number): Uint8Array {
  const larger = new Uint8Array(Math.max(needed, 2 * bytes.length));
  larger.set(bytes.subarray(0, used));
  return larger;
}

/**
 * Writes records into a store. It checks nothing. A caller appends an event's characters to `content` and then writes
 * its record; between events it calls `sealIfFull`.
 */
export class Encoder {
  readonly store: Store;
  names: NameTable = new NameTable();
  /** The open block. It has no bytes until it is sealed. */
  block: Block;
  structure: Uint8Array;
  structureLength = 0;
  content: Uint8Array;
  contentLength = 0;
  /** `contentLength` in UTF-16 units. */
  chars = 0;
  /** The bytes of all sealed blocks. */
  sealedBytes = 0;
  /** For `startElement`: for each attribute its name id, then the end of its value within the tag's text. */
  readonly fields: number[] = [];
  readonly contentLimit: number = contentLimit;
  readonly structureLimit: number = structureLimit;

  readonly #workspace: Workspace | undefined;
  readonly #slabs: Slabs | undefined;
  #contentView: DataView | undefined;
  #previous: Block | undefined = undefined;
  /** For each open element that started in this block, the offset past its start tag. */
  readonly #starts: number[] = [];
  /** The open elements that started in earlier blocks. */
  #spans: Span[] | undefined = undefined;

  #contexts: { interner: ContextInterner; attachments: Map<NamespaceScope, number> } | undefined = undefined;

  /** An encoder with a workspace must `claim` it before it writes, and again after any foreign code has run. */
  constructor(workspace?: Workspace, slabs?: Slabs) {
    this.#slabs = slabs;
    this.#workspace = workspace;
    this.block = new Block(this.names.names);
    this.store = new Store(this.block);
    this.structure = workspace?.structure ?? new Uint8Array(FIRST_SIZE);
    this.content = workspace?.content ?? new Uint8Array(FIRST_SIZE);
    this.#contentView = workspace?.contentView;
  }

  get contentView(): DataView {
    this.#contentView ??= viewOf(this.content);
    return this.#contentView;
  }

  get isFull(): boolean {
    return this.contentLength >= this.contentLimit || this.structureLength >= this.structureLimit;
  }

  /** Whether the open block lies in the workspace. One that outgrew it does not. */
  get isInWorkspace(): boolean {
    return this.content === this.#workspace?.content && this.structure === this.#workspace.structure;
  }

  claim(): void {
    const workspace = this.#workspace as Workspace;
    if (workspace.owner === this) return;
    workspace.owner?.evict();
    workspace.owner = this;
    if (this.isInWorkspace || this.isFull) return;
    workspace.structure.set(this.structure.subarray(0, this.structureLength));
    workspace.content.set(this.content.subarray(0, this.contentLength));
    this.#useWorkspace(workspace);
  }

  /** Moves the open block out of the workspace. */
  evict(): void {
    const workspace = this.#workspace as Workspace;
    if (this.structure === workspace.structure) this.structure = this.structure.slice(0, this.structureLength);
    if (this.content === workspace.content) this.#setContent(this.content.slice(0, this.contentLength));
  }

  /** Gives up the workspace for good. */
  release(): void {
    if (this.#workspace?.owner === this) this.#workspace.owner = undefined;
  }

  reserveContent(bytes: number): void {
    const needed = this.contentLength + bytes;
    if (needed > this.content.length) this.#setContent(grown(this.content, this.contentLength, needed));
  }

  /** Appends a well-formed string to the content, and returns its length. */
  putString(text: string): number {
    this.reserveContent(3 * text.length);
    this.contentLength = putString(this.content, this.contentLength, text);
    this.chars += text.length;
    return text.length;
  }

  /** Writes an opcode, and leaves room for its varints. */
  op(op: number): void {
    this.reserveStructure(MAX_RECORD);
    this.structure[this.structureLength++] = op;
  }

  varint(value: number): void {
    let rest = value;
    for (; rest >= 0x80; rest = Math.floor(rest / 0x80)) this.structure[this.structureLength++] = 0x80 | (rest & 0x7f);
    this.structure[this.structureLength++] = rest;
  }

  /** Writes a record with one or two operands. */
  record(op: Op, first: number, second?: number): void {
    this.op(op);
    this.varint(first);
    if (second !== undefined) this.varint(second);
  }

  text(length: number, flags: number): void {
    if (flags !== 0) this.record(Op.FlaggedText, flags, length);
    else if (length <= Max.ShortText) this.op(Op.ShortText + length);
    else this.record(Op.Text, length);
  }

  /** Writes text that is still a string, in the shortest form that holds it. */
  textString(value: string, flags: number): void {
    const count = value.length - 1;
    if (flags === 0 && value.charCodeAt(0) === 0x0a) {
      const op = (value.charCodeAt(1) === 0x09 ? Op.IndentTabs : Op.IndentSpaces) + count;
      if (INDENTS[op - Op.IndentSpaces] === value) {
        this.op(op);
        return;
      }
    }
    this.text(this.putString(value), flags);
  }

  /** Writes an event whose string, of this length, has been appended. */
  string(event: StringEvent, length: number): void {
    this.record(STRING_OPS[event], length);
  }

  instruction(targetLength: number, dataLength: number): void {
    this.record(Op.Instruction, targetLength, dataLength);
  }

  /** Keeps `bytes` itself, with no copy. */
  binary(bytes: Uint8Array, contentType: string): void {
    this.record(Op.Binary, this.store.attach(bytes), this.putString(contentType));
  }

  /** Stands for an attachment that a cursor gives back as it is. */
  opaque(attachment: number): void {
    this.record(Op.Opaque, attachment);
  }

  /** Says what the top-level trees after it inherit. Equal contexts are kept once. */
  context(scope: NamespaceScope): void {
    this.#contexts ??= { interner: new ContextInterner(), attachments: new Map() };
    const { interner, attachments } = this.#contexts;
    const context = interner.intern(scope);
    if (!attachments.has(context)) attachments.set(context, this.store.attach(context));
    this.record(Op.Context, attachments.get(context) as number);
  }

  /** Says where the next event was written. */
  location(line: number, column: number): void {
    this.record(Op.Location, line, column);
  }

  /** Gives the next start tag the declaration with this name id. */
  declare(id: number): void {
    this.record(Op.Declare, id);
  }

  /** Says that the declarations after it were written after so many of the tag's attributes. */
  declareAfter(count: number): void {
    this.record(Op.DeclareAfter, count);
  }

  /** Describes attribute number `index` of the next start tag. */
  details(index: number, { type = 'CDATA', defaulted, annotation, skippedEntities }: AttributeDetails): void {
    const bits = Math.max(0, ATTRIBUTE_TYPES.indexOf(type)) | (defaulted ? TypeBit.Defaulted : 0);
    if (bits !== 0) this.record(Op.AttributeType, index, bits);
    if (annotation !== undefined) this.annotation(index, annotation);
    for (const offset of skippedEntities ?? []) this.record(Op.AttributeReference, index, offset);
  }

  /** Annotates an attribute of the next start tag, or with the index -1 the element. */
  annotation(index: number, { name, simple }: TypeAnnotation): void {
    this.record(Op.Annotation, index + 1, simple ? 1 : 0);
    this.varint(this.names.idOf(termOf(name.qname, name.uri)));
  }

  /** Writes a start tag with the first `count` attributes of `fields`, in the narrowest form that holds it. */
  startElement(name: number, count: number): void {
    this.reserveStructure(MAX_RECORD + 8 * count);
    const { structure, fields } = this;
    let widest = 0;
    for (let i = 0; i < 2 * count; i++) widest |= fields[i];
    let at = this.structureLength;
    if (count === 0 && name <= Max.BareName) {
      structure[at++] = Op.StartBare + (name >> Tag.NameShift);
      structure[at++] = name;
    } else if (count <= Max.NarrowCount && name <= Max.NarrowName && widest <= Max.NarrowField) {
      structure[at++] = Op.StartNarrow + ((count - 1) << Tag.NarrowCountShift) + (name >> Tag.NameShift);
      structure[at++] = name;
      for (let i = 0; i < 2 * count; i++) structure[at++] = fields[i];
    } else {
      const width = (widest | name | count) <= Max.WideField ? 2 : 4;
      structure[at++] = width === 2 ? Op.StartWide : Op.StartHuge;
      for (let i = -2; i < 2 * count; i++) {
        const field = i >= 0 ? fields[i] : i === -2 ? name : count;
        for (let shift = 0; shift < 8 * width; shift += 8) structure[at++] = field >> shift;
      }
    }
    this.structureLength = at;
    this.#starts.push(at);
  }

  /** Notes an open element whose start tag, ending at `offset`, the caller wrote. */
  adoptElement(offset: number): void {
    this.#starts.push(offset);
  }

  /** Takes the names of a first and only block whose writer numbered them itself. No more may be added. */
  adoptNames(names: readonly QName[]): void {
    this.block.names = names;
    for (let i = 0; i < names.length; i++) if (names[i].prefix === 'xml') this.store.hasXmlNames = true;
  }

  /** Ends the innermost element, which `isEmpty` if it was written `<a/>`. `eventStart` is where the event began, if a location was written for it. */
  endElement(isEmpty = false, eventStart: number = this.structureLength): void {
    if (this.#starts.pop() === undefined) {
      const span = this.#spans?.pop() as Span;
      span.block = this.block;
      span.offset = eventStart;
      span.char = this.chars;
    }
    this.op(isEmpty ? Op.EndEmpty : Op.End);
  }

  sealIfFull(): void {
    if (this.isFull) this.seal();
  }

  /** Makes everything written so far readable, and opens a new block. */
  seal(): void {
    if (this.structureLength === 0) return;
    this.#closeBlock();
    this.#previous = this.block;
    this.block = new Block(this.names.names);
    if (this.#workspace !== undefined) this.#useWorkspace(this.#workspace);
    else if (this.content.length > 4 * BlockSize.Content) this.#setContent(new Uint8Array(FIRST_SIZE));
  }

  /**
   * Within an element, appends a block of another store, whose names have the same ids. `ending` are that store's spans
   * of the open elements that end in it.
   */
  share(source: Block, ending: readonly Span[]): void {
    this.seal();
    const block = source.twin(this.names.names);
    const open = this.#spans as Span[];
    for (const [i, span] of open.splice(open.length - ending.length).entries()) {
      Object.assign(span, { block, offset: ending[i].offset, char: ending[i].char });
    }
    if (source.spans.length > 0) block.spans = source.spans.map(({ start }) => new Span(start));
    for (const span of block.spans) open.push(span);
    (this.#previous as Block).next = block;
    this.#previous = block;
    this.sealedBytes += block.size;
  }

  /** Numbers names afresh from the open block on, which must be empty. It keeps an endless stream's table small. */
  forgetNames(): void {
    this.names = new NameTable();
    this.block.names = this.names.names;
  }

  /** Seals the last block and returns the store. */
  finish(): Store {
    const isOnly = this.#previous === undefined;
    if (isOnly || this.structureLength > 0) this.#closeBlock();
    // The spare capacity of a grown array would be a tenth of a small buffer.
    if (isOnly && this.names.names.length > 0) this.block.names = this.block.names.slice();
    this.release();
    return this.store;
  }

  reserveStructure(bytes: number): void {
    const needed = this.structureLength + bytes;
    if (needed > this.structure.length) this.structure = grown(this.structure, this.structureLength, needed);
  }

  #closeBlock(): void {
    this.op(Op.Stop);
    const block = this.block;
    block.bytes = this.#take();
    block.contentStart = this.structureLength;
    block.chars = this.chars;
    if (this.#starts.length > 0) {
      block.spans = this.#starts.splice(0).map((start) => new Span(start));
      this.#spans ??= [];
      for (const span of block.spans) this.#spans.push(span);
    }
    if (this.#previous !== undefined) this.#previous.next = block;
    if (this.names.hasXmlNames) this.store.hasXmlNames = true;
    if (this.names.hasUnsplitNames) this.store.xmlns = false;
    this.sealedBytes += block.size;
    this.structureLength = 0;
    this.contentLength = 0;
    this.chars = 0;
  }

  #take(): Uint8Array {
    if (this.isInWorkspace)
      return (this.#workspace as Workspace).take(this.structureLength, this.contentLength, this.#slabs);
    const bytes = new Uint8Array(this.structureLength + this.contentLength);
    bytes.set(this.structure.subarray(0, this.structureLength));
    bytes.set(this.content.subarray(0, this.contentLength), this.structureLength);
    return bytes;
  }

  #useWorkspace(workspace: Workspace): void {
    this.structure = workspace.structure;
    this.content = workspace.content;
    this.#contentView = workspace.contentView;
  }

  #setContent(content: Uint8Array): void {
    this.content = content;
    this.#contentView = undefined;
  }
}
