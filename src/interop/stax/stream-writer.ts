import type { StreamBuffer } from '../../buffer/stream-buffer.js';
import { type Binding, checkBinding } from '../../model/context/scope.js';
import { clip, XmlError } from '../../model/error.js';
import { XML_NAMESPACE } from '../../model/name.js';
import { TextFlags } from '../../model/receiver.js';
import { PREDEFINED_ENTITIES } from '../../model/written-names.js';
import { readDoctype } from '../prolog.js';
import { type ForeignAttribute, type ForeignName, TagBuilder } from '../tag-builder.js';
import type { XmlStreamWriter } from './replay-to-stream-writer.js';

/** A name as it was given. With a namespace and no prefix, a prefix is chosen once the whole tag is known. */
interface GivenName {
  readonly prefix?: string;
  readonly local: string;
  readonly uri?: string;
}

interface OpenTag {
  readonly name: GivenName;
  readonly isEmpty: boolean;
  readonly attributes: (GivenName & { readonly value: string })[];
  readonly declared: Binding[];
}

function elementName(parts: readonly string[]): GivenName {
  if (parts.length === 1) return { local: parts[0] };
  if (parts.length === 2) return { uri: parts[0], local: parts[1] };
  return { prefix: parts[0], local: parts[1], uri: parts[2] };
}

function checkStrings(method: string, parts: readonly unknown[], least: number, most: number): void {
  if (parts.length >= least && parts.length <= most && parts.every((part) => typeof part === 'string')) return;
  throw new TypeError(`${method} takes ${least} to ${most} strings`);
}

/**
 * Writes into a buffer with the methods of StAX's `XMLStreamWriter`, and their arguments in Java's order. It repairs
 * namespaces: what a name needs is declared. A start tag is checked by the call that follows its last attribute.
 */
export class StreamWriter implements XmlStreamWriter {
  readonly #builder = new TagBuilder();
  /** What `setPrefix` has asked for, and inside how many elements. */
  readonly #preferred: (Binding & { readonly depth: number })[] = [];
  #tag: OpenTag | undefined;
  #isDocument = false;

  /** Makes the result a document, if it then has one root. */
  writeStartDocument(version?: string): void;
  writeStartDocument(encoding: string, version: string): void;
  writeStartDocument(...parts: (string | undefined)[]): void {
    const version = parts.at(-1) ?? '1.0';
    if (version !== '1.0' && version !== '1.1') {
      throw new XmlError('invalid-declaration', `"${clip(String(version))}" is not a version of XML`);
    }
    this.#content().startDocument({ version, encoding: parts.length > 1 ? parts[0] : undefined });
    this.#isDocument = true;
  }

  /** Ends every open element, and the document. */
  writeEndDocument(): void {
    const builder = this.#content();
    while (builder.depth > 0) builder.endElement();
    if (this.#isDocument) builder.endDocument();
  }

  /** Takes a whole `<!DOCTYPE …>`. */
  writeDTD(doctype: string): void {
    const parts = readDoctype(doctype);
    if (!this.#isDocument) this.writeStartDocument();
    this.#content().doctype(parts);
  }

  /** A name alone means what it would in XML text. */
  writeStartElement(name: string): void;
  writeStartElement(uri: string, localName: string): void;
  writeStartElement(prefix: string, localName: string, uri: string): void;
  writeStartElement(...parts: string[]): void {
    checkStrings('writeStartElement', parts, 1, 3);
    this.#open(elementName(parts), false);
  }

  /** Like `writeStartElement`, but the element ends after its attributes. */
  writeEmptyElement(name: string): void;
  writeEmptyElement(uri: string, localName: string): void;
  writeEmptyElement(prefix: string, localName: string, uri: string): void;
  writeEmptyElement(...parts: string[]): void {
    checkStrings('writeEmptyElement', parts, 1, 3);
    this.#open(elementName(parts), true);
  }

  writeEndElement(): void {
    this.#content().endElement();
    this.#forgetPreferred();
  }

  writeAttribute(name: string, value: string): void;
  writeAttribute(uri: string, localName: string, value: string): void;
  writeAttribute(prefix: string, uri: string, localName: string, value: string): void;
  writeAttribute(...parts: string[]): void {
    checkStrings('writeAttribute', parts, 2, 4);
    const [value, local, uri, prefix] = parts.reverse();
    this.#openTag('writeAttribute').attributes.push({ prefix, local, uri, value });
  }

  /** Declares a namespace on the open start tag. The prefix `''` or `'xmlns'` means the default namespace. */
  writeNamespace(prefix: string, uri: string): void {
    const { declared } = this.#openTag('writeNamespace');
    const binding = { prefix: prefix === 'xmlns' ? '' : (prefix ?? ''), uri };
    checkBinding(binding);
    if (declared.some((other) => other.prefix === binding.prefix && other.uri !== uri)) {
      throw new XmlError('prefix-conflict', `The prefix "${clip(binding.prefix)}" is declared twice on one element`);
    }
    declared.push(binding);
  }

  writeDefaultNamespace(uri: string): void {
    this.writeNamespace('', uri);
  }

  /** Chooses the prefix for names in this namespace, until the current element ends. It declares nothing by itself. */
  setPrefix(prefix: string, uri: string): void {
    checkBinding({ prefix, uri });
    this.#preferred.push({ prefix, uri, depth: this.#builder.depth + (this.#tag === undefined ? 0 : 1) });
  }

  setDefaultNamespace(uri: string): void {
    this.setPrefix('', uri);
  }

  /** The prefix that is declared or chosen for a namespace, or `null`. */
  getPrefix(uri: string): string | null {
    return this.#prefixesOf(uri)[0] ?? null;
  }

  /** A live view of the namespaces that have been declared. */
  getNamespaceContext(): { getNamespaceURI(prefix: string): string; getPrefix(uri: string): string | null } {
    return {
      getNamespaceURI: (prefix) => this.#builder.scope.child([...(this.#tag?.declared ?? [])]).resolve(prefix) ?? '',
      getPrefix: (uri) => this.getPrefix(uri),
    };
  }

  writeCharacters(text: string): void {
    this.#content().text(text);
  }

  writeCData(text: string): void {
    this.#content().text(text, TextFlags.CDATA);
  }

  /** Content that is kept as bytes. Whoever does not ask for bytes sees base64 text. */
  writeBinary(bytes: Uint8Array, contentType?: string): void {
    this.#content().binary(bytes, contentType);
  }

  /** One of the five predefined entities becomes its character, and any other a skipped entity. */
  writeEntityRef(name: string): void {
    const text = PREDEFINED_ENTITIES.get(name);
    if (text === undefined) this.#content().skippedEntity(name);
    else this.writeCharacters(text);
  }

  writeComment(text: string): void {
    this.#content().comment(text);
  }

  writeProcessingInstruction(target: string, data?: string): void {
    this.#content().processingInstruction(target, data);
  }

  /** There is no output to flush. It is here for code that is written for any stream writer. */
  flush(): void {}

  /** Ends the writing, as `finish` does. */
  close(): void {
    this.finish();
  }

  /** Ends the writing and gives the buffer. Every element must have ended. */
  finish(): StreamBuffer {
    return this.#content().finish();
  }

  #open(name: GivenName, isEmpty: boolean): void {
    this.#content();
    this.#tag = { name, isEmpty, attributes: [], declared: [] };
  }

  #openTag(method: string): OpenTag {
    if (this.#tag !== undefined) return this.#tag;
    throw new XmlError('misplaced-event', `${method} must come straight after the start of an element`);
  }

  /** The builder, once it has been given any start tag that was waiting for its attributes. */
  #content(): TagBuilder {
    const builder = this.#builder;
    const tag = this.#tag;
    if (tag === undefined) return builder;
    const attributes = tag.attributes.map((one): ForeignAttribute => ({ ...this.#named(one, true), value: one.value }));
    builder.startTag(this.#named(tag.name, false), attributes, tag.declared);
    this.#tag = undefined;
    if (tag.isEmpty) this.writeEndElement();
    return builder;
  }

  #named({ prefix, local, uri }: GivenName, isAttribute: boolean): ForeignName {
    const chosen = prefix ?? (uri ? this.#prefixesOf(uri).find((known) => known !== '' || !isAttribute) : '');
    return { written: chosen ? `${chosen}:${local}` : local, uri };
  }

  /** The prefixes that stand for a namespace here, nearest first. */
  #prefixesOf(uri: string): string[] {
    const outer = uri === XML_NAMESPACE ? ['xml'] : this.#builder.prefixesOf(uri);
    const nearest = new Map(outer.map((prefix) => [prefix, uri]));
    for (const binding of [...this.#preferred, ...(this.#tag?.declared ?? [])]) {
      nearest.delete(binding.prefix);
      if (binding.uri === uri) nearest.set(binding.prefix, uri);
    }
    return [...nearest.keys()].reverse();
  }

  #forgetPreferred(): void {
    while ((this.#preferred.at(-1)?.depth ?? 0) > this.#builder.depth) this.#preferred.pop();
  }
}
