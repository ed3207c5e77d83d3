import { rangeOf, type StreamBuffer } from '../buffer/stream-buffer.js';
import type { Attributes } from '../model/attributes.js';
import { isBlank } from '../model/chars.js';
import type { NamespaceScope } from '../model/context/scope.js';
import { inheritsPreservedSpace, preservesSpaceIn } from '../model/context/space.js';
import type { QName } from '../model/name.js';
import { type OptionNames, warnOfUnknownOptions } from '../model/options.js';
import { TextFlags } from '../model/receiver.js';
import { PATH_OPTIONS, type PathOptions } from '../path/compile.js';
import { Cursor, Event } from '../store/format/cursor.js';
import { type Envelope, outlineOf } from './envelope.js';
import { keyTextByKernel } from './key-kernel/kernel.js';
import { type DefaultNamespace, KeyText, type Place } from './key-text.js';
import { Token } from './key-token.js';
import { Selection } from './selection.js';
import { sha256 } from './sha256.js';
import { attributeHoldsName, elementHoldsName } from './value-names.js';
import { versionOf } from './version.js';

/** What `payloadKey` cannot tell from the message alone. Paths may select elements or attributes. */
export interface PayloadKeyOptions extends PathOptions {
  /** Paths of what changes with each call and has no bearing on the reply, such as `/Envelope/Header/MessageID`. */
  ignore?: string | readonly string[];
  /** Paths of values that the service's schema types as `QName`. They count by namespace and local name. */
  qnames?: string | readonly string[];
}

const OPTIONS: OptionNames<PayloadKeyOptions> = { ...PATH_OPTIONS, ignore: true, qnames: true };

/** @internal Picks elements and attributes as a cursor moves. */
export type Selector = Pick<Selection, 'enter' | 'hasAttribute'>;

interface OpenElement extends Place {
  readonly parent: OpenElement | undefined;
  /** Where its own token begins and ends, and how many runs of indentation came before it. */
  readonly tokenStart: number;
  readonly tokenEnd: number;
  readonly firstIndent: number;
  /** Whether it is the Envelope, the Header or the Body, where SOAP gives white space no meaning. */
  readonly isFrame: boolean;
  readonly preservesSpace: boolean;
  readonly holdsName: boolean;
  hasChildren: boolean;
  hasText: boolean;
}

/** Up to this many attributes, sorting by insertion beats the engine's sort. */
const FEW = 12;
const FIRST = [0];

function comesBefore(a: QName, b: QName): boolean {
  return a.local === b.local ? a.uri < b.uri : a.local < b.local;
}

function inOrderOfName(attributes: Attributes): readonly number[] {
  const { length } = attributes;
  if (length === 1) return FIRST;
  const order: number[] = [];
  for (let i = 0; i < length; i++) {
    const name = attributes.name(i);
    let at = i;
    for (; length <= FEW && at > 0 && comesBefore(name, attributes.name(order[at - 1])); at--)
      order[at] = order[at - 1];
    order[at] = i;
  }
  return length <= FEW ? order : order.sort((a, b) => (comesBefore(attributes.name(a), attributes.name(b)) ? -1 : 1));
}

/** The default namespace at a start tag. It notes whether the element is in it. */
function defaultNamespaceAt(element: QName, scope: NamespaceScope, parent: OpenElement | undefined): DefaultNamespace {
  let namespace = parent?.defaultNamespace;
  if (namespace === undefined || scope.own.length > 0) {
    const uri = scope.resolve('') as string;
    if (namespace?.uri !== uri) namespace = { uri, hasElements: false };
  }
  if (!namespace.hasElements && element.uri === namespace.uri) namespace.hasElements = true;
  return namespace;
}

/** Reads a message and writes down what it means. The kernel repeats its rules for common messages. */
class KeyReader {
  readonly #cursor: Cursor;
  readonly #ignored: Selector | undefined;
  readonly #names: Selector | undefined;
  readonly #noise: Selector | undefined;
  readonly #out: KeyText;
  #innermost: OpenElement | undefined = undefined;
  /** Runs that are indentation, unless an element around them turns out to have text; and the gap kept for each. */
  readonly #indents: string[] = [];
  readonly #indentGaps: number[] = [];
  /** How many of the Envelope's children are its Header, and how many its Body. */
  #headers = 0;
  #bodies = 0;
  #text = '';
  #hasCdata = false;
  /** Whether the store has the text as indentation, so that it need not be looked at. */
  #isStockIndent = false;

  constructor(buffer: StreamBuffer, options: PayloadKeyOptions, noise: Selector | undefined) {
    const range = rangeOf(buffer);
    this.#noise = noise;
    this.#cursor = new Cursor(range);
    this.#ignored =
      options.ignore === undefined || options.ignore === null
        ? undefined
        : new Selection(options.ignore, options, range);
    this.#names =
      options.qnames === undefined || options.qnames === null
        ? undefined
        : new Selection(options.qnames, options, range);
    this.#out = new KeyText();
    if (!buffer.isFragment) return;
    for (const [name, value] of Object.entries(buffer.inheritedAttributes)) {
      this.#out.add(Token.Inherited, `${name} ${value}`);
    }
  }

  /** After `read`: whether the root was certainly a sound envelope. */
  get isSound(): boolean {
    return this.#headers <= 1 && this.#bodies === 1;
  }

  read(): Uint8Array {
    const cursor = this.#cursor;
    for (let event = cursor.next(); event !== Event.None; event = cursor.next()) {
      if (event === Event.StartElement) this.#startElement();
      else if (event === Event.EndElement) this.#endElement();
      else if (event === Event.Text) this.#addText(cursor.value, cursor.flags);
      else if (event === Event.Binary) this.#addText(cursor.base64, 0);
      // SOAP forbids these three. A service may refuse them, so their messages stay apart from sound ones.
      else if (event === Event.Doctype) this.#addNode(Token.Doctype, cursor.value);
      else if (event === Event.Instruction) this.#addNode(Token.Instruction, `${cursor.target} ${cursor.value}`);
      else if (event === Event.SkippedEntity) this.#addContent(Token.SkippedEntity, cursor.value);
    }
    return this.#out.finish();
  }

  #startElement(): void {
    const cursor = this.#cursor;
    const out = this.#out;
    const { element: name, attributes, scope, depth } = cursor;
    const parent = this.#innermost;
    if (parent !== undefined) parent.hasChildren = true;
    const isFrame = depth <= 2 && name.uri === cursor.open[0].uri;
    if (isFrame && depth === 2) this.#countPart(name, cursor.open[0]);
    // An ignored element still counts as a sibling for the positions in other paths.
    const isListedAsName = this.#names?.enter(cursor) === true;
    if (this.#ignored?.enter(cursor) || this.#noise?.enter(cursor)) {
      cursor.skip();
      return;
    }
    if (this.#text !== '') this.#flushText();
    const tokenStart = out.length;
    out.addName(Token.Element, name.uri, name.local);
    this.#innermost = {
      parent,
      scope,
      defaultNamespace: defaultNamespaceAt(name, scope, parent),
      tokenStart,
      tokenEnd: out.length,
      firstIndent: this.#indents.length,
      isFrame,
      preservesSpace: this.#preservesSpace(parent?.preservesSpace ?? inheritsPreservedSpace(scope)),
      holdsName: isListedAsName || elementHoldsName(name, attributes, scope),
      hasChildren: false,
      hasText: false,
    };
    if (attributes.length > 0) this.#addAttributes(this.#innermost);
  }

  #countPart({ local }: QName, root: QName): void {
    if (local === 'Header') this.#headers++;
    else if (local === 'Body' && root.local === 'Envelope' && versionOf(root.uri) !== undefined) this.#bodies++;
  }

  #preservesSpace(outside: boolean): boolean {
    return this.#cursor.store.hasXmlNames ? preservesSpaceIn(this.#cursor.attributes, outside) : outside;
  }

  #addAttributes(element: OpenElement): void {
    const cursor = this.#cursor;
    const out = this.#out;
    const { attributes } = cursor;
    const order = inOrderOfName(attributes);
    for (let n = 0; n < order.length; n++) {
      const i = order[n];
      const name = attributes.name(i);
      if (this.#ignored?.hasAttribute(cursor, name) || this.#noise?.hasAttribute(cursor, name)) continue;
      const isName = attributeHoldsName(name, cursor.element) || this.#names?.hasAttribute(cursor, name) === true;
      out.addName(Token.Attribute, name.uri, name.local);
      out.value(attributes.value(i), element, isName, name);
      const skipped = attributes.details(i)?.skippedEntities;
      if (skipped !== undefined) for (const at of skipped) out.add(Token.SkippedEntity, String(at));
    }
  }

  #endElement(): void {
    if (this.#text !== '') this.#flushText();
    const out = this.#out;
    const { parent, tokenStart, tokenEnd, firstIndent, isFrame, hasChildren, hasText } = this.#innermost as OpenElement;
    this.#innermost = parent;
    // In a leaf, or anywhere below text, white space is content.
    while ((hasText || !hasChildren) && this.#indents.length > firstIndent) {
      out.fill(this.#indentGaps.pop() as number, Token.Value, this.#indents.pop() as string);
    }
    const isEmptyHeader = isFrame && out.length === tokenEnd && this.#cursor.element.local === 'Header';
    if (isEmptyHeader) out.length = tokenStart;
    else out.endElement();
  }

  #addText(value: string, flags: number): void {
    if (flags & TextFlags.DISABLE_ESCAPING) this.#addContent(Token.Markup, String(value.length));
    if (flags & TextFlags.CDATA && value !== '') this.#hasCdata = true;
    this.#isStockIndent = this.#text === '' && this.#cursor.valueStart < 0;
    this.#text = this.#text === '' ? value : this.#text + value;
  }

  #addNode(kind: Token, text: string): void {
    this.#flushText();
    this.#out.add(kind, text);
  }

  #addContent(kind: Token, text: string): void {
    this.#addNode(kind, text);
    const element = this.#innermost;
    if (element !== undefined) element.hasText = true;
  }

  #flushText(): void {
    const text = this.#text;
    if (text === '') return;
    const hasCdata = this.#hasCdata;
    const element = this.#innermost;
    this.#text = '';
    this.#hasCdata = false;
    if (element === undefined) return;
    const blank = this.#isStockIndent || isBlank(text);
    if (blank && element.isFrame && !element.preservesSpace) return;
    // A space within a line is no indentation: it may part two words.
    const isIndent = blank && !hasCdata && (this.#isStockIndent || text.includes('\n'));
    if (!isIndent) element.hasText = true;
    if (isIndent && !element.preservesSpace) {
      this.#indents.push(text);
      this.#indentGaps.push(this.#out.reserve());
    } else {
      this.#out.value(text, element, element.holdsName);
    }
  }
}

/**
 * A cache key for a SOAP message: a SHA-256, in hexadecimal, of its headers and body. It is blind to the prefixes on
 * names, the order of attributes, comments and indentation between elements. It knows nothing of HTTP: add the URL, the
 * action and any credentials that travel outside the envelope.
 */
export function payloadKey(envelope: Envelope | StreamBuffer, options: PayloadKeyOptions = {}): string {
  const buffer = (envelope as Envelope | undefined)?.buffer ?? (envelope as StreamBuffer);
  warnOfUnknownOptions('payloadKey', options, OPTIONS);
  const hasPaths = (options.ignore ?? options.qnames ?? null) !== null;
  const text = hasPaths ? undefined : keyTextByKernel(rangeOf(buffer));
  return text === undefined ? keyOf(buffer, options) : sha256(text);
}

/** @internal `noise` picks what to leave out beside `ignore`. */
export function keyOf(buffer: StreamBuffer, options: PayloadKeyOptions, noise?: Selector): string {
  const reader = new KeyReader(buffer, options, noise);
  const key = sha256(reader.read());
  // Throws for a bare payload, whose key would leave the caller's credentials out.
  if (!reader.isSound || buffer.isFragment) outlineOf(buffer);
  return key;
}
