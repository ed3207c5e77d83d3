import { referenceAt } from '../events/checks.js';
import { type Attributes, attributesOf, listAttributes } from '../model/attributes.js';
import type { XmlVersion } from '../model/chars.js';
import { type InheritedAttributes, resolveUri } from '../model/context/inherited.js';
import { OutputScope } from '../model/context/output-scope.js';
import { NamespaceScope } from '../model/context/scope.js';
import type { Doctype } from '../model/doctype.js';
import { type QName, qname, XML_NAMESPACE } from '../model/name.js';
import { type DocumentInfo, type Receiver, TextFlags } from '../model/receiver.js';
import { doctypeText } from './doctype.js';
import { ATTRIBUTE_ESCAPERS, declarationText, type Escaper, NOT_LITERAL, TEXT_ESCAPERS } from './escape.js';

/** How XML is written. */
export interface WriteOptions {
  /** Spaces for each level, or the white space itself; `true` is two spaces. Mixed content is left as it is. */
  indent?: number | string | boolean;
  /** Writes an XML declaration. Off by default, unless XML 1.1 needs one. */
  declaration?: boolean;
  /** Writes an empty element as `<a/>`. On by default. */
  selfClose?: boolean;
  /** Adds the `xml:lang`, `xml:space` and `xml:base` that a subtree inherited to its root. */
  inheritedAttributes?: boolean;
}

/** Output is passed on once there is this much of it. */
export const PIECE_LENGTH = 16_384;

function withInherited(attributes: Attributes, { values, base }: InheritedAttributes): Attributes {
  const list = listAttributes(attributes).map((attribute) =>
    attribute.name.qname === 'xml:base'
      ? { name: attribute.name, value: resolveUri(attribute.value, base) }
      : attribute,
  );
  for (const [local, value] of Object.entries({ base, lang: values.lang, space: values.space })) {
    if (value !== undefined && attributes.get(local, XML_NAMESPACE) === undefined) {
      list.push({ name: qname(`xml:${local}`), value });
    }
  }
  return attributesOf(list);
}

/** Turns sound events into XML text. */
export class Serializer implements Receiver {
  readonly #sink: (text: string) => void;
  readonly #options: WriteOptions;
  readonly #selfClose: boolean;
  readonly #isVersionChosen: boolean;
  readonly #output = new OutputScope();
  #version: XmlVersion = '1.0';
  #textEscaper: Escaper = TEXT_ESCAPERS['1.0'];
  #attributeEscaper: Escaper = ATTRIBUTE_ESCAPERS['1.0'];
  #out = '';
  #depth = 0;
  #hasBegun = false;
  /** Whether the last start tag still lacks its `>`. */
  #inTag = false;

  constructor(sink: (text: string) => void, options: WriteOptions, version: XmlVersion | undefined) {
    this.#sink = sink;
    this.#options = options;
    this.#selfClose = options.selfClose ?? true;
    this.#isVersionChosen = version !== undefined;
    this.#useVersion(version);
  }

  startDocument(info: DocumentInfo): void {
    this.#useVersion(info.version);
    this.#begin(info.standalone);
  }

  doctype(doctype: Doctype): void {
    this.#node(doctypeText(doctype));
  }

  startElement(name: QName, given: Attributes, scope: NamespaceScope | undefined): void {
    const inherits = this.#depth === 0 && this.#options.inheritedAttributes && scope instanceof NamespaceScope;
    const attributes = inherits ? withInherited(given, scope.inherited) : given;
    const declared = this.#output.enter(name, attributes, scope);
    if (!this.#hasBegun) this.#begin(undefined);
    let out = this.#out + (this.#inTag ? '><' : '<') + name.qname;
    for (let i = 0; i < declared.length; i++) out += declarationText(declared[i], this.#version);
    for (let i = 0; i < attributes.length; i++) {
      out += ` ${attributes.name(i).qname}="${this.#attributeValue(attributes, i)}"`;
    }
    this.#out = out;
    this.#inTag = true;
    this.#depth++;
    if (out.length >= PIECE_LENGTH) this.flush();
  }

  endElement(name: QName): void {
    if (!this.#inTag) this.#out += `</${name.qname}>`;
    else this.#out += this.#selfClose ? '/>' : `></${name.qname}>`;
    this.#inTag = false;
    this.#output.leave();
    if (--this.#depth === 0 || this.#out.length >= PIECE_LENGTH) this.flush();
  }

  text(value: string, flags: number): void {
    if (flags & TextFlags.DISABLE_ESCAPING) this.#node(value);
    else if (flags & TextFlags.CDATA && !NOT_LITERAL[this.#version].test(value)) {
      this.#node(`<![CDATA[${value.replaceAll(']]>', ']]]]><![CDATA[>')}]]>`);
    } else if (value !== '') {
      const escaped = flags & TextFlags.NOTHING_TO_ESCAPE ? value : this.#textEscaper.escape(value);
      // At the very start, a parser would take this character for a byte order mark.
      this.#node(this.#hasBegun ? escaped : escaped.replace(/^\uFEFF/, '&#xFEFF;'));
    }
  }

  comment(value: string): void {
    this.#node(`<!--${value}-->`);
  }

  processingInstruction(target: string, data: string): void {
    this.#node(data === '' ? `<?${target}?>` : `<?${target} ${data}?>`);
  }

  skippedEntity(name: string): void {
    this.#node(`&${name};`);
  }

  endDocument(): void {
    this.flush();
  }

  /** Takes the version of the source, unless the caller chose one or it is too late. Returns whether it did. */
  adoptVersion(version: XmlVersion | undefined): boolean {
    if (this.#hasBegun || this.#isVersionChosen) return false;
    this.#useVersion(version);
    return true;
  }

  /** Passes on all that has been written. */
  flush(): void {
    const out = this.#out;
    this.#out = '';
    if (out !== '') this.#sink(out);
  }

  #useVersion(version: XmlVersion | undefined): void {
    if (version !== '1.1') return;
    this.#version = version;
    this.#textEscaper = TEXT_ESCAPERS[version];
    this.#attributeEscaper = ATTRIBUTE_ESCAPERS[version];
  }

  #begin(standalone: boolean | undefined): void {
    this.#hasBegun = true;
    if (!(this.#options.declaration ?? this.#version === '1.1')) return;
    const last = standalone === undefined ? '' : ` standalone="${standalone ? 'yes' : 'no'}"`;
    this.#out += `<?xml version="${this.#version}" encoding="UTF-8"${last}?>${this.#options.indent ? '\n' : ''}`;
  }

  #node(text: string): void {
    if (!this.#hasBegun) this.#begin(undefined);
    if (this.#inTag) this.#out += '>';
    this.#out += text;
    this.#inTag = false;
    if (this.#depth === 0 || this.#out.length >= PIECE_LENGTH) this.flush();
  }

  #attributeValue(attributes: Attributes, index: number): string {
    const value = attributes.value(index);
    const references = attributes.details?.(index)?.skippedEntities;
    if (references === undefined) return this.#attributeEscaper.escape(value);
    let written = '';
    let from = 0;
    for (const at of references) {
      const reference = at < from ? undefined : referenceAt(value, at);
      if (reference === undefined) break;
      written += this.#attributeEscaper.escape(value.slice(from, at)) + reference;
      from = at + reference.length;
    }
    return written + this.#attributeEscaper.escape(value.slice(from));
  }
}
