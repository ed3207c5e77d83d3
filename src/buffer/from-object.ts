import type { Attribute } from '../model/attributes.js';
import { asBytes, toBase64 } from '../model/bytes.js';
import { isNcName, isQName } from '../model/chars.js';
import { type Binding, NamespaceScope } from '../model/context/scope.js';
import { clip, pathOf, printable, XmlError } from '../model/error.js';
import { type QName, qname, XML_NAMESPACE, XSI_NAMESPACE } from '../model/name.js';
import { type OptionNames, refuseUnknownOptions } from '../model/options.js';
import { isDeclaration, prefixOf } from '../model/written-names.js';
import { checkNamespaces } from '../write/object/object-keys.js';
import { Builder } from './builder.js';
import { StreamBuffer } from './stream-buffer.js';

/** How plain objects become XML. */
export interface FromObjectOptions {
  /** Binds the prefixes in keys, with `''` for elements that have none. They are in force at each top-level element. */
  namespaces?: Readonly<Record<string, string>>;
  /** Takes `{ name, attributes, children }` nodes, as `toObject({ ordered: true })` gives them. */
  ordered?: boolean;
}

const FROM_OBJECT_OPTIONS: OptionNames<FromObjectOptions> = { namespaces: true, ordered: true };
const TEXT = '#text';
const EXPANDED_NAME = /^Q\{(.*)\}([^{}]*)$/s;

type Entry = readonly [key: string, value: unknown];

/** What both forms come to. A child's key is an element's name or `#text`. A nil element has no children. */
interface Parts {
  readonly attributes: readonly Entry[];
  readonly children: readonly Entry[] | null;
}

interface OpenElement {
  /** Its key. */
  readonly qname: string;
  readonly value: unknown;
  readonly children: Iterator<Entry, undefined>;
  readonly names: KeyNames;
}

function kindOf(value: unknown): string {
  return value === null ? 'null' : Object.prototype.toString.call(value).slice('[object '.length, -1);
}

function isRecord(value: unknown): value is Record<string, unknown> {
  return kindOf(value) === 'Object' && !(value instanceof StreamBuffer);
}

/** A value as XML Schema spells it. */
function textOf(value: unknown, what: string): string {
  if (typeof value === 'string') return value;
  if (typeof value === 'number') return String(value).replace('Infinity', 'INF');
  if (typeof value === 'boolean' || typeof value === 'bigint') return String(value);
  const bytes = asBytes(value);
  if (bytes !== undefined) return toBase64(bytes);
  if (kindOf(value) !== 'Date') {
    throw new TypeError(`${what} must be a string, number, bigint, boolean or Date, not ${kindOf(value)}`);
  }
  if (Number.isNaN((value as Date).getTime())) throw new TypeError(`${what} is an invalid Date`);
  return (value as Date).toISOString().replace(/^\+?(-?)0{0,2}(?=\d{4})/, '$1');
}

function plainParts(value: unknown): Parts {
  if (Array.isArray(value)) throw new TypeError('An array may not hold another array');
  if (!isRecord(value)) return { attributes: [], children: value === null ? null : [[TEXT, value]] };
  const attributes: Entry[] = [];
  const children: Entry[] = [];
  for (const [key, member] of Object.entries(value)) {
    if (key[0] === '@') attributes.push([key.slice(1), member]);
    else if (Array.isArray(member)) for (const item of member) children.push([key, item]);
    else children.push([key, member]);
  }
  return { attributes, children };
}

function orderedEntry(node: unknown): Entry {
  if (!isRecord(node)) return [TEXT, node];
  if (typeof node.name === 'string' && node.name !== TEXT) return [node.name, node];
  throw new TypeError('An element in the ordered form must be { name, attributes, children }, with a name');
}

function orderedParts(node: unknown): Parts {
  const { name: _name, attributes = {}, children = [], ...others } = node as Record<string, unknown>;
  const [stray] = Object.keys(others);
  if (stray !== undefined) throw new TypeError(`An element in the ordered form has no "${clip(stray)}"`);
  if (!isRecord(attributes)) throw new TypeError(`attributes must be a record, not ${kindOf(attributes)}`);
  if (children !== null && !Array.isArray(children)) {
    throw new TypeError(`children must be an array or null, not ${kindOf(children)}`);
  }
  return { attributes: Object.entries(attributes), children: children && Array.from(children, orderedEntry) };
}

/** What keys mean where these namespaces are declared. */
class KeyNames {
  readonly scope: NamespaceScope;
  readonly #elements = new Map<string, QName>();
  readonly #attributes = new Map<string, QName>();
  /** From URI to prefix. */
  readonly #prefixes = new Map<string, string>();
  #lastNumber = 0;

  constructor(scope: NamespaceScope, declared: readonly Binding[] = scope.own) {
    this.scope = scope;
    for (const { prefix, uri } of declared) if (prefix !== '') this.#prefixes.set(uri, prefix);
  }

  of(key: string, isAttribute: boolean): QName {
    const known = isAttribute ? this.#attributes : this.#elements;
    let name = known.get(key);
    if (name === undefined) {
      name = this.#read(key, isAttribute);
      known.set(key, name);
    }
    return name;
  }

  #read(key: string, isAttribute: boolean): QName {
    const [, uri, local] = EXPANDED_NAME.exec(key) ?? [];
    if (local === undefined ? !isQName(key) : !isNcName(local)) {
      throw new XmlError('invalid-name', `The key "${clip(key)}" is not a valid XML name`);
    }
    if (local !== undefined) {
      const isBare = uri === '' || (!isAttribute && uri === this.scope.resolve(''));
      return qname(isBare ? local : `${this.#prefixFor(uri)}:${local}`, uri);
    }
    const prefix = prefixOf(key);
    const bound = isAttribute && prefix === '' ? '' : this.scope.resolve(prefix);
    if (bound !== undefined) return qname(key, bound);
    throw new XmlError('undeclared-prefix', `The prefix of the key "${clip(key)}" is not in the namespaces option`);
  }

  #prefixFor(uri: string): string {
    let prefix = uri === XML_NAMESPACE ? 'xml' : this.#prefixes.get(uri);
    if (prefix !== undefined) return prefix;
    prefix = uri === XSI_NAMESPACE ? 'xsi' : `ns${++this.#lastNumber}`;
    while ((this.scope.resolve(prefix) ?? uri) !== uri) prefix = `ns${++this.#lastNumber}`;
    this.#prefixes.set(uri, prefix);
    return prefix;
  }
}

/** Walks objects of any depth, with no recursion, and records them. */
class ObjectRecorder {
  readonly #builder = new Builder();
  readonly #partsOf: (value: unknown) => Parts;
  readonly #namespaces: Readonly<Record<string, string>>;
  readonly #outermost: KeyNames;
  readonly #open: OpenElement[] = [];
  readonly #openValues = new Set<unknown>();
  #isDocument = false;
  /** The key of the element that is about to start. */
  #starting: string | undefined;

  constructor(partsOf: (value: unknown) => Parts, namespaces: Readonly<Record<string, string>>) {
    this.#partsOf = partsOf;
    this.#namespaces = namespaces;
    const scope = NamespaceScope.EMPTY.declare(namespaces);
    this.#outermost = new KeyNames(scope.inner, scope.own);
  }

  record(entries: readonly Entry[]): StreamBuffer {
    const present = entries.filter(([, value]) => value !== undefined);
    this.#isDocument = present.length === 1 && present[0][0] !== TEXT;
    if (this.#isDocument) this.#builder.startDocument();
    const top = present.values();
    try {
      for (;;) {
        const entry = (this.#open.at(-1)?.children ?? top).next().value;
        if (entry !== undefined) this.#child(entry);
        else if (this.#open.length > 0) this.#end();
        else return this.#builder.finish();
      }
    } catch (error) {
      throw this.#placed(error);
    }
  }

  #child([key, value]: Entry): void {
    if (value === undefined) return;
    if (key !== TEXT) this.#start(key, value);
    else if (value instanceof StreamBuffer) value.replay(this.#builder, { fragment: true });
    else if (typeof value === 'object' && asBytes(value) !== undefined) this.#builder.binary(value as Uint8Array);
    else if (value !== null) this.#builder.text(textOf(value, 'Text'));
  }

  #start(key: string, value: unknown): void {
    this.#starting = key;
    if (this.#openValues.has(value)) throw new TypeError('The object contains itself');
    const { attributes, children } = this.#partsOf(value);
    const declarations: [string, string][] = [];
    const others: [string, string][] = children === null ? [[`Q{${XSI_NAMESPACE}}nil`, 'true']] : [];
    for (const [name, given] of attributes) {
      if (given === undefined || given === null) continue;
      const text = textOf(given, `The attribute "${clip(name)}"`);
      if (isDeclaration(name)) declarations.push([name.slice('xmlns:'.length), text]);
      else others.push([name, text]);
    }
    const outer = this.#open.at(-1)?.names;
    const names = this.#namesIn(outer, declarations);
    const list = others.map(([name, text]): Attribute => ({ name: names.of(name, true), value: text }));
    this.#builder.startElement(names.of(key, false), list, names === outer ? undefined : names.scope);
    this.#open.push({ qname: key, value, children: (children ?? []).values(), names });
    if (isRecord(value)) this.#openValues.add(value);
    this.#starting = undefined;
  }

  #namesIn(outer: KeyNames | undefined, declarations: [string, string][]): KeyNames {
    const own = Object.fromEntries(declarations);
    if (outer === undefined && this.#isDocument) {
      return new KeyNames(NamespaceScope.EMPTY.declare({ ...this.#namespaces, ...own }));
    }
    // The trees of a forest inherit the option's namespaces, which are then stored once.
    const around = outer ?? this.#outermost;
    return declarations.length === 0 ? around : new KeyNames(around.scope.declare(own));
  }

  #end(): void {
    this.#openValues.delete(this.#open.pop()?.value);
    this.#builder.endElement();
  }

  /** The same error, saying where in the object it lies. */
  #placed(error: unknown): unknown {
    const path = pathOf(this.#starting === undefined ? this.#open : [...this.#open, { qname: this.#starting }]);
    if (error instanceof XmlError) {
      return new XmlError(error.code, error.reason, { path, element: error.element, attribute: error.attribute });
    }
    return error instanceof TypeError ? new TypeError(printable(`${error.message} (in ${clip(path, 200)})`)) : error;
  }
}

/**
 * The inverse of `toObject`: a buffer from plain objects with `@attribute` and `#text` keys, or from the ordered form.
 * Values stay text, whatever they hold. One top-level element makes a document, and anything else a fragment.
 */
export function fromObject(object: object, options?: FromObjectOptions): StreamBuffer {
  refuseUnknownOptions('fromObject', options, FROM_OBJECT_OPTIONS);
  const { namespaces = {}, ordered = false } = options ?? {};
  checkNamespaces(namespaces);
  if (!isRecord(object) && !(ordered && Array.isArray(object))) {
    throw new TypeError(`fromObject needs ${ordered ? 'an element or a list' : 'an object, such as { order: … }'}`);
  }
  if (ordered) return new ObjectRecorder(orderedParts, namespaces).record([object].flat().map(orderedEntry));
  const { attributes, children } = plainParts(object);
  if (attributes.length > 0) {
    throw new XmlError('misplaced-event', `The attribute "${clip(attributes[0][0])}" is outside any element`);
  }
  return new ObjectRecorder(plainParts, namespaces).record(children as Entry[]);
}
