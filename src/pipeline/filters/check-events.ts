import { EventChecker } from '../../events/event-checker.js';
import { OutputScope } from '../../events/output-scope.js';
import type { Attributes } from '../../model/attributes.js';
import type { XmlVersion } from '../../model/chars.js';
import type { NamespaceScope } from '../../model/context/scope.js';
import type { Doctype } from '../../model/doctype.js';
import { clip, XmlError } from '../../model/error.js';
import type { QName } from '../../model/name.js';
import { warnOfUnknownOptions } from '../../model/options.js';
import { type DocumentInfo, type Item, type Receiver, TextFlags } from '../../model/receiver.js';
import { TEXT_ESCAPERS } from '../../write/escape.js';
import { misplaced, oneOf } from '../errors.js';
import { flatten, isLoneNode, loneNodeError } from '../items.js';
import { ProxyReceiver } from '../proxy-receiver.js';

/** Options of `checkEvents`. */
export interface CheckEventsOptions {
  /** The version of XML whose characters are allowed. It is `'1.0'` by default, whatever the events say. */
  version?: XmlVersion;
  /** Allows any sequence: documents beside other things, and lone attributes and namespaces outside any tree. */
  sequence?: boolean;
}

class Checker extends ProxyReceiver {
  readonly #version: XmlVersion;
  readonly #events: EventChecker;
  #stage: 'fresh' | 'running' | 'closed' = 'fresh';

  constructor(next: Receiver, version: XmlVersion, isSequence: boolean) {
    super(next, version, isSequence);
    // It refuses names whose prefixes no output could bind.
    const scope = new OutputScope();
    const output: Receiver = { startElement: (...tag) => void scope.enter(...tag), endElement: () => scope.leave() };
    this.#version = version;
    this.#events = new EventChecker(output, version, { isExact: true, isSequence });
  }

  override open(): void {
    if (this.#stage !== 'fresh') throw misplaced('open must come first, and only once');
    this.#stage = 'running';
    super.open();
  }

  override startDocument(info?: DocumentInfo): void {
    this.#checker().startDocument();
    super.startDocument(info);
  }

  override doctype(doctype: Doctype): void {
    this.#checker().doctype(doctype);
    super.doctype(doctype);
  }

  override startElement(name: QName, attributes: Attributes, scope: NamespaceScope): void {
    this.#checker().startElement(name, attributes, scope);
    super.startElement(name, attributes, scope);
  }

  override endElement(name: QName): void {
    this.#checker().endElement(name);
    super.endElement(name);
  }

  override text(value: string, flags = 0): void {
    this.#checker().text(value, flags);
    if (flags & TextFlags.NOTHING_TO_ESCAPE && TEXT_ESCAPERS[this.#version].escape(value) !== value) {
      throw new XmlError('invalid-text-flags', `The text "${clip(value)}" is flagged as having nothing to escape`);
    }
    super.text(value, flags);
  }

  override binary(bytes: Uint8Array, contentType?: string): void {
    this.#checker().binary(bytes, contentType);
    super.binary(bytes, contentType);
  }

  override comment(value: string): void {
    this.#checker().comment(value);
    super.comment(value);
  }

  override processingInstruction(target: string, data?: string): void {
    this.#checker().processingInstruction(target, data);
    super.processingInstruction(target, data);
  }

  override startEntity(name: string): void {
    this.#checker().startEntity(name);
    super.startEntity(name);
  }

  override endEntity(name: string): void {
    this.#checker().endEntity(name);
    super.endEntity(name);
  }

  override skippedEntity(name: string): void {
    this.#checker().skippedEntity(name);
    super.skippedEntity(name);
  }

  override append(item: Item): void {
    this.#checker();
    for (const member of flatten(item)) {
      if (isLoneNode(member) && !this.#events.isBetweenItems) throw loneNodeError(member);
      this.decompose(member, this);
    }
  }

  override endDocument(): void {
    this.#checker().endDocument();
    super.endDocument();
  }

  override close(): void {
    const events = this.#checker();
    this.#stage = 'closed';
    // The destination may hold a file or a socket, so it is closed even if the checks below fail.
    super.close();
    events.end();
  }

  #checker(): EventChecker {
    if (this.#stage === 'closed') throw misplaced('An event came after close');
    this.#stage = 'running';
    return this.#events;
  }
}

/** Refuses events that are out of order or cannot be XML, and passes on the rest. Put it after a filter under test. */
export function checkEvents(next: Receiver, options: CheckEventsOptions = {}): ProxyReceiver {
  warnOfUnknownOptions('checkEvents', options, { version: true, sequence: true });
  return new Checker(next, oneOf('version', options.version ?? '1.0', ['1.0', '1.1']), options.sequence ?? false);
}
