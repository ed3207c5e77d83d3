import { type Attributes, type AttributesInit, attributesOf, isRecord, toAttributes } from '../model/attributes.js';
import { asBytes } from '../model/bytes.js';
import type { NamespaceScope } from '../model/context/scope.js';
import type { Doctype } from '../model/doctype.js';
import { checkName, makeName, type QName } from '../model/name.js';
import type { DocumentInfo, Item, Locator, Receiver } from '../model/receiver.js';
import { EventLog, Written } from './event-log.js';
import { checkReceiver, flatten } from './items.js';

/** Whether UTF-8 can hold the value. What it cannot is kept as it is, for the destination to judge. */
function isEncodable(value: string): boolean {
  return typeof value === 'string' && value.isWellFormed();
}

function areEncodable(attributes: Attributes): boolean {
  for (let i = 0; i < attributes.length; i++) {
    if (typeof attributes.name(i).qname !== 'string' || !isEncodable(attributes.value(i))) return false;
  }
  return true;
}

/** A view of a record whose keys stay as written. */
function viewOf(record: Readonly<Record<string, string>>): Attributes {
  return attributesOf(Object.entries(record).map(([key, value]) => ({ name: makeName(key, ''), value })));
}

function closes(name: QName | string | undefined, open: QName | string): boolean {
  if (name === undefined || name === open) return true;
  if (typeof open === 'string') return false;
  return typeof name === 'string' ? name === open.qname : name.qname === open.qname && name.uri === open.uri;
}

/**
 * Records any events and items, balanced or not, and replays them any number of times with their locations and flags.
 * It holds them in the same compact encoding as a `StreamBuffer`.
 */
export class EventBuffer implements Receiver {
  readonly usesAnnotations: boolean = true;
  /** @internal */
  readonly takesWrittenTags = true;
  #recording = new EventLog();
  #locator: Locator | undefined;
  /** Whether the log has yet to hear of the locator. It does with the first event that the locator describes. */
  #isLocatorNew = false;

  /** Whether nothing has been recorded. */
  get isEmpty(): boolean {
    return this.#recording.length === 0;
  }

  /** Sends on all that has been recorded so far. It never calls `open` or `close`. */
  replay(receiver: Receiver): void {
    checkReceiver(receiver);
    this.#recording.replay(receiver);
  }

  /** Forgets all that has been recorded. */
  clear(): void {
    this.#recording = new EventLog();
    this.#isLocatorNew = this.#locator !== undefined;
  }

  /** Is not recorded: opening a destination is for its owner. */
  open(): void {}

  setLocator(locator: Locator): void {
    this.#locator = locator;
    this.#isLocatorNew = true;
  }

  startDocument(info: DocumentInfo = {}): void {
    const kept = Object.freeze({ ...info });
    this.currentLog()?.call((receiver) => receiver.startDocument?.(kept));
  }

  doctype(doctype: Doctype): void {
    this.currentLog()?.call((receiver) => receiver.doctype?.(doctype));
  }

  /**
   * A name given as a string, or attributes as a record, are replayed in that form to a builder or writer, which knows
   * the namespaces around them. For any other receiver they are resolved by what has been recorded.
   */
  startElement(name: QName | string, attributes?: AttributesInit, scope?: NamespaceScope): void {
    const log = this.currentLog();
    if (log === undefined) return;
    if (typeof name === 'string' || isRecord(attributes) || scope === undefined) log.hasWrittenTags = true;
    const element = typeof name === 'string' ? makeName(name, '') : name;
    if (typeof element.qname !== 'string' || typeof element.uri !== 'string') checkName(element);
    const view = isRecord(attributes) ? viewOf(attributes) : toAttributes(attributes);
    if (areEncodable(view)) {
      const written = (element === name ? 0 : Written.Name) | (isRecord(attributes) ? Written.Attributes : 0);
      log.startElement(element, view, scope, written);
      return;
    }
    const kept = isRecord(attributes) ? { ...attributes } : attributesOf(view);
    log.call((receiver) => receiver.startElement?.(name as QName, kept as Attributes, scope as NamespaceScope));
  }

  endElement(name?: QName | string): void {
    const log = this.currentLog();
    if (log?.openName !== undefined && closes(name, log.openName)) log.endElement();
    else log?.call((receiver) => receiver.endElement?.(name as QName));
  }

  text(value: string, flags = 0): void {
    if (isEncodable(value)) this.currentLog()?.text(value, flags);
    else this.currentLog()?.call((receiver) => receiver.text?.(value, flags));
  }

  binary(bytes: Uint8Array, contentType = 'application/octet-stream'): void {
    const view = asBytes(bytes);
    if (view === undefined) throw new TypeError('Binary content must be a Uint8Array');
    this.currentLog()?.binary(new Uint8Array(view), contentType.toWellFormed());
  }

  comment(value: string): void {
    this.#string('comment', value);
  }

  processingInstruction(target: string, data = ''): void {
    if (isEncodable(target) && isEncodable(data)) this.currentLog()?.instruction(target, data);
    else this.currentLog()?.call((receiver) => receiver.processingInstruction?.(target, data));
  }

  startEntity(name: string): void {
    this.#string('startEntity', name);
  }

  endEntity(name: string): void {
    this.#string('endEntity', name);
  }

  skippedEntity(name: string): void {
    this.#string('skippedEntity', name);
  }

  /** Keeps a buffer by reference, and an array as a flat copy. */
  append(item: Item): void {
    const log = this.currentLog();
    if (log === undefined) return;
    const members = flatten(item);
    log.item(Array.isArray(item) ? Object.freeze(members) : members[0]);
  }

  endDocument(): void {
    this.currentLog()?.call((receiver) => receiver.endDocument?.());
  }

  /** Is not recorded: closing a destination is for its owner. */
  close(): void {}

  /** @internal Where the next event goes, or `undefined` if it is to be ignored. */
  protected currentLog(): EventLog | undefined {
    if (this.#isLocatorNew) this.#recording.setLocator(this.#locator as Locator);
    this.#isLocatorNew = false;
    return this.#recording;
  }

  #string(event: 'comment' | 'startEntity' | 'endEntity' | 'skippedEntity', value: string): void {
    if (isEncodable(value)) this.currentLog()?.string(event, value);
    else this.currentLog()?.call((receiver) => receiver[event]?.(value));
  }
}
