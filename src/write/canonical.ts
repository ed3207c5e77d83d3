import type { Attributes } from '../model/attributes.js';
import type { Binding, NamespaceScope } from '../model/context/scope.js';
import { clip, XmlError } from '../model/error.js';
import { makeName, type QName, XML_NAMESPACE } from '../model/name.js';
import type { Receiver } from '../model/receiver.js';
import { declarationName } from '../model/written-names.js';
import { ATTRIBUTE_ESCAPERS, TEXT_ESCAPERS } from './escape.js';

/** Which canonical form to write. */
export interface CanonicalOptions {
  /** Exclusive XML Canonicalization 1.0 instead of Canonical XML 1.0. */
  exclusive?: boolean;
  /** Keeps comments. Off by default. */
  comments?: boolean;
  /** With `exclusive`, the InclusiveNamespaces PrefixList, as an array or as written. `#default` or `''` is the default. */
  inclusivePrefixes?: readonly string[] | string;
}

/** Orders by code point. UTF-16 order differs, since it puts surrogates below U+E000. */
function compareCodePoints(a: string, b: string): number {
  const length = Math.min(a.length, b.length);
  for (let i = 0; i < length; i++) {
    if (a.charCodeAt(i) !== b.charCodeAt(i)) return (a.codePointAt(i) as number) - (b.codePointAt(i) as number);
  }
  return a.length - b.length;
}

function compareNames([a]: [QName, string], [b]: [QName, string]): number {
  return (a.uri === b.uri ? 0 : compareCodePoints(a.uri, b.uri)) || compareCodePoints(a.local, b.local);
}

function unexpanded(what: string): XmlError {
  return new XmlError(
    'skipped-entity',
    `There is no canonical form, since ${what} was not expanded; pass resolveEntity`,
  );
}

/** Writes Canonical XML from the replay of a buffer. */
export class CanonicalWriter implements Receiver {
  readonly #sink: (text: string) => void;
  readonly #exclusive: boolean;
  readonly #comments: boolean;
  readonly #inclusivePrefixes: ReadonlySet<string>;
  /** The bindings that open elements have written, and for each open element those that it replaced. */
  readonly #rendered = new Map<string, string>();
  readonly #replaced: Binding[][] = [];
  #isDocument = false;
  #isAfterRoot = false;

  constructor(sink: (text: string) => void, { exclusive, comments, inclusivePrefixes = [] }: CanonicalOptions) {
    const list = typeof inclusivePrefixes === 'string' ? (inclusivePrefixes.match(/\S+/g) ?? []) : inclusivePrefixes;
    this.#sink = sink;
    this.#exclusive = exclusive === true;
    this.#comments = comments === true;
    this.#inclusivePrefixes = new Set(list.map((prefix) => (prefix === '#default' ? '' : prefix)));
  }

  startDocument(): void {
    this.#isDocument = true;
  }

  startElement(name: QName, attributes: Attributes, scope: NamespaceScope): void {
    const isTop = this.#replaced.length === 0;
    const list: [QName, string][] = [];
    for (let i = 0; i < attributes.length; i++) {
      if (attributes.details?.(i)?.skippedEntities)
        throw unexpanded(`an entity in "${clip(attributes.name(i).qname)}"`);
      list.push([attributes.name(i), attributes.value(i)]);
    }
    if (isTop && !this.#exclusive) {
      for (const [local, value] of Object.entries(scope.inherited.values)) {
        if (attributes.get(local, XML_NAMESPACE) === undefined)
          list.push([makeName(`xml:${local}`, XML_NAMESPACE), value]);
      }
    }
    let candidates: readonly Binding[] = isTop ? scope.all() : scope.own;
    if (this.#exclusive) {
      const used = list.map(([attribute]) => attribute).filter(({ prefix }) => prefix !== '');
      candidates = [name, ...used, ...candidates.filter(({ prefix }) => this.#inclusivePrefixes.has(prefix))];
    }
    let tag = `<${name.qname}${this.#declarations(candidates)}`;
    for (const [{ qname }, value] of list.sort(compareNames))
      tag += ` ${qname}="${ATTRIBUTE_ESCAPERS['1.0'].escape(value)}"`;
    this.#sink(`${tag}>`);
  }

  endElement(name: QName): void {
    for (const { prefix, uri } of this.#replaced.pop() as Binding[]) this.#rendered.set(prefix, uri);
    this.#isAfterRoot = true;
    this.#sink(`</${name.qname}>`);
  }

  text(value: string): void {
    this.#sink(TEXT_ESCAPERS['1.0'].escape(value));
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

  /** Opens an element, and writes those of the candidates that are not in force in the output. */
  #declarations(candidates: readonly Binding[]): string {
    const replaced: Binding[] = [];
    for (const { prefix, uri } of candidates) {
      const before = this.#rendered.get(prefix) ?? '';
      if (before === uri || prefix === 'xml' || (uri === '' && prefix !== '')) continue;
      replaced.push({ prefix, uri: before });
      this.#rendered.set(prefix, uri);
    }
    this.#replaced.push(replaced);
    let text = '';
    for (const { prefix } of replaced.sort((a, b) => compareCodePoints(a.prefix, b.prefix))) {
      const uri = ATTRIBUTE_ESCAPERS['1.0'].escape(this.#rendered.get(prefix) as string);
      text += ` ${declarationName(prefix)}="${uri}"`;
    }
    return text;
  }

  #node(text: string): void {
    if (!this.#isDocument || this.#replaced.length > 0) this.#sink(text);
    else this.#sink(this.#isAfterRoot ? `\n${text}` : `${text}\n`);
  }
}
