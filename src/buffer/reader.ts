import { type Attributes, NO_ATTRIBUTES } from '../model/attributes.js';
import { concatBytes, fromBase64 } from '../model/bytes.js';
import { isBlank, ownString } from '../model/chars.js';
import type { NamespaceScope } from '../model/context/scope.js';
import type { Doctype } from '../model/doctype.js';
import { clip, pathOf, XmlError } from '../model/error.js';
import { describeName, type QName } from '../model/name.js';
import type { DocumentInfo } from '../model/receiver.js';
import { Cursor, Event } from '../store/format/cursor.js';
import type { Range } from '../store/store.js';
import { excerptAt } from './excerpt.js';
import { describePattern, fits, type NamePattern } from './name-pattern.js';
import type { StreamBuffer } from './stream-buffer.js';

/** The name of the receiver method that matches an event. Later versions may add names; ignore those you do not know. */
export type EventType =
  | 'startDocument'
  | 'doctype'
  | 'startElement'
  | 'endElement'
  | 'text'
  | 'comment'
  | 'processingInstruction'
  | 'startEntity'
  | 'endEntity'
  | 'skippedEntity'
  | 'endDocument';

/** By `Event`. */
const TYPES: readonly (EventType | null)[] = [
  null,
  'startElement',
  'endElement',
  'text',
  'text',
  'comment',
  'processingInstruction',
  'doctype',
  'startEntity',
  'endEntity',
  'skippedEntity',
];

const enum Stage {
  Before,
  StartDocument,
  Content,
  EndDocument,
  After,
}

/** Pulls the events of a buffer one at a time. Its properties describe the event that `next` last returned. */
export class Reader {
  readonly #range: Range;
  readonly #cursor: Cursor;
  readonly #wrap: (range: Range) => StreamBuffer;
  #event = Event.None;
  #stage = Stage.Before;

  /** @internal */
  constructor(range: Range, wrap: (range: Range) => StreamBuffer) {
    this.#range = range;
    this.#cursor = new Cursor(range);
    this.#wrap = wrap;
  }

  /** Moves to the next event and returns its type, or `null` at the end. */
  next(): EventType | null {
    if (this.#stage !== Stage.Content) return this.#nextAtEdge();
    let event: Event;
    // One call, because V8 inlines only so much.
    do event = this.#cursor.next();
    while (event === Event.Space);
    this.#event = event;
    return event === Event.None ? this.#nextAtEdge() : TYPES[event];
  }

  /** What `next` last returned. */
  get type(): EventType | null {
    if (this.#stage === Stage.StartDocument) return 'startDocument';
    return this.#stage === Stage.EndDocument ? 'endDocument' : TYPES[this.#event];
  }

  /** The element's name at a start or end tag. */
  get name(): QName | undefined {
    return this.#isAtTag() ? this.#cursor.element : undefined;
  }

  /** The attributes at a start tag; none elsewhere. The view is valid until the reader moves. */
  get attributes(): Attributes {
    return this.#event === Event.StartElement ? this.#cursor.attributes : NO_ATTRIBUTES;
  }

  /** The namespaces in force. */
  get scope(): NamespaceScope {
    return this.#isAtTag() ? this.#cursor.scope : this.#cursor.inner;
  }

  /** The text, the comment, an instruction's data or an entity's name; `''` for other events. To keep it, see `ownString`. */
  get value(): string {
    const event = this.#event;
    if (event === Event.Text) return this.#cursor.value;
    if (event === Event.Binary) return this.#cursor.base64;
    return event < Event.Text || event === Event.Doctype ? '' : this.#cursor.value;
  }

  /** Bits of `TextFlags` for text; 0 for other events. */
  get flags(): number {
    return this.#event === Event.Text ? this.#cursor.flags : 0;
  }

  /** The target of a processing instruction; `''` for other events. */
  get target(): string {
    return this.#event === Event.Instruction ? this.#cursor.target : '';
  }

  /** The content type, if the current text was recorded as bytes. */
  get contentType(): string | undefined {
    return this.#event === Event.Binary ? this.#cursor.value : undefined;
  }

  /** The doctype, at that event. */
  get doctype(): Doctype | undefined {
    return this.#event === Event.Doctype ? this.#cursor.doctype : undefined;
  }

  /** What is known of the document, if the buffer is one. */
  get document(): DocumentInfo | undefined {
    return this.#range.document;
  }

  /** How many elements are open, counting an element at both its tags. The root is at 1. */
  get depth(): number {
    return this.#cursor.depth + (this.#event === Event.EndElement ? 1 : 0);
  }

  /** Where the event began in the input, from 1, if it was parsed with `locations: true`. */
  get line(): number | undefined {
    return this.#cursor.line;
  }

  get column(): number | undefined {
    return this.#cursor.column;
  }

  /** At a start tag, moves to the matching end tag. It does not read through a large subtree to get there. */
  skip(): void {
    this.require('startElement');
    this.#cursor.skip();
    this.#event = Event.EndElement;
  }

  /** At a start tag, gives the element as a buffer of its own. Nothing is copied, and the reader stays where it is. */
  mark(): StreamBuffer {
    this.require('startElement');
    return this.#wrap(this.#cursor.markElement());
  }

  /** Moves to the next start or end tag, past white space, comments and instructions. Other text is an error. */
  nextTag(): 'startElement' | 'endElement' {
    for (;;) {
      const type = this.next();
      if (type === 'startElement' || type === 'endElement') return type;
      if (
        type === null ||
        type === 'endDocument' ||
        type === 'skippedEntity' ||
        (type === 'text' && !isBlank(this.value))
      ) {
        throw this.#unexpected('a start or end tag');
      }
    }
  }

  /** At a start tag, gives the element's text and moves to its end tag. A child element is an error. */
  elementText(): string {
    let text = '';
    this.#readLeaf(() => {
      text += this.#cursor.textOf(this.#event);
    });
    return ownString(text);
  }

  /** Like `elementText`, but gives bytes: a copy of binary content, or the bytes that base64 text stands for. */
  elementBytes(): Uint8Array {
    const parts: (string | Uint8Array)[] = [];
    this.#readLeaf(() => {
      const cursor = this.#cursor;
      const part = this.#event === Event.Binary ? (cursor.attachment as Uint8Array) : cursor.textOf(this.#event);
      if (typeof part === 'string' && typeof parts.at(-1) === 'string') parts[parts.length - 1] += part;
      else parts.push(part);
    });
    const decoded = parts.map((part) => {
      const bytes = typeof part === 'string' ? fromBase64(part) : part;
      if (bytes === undefined) throw this.#error('invalid-base64', 'Expected base64 text');
      return bytes;
    });
    return concatBytes(decoded);
  }

  /** Throws unless the current event has this type and, if one is given, this name. */
  require(type: EventType, name?: NamePattern): void {
    if (this.type === type && (name === undefined || (this.#isAtTag() && fits(name, this.#cursor.element, false))))
      return;
    throw this.#unexpected(name === undefined ? type : `${type} ${describePattern(name)}`);
  }

  /** Throws an `XmlError` with your message that points at the current event, or at one of its attributes. */
  fail(message: string, attribute?: NamePattern): never {
    throw this.#error('invalid-content', message, attribute);
  }

  #isAtTag(): boolean {
    return this.#event === Event.StartElement || this.#event === Event.EndElement;
  }

  #nextAtEdge(): EventType | null {
    if (this.#stage === Stage.Content) {
      this.#stage = this.#range.document === undefined ? Stage.After : Stage.EndDocument;
      return this.type;
    }
    if (this.#stage === Stage.Before && this.#range.document !== undefined) {
      this.#stage = Stage.StartDocument;
      return 'startDocument';
    }
    this.#stage = this.#stage < Stage.Content ? Stage.Content : Stage.After;
    return this.#stage === Stage.Content ? this.next() : null;
  }

  #readLeaf(onText: () => void): void {
    this.require('startElement');
    const parent = this.#cursor.element;
    for (let type = this.next(); type !== 'endElement'; type = this.next()) {
      if (type === 'text' || type === 'skippedEntity') onText();
      else if (type === 'startElement') throw this.#unexpected(`only text in ${describeName(parent)}`);
    }
  }

  #unexpected(expected: string): XmlError {
    const { type, name, value } = this;
    const detail = name !== undefined ? ` ${describeName(name)}` : value === '' ? '' : ` "${clip(value, 40)}"`;
    const found = type === null ? (this.#stage === Stage.Before ? 'nothing yet; call next() first' : 'the end') : type;
    return this.#error('unexpected-event', `Expected ${expected}, but found ${found}${detail}`);
  }

  #error(code: string, message: string, pattern?: NamePattern): XmlError {
    const { attributes, line, column } = this;
    const open = this.#cursor.open.slice(0, this.depth);
    const element = open.at(-1);
    let index = pattern === undefined ? -1 : attributes.length - 1;
    while (index >= 0 && !fits(pattern as NamePattern, attributes.name(index), true)) index--;
    const attribute = index < 0 ? undefined : attributes.name(index);
    let place = '';
    if (pattern !== undefined)
      place = `attribute ${attribute ? describeName(attribute) : describePattern(pattern)} of `;
    const isNamed = element === undefined || (place === '' && message.includes(describeName(element)));
    return new XmlError(code, isNamed ? message : `${message}, in ${place}${describeName(element)}`, {
      line,
      column,
      element,
      attribute,
      systemId: this.#range.store.systemId,
      path: pathOf(open),
      excerpt: excerptAt(this.#range, this.#cursor, this.#event, index),
    });
  }
}
