import type { XmlVersion } from '../../model/chars.js';
import { type Locator, type Receiver, sendSkippedEntity } from '../../model/receiver.js';
import { documentInfo, type Range } from '../store.js';
import { commonRecordsFor } from './common-records.js';
import { Cursor, Event } from './cursor.js';

class CursorLocator implements Locator {
  readonly #cursor: Cursor;
  readonly systemId: string | undefined;
  readonly version: XmlVersion;

  constructor(cursor: Cursor) {
    this.#cursor = cursor;
    this.systemId = cursor.store.systemId;
    this.version = cursor.store.version;
  }

  get line(): number | undefined {
    return this.#cursor.line;
  }

  get column(): number | undefined {
    return this.#cursor.column;
  }
}

/** A locator that follows the cursor. */
export function locatorOf(cursor: Cursor): Locator {
  return new CursorLocator(cursor);
}

/** Sends the cursor's current event to a receiver. */
export function deliver(cursor: Cursor, event: Event, receiver: Receiver): void {
  switch (event) {
    case Event.StartElement:
      receiver.startElement?.(cursor.element, cursor.attributes, cursor.scope);
      break;
    case Event.EndElement:
      receiver.endElement?.(cursor.element);
      break;
    case Event.Text:
      receiver.text?.(cursor.value, cursor.flags);
      break;
    case Event.Binary:
      if (receiver.binary !== undefined) receiver.binary(new Uint8Array(cursor.attachment as Uint8Array), cursor.value);
      else if ((cursor.attachment as Uint8Array).length > 0) receiver.text?.(cursor.base64, 0);
      break;
    case Event.Comment:
      receiver.comment?.(cursor.value);
      break;
    case Event.Instruction:
      receiver.processingInstruction?.(cursor.target, cursor.value);
      break;
    case Event.Doctype:
      receiver.doctype?.(cursor.doctype);
      break;
    case Event.StartEntity:
      receiver.startEntity?.(cursor.value);
      break;
    case Event.EndEntity:
      receiver.endEntity?.(cursor.value);
      break;
    case Event.SkippedEntity:
      sendSkippedEntity(receiver, cursor.value);
      break;
  }
}

/** Sends every event of a range to a receiver, as a document if `framed`. */
export function replay(range: Range, receiver: Receiver, framed: boolean): void {
  const cursor = new Cursor(range);
  const { store } = range;
  const commonRecords = commonRecordsFor(receiver);
  receiver.setLocator?.(locatorOf(cursor));
  if (framed) receiver.startDocument?.(range.document ?? documentInfo({ version: store.version }, store.systemId));
  for (let event = cursor.next(); event !== Event.None; event = cursor.next()) {
    // Only a document has a doctype, and only a fragment has white space beside its root.
    const isLeftOut = framed ? event === Event.Text && cursor.depth === 0 : event === Event.Doctype;
    if (!isLeftOut) deliver(cursor, event, receiver);
    if (cursor.depth > 0 && cursor.line === undefined) commonRecords.deliver(cursor, receiver);
  }
  if (framed) receiver.endDocument?.();
}
