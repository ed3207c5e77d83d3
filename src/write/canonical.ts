import type { Attributes } from '../model/attributes.js';
import { type Binding, type NamespaceScope, NO_BINDINGS } from '../model/context/scope.js';
import { clip, XmlError } from '../model/error.js';
import { makeName, type QName, XML_NAMESPACE } from '../model/name.js';
import type { OptionNames } from '../model/options.js';
import type { Receiver } from '../model/receiver.js';
import { ATTRIBUTE_ESCAPERS, declarationText, type Escaper, TEXT_ESCAPERS } from './escape.js';
import { PIECE_LENGTH, piecesOf } from './output.js';

/** Which canonical form to write. */
export interface CanonicalOptions {
  /** Exclusive XML Canonicalization 1.0 instead of Canonical XML 1.0. */
  exclusive?: boolean;
  /** Keeps comments. Off by default. */
  comments?: boolean;
  /** With `exclusive`, the InclusiveNamespaces PrefixList, as an array or as written. `#default` or `''` is the default. */
  inclusivePrefixes?: readonly string[] | string;
}

export const CANONICAL_OPTIONS: OptionNames<CanonicalOptions> = {
  exclusive: true,
  comments: true,
  inclusivePrefixes: true,
};

/** The order of two namespaces that are both longer than this is remembered. */
const LONG_URI = 200;

/** Orders by code point. UTF-16 order differs, since it puts surrogates below U+E000. */
function compareCodePoints(a: string, b: string): number {
  const length = Math.min(a.length, b.length);
  for (let i = 0; i < length; i++) {
    if (a.charCodeAt(i) !== b.charCodeAt(i)) return (a.codePointAt(i) as number) - (b.codePointAt(i) as number);
  }
  return a.length - b.length;
}

function unexpanded(what: string): XmlError {
  return new XmlError(
    'skipped-entity',
    `There is no canonical form, since ${what} was not expanded; pass resolveEntity`,
  );
}

/** The namespaces that canonical output has declared so far, and the order in which it has them. */
export class CanonicalNamespaces {
  readonly isExclusive: boolean;
  readonly #inclusivePrefixes: ReadonlySet<string>;
  /** The bindings that open elements have written, and for each open element those that it replaced. */
  readonly #rendered = new Map<string, string>();
  readonly #replaced: (readonly Binding[])[] = [];
  /** For a scope, the inclusive prefixes that it binds. */
  readonly #listed = new Map<NamespaceScope, string[]>();
  readonly #orders = new Map<string, Map<string, number>>();

  constructor({ exclusive, inclusivePrefixes = [] }: CanonicalOptions) {
    const list = typeof inclusivePrefixes === 'string' ? (inclusivePrefixes.match(/\S+/g) ?? []) : inclusivePrefixes;
    this.isExclusive = exclusive === true;
    this.#inclusivePrefixes = new Set(list.map((prefix) => (prefix === '#default' ? '' : prefix)));
  }

  /** The bindings in force at a top-level element, less those that its form would not write unused. */
  inForce(scope: NamespaceScope): readonly Binding[] {
    if (!this.isExclusive) return scope.all();
    // The trees of a forest mostly share their outer scope.
    const { outer, own } = scope;
    const listed =
      this.#listed.get(outer) ?? [...this.#inclusivePrefixes].filter((prefix) => Boolean(outer.resolve(prefix)));
    this.#listed.set(outer, listed);
    return [...listed.map((prefix) => ({ prefix, uri: scope.resolve(prefix) ?? '' })), ...own];
  }

  /** Opens an element, given its name followed by those of its attributes. Gives the declarations of its tag. */
  enter(names: readonly QName[], declared: readonly Binding[]): string {
    const candidates = this.isExclusive
      ? [
          ...names.filter(({ prefix }, i) => i === 0 || prefix !== ''),
          ...declared.filter(({ prefix }) => this.#inclusivePrefixes.has(prefix)),
        ]
      : declared;
    let replaced: Binding[] | undefined;
    for (const { prefix, uri } of candidates) {
      const before = this.#rendered.get(prefix) ?? '';
      if (before === uri || prefix === 'xml' || (uri === '' && prefix !== '')) continue;
      replaced ??= [];
      replaced.push({ prefix, uri: before });
      this.#rendered.set(prefix, uri);
    }
    this.#replaced.push(replaced ?? NO_BINDINGS);
    let text = '';
    for (const { prefix } of replaced?.sort((a, b) => compareCodePoints(a.prefix, b.prefix)) ?? NO_BINDINGS) {
      text += declarationText({ prefix, uri: this.#rendered.get(prefix) as string }, '1.0');
    }
    return text;
  }

  leave(): void {
    for (const { prefix, uri } of this.#replaced.pop() as Binding[]) this.#rendered.set(prefix, uri);
  }

  /** The order of two attributes. */
  compare(a: QName, b: QName): number {
    if (a.uri === b.uri) return compareCodePoints(a.local, b.local);
    if (a.uri.length <= LONG_URI || b.uri.length <= LONG_URI) return compareCodePoints(a.uri, b.uri);
    const orders = this.#orders.get(a.uri) ?? new Map<string, number>();
    const order = orders.get(b.uri) ?? compareCodePoints(a.uri, b.uri);
    this.#orders.set(a.uri, orders.set(b.uri, order));
    return order;
  }
}

/** Writes Canonical XML from the replay of a buffer. */
export class CanonicalWriter implements Receiver {
  readonly namespaces: CanonicalNamespaces;
  readonly #sink: (text: string) => void;
  readonly #comments: boolean;
  #depth = 0;
  #isDocument = false;
  #isAfterRoot = false;

  constructor(sink: (text: string) => void, options: CanonicalOptions) {
    this.namespaces = new CanonicalNamespaces(options);
    this.#sink = sink;
    this.#comments = options.comments === true;
  }

  startDocument(): void {
    this.#isDocument = true;
  }

  startElement(name: QName, attributes: Attributes, scope: NamespaceScope): void {
    const { namespaces } = this;
    const isTop = this.#depth++ === 0;
    const names = [name];
    const list: [QName, string][] = [];
    for (let i = 0; i < attributes.length; i++) {
      const attribute = attributes.name(i);
      if (attributes.details?.(i)?.skippedEntities) throw unexpanded(`an entity in "${clip(attribute.qname)}"`);
      names.push(attribute);
      list.push([attribute, attributes.value(i)]);
    }
    if (isTop && !namespaces.isExclusive) {
      const own = new Set(names.slice(1).map(({ qname }) => qname));
      for (const [local, value] of Object.entries(scope.inherited.values)) {
        if (!own.has(`xml:${local}`)) list.push([makeName(`xml:${local}`, XML_NAMESPACE), value]);
      }
    }
    this.#sink(`<${name.qname}${namespaces.enter(names, isTop ? namespaces.inForce(scope) : scope.own)}`);
    for (const [{ qname }, value] of list.sort(([a], [b]) => namespaces.compare(a, b))) {
      this.#sink(` ${qname}="`);
      this.#escaped(value, ATTRIBUTE_ESCAPERS['1.0']);
      this.#sink('"');
    }
    this.#sink('>');
  }

  endElement(name: QName): void {
    this.namespaces.leave();
    this.#depth--;
    this.#isAfterRoot = true;
    this.#sink(`</${name.qname}>`);
  }

  text(value: string): void {
    this.#escaped(value, TEXT_ESCAPERS['1.0']);
  }

  comment(value: string): void {
    if (this.#comments) this.#node(`<!--${value}-->`);
  }

  processingInstruction(target: string, data: string): void {
    this.#node(data === '' ? `<?${target}?>` : `<?${target} ${data}?>`);
  }

  skippedEntity(name: string): void {
    throw unexpanded(`the entity "${clip(name)}"`);
  }

  #escaped(value: string, escaper: Escaper): void {
    if (value.length <= PIECE_LENGTH) this.#sink(escaper.escape(value));
    else for (const piece of piecesOf(value)) this.#sink(escaper.escape(piece));
  }

  #node(text: string): void {
    if (!this.#isDocument || this.#depth > 0) this.#sink(text);
    else this.#sink(this.#isAfterRoot ? `\n${text}` : `${text}\n`);
  }
}
