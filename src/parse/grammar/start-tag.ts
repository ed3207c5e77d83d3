import type { AttributeDetails } from '../../model/attributes.js';
import type { Binding, NamespaceScope } from '../../model/context/scope.js';
import { clip } from '../../model/error.js';
import {
  bindingFault,
  describeName,
  makeName,
  placeholderNamespace,
  type QName,
  unsplitName,
  XMLNS_NAMESPACE,
} from '../../model/name.js';
import { declarationOf } from '../../store/names.js';
import { encodeUtf8 } from '../../store/utf8.js';
import { type AttributeDeclaration, type ElementDeclaration, normalizeByType } from '../dtd/dtd.js';
import { Fault } from '../errors/fault.js';
import { Ascii } from './ascii.js';
import type { Bindings } from './bindings.js';
import type { Entities } from './entities.js';
import { LONG_RUN, type Scanner } from './scanner.js';
import { type NameSymbol, symbolAt, Use } from './symbols.js';
import type { Values } from './values.js';

/** V8 hashes a longer string by its length alone, so many such namespace names would take quadratic time. */
const MAX_HASHED_LENGTH = 16_383;
const MAX_UNHASHED_URIS = 64;

/** Reads one start tag at a time: its syntax, the DTD's defaults, and its namespaces. */
export class TagReader {
  /** The element, and the attribute being read or judged. Errors name them. */
  element: NameSymbol | undefined = undefined;
  attribute: NameSymbol | undefined = undefined;
  isEmpty = false;
  /** What the DTD says of the element. */
  declared: ElementDeclaration | undefined = undefined;

  readonly #scanner: Scanner;
  readonly #values: Values;
  readonly #entities: Entities;
  readonly #bindings: Bindings;
  /** Numbers the tags, so that marks left by earlier ones need no clearing. */
  #serial = 0;
  #at = 0;
  #firstChar = 0;
  #nameId = 0;
  #count = 0;
  readonly #symbols: NameSymbol[] = [];
  readonly #places: number[] = [];
  #details: AttributeDetails[] | undefined = undefined;
  /** The tag's namespace declarations, from prefix to URI, and their name ids. */
  #declarations: Map<string, string> | undefined = undefined;
  #declarationIds: number[] | undefined = undefined;
  /** By prefix, how many attributes came before a declaration, if any did. */
  #declaredAfter: Map<string, number> | undefined = undefined;
  /** Whether the repair has bound a prefix that this very tag undeclares. */
  #hasRebound = false;
  #unhashedUris: Set<string> | undefined = undefined;
  /** By name id, the last tag that had that attribute. */
  readonly #seenIn: number[] = [];

  constructor(scanner: Scanner, values: Values, entities: Entities, bindings: Bindings) {
    this.#scanner = scanner;
    this.#values = values;
    this.#entities = entities;
    this.#bindings = bindings;
  }

  /** Reads the tag at the position, and changes nothing but the content. `guess` is the slot of its likely name. */
  read(guess: number): NameSymbol {
    const scanner = this.#scanner;
    this.#serial++;
    this.#at = scanner.pos++;
    this.#firstChar = scanner.encoder.chars;
    this.#count = 0;
    this.#details = undefined;
    this.#declarations = undefined;
    this.#declaredAfter = undefined;
    const element = scanner.name(Use.Element, guess);
    this.element = element;
    this.declared = this.#entities.dtd?.elements.get(element.qname);
    for (let previous = element; ; ) {
      const isSpaced = scanner.skipSpace();
      const byte = scanner.peek();
      if (byte === Ascii.Greater || byte === Ascii.Slash) break;
      if (!isSpaced) throw scanner.expected('white space, ">" or "/>" in the start tag', 'invalid-tag');
      previous = this.#readAttribute(previous);
    }
    this.isEmpty = scanner.peek() === Ascii.Slash;
    if (this.isEmpty) scanner.pos++;
    if (scanner.peek() !== Ascii.Greater) throw scanner.expected('">" after "/"', 'invalid-tag');
    scanner.pos++;
    if (this.declared !== undefined) this.#addDefaults(this.declared);
    return element;
  }

  /** Binds the tag's namespaces and resolves its names. A document's root also declares what is in `context`. */
  resolve(context: NamespaceScope | undefined): QName {
    const { encoder } = this.#scanner;
    this.#declarationIds = undefined;
    if (context !== undefined) {
      for (const binding of context.all()) if (!this.#declarations?.has(binding.prefix)) this.#bind(binding);
    }
    if (this.#declarations !== undefined) for (const [prefix, uri] of this.#declarations) this.#bind({ prefix, uri });
    this.#nameId = this.#idOf(this.element as NameSymbol, this.#at + 1);
    let prefixed = 0;
    for (let i = 0; i < this.#count; i++) {
      const symbol = this.#symbols[i];
      this.attribute = symbol;
      const id = this.#idOf(symbol, this.#places[i]);
      while (this.#seenIn.length <= id) this.#seenIn.push(0);
      if (this.#seenIn[id] === this.#serial) throw this.#duplicate(encoder.names.names[id], this.#places[i]);
      this.#seenIn[id] = this.#serial;
      encoder.fields[2 * i] = id;
      if (symbol.prefix !== '') prefixed++;
    }
    if (this.#hasRebound) this.#dropReplacedDeclarations();
    if (prefixed > 1) this.#checkExpandedNames();
    this.attribute = undefined;
    return encoder.names.names[this.#nameId];
  }

  /** Writes the tag's records. */
  write(): void {
    const { encoder } = this.#scanner;
    if (this.#declarationIds !== undefined) this.#writeDeclarations(this.#declarationIds);
    this.#details?.forEach((details, index) => {
      encoder.details(index, details);
    });
    encoder.startElement(this.#nameId, this.#count);
    this.element = undefined;
  }

  /** The name of the current element or attribute, as far as the declarations read so far can tell. */
  nameOf({ qname, prefix, use, declares, isUnsplit }: NameSymbol): QName {
    if (declares !== undefined) return makeName(qname, XMLNS_NAMESPACE);
    if (isUnsplit) return unsplitName(qname);
    if (prefix === '' && use === Use.Attribute) return makeName(qname, '');
    return makeName(qname, this.#declarations?.get(prefix) ?? this.#bindings.uriOf(prefix));
  }

  #writeDeclarations(ids: readonly number[]): void {
    const { encoder } = this.#scanner;
    let last = 0;
    for (const id of ids) {
      const place = this.#declaredAfter?.get(encoder.names.names[id].prefix) ?? last;
      if (place !== last) encoder.declareAfter(place);
      encoder.declare(id);
      last = place;
    }
  }

  #readAttribute(previous: NameSymbol): NameSymbol {
    const scanner = this.#scanner;
    const at = scanner.pos;
    const symbol = scanner.name(Use.Attribute, previous.nextAttribute);
    previous.nextAttribute = symbol.slot;
    this.attribute = symbol;
    if (scanner.peek() !== Ascii.Equals) {
      scanner.skipSpace();
      if (scanner.peek() !== Ascii.Equals)
        throw scanner.expected(`"=" after the attribute "${clip(symbol.qname)}"`, 'invalid-attribute');
    }
    scanner.pos++;
    if (scanner.peek() !== Ascii.Quote) scanner.skipSpace();
    this.#values.attributeValue();
    const declaration = this.declared?.attributes.get(symbol.qname);
    const { skippedEntities } = this.#values;
    if (declaration === undefined && symbol.declares === undefined && skippedEntities === undefined) {
      this.#addAttribute(symbol, at);
    } else {
      if (declaration !== undefined) declaration.seenIn = this.#serial;
      const type = declaration?.type ?? 'CDATA';
      const value = normalizeByType({ text: scanner.takeValue(), skippedEntities }, type);
      this.#addValue(symbol, value.text, at, { type, skippedEntities: value.skippedEntities });
    }
    this.attribute = undefined;
    return symbol;
  }

  #addDefaults({ defaults }: ElementDeclaration): void {
    for (const declaration of defaults) if (declaration.seenIn !== this.#serial) this.#addDefault(declaration);
  }

  #addDefault({ name, type, defaultValue }: AttributeDeclaration): void {
    const bytes = encodeUtf8(name);
    const { text, skippedEntities } = defaultValue as NonNullable<typeof defaultValue>;
    this.attribute = symbolAt(bytes, 0, bytes.length, Use.Attribute | this.#scanner.naming);
    this.#entities.spend(name.length + text.length, this.#at);
    this.#addValue(this.attribute, text, this.#at, { type, defaulted: true, skippedEntities });
    this.attribute = undefined;
  }

  /** Adds an attribute or a namespace declaration whose value is not in the content. */
  #addValue(symbol: NameSymbol, value: string, at: number, details: AttributeDetails): void {
    if (symbol.declares !== undefined) {
      this.#addDeclaration(symbol.declares, value, at);
      return;
    }
    this.#details ??= [];
    this.#details[this.#count] = details;
    this.#scanner.encoder.putString(value);
    this.#addAttribute(symbol, at);
  }

  /** Adds an attribute whose value was the last thing copied. */
  #addAttribute(symbol: NameSymbol, at: number): void {
    const { encoder } = this.#scanner;
    const index = this.#count++;
    this.#symbols[index] = symbol;
    this.#places[index] = at;
    const length = encoder.chars - this.#firstChar;
    encoder.fields[2 * index] = 0;
    encoder.fields[2 * index + 1] = length;
    if (length > LONG_RUN && length > this.#scanner.byteLimit) throw this.#scanner.overByteLimit(at);
    this.#checkCount(at);
  }

  #addDeclaration(prefix: string, uri: string, at: number): void {
    this.#declarations ??= new Map();
    if (this.#declarations.has(prefix)) throw this.#duplicate(makeName((this.attribute as NameSymbol).qname, ''), at);
    const fault = bindingFault(prefix, uri);
    if (fault !== undefined) throw new Fault('reserved-namespace', fault, at);
    if (uri === '' && prefix !== '' && this.#scanner.version === '1.0') {
      throw new Fault('invalid-namespace', `The prefix "${clip(prefix)}" cannot be bound to nothing in XML 1.0`, at);
    }
    if (uri.length > MAX_HASHED_LENGTH) this.#checkLongUri(uri, at);
    this.#declarations.set(prefix, uri);
    if (this.#count > 0) {
      this.#declaredAfter ??= new Map();
      this.#declaredAfter.set(prefix, this.#count);
    }
    this.#checkCount(at);
  }

  #checkLongUri(uri: string, at: number): void {
    if (uri.length <= this.#scanner.limits.nameLength) return;
    this.#unhashedUris ??= new Set();
    if (!this.#unhashedUris.has(uri) && this.#unhashedUris.size === MAX_UNHASHED_URIS) {
      throw this.#scanner.overLimit('The length of a namespace name', 'nameLength', at);
    }
    this.#unhashedUris.add(uri);
  }

  #checkCount(at: number): void {
    if (this.#count + (this.#declarations?.size ?? 0) > this.#scanner.limits.attributes) {
      throw this.#scanner.overLimit('The number of attributes on an element', 'attributes', at);
    }
  }

  #bind({ prefix, uri }: Binding): void {
    const term = declarationOf(prefix, uri);
    this.#bindings.bind(prefix, term.name.uri);
    this.#declarationIds ??= [];
    this.#declarationIds.push(this.#scanner.encoder.names.idOf(term));
  }

  #idOf(symbol: NameSymbol, at: number): number {
    const { names } = this.#scanner.encoder;
    const id = this.#bindings.idOf(symbol, names);
    if (id >= 0) return id;
    this.#repairPrefix(symbol, at);
    return this.#bindings.idOf(symbol, names);
  }

  #repairPrefix({ qname, prefix }: NameSymbol, at: number): void {
    if (prefix === 'xmlns') throw new Fault('reserved-namespace', 'An element cannot have the prefix "xmlns"', at);
    const reason = `The prefix "${clip(prefix)}" of "${clip(qname)}" is not declared`;
    this.#scanner.repair('undeclared-prefixes', 'undeclared-prefix', reason, at);
    if (this.#declarations?.has(prefix)) this.#hasRebound = true;
    this.#bind({ prefix, uri: placeholderNamespace(prefix) });
  }

  #dropReplacedDeclarations(): void {
    const { names } = this.#scanner.encoder.names;
    const lastIds = new Map(this.#declarationIds?.map((id) => [names[id].prefix, id]));
    this.#declarationIds = [...lastIds.values()];
    this.#hasRebound = false;
  }

  /** Two prefixes may stand for one namespace. */
  #checkExpandedNames(): void {
    const { fields, names } = this.#scanner.encoder;
    const locals = new Map<string, Set<string>>();
    for (let i = 0; i < this.#count; i++) {
      const name = names.names[fields[2 * i]];
      if (name.prefix === '') continue;
      const seen = locals.get(name.uri) ?? new Set();
      this.attribute = this.#symbols[i];
      if (seen.has(name.local)) throw this.#duplicate(name, this.#places[i]);
      locals.set(name.uri, seen.add(name.local));
    }
  }

  #duplicate(name: QName, at: number): Fault {
    const element = clip((this.element as NameSymbol).qname);
    return new Fault('duplicate-attribute', `The attribute ${describeName(name)} appears twice on "${element}"`, at);
  }
}
