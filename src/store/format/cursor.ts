import { ATTRIBUTE_TYPES, type AttributeDetails, xmlAttributesOf } from '../../model/attributes.js';
import { toBase64 } from '../../model/bytes.js';
import { joinText, ownJoined, ownString } from '../../model/chars.js';
import { Ancestor } from '../../model/context/ancestor.js';
import type { XmlAttributes } from '../../model/context/inherited.js';
import type { NamespaceScope } from '../../model/context/scope.js';
import { type Doctype, isDoctype } from '../../model/doctype.js';
import { makeName, type QName } from '../../model/name.js';
import { contentOf } from '../content.js';
import { corrupt } from '../corrupt.js';
import { type Block, binaryOf, Extent, Range, type Store } from '../store.js';
import { Op, TagAt, TypeBit } from './opcodes.js';
import { bareName, INDENTS, isStartTag, narrowCount, narrowName, OPERANDS, Operand, RecordReader } from './records.js';
import { StoredAttributes, type TagDetails } from './stored-attributes.js';

export const enum Event {
  /** The end of the range, or of what has been sealed so far. */
  None,
  StartElement,
  EndElement,
  Text,
  Binary,
  Comment,
  Instruction,
  Doctype,
  StartEntity,
  EndEntity,
  SkippedEntity,
  /** White space outside a document's root. */
  Space,
  Opaque,
}

/** The event of each record that is only a string, by opcode. */
const STRING_EVENTS: Record<number, Event> = {
  [Op.Comment]: Event.Comment,
  [Op.Doctype]: Event.Doctype,
  [Op.StartEntity]: Event.StartEntity,
  [Op.EndEntity]: Event.EndEntity,
  [Op.SkippedEntity]: Event.SkippedEntity,
};

/** What a cursor reads once its element has ended: an end tag that it did not open. */
const EXHAUSTED = Uint8Array.of(Op.End);

const NO_NAME = makeName('', '');

function xmlAttributesAt(element: Range): XmlAttributes {
  const cursor = new Cursor(element);
  cursor.next();
  return xmlAttributesOf(cursor.attributes) ?? [];
}

/** The decoder: a moving position in a range, and the event that it last read. */
export class Cursor extends RecordReader {
  readonly store: Store;
  block: Block;
  bytes: Uint8Array;
  names: readonly QName[];
  /** The position in the block's content. */
  char: number;
  /** The names of the open elements. Entries from `depth` on are stale. */
  readonly open: QName[] = [];
  /** How many elements are open after the current event. */
  depth = 0;
  /** The depth of the innermost element whose end needs more than a pop. */
  frameDepth = 0;
  /** The scope of text, and of a child that declares nothing. */
  inner: NamespaceScope;

  /** The name and scope of the current start or end tag. */
  element: QName = NO_NAME;
  /** At a start tag: the index of its name in `names`. */
  nameId = 0;
  scope: NamespaceScope;
  readonly attributes: StoredAttributes;
  flags = 0;

  readonly #isElement: boolean;
  #frame: Ancestor;
  #attachment = 0;
  #text = '';
  #eventOffset = 0;
  /** Where the current value, or a start tag's first one, begins in the content. */
  #valueStart = 0;
  /** A negative end is the complement of an index in `INDENTS`. */
  #valueEnd = 0;
  #labelStart = 0;
  #declarations: QName[] | undefined = undefined;
  #places: number[] | undefined = undefined;
  #details: TagDetails | undefined = undefined;
  #line = 0;
  #column = 0;

  constructor(range: Range) {
    super();
    this.store = range.store;
    this.block = range.block;
    this.bytes = range.block.bytesTo(range.block.contentStart);
    this.names = range.block.names;
    this.offset = range.offset;
    this.char = range.char;
    this.inner = range.context;
    this.scope = range.context;
    this.attributes = new StoredAttributes(this);
    this.#isElement = range.extent === Extent.Element;
    this.#frame = new Ancestor(undefined, 0, range.context);
  }

  /** The line of the current event, if it was recorded. */
  get line(): number | undefined {
    return this.#line === 0 ? undefined : this.#line;
  }

  get column(): number | undefined {
    return this.#line === 0 ? undefined : this.#column;
  }

  /** Where the current event begins in the block's structure. */
  get eventOffset(): number {
    return this.#eventOffset;
  }

  /** The current text or comment, an instruction's data, an entity's name, or the content type of binary content. */
  get value(): string {
    const end = this.#valueEnd;
    return end < 0 ? INDENTS[~end] : this.content(end).substring(this.#valueStart, end);
  }

  /**
   * Where `value` begins in the block's content; it ends at `char`. It is -1 for indentation,
   * which is not stored there.
   */
  get valueStart(): number {
    return this.#valueEnd < 0 ? -1 : this.#valueStart;
  }

  get target(): string {
    return this.content(this.#valueStart).substring(this.#labelStart, this.#valueStart);
  }

  /** The bytes of the current binary content, or an opaque value. */
  get attachment(): unknown {
    return binaryOf(this.store.attachments[this.#attachment]);
  }

  /** The current binary content as text. */
  get base64(): string {
    return toBase64(this.attachment as Uint8Array);
  }

  get doctype(): Doctype {
    let doctype: unknown;
    try {
      doctype = JSON.parse(this.value);
    } catch {
      doctype = undefined;
    }
    if (!isDoctype(doctype)) throw corrupt('its doctype is malformed');
    return doctype;
  }

  /** At a start tag: whether it was written `<a/>`. */
  get isSelfClosing(): boolean {
    const probe = new RecordReader();
    probe.offset = this.offset;
    if (this.bytes[probe.offset] === Op.Location) {
      probe.offset++;
      probe.varint(this.bytes);
      probe.varint(this.bytes);
    }
    return this.bytes[probe.offset] === Op.EndEmpty;
  }

  /** At a start tag: whether its end tag has been written. */
  get isWhole(): boolean {
    const span = this.block.spanAt(this.offset);
    return span === undefined || span.block !== undefined;
  }

  /** The current block's content, up to `end` at least. */
  content(end: number = this.block.chars): string {
    if (end > this.#text.length) this.#text = contentOf(this.block, end);
    return this.#text;
  }

  /** Reads the next event. After `Event.None` it may be called again, and goes on if more has been sealed. */
  next(): Event {
    const offset = this.offset;
    const op = this.bytes[offset];
    this.#eventOffset = offset;
    this.#line = 0;
    if (op < Op.StartBare) return this.#shortText(op);
    if (op < Op.End) return this.#shortStartElement(op, offset);
    if (op <= Op.EndEmpty) return this.#endElement();
    return this.#otherRecords();
  }

  /** At a start tag: moves to before its end tag. Returns false, and stays, if that has not been written yet. */
  skipContent(): boolean {
    const span = this.block.spanAt(this.offset);
    if (span === undefined) {
      this.#scanToEnd();
    } else {
      if (span.block === undefined) return false;
      this.#enter(span.block, span.offset, span.char);
    }
    return true;
  }

  /** After `Event.None`: moves past the end tag of an element that began before the range, if that is what stopped it. */
  passOuterEndTag(): boolean {
    if (this.bytes === EXHAUSTED || this.bytes[this.offset] === Op.Stop) return false;
    this.offset++;
    return true;
  }

  /** At a start tag: moves to its end tag. */
  skip(): void {
    this.skipContent();
    this.next();
  }

  /** What the event just read adds to an element's text. An entity that was not read stays as `&name;`. */
  textOf(event: Event): string {
    if (event === Event.Text) return this.value;
    if (event === Event.Binary) return this.base64;
    return event === Event.SkippedEntity ? `&${this.value};` : '';
  }

  /** Reads on to the end of the innermost open element, or of the range, and joins all text into a string of its own. */
  readText(): string {
    const depth = this.depth;
    let text = '';
    let parts = 0;
    for (let event = this.next(); event !== Event.None && this.depth >= depth; event = this.next()) {
      const part = this.textOf(event);
      if (part !== '') parts++;
      text = joinText(text, part);
    }
    return parts > 1 ? ownJoined(text) : ownString(text);
  }

  /** At a start tag: the element. */
  markElement(): Range {
    const frame = this.frameDepth === this.depth ? (this.#frame.parent as Ancestor) : this.#frame;
    return new Range(this.store, this.block, this.#eventOffset, this.#valueStart, Extent.Element, frame.context);
  }

  /** At a start tag: the element's content. */
  markChildren(): Range {
    return new Range(this.store, this.block, this.offset, this.char, Extent.Children, this.#frame.context);
  }

  #shortText(op: number): Event {
    this.offset++;
    this.flags = 0;
    if (op < Op.IndentSpaces) this.#takeValue(op);
    else this.#valueEnd = ~(op - Op.IndentSpaces);
    return Event.Text;
  }

  #takeValue(length: number): void {
    this.#valueStart = this.char;
    this.char += length;
    this.#valueEnd = this.char;
  }

  /** The bare and narrow forms, read here because going through `startTag` slows a reader markedly. */
  #shortStartElement(op: number, offset: number): Event {
    const { bytes, char } = this;
    const count = op < Op.StartNarrow ? 0 : narrowCount(op);
    const end = offset + TagAt.Fields + 2 * count;
    this.offset = end;
    this.attributes.point(count, offset + TagAt.Fields, 1, char, undefined);
    const low = bytes[offset + TagAt.NameLow];
    this.#open(count === 0 ? bareName(op, low) : narrowName(op, low), count === 0 ? 0 : bytes[end - 1]);
    return Event.StartElement;
  }

  /** Opens the element that `attributes` points at, whose values have this length. */
  #open(id: number, length: number): void {
    const name = this.names[id];
    this.element = name;
    this.nameId = id;
    this.scope = this.inner;
    this.open[this.depth++] = name;
    this.#valueStart = this.char;
    this.char += length;
    if (this.store.hasXmlNames) this.#noteXmlAttributes();
  }

  /** A start tag in any form, with the declarations and details that came before it. */
  #describedStartElement(): Event {
    this.startTag(this.bytes, this.offset);
    this.attributes.point(this.count, this.fields, this.width, this.char, this.#details);
    this.#details = undefined;
    this.#open(this.name, this.chars);
    if (this.#declarations !== undefined) {
      const hasXmlAttribute = this.frameDepth === this.depth;
      if (hasXmlAttribute) this.#popFrame();
      this.#pushFrame(this.inner.child(this.#declarations, this.#places), hasXmlAttribute);
      this.#declarations = undefined;
    }
    this.#places = undefined;
    return Event.StartElement;
  }

  #noteXmlAttributes(): void {
    for (let i = 0; i < this.attributes.length; i++) {
      if (this.attributes.name(i).prefix !== 'xml') continue;
      this.#pushFrame(this.inner, true);
      return;
    }
  }

  #pushFrame(scope: NamespaceScope, hasXmlAttribute: boolean): void {
    const element = hasXmlAttribute
      ? new Range(this.store, this.block, this.#eventOffset, this.#valueStart, Extent.Element, this.inner)
      : undefined;
    this.#frame = new Ancestor(this.#frame, this.depth, scope, element && xmlAttributesAt.bind(undefined, element));
    this.frameDepth = this.depth;
    this.scope = scope;
    this.inner = scope.inner;
  }

  #popFrame(): void {
    const parent = this.#frame.parent as Ancestor;
    this.#frame = parent;
    this.frameDepth = parent.depth;
    this.inner = parent.scope.inner;
  }

  #endElement(): Event {
    const depth = this.depth;
    if (depth === 0) {
      // The location just read is that of a tag outside the range.
      this.#line = 0;
      return Event.None;
    }
    this.offset++;
    this.depth = depth - 1;
    this.element = this.open[depth - 1];
    this.scope = this.inner;
    if (depth === 1 || depth === this.frameDepth) this.#leaveOuter(depth);
    return Event.EndElement;
  }

  /** After the end of a frame or of a top element. It stands apart so that the common end is small enough to inline. */
  #leaveOuter(depth: number): void {
    if (depth === this.frameDepth) {
      this.scope = this.#frame.scope;
      this.#popFrame();
    }
    if (depth === 1 && this.#isElement) {
      this.bytes = EXHAUSTED;
      this.offset = 0;
    }
  }

  /** Reads records up to and including the next one that is an event. */
  #otherRecords(): Event {
    for (;;) {
      const op = this.bytes[this.offset];
      if (op < Op.StartBare) return this.#shortText(op);
      if (isStartTag(op)) return this.#describedStartElement();
      if (op <= Op.EndEmpty) return this.#endElement();
      if (op === Op.Stop) {
        if (this.block.next === undefined) return Event.None;
        this.#enter(this.block.next, 0, 0);
        continue;
      }
      this.offset++;
      if (op < Op.Context || op === Op.Opaque) return this.#event(op);
      this.#description(op);
    }
  }

  #event(op: number): Event {
    const first = this.varint(this.bytes);
    this.flags = op === Op.FlaggedText ? first : 0;
    switch (op) {
      case Op.Opaque:
        this.#attachment = first;
        return Event.Opaque;
      case Op.Binary:
        this.#attachment = first;
        this.#takeValue(this.varint(this.bytes));
        return Event.Binary;
      case Op.Instruction:
        this.#labelStart = this.char;
        this.char += first;
        this.#takeValue(this.varint(this.bytes));
        return Event.Instruction;
      case Op.FlaggedText:
        this.#takeValue(this.varint(this.bytes));
        return Event.Text;
      case Op.Text:
        this.#takeValue(first);
        return Event.Text;
      case Op.Space:
        this.#takeValue(first);
        return this.store.document === undefined ? Event.Text : Event.Space;
      default:
        this.#takeValue(first);
        return STRING_EVENTS[op];
    }
  }

  #description(op: number): void {
    const first = this.varint(this.bytes);
    if (op === Op.Declare) {
      if (this.#declarations === undefined) this.#declarations = [this.names[first]];
      else this.#declarations.push(this.names[first]);
      return;
    }
    if (op === Op.DeclareAfter) {
      this.#places ??= [];
      this.#places[this.#declarations?.length ?? 0] = first;
      return;
    }
    if (op === Op.Context) {
      this.inner = this.store.attachments[first] as NamespaceScope;
      this.#frame = new Ancestor(undefined, 0, this.inner);
      this.#eventOffset = this.offset;
      return;
    }
    const second = this.varint(this.bytes);
    if (op === Op.Location) {
      this.#line = first;
      this.#column = second;
    } else if (op === Op.Annotation) {
      this.#detailsAt(first).annotation = { name: this.names[this.varint(this.bytes)], simple: second === 1 };
    } else if (op === Op.AttributeType) {
      const type = ATTRIBUTE_TYPES[second & ~TypeBit.Defaulted];
      Object.assign(this.#detailsAt(first + 1), { type, defaulted: (second & TypeBit.Defaulted) !== 0 });
    } else {
      const details = this.#detailsAt(first + 1);
      details.skippedEntities ??= [];
      (details.skippedEntities as number[]).push(second);
    }
  }

  #detailsAt(slot: number): { -readonly [Key in keyof AttributeDetails]: AttributeDetails[Key] } {
    this.#details ??= [];
    this.#details[slot] ??= {};
    return this.#details[slot];
  }

  #enter(block: Block, offset: number, char: number): void {
    this.block = block;
    this.bytes = block.bytesTo(block.contentStart);
    this.names = block.names;
    this.offset = offset;
    this.char = char;
    this.#eventOffset = offset;
    this.#text = '';
  }

  /** An element with no span ends in the block where it starts, so this reads a few kilobytes at most. */
  #scanToEnd(): void {
    const bytes = this.bytes;
    let { offset, char } = this;
    let locationStart = 0;
    let locationEnd = -1;
    for (let depth = 0; ; ) {
      const op = bytes[offset];
      if (op < Op.StartBare) {
        if (op < Op.IndentSpaces) char += op;
        offset++;
      } else if (op < Op.StartNarrow) {
        offset += TagAt.Fields;
        depth++;
      } else if (op === Op.End || op === Op.EndEmpty) {
        if (depth-- === 0) break;
        offset++;
      } else if (op < Op.Stop) {
        this.startTag(bytes, offset);
        offset = this.offset;
        char += this.chars;
        depth++;
      } else {
        this.offset = offset + 1;
        for (const operand of OPERANDS[op - Op.Text]) {
          const value = this.varint(bytes);
          if (operand === Operand.Length) char += value;
        }
        if (op === Op.Location) {
          locationStart = offset;
          locationEnd = this.offset;
        }
        offset = this.offset;
      }
    }
    this.offset = offset === locationEnd ? locationStart : offset;
    this.char = char;
  }
}
