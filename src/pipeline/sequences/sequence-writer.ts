import { Builder } from '../../buffer/builder.js';
import type { AttributeDetails, AttributesInit } from '../../model/attributes.js';
import type { NamespaceScope } from '../../model/context/scope.js';
import type { Doctype } from '../../model/doctype.js';
import { type QName, qname } from '../../model/name.js';
import { type DocumentInfo, type Item, type Locator, type Receiver, TextFlags } from '../../model/receiver.js';
import { misplaced } from '../errors.js';
import { flatten, type SingleItem } from '../items.js';
import { NO_LOCATOR } from '../proxy-receiver.js';
import { Outputter } from './outputter.js';

/** A top-level node that is being built. */
interface Tree {
  readonly builder: Builder;
  readonly out: Outputter;
  /** How many of its elements and documents are open. */
  depth: number;
}

/**
 * Turns a mix of events and items into whole items. Each top-level element, document, text, comment or instruction
 * becomes a buffer of its own, and an array gives its members.
 */
export class SequenceWriter implements Receiver {
  readonly usesAnnotations: boolean = true;
  /** @internal */
  readonly takesWrittenTags = true;
  readonly #write: ((item: SingleItem) => void) | undefined;
  #locator = NO_LOCATOR;
  #tree: Tree | undefined;

  /** Give it a function to call with each item, or extend the class and override `write`. */
  constructor(write?: (item: SingleItem) => void) {
    if (typeof write !== 'function' && this.write === SequenceWriter.prototype.write) {
      throw new TypeError('SequenceWriter needs a function to which it can pass items');
    }
    this.#write = write;
  }

  /** Takes each item as soon as it is whole. */
  write(item: SingleItem): void {
    this.#write?.(item);
  }

  open(): void {}

  setLocator(locator: Locator): void {
    this.#locator = locator;
    this.#tree?.out.setLocator(locator);
  }

  startDocument(info?: DocumentInfo): void {
    this.#send(1, (out) => out.startDocument(info));
  }

  doctype(doctype: Doctype): void {
    this.#send(0, (out) => out.doctype(doctype));
  }

  startElement(name: QName | string, attributes?: AttributesInit, scope?: NamespaceScope): void {
    this.#send(1, (out) => out.startElement(name, attributes, scope));
  }

  /** Joins the current start tag or, outside any tree, is an item. */
  attribute(name: QName | string, value: string, details?: AttributeDetails): void {
    if (this.#tree !== undefined) this.#tree.out.attribute(name, value, details);
    else this.append({ ...details, kind: 'attribute', name: typeof name === 'string' ? qname(name) : name, value });
  }

  /** Joins the current start tag or, outside any tree, is an item. */
  namespace(prefix: string, uri: string): void {
    this.append({ kind: 'namespace', prefix, uri });
  }

  endElement(name?: QName | string): void {
    this.#send(-1, (out) => out.endElement(name));
  }

  text(value: string, flags = 0): void {
    if (value === '' && (flags & TextFlags.CDATA) === 0) this.#tree?.out.text(value);
    else this.#send(0, (out) => out.text(value, flags));
  }

  binary(bytes: Uint8Array, contentType?: string): void {
    this.#send(0, (out) => out.binary(bytes, contentType));
  }

  comment(value: string): void {
    this.#send(0, (out) => out.comment(value));
  }

  processingInstruction(target: string, data?: string): void {
    this.#send(0, (out) => out.processingInstruction(target, data));
  }

  /** The edge of an entity is no node, so outside a tree it makes no item. */
  startEntity(name: string): void {
    this.#tree?.out.startEntity(name);
  }

  endEntity(name: string): void {
    this.#tree?.out.endEntity(name);
  }

  skippedEntity(name: string): void {
    this.#send(0, (out) => out.skippedEntity(name));
  }

  append(item: Item): void {
    if (this.#tree !== undefined) this.#tree.out.append(item);
    else for (const member of flatten(item)) this.write(member);
  }

  endDocument(): void {
    this.#send(-1, (out) => out.endDocument());
  }

  /** Throws if an element or document is still open, since its item would be lost. */
  close(): void {
    if (this.#tree === undefined) return;
    this.#tree.out.close();
    throw misplaced('close came before endDocument');
  }

  /** @internal Forgets the tree that is being built. */
  protected abandon(): void {
    this.#tree = undefined;
  }

  /** Sends one event, which changes the depth by `step`, to the current tree or to a new one. */
  #send(step: number, event: (out: Outputter) => void): void {
    const tree = this.#tree ?? this.#newTree();
    event(tree.out);
    tree.depth += step;
    this.#tree = tree.depth > 0 ? tree : undefined;
    if (tree.depth === 0) this.write(tree.builder.finish());
  }

  #newTree(): Tree {
    const builder = new Builder();
    const out = new Outputter(builder);
    out.setLocator(this.#locator);
    return { builder, out, depth: 0 };
  }
}

/** A sequence writer that keeps its items. */
export class SequenceCollector extends SequenceWriter {
  #items: SingleItem[] = [];

  // biome-ignore lint/complexity/noUselessConstructor: it hides the base class's parameter, which would be ignored.
  constructor() {
    super();
  }

  /** All the whole items so far. A later `reset` leaves the array as it is. */
  get items(): readonly SingleItem[] {
    return this.#items;
  }

  /** The first item, or `undefined`. */
  get first(): SingleItem | undefined {
    return this.#items[0];
  }

  override write(item: SingleItem): void {
    this.#items.push(item);
  }

  /** Starts afresh, even from the middle of an element. */
  reset(): void {
    this.#items = [];
    this.abandon();
  }
}
