import { referenceAt } from '../events/checks.js';
import { OutputScope } from '../events/output-scope.js';
import { type Attributes, attributesOf, listAttributes } from '../model/attributes.js';
import { toBase64 } from '../model/bytes.js';
import type { XmlVersion } from '../model/chars.js';
import type { InheritedAttributes } from '../model/context/inherited.js';
import { NamespaceScope } from '../model/context/scope.js';
import { resolveUri } from '../model/context/uri.js';
import type { Doctype } from '../model/doctype.js';
import type { TextEncoding } from '../model/encoding/encoder.js';
import { type QName, qname, XML_NAMESPACE } from '../model/name.js';
import type { OptionNames } from '../model/options.js';
import { type DocumentInfo, type Receiver, TextFlags } from '../model/receiver.js';
import { doctypeText } from './doctype.js';
import { ATTRIBUTE_ESCAPERS, declarationText, type Escaper, NOT_LITERAL, TEXT_ESCAPERS } from './escape.js';
import { PIECE_LENGTH, piecesOf } from './output.js';
import { checkWritable, Repertoire } from './repertoire.js';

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

export const WRITE_OPTIONS: OptionNames<WriteOptions> = {
  indent: true,
  declaration: true,
  selfClose: true,
  inheritedAttributes: true,
};

function withInherited(attributes: Attributes, { lang, space, base }: InheritedAttributes): Attributes {
  const list = listAttributes(attributes).map((attribute) =>
    attribute.name.qname === 'xml:base'
      ? { name: attribute.name, value: resolveUri(attribute.value, base) }
      : attribute,
  );
  for (const [local, value] of Object.entries({ base, lang, space })) {
    if (value !== undefined && attributes.get(local, XML_NAMESPACE) === undefined) {
      list.push({ name: qname(`xml:${local}`), value });
    }
  }
  return attributesOf(list);
}

/** Whether an encoding has every character. */
export function isUnicode({ name }: TextEncoding): boolean {
  return name.startsWith('UTF-');
}

/** Turns sound events into XML text, of characters that the encoding has. */
export class Serializer implements Receiver {
  readonly #sink: (text: string) => void;
  readonly #options: WriteOptions;
  readonly #selfClose: boolean;
  readonly #isVersionChosen: boolean;
  readonly #encodingName: string;
  readonly #repertoire: Repertoire | undefined;
  readonly #output = new OutputScope();
  #version: XmlVersion = '1.0';
  #textEscaper: Escaper = TEXT_ESCAPERS['1.0'];
  #attributeEscaper: Escaper = ATTRIBUTE_ESCAPERS['1.0'];
  #out = '';
  #depth = 0;
  #hasBegun = false;
  /** Whether the last start tag still lacks its `>`. */
  #inTag = false;

  constructor(
    sink: (text: string) => void,
    options: WriteOptions,
    version: XmlVersion | undefined,
    encoding?: TextEncoding,
  ) {
    this.#sink = sink;
    this.#encodingName = encoding?.name ?? 'UTF-8';
    this.#repertoire = encoding === undefined || isUnicode(encoding) ? undefined : new Repertoire(encoding);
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
    const text = doctypeText(doctype);
    this.#node(this.#literal(this.#repertoire?.referInDoctype(text) ?? text, 'The doctype'));
  }

  startElement(name: QName, given: Attributes, scope: NamespaceScope | undefined): void {
    const inherits = this.#depth === 0 && this.#options.inheritedAttributes && scope instanceof NamespaceScope;
    const attributes = inherits ? withInherited(given, scope.inherited) : given;
    const declared = this.#output.enter(name, attributes, scope);
    if (!this.#hasBegun) this.#begin(undefined);
    this.#out += (this.#inTag ? '><' : '<') + this.#name(name.qname);
    for (let i = 0; i < declared.length; i++) {
      const text = declarationText(declared[i], this.#version);
      this.#name(declared[i].prefix);
      this.#put(this.#repertoire?.refer(text) ?? text);
    }
    for (let i = 0; i < attributes.length; i++) this.#attribute(attributes, i);
    this.#inTag = true;
    this.#depth++;
    if (this.#out.length >= PIECE_LENGTH) this.flush();
  }

  endElement(name: QName): void {
    if (!this.#inTag) this.#out += `</${name.qname}>`;
    else this.#out += this.#selfClose ? '/>' : `></${name.qname}>`;
    this.#inTag = false;
    this.#output.leave();
    if (--this.#depth === 0 || this.#out.length >= PIECE_LENGTH) this.flush();
  }

  text(value: string, flags: number): void {
    if (flags & TextFlags.DISABLE_ESCAPING) {
      this.#repertoire?.check(value, 'The unescaped text');
      this.#node(value);
    } else if (flags & TextFlags.CDATA && this.#fitsInSection(value)) {
      this.#node(`<![CDATA[${value.replaceAll(']]>', ']]]]><![CDATA[>')}]]>`);
    } else if (value !== '') {
      // At the very start, a parser would take this character for a byte order mark.
      const isMark = !this.#hasBegun && value[0] === '\uFEFF';
      this.#beginNode();
      if (isMark) this.#out += '&#xFEFF;';
      this.#escaped(
        isMark ? value.slice(1) : value,
        flags & TextFlags.NOTHING_TO_ESCAPE ? undefined : this.#textEscaper,
      );
      if (this.#depth === 0) this.flush();
    }
  }

  /** In pieces, since the base64 text may be longer than a string can be. */
  binary(bytes: Uint8Array): void {
    for (let at = 0; at < bytes.length; at += 3 * PIECE_LENGTH) {
      this.#node(toBase64(bytes.subarray(at, at + 3 * PIECE_LENGTH)));
    }
  }

  comment(value: string): void {
    this.#node(`<!--${this.#literal(value, 'The comment')}-->`);
  }

  processingInstruction(target: string, data: string): void {
    this.#node(`<?${this.#literal(data === '' ? target : `${target} ${data}`, 'The processing instruction')}?>`);
  }

  skippedEntity(name: string): void {
    this.#node(`&${this.#name(name)};`);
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

  /** Ends an open start tag and passes everything on, for content that reaches the output another way. */
  makeWay(): void {
    this.#beginNode();
    this.flush();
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
    this.#out += `<?xml version="${this.#version}" encoding="${this.#encodingName}"${last}?>`;
    if (this.#options.indent) this.#out += '\n';
  }

  #beginNode(): void {
    if (!this.#hasBegun) this.#begin(undefined);
    if (this.#inTag) this.#out += '>';
    this.#inTag = false;
  }

  #node(text: string): void {
    this.#beginNode();
    this.#put(text);
    if (this.#depth === 0) this.flush();
  }

  #put(text: string): void {
    this.#out += text;
    if (this.#out.length >= PIECE_LENGTH) this.flush();
  }

  /** A long value goes in pieces, since escaping may make it longer than a string can be. */
  #escaped(value: string, escaper: Escaper | undefined): void {
    if (value.length > 2 * PIECE_LENGTH) {
      for (const piece of piecesOf(value)) this.#escaped(piece, escaper);
    } else {
      const escaped = escaper?.escape(value) ?? value;
      this.#put(this.#repertoire?.refer(escaped) ?? escaped);
    }
  }

  #name(name: string): string {
    this.#repertoire?.check(name, 'The name');
    return name;
  }

  #literal(text: string, what: string): string {
    checkWritable(text, this.#version, what);
    this.#repertoire?.check(text, what);
    return text;
  }

  #fitsInSection(text: string): boolean {
    return !NOT_LITERAL[this.#version].test(text) && this.#repertoire?.lacking(text) === undefined;
  }

  #attribute(attributes: Attributes, index: number): void {
    const value = attributes.value(index);
    const references = attributes.details?.(index)?.skippedEntities;
    let from = 0;
    this.#out += ` ${this.#name(attributes.name(index).qname)}="`;
    for (let i = 0; references !== undefined && i < references.length; i++) {
      const reference = references[i] < from ? undefined : referenceAt(value, references[i]);
      if (reference === undefined) break;
      this.#escaped(value.slice(from, references[i]), this.#attributeEscaper);
      this.#out += this.#name(reference);
      from = references[i] + reference.length;
    }
    this.#escaped(from === 0 ? value : value.slice(from), this.#attributeEscaper);
    this.#out += '"';
  }
}
