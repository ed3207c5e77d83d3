import { rangeOf, type StreamBuffer } from '../buffer/stream-buffer.js';
import { OutputScope } from '../events/output-scope.js';
import type { Attributes } from '../model/attributes.js';
import { isBlank } from '../model/chars.js';
import { inheritsPreservedSpace, preservesSpaceIn } from '../model/context/space.js';
import type { QName } from '../model/name.js';
import { type OptionNames, warnOfUnknownOptions } from '../model/options.js';
import { TextFlags } from '../model/receiver.js';
import { PATH_OPTIONS, type PathOptions } from '../path/compile.js';
import { Cursor, Event } from '../store/format/cursor.js';
import { type Envelope, outlineOf } from './envelope.js';
import { type DefaultNamespace, KeyText, Token } from './key-text.js';
import { Selection } from './selection.js';
import { sha256 } from './sha256.js';
import { attributeHoldsName, elementHoldsName } from './value-names.js';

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

interface OpenElement {
  readonly defaultNamespace: DefaultNamespace;
  /** The index of its own token, and how many runs of indentation came before it. */
  readonly firstToken: number;
  readonly firstIndent: number;
  /** Whether it is the Envelope, the Header or the Body, where SOAP gives white space no meaning. */
  readonly isFrame: boolean;
  readonly preservesSpace: boolean;
  readonly holdsName: boolean;
  hasChildren: boolean;
  hasText: boolean;
}

function compareNames(a: QName, b: QName): number {
  return (a.local === b.local ? a.uri < b.uri : a.local < b.local) ? -1 : 1;
}

function inOrderOfName(attributes: Attributes): number[] {
  const order: number[] = [];
  for (let i = 0; i < attributes.length; i++) order.push(i);
  return order.length < 2 ? order : order.sort((a, b) => compareNames(attributes.name(a), attributes.name(b)));
}

/** The default namespace at a start tag. It notes whether the element is in it. */
function defaultNamespaceAt(element: QName, uri: string, parent: OpenElement | undefined): DefaultNamespace {
  const namespace = parent?.defaultNamespace.uri === uri ? parent.defaultNamespace : { uri, hasElements: false };
  if (element.uri === uri) namespace.hasElements = true;
  return namespace;
}

/** Reads a message and writes down what it means. */
class KeyReader {
  readonly #cursor: Cursor;
  readonly #ignored: Selection;
  readonly #names: Selection;
  readonly #noise: Selector | undefined;
  /** Unlike the cursor's scope, it finds a prefix at once however many ancestors declare something. */
  readonly #bindings = new OutputScope();
  readonly #out = new KeyText(this.#bindings);
  readonly #open: OpenElement[] = [];
  /** Runs that are indentation, unless an element around them turns out to have text. Each has a token kept free. */
  readonly #indents: { index: number; text: string }[] = [];
  #text = '';
  #hasCdata = false;

  constructor(buffer: StreamBuffer, options: PayloadKeyOptions, noise: Selector | undefined) {
    this.#noise = noise;
    this.#cursor = new Cursor(rangeOf(buffer));
    this.#ignored = new Selection(options.ignore ?? [], options, rangeOf(buffer));
    this.#names = new Selection(options.qnames ?? [], options, rangeOf(buffer));
    if (!buffer.isFragment) return;
    for (const [name, value] of Object.entries(buffer.inheritedAttributes)) {
      this.#out.add(Token.Inherited, `${name} ${value}`);
    }
  }

  read(): string {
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
    const { attributes, scope } = cursor;
    const parent = this.#open.at(-1);
    if (parent !== undefined) parent.hasChildren = true;
    // An ignored element still counts as a sibling for the positions in other paths.
    const isListedAsName = this.#names.enter(cursor);
    if (this.#ignored.enter(cursor) || this.#noise?.enter(cursor)) {
      cursor.skip();
      return;
    }
    this.#flushText();
    this.#bindings.enter(cursor.element, attributes, scope);
    const element: OpenElement = {
      defaultNamespace: defaultNamespaceAt(cursor.element, this.#bindings.uriOf(''), parent),
      firstToken: this.#out.length,
      firstIndent: this.#indents.length,
      isFrame: cursor.depth <= 2 && cursor.element.uri === cursor.open[0].uri,
      preservesSpace: preservesSpaceIn(attributes, parent?.preservesSpace ?? inheritsPreservedSpace(scope)),
      holdsName: isListedAsName || elementHoldsName(cursor.element, attributes, this.#bindings),
      hasChildren: false,
      hasText: false,
    };
    this.#open.push(element);
    this.#out.element(cursor.element);
    if (attributes.length > 0) this.#addAttributes(element);
  }

  #addAttributes({ defaultNamespace }: OpenElement): void {
    const cursor = this.#cursor;
    const { attributes } = cursor;
    for (const i of inOrderOfName(attributes)) {
      const name = attributes.name(i);
      if (this.#ignored.hasAttribute(cursor, name) || this.#noise?.hasAttribute(cursor, name)) continue;
      const isName = attributeHoldsName(name, cursor.element) || this.#names.hasAttribute(cursor, name);
      this.#out.attribute(name, attributes.value(i), defaultNamespace, isName);
      for (const at of attributes.details(i)?.skippedEntities ?? []) this.#out.add(Token.SkippedEntity, String(at));
    }
  }

  #endElement(): void {
    this.#flushText();
    const { firstToken, firstIndent, isFrame, hasChildren, hasText } = this.#open.pop() as OpenElement;
    this.#bindings.leave();
    // In a leaf, or anywhere below text, white space is content.
    if (hasText || !hasChildren) this.#keepIndents(firstIndent);
    const isEmptyHeader = isFrame && this.#cursor.element.local === 'Header' && this.#out.length === firstToken + 1;
    if (isEmptyHeader) this.#out.dropLast();
    else this.#out.endElement();
  }

  #keepIndents(first: number): void {
    if (first === this.#indents.length) return;
    for (const { index, text } of this.#indents.splice(first)) this.#out.fill(index, Token.Value, text);
  }

  #addText(value: string, flags: number): void {
    if (flags & TextFlags.DISABLE_ESCAPING) this.#addContent(Token.Markup, String(value.length));
    if (flags & TextFlags.CDATA && value !== '') this.#hasCdata = true;
    this.#text += value;
  }

  #addNode(kind: Token, text: string): void {
    this.#flushText();
    this.#out.add(kind, text);
  }

  #addContent(kind: Token, text: string): void {
    this.#addNode(kind, text);
    const element = this.#open.at(-1);
    if (element !== undefined) element.hasText = true;
  }

  #flushText(): void {
    const text = this.#text;
    if (text === '') return;
    const hasCdata = this.#hasCdata;
    const element = this.#open.at(-1);
    this.#text = '';
    this.#hasCdata = false;
    if (element === undefined) return;
    const blank = isBlank(text);
    if (blank && element.isFrame && !element.preservesSpace) return;
    // A space within a line is no indentation: it may part two words.
    const isIndent = blank && !hasCdata && text.includes('\n');
    if (!isIndent) element.hasText = true;
    if (isIndent && !element.preservesSpace) this.#indents.push({ index: this.#out.reserve(), text });
    else this.#out.value(text, element.defaultNamespace, element.holdsName);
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
  // Throws for a bare payload, whose key would leave the caller's credentials out.
  outlineOf(buffer);
  return keyOf(buffer, options);
}

/** @internal The key of a sound envelope. `noise` picks what to leave out beside `ignore`. */
export function keyOf(buffer: StreamBuffer, options: PayloadKeyOptions, noise?: Selector): string {
  return sha256(new KeyReader(buffer, options, noise).read());
}
