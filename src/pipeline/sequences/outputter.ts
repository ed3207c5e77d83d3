import { StreamBuffer } from '../../buffer/stream-buffer.js';
import { checkComment, checkEndTag, checkInstruction, unclosedError } from '../../events/checks.js';
import { OutputScope } from '../../events/output-scope.js';
import { PrefixIndex } from '../../events/prefix-index.js';
import {
  type AttributeDetails,
  type AttributesInit,
  isRecord,
  listAttributes,
  toAttributes,
} from '../../model/attributes.js';
import { callable } from '../../model/callable.js';
import { isNcName } from '../../model/chars.js';
import { NamespaceScope } from '../../model/context/scope.js';
import type { Doctype } from '../../model/doctype.js';
import { clip, pathOf } from '../../model/error.js';
import { describeName, type QName } from '../../model/name.js';
import { warnOfUnknownOptions } from '../../model/options.js';
import {
  type DocumentInfo,
  type Item,
  type Locator,
  type Receiver,
  sendSkippedEntity,
  TextFlags,
} from '../../model/receiver.js';
import { declaredPrefix, isDeclaration } from '../../model/written-names.js';
import { checkAs, misplaced, oneOf, specError } from '../errors.js';
import { type CopyOptions, copying, copyMode, outerScope } from '../filters/namespaces.js';
import { HeldLocation, type Place } from '../held-location.js';
import { type AtomicValue, atomicText, flatten, isAtomic, type SingleItem } from '../items.js';
import { ProxyReceiver } from '../proxy-receiver.js';
import { PendingTag } from './pending-tag.js';

/** How an `Outputter` treats what it is given. */
export interface OutputterOptions extends CopyOptions {
  /** Of two attributes with one name, `'last'` keeps the last, as XSLT does. `'error'` refuses it, as XQuery does. */
  duplicateAttributes?: 'last' | 'error';
}

interface OpenElement {
  /** The name as it was given, and as it went out. */
  readonly given: QName | string;
  readonly name: QName;
  /** What its children inherit: as the input has it, and as the output has declared it. */
  readonly input: NamespaceScope;
  readonly output: NamespaceScope;
}

/**
 * Writes piece by piece: `startElement`, then `namespace` and `attribute` in any order, then content. It declares
 * missing namespaces and resolves prefix clashes. Its errors have the codes that XSLT and XQuery give them.
 */
class Outputter extends ProxyReceiver {
  /** @internal */
  readonly takesWrittenTags = true;
  readonly #options: OutputterOptions;
  readonly #location = new HeldLocation();
  readonly #declared = new OutputScope();
  readonly #prefixes = new PrefixIndex();
  readonly #open: OpenElement[] = [];
  /** For each open document, how many elements were open at its start. Only one at the very top is passed on. */
  readonly #documents: number[] = [];
  #pending: { tag: PendingTag; given: QName | string; place: Place } | undefined;

  constructor(next: Receiver, options: OutputterOptions = {}) {
    super(next, options);
    warnOfUnknownOptions('Outputter', options, { duplicateAttributes: true, namespaces: true });
    oneOf('duplicateAttributes', options.duplicateAttributes ?? 'last', ['last', 'error']);
    copyMode(options);
    this.#options = options;
  }

  override setLocator(locator: Locator): void {
    this.relocate(locator, this.#location.follow(locator));
  }

  /** A document inside an element or another document gives only its children. */
  override startDocument(info: DocumentInfo = {}): void {
    const next = this.#content();
    if (this.#isAtTop) next.startDocument?.(info);
    this.#documents.push(this.#open.length);
  }

  override doctype(doctype: Doctype): void {
    const isNested = this.#documents.length > 1 || this.#documents[0] > 0;
    if (!isNested) this.#content().doctype?.(doctype);
  }

  /** Begins a start tag. Names given as strings, the keys of a record among them, are resolved once it is complete. */
  override startElement(name: QName | string, attributes?: AttributesInit, scope?: NamespaceScope): void {
    this.#content();
    const known = scope instanceof NamespaceScope ? scope : (this.#open.at(-1)?.input ?? NamespaceScope.EMPTY);
    const view = toAttributes(isRecord(attributes) ? undefined : attributes);
    const tag = new PendingTag(name, known, view.elementAnnotation, this.#options.duplicateAttributes === 'error');
    for (const attribute of listAttributes(view)) tag.attribute(attribute);
    for (const [key, value] of isRecord(attributes) ? Object.entries(attributes) : []) {
      if (isDeclaration(key)) tag.namespace(declaredPrefix(key), value);
      else tag.attribute({ name: key, value });
    }
    this.#pending = { tag, given: name, place: this.#location.now() };
  }

  /** Declares a namespace on the current start tag. The prefix `''` is the default namespace. */
  namespace(prefix: string, uri: string): void {
    this.#tag(`namespace node "${clip(String(prefix))}"`).namespace(prefix, uri);
  }

  /** Adds an attribute to the current start tag. */
  attribute(name: QName | string, value: AtomicValue, details?: AttributeDetails): void {
    const what = `attribute "${clip(typeof name === 'string' ? name : String(name.qname))}"`;
    if (!isAtomic(value)) throw new TypeError(`The ${what} needs a string, number, bigint or boolean as its value`);
    this.#tag(what).attribute({ ...details, name, value: atomicText(value) });
  }

  /** Ends the innermost element. If a name is given, it must be that element's. */
  override endElement(name?: QName | string): void {
    const next = this.#content();
    const open = this.#isInDocumentNode ? undefined : this.#open.at(-1);
    const given = typeof open?.given === 'object' ? open.given : open?.name;
    checkEndTag(given, name);
    this.#open.pop();
    this.#declared.leave();
    next.endElement?.((open as OpenElement).name);
  }

  /** Empty text is no content, so attributes may follow it. */
  override text(value: string, flags = 0): void {
    if (value === '' && (flags & TextFlags.CDATA) === 0) this.partAtomicValues();
    else this.#content().text?.(value, flags);
  }

  override binary(bytes: Uint8Array, contentType?: string): void {
    this.#content();
    super.binary(bytes, contentType);
  }

  override comment(value: string): void {
    checkAs('XQDY0072', () => checkComment(value, '1.0'));
    this.#content().comment?.(value);
  }

  override processingInstruction(target: string, data = ''): void {
    const isTarget = isNcName(target) && target.toLowerCase() !== 'xml';
    checkAs(isTarget ? 'XQDY0026' : 'XTDE0890', () => checkInstruction(target, data, '1.0'));
    this.#content().processingInstruction?.(target, data);
  }

  override startEntity(name: string): void {
    this.#content().startEntity?.(name);
  }

  override endEntity(name: string): void {
    this.#content().endEntity?.(name);
  }

  override skippedEntity(name: string): void {
    sendSkippedEntity(this.#content(), name);
  }

  /**
   * Writes an item as content; a lone attribute or namespace joins the current start tag. Outside any element or
   * document, items go on whole to a `next` that takes them.
   */
  override append(item: Item, options: CopyOptions = this.#options): void {
    if (options !== this.#options) warnOfUnknownOptions('append', options, { namespaces: true });
    const mode = copyMode(options);
    for (const member of flatten(item)) {
      if (member instanceof StreamBuffer && mode !== 'all') this.decompose(member, copying(this, mode));
      else this.#appendOne(member);
    }
  }

  override endDocument(): void {
    const next = this.#content();
    if (this.#documents.length === 0) throw misplaced('endDocument came with no document open');
    this.#checkEnded(this.#documents[this.#documents.length - 1]);
    this.#documents.pop();
    if (this.#isAtTop) next.endDocument?.();
  }

  /** Closes `next`, and throws if an element is still open. */
  override close(): void {
    try {
      this.#content();
    } finally {
      super.close();
    }
    this.#checkEnded(0);
  }

  get #isAtTop(): boolean {
    return this.#pending === undefined && this.#open.length === 0 && this.#documents.length === 0;
  }

  get #isInDocumentNode(): boolean {
    return this.#documents.at(-1) === this.#open.length;
  }

  #appendOne(item: SingleItem): void {
    if (this.#isAtTop && this.takesItems) super.append(item);
    else if (isAtomic(item) || item instanceof StreamBuffer) this.decompose(item, this);
    else if (item.kind === 'namespace') this.namespace(item.prefix, item.uri);
    else {
      const { kind: _kind, name, value, ...details } = item;
      this.attribute(name, value, details);
    }
  }

  #checkEnded(depth: number): void {
    if (this.#open.length !== depth) throw unclosedError(this.#open.map(({ name }) => name));
  }

  /** The start tag that can still take `what`. */
  #tag(what: string): PendingTag {
    this.partAtomicValues();
    if (this.#pending !== undefined) return this.#pending.tag;
    const element = this.#isInDocumentNode ? undefined : this.#open.at(-1)?.name;
    if (element === undefined) throw specError('XTDE0420', `The ${what} has no open element to belong to`);
    const path = pathOf(this.#open.map(({ name }) => name));
    throw specError('XTDE0410', `The ${what} comes after content of ${describeName(element)}`, { element, path });
  }

  /** Sends on the start tag that is held, if one is, and gives the receiver for content. */
  #content(): Receiver {
    const { next } = this;
    if (this.#pending === undefined) return next;
    const { tag, given, place } = this.#pending;
    const { name, attributes, scope } = tag.settle(this.#prefixes);
    this.#pending = undefined;
    const outer = outerScope(this.#open.at(-1)?.output, scope);
    const output = outer.child(this.#declared.enter(name, attributes, scope));
    this.#open.push({ given, name, input: scope.inner, output: output.inner });
    this.#location.at(place, () => next.startElement?.(name, attributes, output));
    return next;
  }
}

/** Writes piece by piece: `startElement`, then `namespace` and `attribute` in any order, then content. */
type CallableOutputter = Outputter;

/** Makes an `Outputter`: with `new`, or without it like any other filter. */
const CallableOutputter = callable(Outputter) as typeof Outputter &
  ((next: Receiver, options?: OutputterOptions) => Outputter);

// The class has the public name, since that is what tooltips and stack traces show.
export { CallableOutputter as Outputter };
