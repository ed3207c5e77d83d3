import type { StreamBuffer } from '../../buffer/stream-buffer.js';
import { ATTRIBUTE_TYPES, type AttributeDetails } from '../../model/attributes.js';
import type { Binding } from '../../model/context/scope.js';
import type { Doctype, DoctypeChild } from '../../model/doctype.js';
import { XmlError } from '../../model/error.js';
import { TextFlags } from '../../model/receiver.js';
import { type ForeignAttribute, type ForeignName, TagBuilder } from '../tag-builder.js';
import type { Sax2AttributeList, Sax2Handler, Sax2Locator } from './handlers.js';

function slice(text: string, start = 0, length = text.length - start): string {
  return text.slice(start, start + length);
}

function detailsOf(list: Sax2AttributeList, index: number): AttributeDetails | undefined {
  const given = list.getType?.(index);
  const type = ATTRIBUTE_TYPES.find((known) => known === given) ?? 'CDATA';
  const defaulted = list.isSpecified?.(index) === false;
  return type === 'CDATA' && !defaulted ? undefined : { type, defaulted };
}

/** The `null` identifiers of SAX2, as absent parts. */
function externalId(publicId?: string | null, systemId?: string | null): { publicId?: string; systemId?: string } {
  return { publicId: publicId ?? undefined, systemId: systemId ?? undefined };
}

/**
 * A SAX2 handler, in all four roles, that records its calls into a buffer and refuses those that cannot be XML.
 * The result is a document if the calls began with `startDocument` and had one root.
 */
export class Sax2Recorder implements Sax2Handler {
  readonly #builder = new TagBuilder();
  #mappings: Binding[] = [];
  /** From `startDTD` to `endDTD`. */
  #doctype: Doctype | undefined;
  #doctypeChildren: DoctypeChild[] = [];
  /** The content of the open CDATA section. */
  #cdata: string | undefined;
  #failure: { error: unknown } | undefined;

  /** The system id is recorded, and the line and column at each call that has them. */
  setDocumentLocator(locator: Partial<Sax2Locator>): void {
    this.#builder.setLocator({
      systemId: locator.getSystemId?.() ?? undefined,
      get line() {
        return locator.getLineNumber?.();
      },
      get column() {
        return locator.getColumnNumber?.();
      },
    });
  }

  startDocument(): void {
    this.#builder.startDocument();
  }

  endDocument(): void {
    this.#checkNothingIsOpen();
    this.#builder.endDocument();
  }

  startPrefixMapping(prefix: string, uri: string): void {
    this.#mappings.push({ prefix, uri });
  }

  /** A mapping ends with its element, so there is nothing to record. */
  endPrefixMapping(_prefix: string): void {}

  /** Either `qName` or both `uri` and `localName` may be empty, as SAX2 allows. `xmlns` attributes are mappings. */
  startElement(uri: string, localName: string, qName: string, attributes?: Sax2AttributeList): void {
    this.#checkNothingIsOpen();
    const name = this.#nameOf(uri, localName, qName);
    // A producer with no lexical handler reports declarations, but not the doctype around them.
    if (this.#doctypeChildren.length > 0) this.#recordDoctype({ name: name.written });
    const list: ForeignAttribute[] = [];
    for (let i = 0; attributes !== undefined && i < attributes.getLength(); i++) {
      list.push({
        written: attributes.getQName(i) || (attributes.getLocalName(i) ?? ''),
        uri: attributes.getURI(i) || undefined,
        value: attributes.getValue(i) as string,
        details: detailsOf(attributes, i),
      });
    }
    this.#builder.startTag(name, list, this.#mappings);
    this.#mappings = [];
  }

  endElement(_uri?: string, _localName?: string, qName?: string): void {
    this.#checkNothingIsOpen();
    this.#builder.endElement(qName || undefined);
  }

  characters(text: string, start?: number, length?: number): void {
    if (this.#cdata === undefined) this.#builder.text(slice(text, start, length));
    else this.#cdata += slice(text, start, length);
  }

  ignorableWhitespace(text: string, start?: number, length?: number): void {
    if (this.#cdata === undefined) this.#builder.text(slice(text, start, length), TextFlags.IGNORABLE);
    else this.characters(text, start, length);
  }

  processingInstruction(target: string, data?: string | null): void {
    if (this.#doctype === undefined) this.#builder.processingInstruction(target, data ?? '');
    else this.#doctypeChildren.push({ kind: 'processingInstruction', target, data: data ?? '' });
  }

  skippedEntity(name: string): void {
    this.#entity('skippedEntity', name);
  }

  startDTD(name: string, publicId?: string | null, systemId?: string | null): void {
    this.#checkNothingIsOpen();
    this.#doctype = { name, ...externalId(publicId, systemId) };
  }

  endDTD(): void {
    if (this.#doctype === undefined) throw new XmlError('misplaced-event', 'endDTD came with no startDTD');
    this.#recordDoctype(this.#doctype);
    this.#doctype = undefined;
  }

  startEntity(name: string): void {
    this.#entity('startEntity', name);
  }

  endEntity(name: string): void {
    this.#entity('endEntity', name);
  }

  startCDATA(): void {
    this.#checkNothingIsOpen();
    this.#cdata = '';
  }

  endCDATA(): void {
    if (this.#cdata === undefined) throw new XmlError('misplaced-event', 'endCDATA came with no startCDATA');
    this.#builder.text(this.#cdata, TextFlags.CDATA);
    this.#cdata = undefined;
  }

  comment(text: string, start?: number, length?: number): void {
    const value = slice(text, start, length);
    if (this.#doctype === undefined) this.#builder.comment(value);
    else this.#doctypeChildren.push({ kind: 'comment', value });
  }

  notationDecl(name: string, publicId: string | null, systemId: string | null): void {
    this.#doctypeChildren.push({ kind: 'notation', name, ...externalId(publicId, systemId) });
  }

  unparsedEntityDecl(name: string, publicId: string | null, systemId: string, notation: string): void {
    this.#doctypeChildren.push({ kind: 'unparsedEntity', name, ...externalId(publicId), systemId, notation });
  }

  /** A warning changes nothing. */
  warning(_warning: unknown): void {}

  /** Throws the error, as `finish` then does too. */
  error(error: unknown): void {
    this.fatalError(error);
  }

  /** Throws the error, as `finish` then does too. */
  fatalError(error: unknown): void {
    this.#failure ??= { error };
    throw error;
  }

  /** Ends the recording and gives the buffer. */
  finish(): StreamBuffer {
    if (this.#failure !== undefined) throw this.#failure.error;
    this.#checkNothingIsOpen();
    return this.#builder.finish();
  }

  #nameOf(uri: string, localName: string, qName: string): ForeignName {
    if (!localName) return { written: qName };
    if (qName || !uri) return { written: qName || localName, uri: uri ?? '' };
    const prefix = this.#builder.prefixesOf(uri, this.#mappings).at(-1);
    return { written: prefix ? `${prefix}:${localName}` : localName, uri };
  }

  #entity(kind: 'startEntity' | 'endEntity' | 'skippedEntity', name: string): void {
    if (this.#doctype !== undefined || name === '[dtd]' || name.startsWith('%')) {
      this.#doctypeChildren.push({ kind, name });
    } else {
      this.#builder[kind](name);
    }
  }

  #recordDoctype(doctype: Doctype): void {
    this.#builder.doctype({ ...doctype, children: this.#doctypeChildren });
    this.#doctypeChildren = [];
  }

  #checkNothingIsOpen(): void {
    if (this.#cdata !== undefined) throw new XmlError('misplaced-event', 'startCDATA has had no endCDATA');
    if (this.#doctype !== undefined) throw new XmlError('misplaced-event', 'startDTD has had no endDTD');
  }
}
