import { OutputScope } from '../events/output-scope.js';
import { type JoinPolicy, TextJoiner } from '../events/text-joiner.js';
import { type Attributes, xmlAttributesOf } from '../model/attributes.js';
import { isBlank, ownString, type XmlVersion } from '../model/chars.js';
import { Ancestor } from '../model/context/ancestor.js';
import { NamespaceScope } from '../model/context/scope.js';
import type { Doctype } from '../model/doctype.js';
import type { QName } from '../model/name.js';
import { type DocumentInfo, type Locator, type Receiver, TextFlags } from '../model/receiver.js';
import { Encoder, type StringEvent } from './format/encoder.js';
import { recordStartTag } from './format/record-start-tag.js';
import { type Block, documentInfo, Extent, Range, Store, wholeOf } from './store.js';

const TEXT_FLAGS = Object.values(TextFlags).reduce<number>((all, flag) => all | flag, 0);
const AS_GIVEN: JoinPolicy = { agreeIn: TEXT_FLAGS, keepsSections: true };

interface OpenElement {
  readonly parent: OpenElement | undefined;
  /** Where its start tag begins. */
  readonly block: Block;
  readonly offset: number;
  readonly char: number;
  /** The nearest element that hands something down, which may be this one. */
  readonly ancestor: Ancestor;
}

function contextAround(scope: NamespaceScope | undefined): NamespaceScope {
  return scope instanceof NamespaceScope ? scope.outer : NamespaceScope.EMPTY;
}

/**
 * Turns events into a store, and trusts that they are balanced and sound. It joins adjacent text, declares what
 * namespaces are missing, and keeps what each top-level tree of a fragment inherited.
 */
export class Recorder implements Receiver {
  readonly encoder: Encoder;
  depth = 0;
  /** How many top-level elements have started. */
  trees = 0;
  /** Whether the top level has had anything that a document cannot. */
  hasLooseContent = false;
  locator: Locator = {};

  #document: DocumentInfo | undefined;
  /** Stands for what the current tree inherits. */
  #top: Ancestor;
  #output: OutputScope;
  #innermost: OpenElement | undefined;
  readonly #text = new TextJoiner<Locator | undefined>(AS_GIVEN, (text, flags, place) =>
    this.#writeText(text, flags, place),
  );

  /** `context` is what `finish` will be told, if that is known. Trees that inherit it then need no record of it. */
  constructor(encoder: Encoder = new Encoder(), context: NamespaceScope = NamespaceScope.EMPTY) {
    this.encoder = encoder;
    this.#top = new Ancestor(undefined, 0, context);
    this.#output = new OutputScope(context);
  }

  get version(): XmlVersion {
    return this.encoder.store.version;
  }

  setLocator(locator: Locator): void {
    this.locator = locator;
    this.#learn(locator);
  }

  startDocument(info: DocumentInfo): void {
    this.#document = info;
    this.#learn(info);
  }

  doctype(doctype: Doctype): void {
    this.#stringRecord('doctype', JSON.stringify(doctype));
  }

  startElement(name: QName, attributes: Attributes, scope: NamespaceScope | undefined): void {
    const encoder = this.encoder;
    const context = this.depth === 0 && this.#document === undefined ? contextAround(scope) : this.#top.scope;
    const output = context === this.#top.scope ? this.#output : new OutputScope(context);
    // This may refuse the tag, so nothing changes before it.
    const declared = output.enter(name, attributes, scope);
    this.#output = output;
    this.#text.flush();
    encoder.sealIfFull();
    if (context !== this.#top.scope) this.#enterContext(context);
    if (this.depth++ === 0) this.trees++;
    const { block, structureLength: offset, chars: char } = encoder;
    this.#locate(this.locator.line, this.locator.column);
    recordStartTag(encoder, name, attributes, declared);
    const xmlAttributes = xmlAttributesOf(attributes);
    let ancestor = this.#innermost?.ancestor ?? this.#top;
    if (declared.length > 0 || xmlAttributes !== undefined) {
      ancestor = new Ancestor(ancestor, this.depth, ancestor.scope.child(declared), () => xmlAttributes ?? []);
    }
    this.#innermost = { parent: this.#innermost, block, offset, char, ancestor };
  }

  /** Lets the caller write records to the encoder. At the top level they begin a tree, which inherits `context`. */
  makeWay(context: NamespaceScope): void {
    this.#text.flush();
    this.encoder.sealIfFull();
    if (this.depth > 0) return;
    this.trees++;
    if (this.#document !== undefined || context === this.#top.scope) return;
    this.#output = new OutputScope(context);
    this.#enterContext(context);
  }

  /** Records events within an element that the caller wrote, where `context` is in force. */
  within(context: NamespaceScope, record: () => void): void {
    const output = this.#output;
    this.#output = new OutputScope(context);
    record();
    this.#output = output;
  }

  /** The innermost open element, as a range that is not readable yet. */
  markOpenElement(): Range {
    const { parent, block, offset, char } = this.#innermost as OpenElement;
    // A store of its own, so that what later events say of the whole does not change the mark.
    const store = Object.assign(new Store(block), this.encoder.store);
    return new Range(store, block, offset, char, Extent.Pending, (parent?.ancestor ?? this.#top).context);
  }

  /** Makes a mark readable, once its element has ended. */
  finishMark(mark: Range): void {
    this.encoder.seal();
    Object.assign(mark.store, this.encoder.store);
    mark.extent = Extent.Element;
  }

  endElement(): void {
    const start = this.#beginEvent();
    this.encoder.endElement(false, start);
    this.#output.leave();
    this.#innermost = this.#innermost?.parent;
    this.depth--;
  }

  text(value: string, allFlags: number): void {
    const flags = allFlags & TEXT_FLAGS;
    const { line, column } = this.locator;
    if (value !== '' || flags & TextFlags.CDATA) this.#text.add(value, flags, line ? { line, column } : undefined);
  }

  /** Keeps `bytes` itself, with no copy. */
  binary(bytes: Uint8Array, contentType: string): void {
    this.#beginEvent();
    if (this.depth === 0) this.hasLooseContent = true;
    this.encoder.binary(bytes, contentType);
  }

  comment(value: string): void {
    this.#stringRecord('comment', value);
  }

  processingInstruction(target: string, data: string): void {
    this.#beginEvent();
    this.encoder.instruction(this.encoder.putString(target), this.encoder.putString(data));
  }

  startEntity(name: string): void {
    this.#entityRecord('startEntity', name);
  }

  endEntity(name: string): void {
    this.#entityRecord('endEntity', name);
  }

  skippedEntity(name: string): void {
    this.#entityRecord('skippedEntity', name);
  }

  /** Whether the events so far make a document: one that began as such, with one root and nothing loose beside it. */
  get isDocument(): boolean {
    this.#text.flush();
    return this.#document !== undefined && this.trees === 1 && !this.hasLooseContent;
  }

  /** Ends the recording. `context` is what all the recorded content inherited, if it came from one place. */
  finish(context?: NamespaceScope): Range {
    const { store } = this.encoder;
    if (this.isDocument) {
      const { encoding, standalone, declaration } = this.#document as DocumentInfo;
      store.document = documentInfo({ version: store.version, encoding, standalone, declaration }, store.systemId);
    }
    return wholeOf(this.encoder.finish(), context?.flat);
  }

  #learn({ systemId, version }: DocumentInfo | Locator): void {
    const { store } = this.encoder;
    if (systemId !== undefined) store.systemId ??= ownString(systemId);
    if (version === '1.1') store.version = version;
  }

  #enterContext(context: NamespaceScope): void {
    this.#top = new Ancestor(undefined, 0, context);
    this.encoder.context(context);
  }

  /** Returns the offset at which the event begins. */
  #beginEvent(): number {
    this.#text.flush();
    this.encoder.sealIfFull();
    const start = this.encoder.structureLength;
    this.#locate(this.locator.line, this.locator.column);
    return start;
  }

  #locate(line: number | undefined, column: number | undefined): void {
    if (Number.isSafeInteger(line) && (line as number) > 0) {
      this.encoder.location(line as number, Number.isSafeInteger(column) ? Math.max(0, column as number) : 0);
    }
  }

  #stringRecord(event: StringEvent, value: string): void {
    this.#beginEvent();
    this.encoder.string(event, this.encoder.putString(value));
  }

  #entityRecord(event: StringEvent, name: string): void {
    if (this.depth === 0) this.hasLooseContent = true;
    this.#stringRecord(event, name);
  }

  #writeText(text: string, flags: number, place: Locator | undefined): void {
    const encoder = this.encoder;
    encoder.sealIfFull();
    this.#locate(place?.line, place?.column);
    if (this.depth === 0 && this.#document !== undefined && (flags & TextFlags.CDATA) === 0 && isBlank(text)) {
      encoder.string('space', encoder.putString(text));
      return;
    }
    if (this.depth === 0) this.hasLooseContent = true;
    encoder.textString(text, flags);
  }
}
