import { ownString, type XmlVersion } from '../model/chars.js';
import { NamespaceScope } from '../model/context/scope.js';
import type { QName } from '../model/name.js';
import type { DocumentInfo } from '../model/receiver.js';
import { expanded } from './compact/scratch.js';

const NO_BYTES = new Uint8Array(0);
const NO_NAMES: QName[] = [];
const NO_SPANS: Span[] = [];
const NO_ATTACHMENTS: unknown[] = [];

let blockCount = 0;

/** Where an element ends, kept only when that is not in the block where it starts. */
export class Span {
  /** The offset just past the start tag. */
  readonly start: number;
  /** `undefined` while the element is still being written. */
  block: Block | undefined = undefined;
  offset = 0;
  char = 0;

  constructor(start: number) {
    this.start = start;
  }
}

/** A run of whole events: their structure bytes, then their characters as UTF-8. */
export class Block {
  /** Tells blocks apart in a cache that must not keep them alive. */
  readonly serial: number = blockCount++;
  /** What it keeps in memory: its bytes, or their compressed form. */
  stored: Uint8Array = NO_BYTES;
  /** The length of `bytes`, known without expanding them. */
  size = 0;
  /** Where the structure ends and the content begins. */
  contentStart = 0;
  /** The content's length in UTF-16 units. It equals the length in bytes exactly when the content is ASCII. */
  chars = 0;
  /** What name ids stand for. An entry with no local part is a namespace declaration. */
  names: readonly QName[];
  /** In order of their starts. */
  spans: Span[] = NO_SPANS;
  next: Block | undefined = undefined;
  /** How often its content has been decoded, up to the point where that makes it hot. */
  decodings = 0;

  constructor(names: readonly QName[]) {
    this.names = names;
  }

  /** Binary content as a block with no structure, so that it can be compressed as one. */
  static of(bytes: Uint8Array): Block {
    const block = new Block(NO_NAMES);
    block.bytes = bytes;
    return block;
  }

  get isPacked(): boolean {
    return this.stored.length < this.size;
  }

  /** The structure and the content, which never change. A compressed block is expanded for this, so ask once a visit. */
  get bytes(): Uint8Array {
    return this.bytesTo(this.size);
  }

  set bytes(bytes: Uint8Array) {
    this.stored = bytes;
    this.size = bytes.length;
  }

  /** `bytes`, up to `end` at least. A compressed long value is expanded only for those who ask for it. */
  bytesTo(end: number): Uint8Array {
    return this.isPacked ? expanded(this.serial, this.stored, this.size, end) : this.stored;
  }

  /** A block for another chain that shares this one's storage. It has no spans yet. */
  twin(names: readonly QName[]): Block {
    const twin = new Block(names);
    twin.stored = this.stored;
    twin.size = this.size;
    twin.contentStart = this.contentStart;
    twin.chars = this.chars;
    return twin;
  }

  /** Lets go of all later blocks. A dead block that still pointed at them would get them promoted by the collector. */
  unlink(): void {
    this.next = undefined;
    this.spans = NO_SPANS;
  }

  /** The span of the element whose start tag ends at `start`, if it has one. */
  spanAt(start: number): Span | undefined {
    const spans = this.spans;
    let low = 0;
    let high = spans.length;
    while (low < high) {
      const middle = (low + high) >> 1;
      if (spans[middle].start === start) return spans[middle];
      if (spans[middle].start < start) low = middle + 1;
      else high = middle;
    }
    return undefined;
  }
}

/** A chain of blocks, and what is true of them all. Every mark on a buffer shares its store. */
export class Store {
  first: Block;
  /** Present exactly when the whole is a document. */
  document: DocumentInfo | undefined = undefined;
  version: XmlVersion = '1.0';
  /** False if it was parsed with namespaces off. */
  xmlns = true;
  systemId: string | undefined = undefined;
  /** Values that records refer to by index: binary content, contexts and opaque values. */
  attachments: unknown[] = NO_ATTACHMENTS;
  /** Whether any name has the `xml` prefix. Without one, no element hands anything down but namespaces. */
  hasXmlNames = false;
  /** Whether it may have names that only content which was edited away used. The stored form must not show them. */
  hasSpareNames = false;
  /** Whether `compact()` made it. Its binary attachments are then blocks, and its stored form is compressed. */
  isCompact = false;

  constructor(first: Block) {
    this.first = first;
  }

  /** Adds an attachment and returns its index. */
  attach(value: unknown): number {
    if (this.attachments === NO_ATTACHMENTS) this.attachments = [];
    return this.attachments.push(value) - 1;
  }
}

export function isBinary(attachment: unknown): boolean {
  return !(attachment instanceof NamespaceScope);
}

/** The bytes of a binary attachment, expanded if need be. */
export function binaryOf(attachment: unknown): Uint8Array {
  return attachment instanceof Block ? attachment.bytes : (attachment as Uint8Array);
}

export const enum Extent {
  /** All of the store. */
  Whole,
  /** One element. */
  Element,
  /** The content of one element. */
  Children,
  /** An element that its builder has not ended yet. */
  Pending,
}

/** A place between two events: in a block's structure, and in its content in UTF-16 units. */
export interface Position {
  readonly block: Block;
  readonly offset: number;
  readonly char: number;
}

/** A part of a store. It needs no end, because the structure says where an element stops. */
export class Range implements Position {
  readonly store: Store;
  readonly block: Block;
  readonly offset: number;
  readonly char: number;
  extent: Extent;
  /** What the top-level nodes inherit. */
  readonly context: NamespaceScope;

  constructor(store: Store, block: Block, offset: number, char: number, extent: Extent, context: NamespaceScope) {
    this.store = store;
    this.block = block;
    this.offset = offset;
    this.char = char;
    this.extent = extent;
    this.context = context;
  }

  /** The document's information, if the range is a document. */
  get document(): DocumentInfo | undefined {
    return this.extent === Extent.Whole ? this.store.document : undefined;
  }
}

export function wholeOf(store: Store, context: NamespaceScope = NamespaceScope.EMPTY): Range {
  return new Range(store, store.first, 0, 0, Extent.Whole, context);
}

/** A frozen copy that has only the parts that are present. */
export function documentInfo(info: DocumentInfo, systemId: string | undefined): DocumentInfo {
  const present = Object.entries({ ...info, systemId }).filter(([, value]) => value !== undefined);
  return Object.freeze(
    Object.fromEntries(present.map(([key, value]) => [key, typeof value === 'string' ? ownString(value) : value])),
  );
}
