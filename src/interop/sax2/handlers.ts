// SAX2's interfaces, with Java's names. A `char[]` is a string here, and an absent identifier is `null`.
import type { XmlError } from '../../model/error.js';

/** `org.xml.sax.Locator`. Read it during a call. A line or column that is not known is -1. */
export interface Sax2Locator {
  getPublicId(): string | null;
  getSystemId(): string | null;
  getLineNumber(): number;
  getColumnNumber(): number;
}

/** What a recorder asks of a start tag's attributes. */
export interface Sax2AttributeList {
  getLength(): number;
  getURI(index: number): string | null;
  getLocalName(index: number): string | null;
  getQName(index: number): string | null;
  getValue(index: number): string | null;
  getType?(index: number): string | null;
  isSpecified?(index: number): boolean;
}

/** `org.xml.sax.Attributes`, and `isSpecified` from `Attributes2`. It is valid only during `startElement`. */
export interface Sax2Attributes extends Sax2AttributeList {
  /** The index of the attribute with this qualified name, or with this namespace and local name; or -1. */
  getIndex(qNameOrUri: string, localName?: string): number;
  /** By index, by qualified name, or by namespace and local name. */
  getValue(which: number | string, localName?: string): string | null;
  getType(which: number | string, localName?: string): string | null;
  /** Whether the attribute was in the start tag, and is no default from the DTD. */
  isSpecified(which: number | string, localName?: string): boolean;
}

/** `org.xml.sax.ContentHandler`. Every method is optional. */
export interface ContentHandler {
  setDocumentLocator?(locator: Sax2Locator): void;
  startDocument?(): void;
  endDocument?(): void;
  startPrefixMapping?(prefix: string, uri: string): void;
  endPrefixMapping?(prefix: string): void;
  startElement?(uri: string, localName: string, qName: string, attributes: Sax2Attributes): void;
  endElement?(uri: string, localName: string, qName: string): void;
  characters?(text: string, start: number, length: number): void;
  ignorableWhitespace?(text: string, start: number, length: number): void;
  processingInstruction?(target: string, data: string): void;
  skippedEntity?(name: string): void;
}

/** `org.xml.sax.ext.LexicalHandler`. Every method is optional. */
export interface LexicalHandler {
  startDTD?(name: string, publicId: string | null, systemId: string | null): void;
  endDTD?(): void;
  startEntity?(name: string): void;
  endEntity?(name: string): void;
  startCDATA?(): void;
  endCDATA?(): void;
  comment?(text: string, start: number, length: number): void;
}

/** `org.xml.sax.DTDHandler`. Every method is optional. */
export interface DtdHandler {
  notationDecl?(name: string, publicId: string | null, systemId: string | null): void;
  unparsedEntityDecl?(name: string, publicId: string | null, systemId: string, notationName: string): void;
}

/** The part of `org.xml.sax.ErrorHandler` that a replay has use for. */
export interface ErrorHandler {
  /** Hears of an error just before it is thrown. */
  fatalError?(error: XmlError): void;
}

/** One object in all four roles, like Java's `DefaultHandler2`. */
export interface Sax2Handler extends ContentHandler, LexicalHandler, DtdHandler, ErrorHandler {}
