import { StreamBuffer } from '../buffer/stream-buffer.js';
import type { Attributes } from '../model/attributes.js';
import { toBase64 } from '../model/bytes.js';
import type { NamespaceScope } from '../model/context/scope.js';
import type { Doctype } from '../model/doctype.js';
import type { QName } from '../model/name.js';
import { type DocumentInfo, type Item, type Locator, type Receiver, sendSkippedEntity } from '../model/receiver.js';
import { atomicText, checkReceiver, flatten, isAtomic, loneNodeError, type SingleItem } from './items.js';

/** The events that a buffer holds. A filter that overrides one of them must see inside appended buffers. */
const CONTENT_EVENTS = [
  'startDocument',
  'doctype',
  'endDocument',
  'startElement',
  'endElement',
  'text',
  'binary',
  'comment',
  'processingInstruction',
  'startEntity',
  'endEntity',
  'skippedEntity',
] as const;

/** The events that make up nearly all of a document. */
type Shortcuts = Required<Pick<Receiver, 'startElement' | 'endElement' | 'text'>>;

/** What the filters of one chain share. */
interface Chain {
  /** The filter whose last output was an atomic value, so that its next one needs a space. */
  afterAtomic: ProxyReceiver | undefined;
}

export const NO_LOCATOR: Locator = Object.freeze({});

function shortcutsTo(target: Receiver, chain: Chain): Shortcuts {
  return {
    startElement(name, attributes, scope) {
      chain.afterAtomic = undefined;
      target.startElement?.(name, attributes, scope);
    },
    endElement(name) {
      chain.afterAtomic = undefined;
      target.endElement?.(name);
    },
    text(value, flags = 0) {
      chain.afterAtomic = undefined;
      target.text?.(value, flags);
    },
  };
}

/**
 * A receiver that forwards everything. A filter extends it, overrides what it changes, and calls `super` to pass an
 * event on. Items and binary content come to the filter as ordinary events, unless it overrides `append` or `binary`.
 */
export class ProxyReceiver implements Receiver {
  /** What `next` says, unless the filter says otherwise. */
  declare readonly usesAnnotations?: boolean;
  readonly #next: Receiver;
  readonly #settings: readonly unknown[];
  readonly #chain: Chain;
  /** The methods that stand in for those that this filter does not override. */
  readonly #shortcuts: Shortcuts;
  #locator = NO_LOCATOR;

  /** `settings` are the other arguments of the filter's own constructor, for `cloneFor`. */
  constructor(next: Receiver, ...settings: unknown[]) {
    checkReceiver(next);
    this.#next = next;
    this.#settings = settings;
    this.#chain = #chain in next ? next.#chain : { afterAtomic: undefined };
    this.#shortcuts = this.#takeShortcuts(next);
    if (!('usesAnnotations' in this)) (this as { usesAnnotations?: boolean }).usesAnnotations = next.usesAnnotations;
  }

  /** Where events go. */
  get next(): Receiver {
    // All output comes through here, whether or not a filter calls `super`.
    if (this.#chain.afterAtomic === this) this.#chain.afterAtomic = undefined;
    return this.#next;
  }

  set next(next: Receiver) {
    if (next !== this.#next) throw new TypeError('A filter keeps its destination; cloneFor makes one for another');
  }

  /** A fresh filter for another destination. It shares this one's compiled rules and none of its state. */
  cloneFor(next: Receiver): this {
    return Reflect.construct(this.constructor, [next, ...this.#settings]);
  }

  open(): void {
    this.next.open?.();
  }

  setLocator(locator: Locator): void {
    this.relocate(locator, locator);
  }

  startDocument(info: DocumentInfo = {}): void {
    this.next.startDocument?.(info);
  }

  doctype(doctype: Doctype): void {
    this.next.doctype?.(doctype);
  }

  startElement(name: QName, attributes: Attributes, scope: NamespaceScope): void {
    this.next.startElement?.(name, attributes, scope);
  }

  endElement(name: QName): void {
    this.next.endElement?.(name);
  }

  text(value: string, flags = 0): void {
    this.next.text?.(value, flags);
  }

  /** A filter that overrides `text` and not this gets the bytes there, as base64. */
  binary(bytes: Uint8Array, contentType = 'application/octet-stream'): void {
    const target = this.#overrides('text') && !this.#overrides('binary') ? this : this.next;
    if (target !== this && target.binary !== undefined) target.binary(bytes, contentType);
    else if (bytes.length > 0) target.text?.(toBase64(bytes), 0);
  }

  comment(value: string): void {
    this.next.comment?.(value);
  }

  processingInstruction(target: string, data = ''): void {
    this.next.processingInstruction?.(target, data);
  }

  startEntity(name: string): void {
    this.next.startEntity?.(name);
  }

  endEntity(name: string): void {
    this.next.endEntity?.(name);
  }

  skippedEntity(name: string): void {
    sendSkippedEntity(this.next, name);
  }

  /**
   * Takes an item of a sequence. It goes on whole if this filter would not look at it and `next` takes items, and
   * otherwise as events: a document gives its children, and adjacent atomic values get one space.
   */
  append(item: Item): void {
    const watchesContent = !this.#overrides('append') && CONTENT_EVENTS.some((event) => this.#overrides(event));
    if (!watchesContent && this.takesItems) {
      this.next.append?.(item);
      return;
    }
    for (const member of flatten(item)) {
      const isWatched = watchesContent && (!isAtomic(member) || this.#overrides('text'));
      if (isWatched) this.decompose(member, this);
      else if (this.takesItems) this.next.append?.(member);
      else this.decompose(member, this.#next);
    }
  }

  endDocument(): void {
    this.next.endDocument?.();
  }

  close(): void {
    this.next.close?.();
  }

  /** @internal Whether `next` takes items whole. */
  protected get takesItems(): boolean {
    return this.#next.append !== undefined;
  }

  /** @internal Notes the locator of the input, to return to after an appended buffer, and gives `next` its own. */
  protected relocate(input: Locator, output: Locator): void {
    this.#locator = input;
    this.#next.setLocator?.(output);
  }

  /** @internal For a filter that holds an event back: what comes next is not adjacent to an earlier atomic value. */
  protected partAtomicValues(): void {
    this.#chain.afterAtomic = undefined;
  }

  /**
   * A common event that this filter does not override goes straight to the first receiver that wants it. Once a process
   * has many kinds of filter, each call through the methods above costs more than decoding the event did.
   */
  #takeShortcuts(next: Receiver): Shortcuts {
    const { prototype } = ProxyReceiver;
    const own = shortcutsTo(next, this.#chain);
    const theirs = #chain in next ? next.#shortcuts : undefined;
    // Spelt out for each event, because a loop over their names would cost more than replaying a small message.
    if (theirs !== undefined && next.startElement === theirs.startElement) own.startElement = theirs.startElement;
    if (theirs !== undefined && next.endElement === theirs.endElement) own.endElement = theirs.endElement;
    if (theirs !== undefined && next.text === theirs.text) own.text = theirs.text;
    if (this.startElement === prototype.startElement) this.startElement = own.startElement;
    if (this.endElement === prototype.endElement) this.endElement = own.endElement;
    if (this.text === prototype.text) this.text = own.text;
    return own;
  }

  #overrides(method: keyof Receiver): boolean {
    return this[method] !== ProxyReceiver.prototype[method] && this[method] !== (this.#shortcuts as Receiver)[method];
  }

  /** @internal Sends an item as events: to this filter's own methods, or to a receiver that leads to `next`. */
  protected decompose(item: SingleItem, target: Receiver): void {
    if (isAtomic(item)) {
      const text = this.#chain.afterAtomic === this ? ` ${atomicText(item)}` : atomicText(item);
      if (text !== '') target.text?.(text, 0);
    } else if (item instanceof StreamBuffer) {
      const locator = this.#locator;
      item.replay(target, { fragment: true });
      target.setLocator?.(locator);
    } else if (this.#next.append !== undefined) {
      // A lone attribute or namespace has no event to become.
      this.#next.append(item);
    } else {
      throw loneNodeError(item);
    }
    this.#chain.afterAtomic = isAtomic(item) ? this : undefined;
  }
}

/** The receiver itself if it takes items, and otherwise one that turns them into events for it. */
export function takingItems(receiver: Receiver): Receiver {
  checkReceiver(receiver);
  return receiver.append === undefined ? new ProxyReceiver(receiver) : receiver;
}
