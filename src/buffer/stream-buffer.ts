import { ownString } from '../model/chars.js';
import { clip, printable, XmlError } from '../model/error.js';
import type { QName } from '../model/name.js';
import { type OptionNames, refuseUnknownOptions, warnOfUnknownOptions } from '../model/options.js';
import type { Receiver } from '../model/receiver.js';
import { compilePath, PATH_OPTIONS, type Path, type PathOptions } from '../path/compile.js';
import { evaluate, type Match, matchesOf, selectRanges } from '../path/query.js';
import { compactRange } from '../store/compact/compact.js';
import { footprintOf, totalOf } from '../store/footprint.js';
import { copyRange } from '../store/format/copy.js';
import { Cursor, Event } from '../store/format/cursor.js';
import { replay } from '../store/format/replay.js';
import { Extent, type Range } from '../store/store.js';
import { readBinary } from '../store/stored/binary.js';
import { writeBinary } from '../store/stored/write.js';
import type { CanonicalOptions } from '../write/canonical.js';
import { type DomNode, DomWriter } from '../write/dom.js';
import { toObject, type XmlObject } from '../write/object/object.js';
import type { ObjectOptions } from '../write/object/options.js';
import { type OrderedElement, toOrdered } from '../write/object/ordered.js';
import { type EncodeOptions, writeBytes, writeCanonical, writeStream, writeString } from '../write/range-writer.js';
import type { WriteOptions } from '../write/serializer.js';
import { decoderOf, type Infer, type ShapeLike } from './decoder.js';
import { attributeAt, copyWith, copyWithout, type Matched } from './edit.js';
import { rangesEqual } from './equals.js';
import { checkIsDocument, commonBindings, joinRanges, topLevelElements } from './forest.js';
import { fits, type NamePattern } from './name-pattern.js';
import { Reader } from './reader.js';

/** How a replay is framed. */
export interface ReplayOptions {
  /** Leaves out `startDocument`, the doctype and `endDocument`. It is the default for a fragment. */
  fragment?: boolean;
}

/** A buffer in shared memory. It can go through `postMessage` or `workerData`, and `fromShared` opens it. */
export interface SharedHandle {
  readonly xmlStreamBuffer: SharedArrayBuffer;
}

const NO_OPTIONS = Object.freeze({});
const REPLAY_OPTIONS: OptionNames<ReplayOptions> = { fragment: true };
const FROM_BINARY_OPTIONS: OptionNames<FromBinaryOptions> = { copy: true };

/** @internal Makes the public face of a range. */
export let bufferOf: (range: Range) => StreamBuffer;
/** @internal The same for a range that is known to hold one tree, which then need not be counted. */
export let treeOf: (range: Range) => StreamBuffer;
/** @internal The range behind a buffer. It throws for anything else, and for a mark that is not readable yet. */
export let rangeOf: (buffer: StreamBuffer) => Range;

/** Parsed XML: a document, one element, or a forest. It is immutable, and any number of readers can share it. */
export class StreamBuffer {
  readonly #range: Range;
  #treeCount = -1;

  static {
    bufferOf = (range) => new StreamBuffer(range);
    treeOf = (range) => {
      const buffer = new StreamBuffer(range);
      buffer.#treeCount = 1;
      return buffer;
    };
    rangeOf = (buffer) => {
      if (!(buffer instanceof StreamBuffer)) throw new TypeError('Expected a StreamBuffer, as parse() gives');
      if (buffer.#range.extent !== Extent.Pending) return buffer.#range;
      throw new XmlError('mark-not-ready', 'This mark cannot be read until its builder has ended the element');
    };
  }

  private constructor(range: Range) {
    this.#range = range;
  }

  /** Whether it is anything but a document. */
  get isFragment(): boolean {
    return this.#range.document === undefined;
  }

  /** Whether it is a fragment with exactly one top-level element. */
  get isElementFragment(): boolean {
    return this.isFragment && this.treeCount === 1;
  }

  /** Whether it has more than one top-level element. */
  get isForest(): boolean {
    return this.treeCount > 1;
  }

  /** Whether it has no events at all. */
  get isEmpty(): boolean {
    return new Cursor(rangeOf(this)).next() === Event.None;
  }

  /** The number of top-level elements. */
  get treeCount(): number {
    if (this.#treeCount < 0) {
      const range = rangeOf(this);
      let count = 0;
      if (range.extent === Extent.Element || range.document !== undefined) count = 1;
      else for (const _ of topLevelElements(range)) count++;
      this.#treeCount = count;
    }
    return this.#treeCount;
  }

  /** Where it came from, if the parser was told. */
  get systemId(): string | undefined {
    return this.#range.store.systemId;
  }

  /**
   * From prefix to URI, with `''` for the default. Empty for a document. One element has what it inherited and its own
   * declarations; a forest has what all its trees inherited.
   */
  get inScopeNamespaces(): Readonly<Record<string, string>> {
    if (!this.isFragment) return this.#range.context.bindings;
    return this.#root()?.scope.bindings ?? commonBindings(rangeOf(this));
  }

  /** The `xml:lang`, `xml:space` and `xml:base` that its first tree inherited. `base` is resolved through all ancestors. */
  get inheritedAttributes(): { readonly lang?: string; readonly space?: string; readonly base?: string } {
    const range = rangeOf(this);
    const { lang, space, base } = (topLevelElements(range).next().value?.scope ?? range.context).inherited;
    const all = Object.entries({ lang, space, base });
    return Object.freeze(Object.fromEntries(all.filter(([, value]) => value !== undefined)));
  }

  /** The memory that keeping it keeps alive. It counts in full what it shares: a mark's storage, and names. */
  get byteLength(): number {
    return totalOf(footprintOf(rangeOf(this)));
  }

  /** The root element's name; `undefined` unless `treeCount` is 1. */
  get name(): QName | undefined {
    return this.#root()?.element;
  }

  /** All the text inside, joined. */
  get text(): string {
    return new Cursor(rangeOf(this)).readText();
  }

  /** An attribute of the root element: `'id'`, `'xsi:type'` as written, `'*:Id'` or `'Q{uri}Id'`. */
  attribute(name: NamePattern): string | undefined;
  /** An attribute of the root element, by its local name and namespace. */
  attribute(local: string, uri: string): string | undefined;
  attribute(name: NamePattern, uri?: string): string | undefined {
    const attributes = this.#root()?.attributes;
    for (let i = 0; attributes !== undefined && i < attributes.length; i++) {
      const found = attributes.name(i);
      const isWanted =
        typeof name === 'string' && typeof uri === 'string'
          ? found.local === name && found.uri === uri
          : fits(name, found, true);
      if (isWanted) return ownString(attributes.value(i));
    }
    return undefined;
  }

  /** Pushes every event to a receiver. It never calls `open` or `close`. */
  replay(receiver: Receiver, options: ReplayOptions = NO_OPTIONS): void {
    if (options !== NO_OPTIONS) warnOfUnknownOptions('replay', options, REPLAY_OPTIONS);
    const { fragment = this.isFragment } = options;
    const range = rangeOf(this);
    if (!fragment && this.isFragment) checkIsDocument(range);
    replay(range, receiver, !fragment);
  }

  /** A new pull reader, placed before the first event. */
  reader(): Reader {
    return new Reader(rangeOf(this), bufferOf);
  }

  /** A mark on each element that the path selects, in document order. */
  select(path: string, options?: PathOptions): StreamBuffer[] {
    return selectRanges(rangeOf(this), this.#path('select', path, options).ofElements(), -1).map(bufferOf);
  }

  /** A mark on the first element that the path selects, or `undefined`. */
  first(path: string, options?: PathOptions): StreamBuffer | undefined {
    const [range] = selectRanges(rangeOf(this), this.#path('first', path, options).ofElements(), 1);
    return range && bufferOf(range);
  }

  /** The string value of each node that the path selects: all the text in an element, or an attribute's value. */
  values(path: string, options?: PathOptions): string[] {
    return evaluate(rangeOf(this), this.#path('values', path, options).ofNodes()) as string[];
  }

  /** The value of any XPath 1.0 expression: a number, a string or a boolean; or for nodes, what `values` gives. */
  evaluate(expression: string, options?: PathOptions): string | number | boolean | string[] {
    refuseUnknownOptions('evaluate', options, PATH_OPTIONS);
    return evaluate(rangeOf(this), this.#path('evaluate', expression, options));
  }

  /** The typed value that a shape of `xml-stream-buffer/shape` declares. Its paths start where a relative path does. */
  decode<Like extends ShapeLike>(shape: Like, options?: PathOptions): Infer<Like> {
    refuseUnknownOptions('decode', options, PATH_OPTIONS);
    const range = rangeOf(this);
    return decoderOf(shape, { ...options, xmlns: range.store.xmlns }, false).range(range) as Infer<Like>;
  }

  /** A mark on the root's content. For a forest it is a copy, of the content of all its trees. */
  children(): StreamBuffer {
    const root = this.#root();
    if (root !== undefined) return bufferOf(root.markChildren());
    return bufferOf(joinRanges(Array.from(topLevelElements(rangeOf(this)), (cursor) => cursor.markChildren())));
  }

  /** A mark on each top-level element. */
  *trees(): Generator<StreamBuffer, void> {
    for (const cursor of topLevelElements(rangeOf(this))) yield bufferOf(cursor.markElement());
  }

  /** A copy that keeps the inherited context and shares no storage. It is compressed if this buffer is. */
  detach(): StreamBuffer {
    const range = rangeOf(this);
    const copy = copyRange(range);
    return bufferOf(range.store.isCompact ? compactRange(copy) : copy);
  }

  /** An equal buffer whose storage is compressed, and so is its stored form. Each block is expanded when it is read. */
  compact(): StreamBuffer {
    const range = rangeOf(this);
    const compact = compactRange(range);
    return compact === range ? this : bufferOf(compact);
  }

  /** A copy less the elements that the path selects. */
  without(path: string, options?: PathOptions): StreamBuffer {
    const range = rangeOf(this);
    return bufferOf(copyWithout(range, matchesOf(range, this.#path('without', path, options).ofElements())));
  }

  /**
   * A copy in which each match is replaced. A string is an element's new content or an attribute's new value, and is
   * never read as markup. A buffer takes the element's place. A function gets each element as a mark, or each
   * attribute's old value, and returns either.
   */
  with<Text extends string>(
    path: Text,
    value: string | StreamBuffer | ((old: Matched<Text, StreamBuffer>) => string | StreamBuffer),
    options?: PathOptions,
  ): StreamBuffer;
  /** The same, where the path is not written out and the function says what it matches. */
  with<Old extends string | StreamBuffer>(
    path: string,
    value: (old: Old) => string | StreamBuffer,
    options?: PathOptions,
  ): StreamBuffer;
  with(path: string, value: unknown, options?: PathOptions): StreamBuffer {
    refuseUnknownOptions('with', options, PATH_OPTIONS);
    if (typeof value !== 'function' && !isValue(value)) {
      throw new TypeError('with needs a string, a buffer or a function after its path');
    }
    const range = rangeOf(this);
    const matches = matchesOf(range, this.#path('with', path, options).ofNodes());
    return bufferOf(copyWith(range, matches, (match) => newValue(match, value)));
  }

  /** Deep equality as in XPath: names by namespace, attributes in any order, the same text. Comments do not count. */
  equals(other: StreamBuffer): boolean {
    return rangesEqual(rangeOf(this), rangeOf(other));
  }

  /** The XML as a string. A subtree declares every namespace that it inherited. */
  toString(options: WriteOptions = NO_OPTIONS): string {
    return writeString(rangeOf(this), options);
  }

  /** The XML as UTF-8, or in another `encoding`. */
  toXmlBytes(options: EncodeOptions = NO_OPTIONS): Uint8Array {
    return writeBytes(rangeOf(this), options);
  }

  /** The XML as a stream of such bytes, written as it is read. No chunk is over 1 MB. */
  toXmlStream(options: EncodeOptions = NO_OPTIONS): ReadableStream<Uint8Array> {
    return writeStream(rangeOf(this), options);
  }

  /** Canonical XML 1.0 or Exclusive XML Canonicalization 1.0. */
  toCanonical(options: CanonicalOptions = NO_OPTIONS): string {
    return writeCanonical(rangeOf(this), options);
  }

  /** Plain objects, with `@attribute` and `#text` keys and exact strings. Only indentation is dropped. */
  toObject(options?: ObjectOptions & { ordered?: false }): XmlObject;
  /** The ordered form of the one element; or a list, if the top level holds anything else. */
  toObject(options: ObjectOptions & { ordered: true }): OrderedElement | (OrderedElement | string)[];
  toObject(options: ObjectOptions): XmlObject | OrderedElement | (OrderedElement | string)[];
  toObject(options: ObjectOptions = NO_OPTIONS): unknown {
    return options.ordered ? toOrdered(rangeOf(this), options) : toObject(rangeOf(this), options);
  }

  /** `toObject()`, so that `JSON.stringify` does not write a buffer as an empty object. */
  toJSON(): XmlObject {
    return this.toObject();
  }

  /** Builds DOM nodes under `node`, with that node's own document. Returns the last child added. */
  appendTo<Node extends DomNode = DomNode>(node: DomNode): Node | undefined {
    const writer = new DomWriter(node);
    this.replay(writer);
    return writer.last as Node | undefined;
  }

  /** The stored form, for `fromBinary`. A mark stores only its own content and context. */
  toBinary(): Uint8Array {
    return writeBinary(rangeOf(this), false);
  }

  /** Copies it once into shared memory, from which any number of threads can read it with no further copy. */
  share(): SharedHandle {
    if (typeof SharedArrayBuffer !== 'function') {
      throw new TypeError(
        'share() needs SharedArrayBuffer, which a browser offers only to cross-origin isolated pages',
      );
    }
    const bytes = writeBinary(rangeOf(this), true);
    return { xmlStreamBuffer: bytes.buffer as SharedArrayBuffer };
  }

  /** @internal What Node's `console.log` shows, which would otherwise be an empty object. */
  [Symbol.for('nodejs.util.inspect.custom')](): string {
    if (this.#range.extent === Extent.Pending) return 'StreamBuffer (a mark that is not ready)';
    const { name, treeCount } = this;
    const kind = this.isFragment ? (treeCount === 1 ? 'element' : `fragment of ${treeCount} trees`) : 'document';
    return `StreamBuffer (${kind}${name === undefined ? '' : ` <${printable(clip(name.qname))}>`})`;
  }

  #path(caller: string, text: string, options: PathOptions | undefined): Path {
    warnOfUnknownOptions(caller, options, PATH_OPTIONS);
    return compilePath(text, options?.namespaces, options?.variables, this.#range.store.xmlns);
  }

  /** A cursor at the root's start tag, if there is exactly one tree. */
  #root(): Cursor | undefined {
    if (this.treeCount !== 1) return undefined;
    const cursor = new Cursor(this.#range);
    while (cursor.next() !== Event.StartElement);
    return cursor;
  }
}

function isValue(value: unknown): value is string | StreamBuffer {
  return typeof value === 'string' || value instanceof StreamBuffer;
}

function newValue({ element, attribute }: Match, given: unknown): string | Range {
  const old = (): string | StreamBuffer => (attribute < 0 ? bufferOf(element) : attributeAt(element, attribute));
  const value = typeof given === 'function' ? given(old()) : given;
  if (!isValue(value))
    throw new TypeError(`The function given to with must return a string or a buffer, not ${typeof value}`);
  return typeof value === 'string' ? value : rangeOf(value);
}

/** A forest of the given buffers' content. Each tree keeps its own namespaces; doctypes are left out. */
export function concat(buffers: Iterable<StreamBuffer>): StreamBuffer {
  if (typeof buffers?.[Symbol.iterator] !== 'function') throw new TypeError('concat needs a list of buffers');
  return bufferOf(joinRanges(Array.from(buffers, (buffer) => rangeOf(buffer))));
}

/** How `fromBinary` treats its argument. */
export interface FromBinaryOptions {
  /** With `false`, the buffer reads the given bytes in place, and they must never change. */
  copy?: boolean;
}

/** Opens what `toBinary` wrote, with no parsing. Damaged bytes get an `XmlError`. */
export function fromBinary(bytes: ArrayBufferView | ArrayBufferLike, options?: FromBinaryOptions): StreamBuffer {
  warnOfUnknownOptions('fromBinary', options, FROM_BINARY_OPTIONS);
  return bufferOf(readBinary(bytes, options?.copy ?? true));
}

/** Opens what `share` made, in any thread, with no copy of the stores. */
export function fromShared(handle: SharedHandle): StreamBuffer {
  if (handle?.xmlStreamBuffer === undefined) throw new TypeError('fromShared needs the handle that share() gave');
  return bufferOf(readBinary(handle.xmlStreamBuffer, false));
}
