import type { StreamBuffer } from '../buffer/stream-buffer.js';
import type { Attribute, Attributes } from './attributes.js';
import type { XmlVersion } from './chars.js';
import type { Binding, NamespaceScope } from './context/scope.js';
import type { Doctype } from './doctype.js';
import type { QName } from './name.js';

/** The bits of a text event's `flags`. */
export const TextFlags = Object.freeze({
  /** The text is one CDATA section. */
  CDATA: 1,
  /** Writers copy the text as it is, markup and all. Parsed input never has this bit. */
  DISABLE_ESCAPING: 2,
  /** The producer vouches that no character needs escaping. */
  NOTHING_TO_ESCAPE: 4,
  /** White space in an element that the DTD declares to hold only elements. */
  IGNORABLE: 8,
} as const);

/** What is known of a document before its content. */
export interface DocumentInfo {
  readonly version?: XmlVersion;
  /** The encoding that the XML declaration names. */
  readonly encoding?: string;
  readonly standalone?: boolean;
  /** The XML declaration as written, from `version` to before `?>`. */
  readonly declaration?: string;
  readonly systemId?: string;
}

/** Where the current event comes from. It is a live view: read it during an event. */
export interface Locator {
  readonly systemId?: string | undefined;
  /** The source's version of XML. A fragment has no `startDocument` to tell it. */
  readonly version?: XmlVersion | undefined;
  /** Where the event begins, from 1, if the input was parsed with `locations: true`. */
  readonly line?: number | undefined;
  readonly column?: number | undefined;
}

/** An attribute with no element. */
export interface AttributeItem extends Attribute {
  readonly kind: 'attribute';
}

/** A namespace node with no element. */
export interface NamespaceItem extends Binding {
  readonly kind: 'namespace';
}

/** A member of a sequence. A buffer is one item, even a forest. Arrays flatten. */
export type Item = StreamBuffer | AttributeItem | NamespaceItem | string | number | bigint | boolean | readonly Item[];

/** Takes XML as events. Every method is optional. A replay may hold on to a method, so do not swap one midway. */
export interface Receiver {
  /** Whether type annotations matter to this receiver. A producer may leave them out when it is `false`. */
  readonly usesAnnotations?: boolean;
  /** Comes before all else, from whoever owns the pipeline. A replay never calls it. */
  open?(): void;
  /** Comes before the events that the locator describes. */
  setLocator?(locator: Locator): void;
  startDocument?(info: DocumentInfo): void;
  doctype?(doctype: Doctype): void;
  startElement?(name: QName, attributes: Attributes, scope: NamespaceScope): void;
  endElement?(name: QName): void;
  /** A run of text. `flags` has bits of `TextFlags`. */
  text?(value: string, flags: number): void;
  /** Content that was recorded as bytes. A receiver without this method gets it as base64 text. */
  binary?(bytes: Uint8Array, contentType: string): void;
  comment?(value: string): void;
  processingInstruction?(target: string, data: string): void;
  /** The content of a declared general entity follows, up to `endEntity`. */
  startEntity?(name: string): void;
  endEntity?(name: string): void;
  /** A reference to an entity whose declaration or content was not read. A receiver without this method gets `&name;` as text. */
  skippedEntity?(name: string): void;
  /** A whole item of a sequence. A receiver without this method gets it as ordinary events. */
  append?(item: Item): void;
  endDocument?(): void;
  /** Comes after all else, from whoever owns the pipeline. A replay never calls it. */
  close?(): void;
}

/** Reports a reference to an entity that was not read, in the way that the receiver can take it. */
export function sendSkippedEntity(receiver: Receiver, name: string): void {
  if (receiver.skippedEntity !== undefined) receiver.skippedEntity(name);
  else receiver.text?.(`&${name};`, 0);
}
