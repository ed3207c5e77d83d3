import { type Attributes, type AttributesInit, listAttributes } from '../model/attributes.js';
import { NamespaceScope } from '../model/context/scope.js';
import type { QName } from '../model/name.js';
import type { Item, Locator, Receiver } from '../model/receiver.js';
import { Cursor, Event } from '../store/format/cursor.js';
import { Encoder, type StringEvent } from '../store/format/encoder.js';
import { recordStartTag } from '../store/format/record-start-tag.js';
import { deliver } from '../store/format/replay.js';
import { wholeOf } from '../store/store.js';
import { NO_LOCATOR, takingItems } from './proxy-receiver.js';
import { takingWrittenTags } from './written-tags.js';

type Position = { -readonly [Key in keyof Locator]: Locator[Key] };

/** An event that the encoding has no record for. `position` is what a locator has to follow. */
export type Call = (receiver: Receiver, position: Position) => void;

/** Which parts of a start tag came as they would be written. Only the destination knows what their prefixes mean. */
export const enum Written {
  Name = 1,
  Attributes = 2,
}

/** Comes before a start tag that has written parts, or whose scope does not follow from its parent's. */
class TagForm {
  readonly scope: NamespaceScope | undefined;
  /** Bits of `Written`. */
  readonly written: number;

  constructor(scope: NamespaceScope | undefined, written: number) {
    this.scope = scope;
    this.written = written;
  }
}

interface OpenElement {
  readonly name: QName | string;
  /** The scope in which a child makes its declarations. */
  readonly inner: NamespaceScope;
}

function locatorAt(position: Position, { systemId, version }: Locator): Locator {
  return {
    systemId,
    version,
    get line() {
      return position.line;
    },
    get column() {
      return position.column;
    },
  };
}

function innerScope(open: readonly OpenElement[]): NamespaceScope {
  return open.at(-1)?.inner ?? NamespaceScope.EMPTY;
}

function enter(open: OpenElement[], name: QName | string, scope: NamespaceScope | undefined): void {
  open.push({ name, inner: scope instanceof NamespaceScope ? scope.inner : innerScope(open) });
}

function deliverStartTag(cursor: Cursor, form: TagForm | undefined, open: OpenElement[], receiver: Receiver): void {
  const { scope, written } = form ?? { scope: innerScope(open).child(cursor.scope.own), written: 0 };
  const name = written & Written.Name ? cursor.element.qname : cursor.element;
  const attributes: AttributesInit =
    written & Written.Attributes
      ? Object.fromEntries(listAttributes(cursor.attributes).map(({ name: key, value }) => [key.qname, value]))
      : cursor.attributes;
  enter(open, name, scope);
  receiver.startElement?.(name as QName, attributes as Attributes, scope as NamespaceScope);
}

/**
 * Events in the store's encoding, exactly as they came. Unlike a `Recorder` it joins no text and mends no namespaces,
 * because the events may be any part of a tree whose other parts it never sees.
 */
export class EventLog {
  /** How many records a cursor will stop at. */
  length = 0;
  /** Whether some start tag lacks the whole names or the scope that a `Receiver` is promised. */
  hasWrittenTags = false;
  readonly #encoder = new Encoder();
  readonly #open: OpenElement[] = [];
  /** The attachment of each form, by its scope and then its written parts. */
  readonly #forms = new Map<NamespaceScope | undefined, number[]>();
  #locator = NO_LOCATOR;
  #hasItems = false;

  /** The name of the innermost element whose start tag is in the log. */
  get openName(): QName | string | undefined {
    return this.#open.at(-1)?.name;
  }

  setLocator(locator: Locator): void {
    const source = { systemId: locator.systemId, version: locator.version };
    this.#locator = NO_LOCATOR;
    this.call((receiver, position) => receiver.setLocator?.(locatorAt(position, source)));
    this.#locator = locator;
  }

  call(call: Call): void {
    this.#opaque(this.#encoder.store.attach(call));
  }

  item(item: Item): void {
    this.#hasItems = true;
    this.#opaque(this.#encoder.store.attach(item));
  }

  startElement(name: QName, attributes: Attributes, scope: NamespaceScope | undefined, written: number): void {
    const follows = written === 0 && scope instanceof NamespaceScope && scope.outer === innerScope(this.#open);
    if (!follows) this.#form(scope, written);
    recordStartTag(this.#begin(), name, attributes, follows ? scope.own : []);
    enter(this.#open, written & Written.Name ? name.qname : name, scope);
  }

  endElement(): void {
    this.#begin().endElement();
    this.#open.pop();
  }

  text(value: string, flags: number): void {
    this.#begin().textString(value, flags >>> 0);
  }

  string(event: StringEvent, value: string): void {
    const encoder = this.#begin();
    encoder.string(event, encoder.putString(value));
  }

  instruction(target: string, data: string): void {
    const encoder = this.#begin();
    encoder.instruction(encoder.putString(target), encoder.putString(data));
  }

  binary(bytes: Uint8Array, contentType: string): void {
    this.#begin().binary(bytes, contentType);
  }

  replay(destination: Receiver): void {
    const resolving = this.hasWrittenTags ? takingWrittenTags(destination) : destination;
    const receiver = this.#hasItems ? takingItems(resolving) : resolving;
    this.#encoder.seal();
    const cursor = new Cursor(wholeOf(this.#encoder.store));
    const position: Position = {};
    const open: OpenElement[] = [];
    let form: TagForm | undefined;
    // Counting keeps out whatever the receiver adds to this log meanwhile.
    for (let left = this.length; left > 0; left--) {
      const event = cursor.next();
      position.line = cursor.line;
      position.column = cursor.column;
      if (event === Event.StartElement) {
        deliverStartTag(cursor, form, open, receiver);
        form = undefined;
      } else if (event === Event.EndElement) {
        const { name } = open.pop() as OpenElement;
        receiver.endElement?.(name as QName);
      } else if (event !== Event.Opaque) deliver(cursor, event, receiver);
      else if (cursor.attachment instanceof TagForm) form = cursor.attachment;
      else if (typeof cursor.attachment === 'function') cursor.attachment(receiver, position);
      else receiver.append?.(cursor.attachment as Item);
    }
    position.line = undefined;
    position.column = undefined;
  }

  #form(scope: NamespaceScope | undefined, written: number): void {
    const forms = this.#forms.get(scope) ?? [];
    this.#forms.set(scope, forms);
    forms[written] ??= this.#encoder.store.attach(new TagForm(scope, written));
    this.#opaque(forms[written]);
  }

  #opaque(index: number): void {
    this.#begin().opaque(index);
  }

  #begin(): Encoder {
    const encoder = this.#encoder;
    const { line = 0, column = 0 } = this.#locator;
    encoder.sealIfFull();
    if (line > 0) encoder.location(line >>> 0, Math.max(0, column) >>> 0);
    this.length++;
    return encoder;
  }
}
