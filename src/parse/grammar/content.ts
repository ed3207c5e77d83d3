import type { NamespaceScope } from '../../model/context/scope.js';
import { clip } from '../../model/error.js';
import type { QName } from '../../model/name.js';
import { TextFlags } from '../../model/receiver.js';
import type { Encoder, StringEvent } from '../../store/format/encoder.js';
import { indentEnd, indentOp } from '../../store/format/indentation.js';
import type { InputDecoder } from '../encoding/input-decoder.js';
import { Fault } from '../errors/fault.js';
import type { Counter } from '../errors/position.js';
import { Reporter, type Subject } from '../errors/reporter.js';
import { describeMarkup } from '../errors/wording.js';
import type { Settings } from '../options.js';
import { Ascii } from './ascii.js';
import { Bindings } from './bindings.js';
import { Entities, type Expansion } from './entities.js';
import { OpenElement } from './open-element.js';
import { Pieces, pieceBytes, type Unfinished } from './pieces.js';
import { Place } from './plain-chars.js';
import { END, Scanner } from './scanner.js';
import { TagReader } from './start-tag.js';
import { type NameSymbol, Use } from './symbols.js';
import { type EntityReference, Values } from './values.js';

/**
 * Reads the tokens that an element may hold, one for each call. A token that is cut short has changed nothing but the
 * position and the content, so it can be read again.
 */
export class Content {
  readonly encoder: Encoder;
  readonly scanner: Scanner;
  readonly entities: Entities;
  readonly values: Values;
  readonly bindings: Bindings;
  readonly tag: TagReader;
  readonly reporter: Reporter;
  open: OpenElement | undefined = undefined;
  /** The element that ended last, unless another has started since. */
  sibling: NameSymbol | undefined = undefined;
  /** What may be done with the token that begins `piecesAt` bytes into the input. */
  pieces: Pieces = Pieces.None;
  piecesAt = -1;
  unfinished: Unfinished | undefined = undefined;
  readonly #hasLocations: boolean;
  /** The last token that was located. */
  #line = 0;
  #column = 0;

  constructor(encoder: Encoder, settings: Settings, decoder: InputDecoder, counter: Counter | undefined) {
    this.encoder = encoder;
    this.scanner = new Scanner(encoder, settings);
    this.entities = new Entities(this.scanner);
    this.values = new Values(this.scanner, this.entities);
    this.bindings = new Bindings(settings.context);
    this.tag = new TagReader(this.scanner, this.values, this.entities, this.bindings);
    this.scanner.tag = this.tag;
    this.reporter = new Reporter(this.scanner, this.entities, decoder, counter);
    this.#hasLocations = settings.locations;
  }

  get depth(): number {
    return this.open === undefined ? 0 : this.open.depth;
  }

  get subject(): Subject {
    return this.#subjectWith(this.tag.attribute);
  }

  /** The slot of the name that the next start tag is likely to have. */
  get guess(): number {
    const { sibling, open } = this;
    return sibling !== undefined ? sibling.nextSibling : open !== undefined ? open.symbol.firstChild : 0;
  }

  /** Makes this name the guess for the next time that the parser is at such a place. */
  learn({ slot }: NameSymbol): void {
    if (this.sibling !== undefined) this.sibling.nextSibling = slot;
    else if (this.open !== undefined) this.open.symbol.firstChild = slot;
  }

  token(): void {
    const { scanner } = this;
    if (this.unfinished !== undefined) {
      this.#section(this.unfinished.place, scanner.pos, 0);
      return;
    }
    if (scanner.bytes[scanner.pos] !== Ascii.Less) {
      this.#text();
      return;
    }
    const byte = scanner.peek(1);
    if (byte === Ascii.Slash) this.#endTag();
    else if (byte === Ascii.Question) this.#instruction();
    else if (byte !== Ascii.Bang) this.startTag(undefined);
    else if (scanner.sees('<!--')) this.#comment();
    else this.#cdata();
  }

  /** A document's root also declares what is in `context`. */
  startTag(context: NamespaceScope | undefined): void {
    const { scanner, tag } = this;
    const at = scanner.pos;
    const symbol = tag.read(this.guess);
    this.learn(symbol);
    const mark = this.bindings.mark;
    const name = tag.resolve(context);
    if (this.depth >= scanner.limits.depth) throw scanner.overLimit('The depth of elements', 'depth', at);
    const isLocated = this.commit(at);
    tag.write();
    if (tag.isEmpty) {
      this.#end(true, at, symbol, mark);
      return;
    }
    this.sibling = undefined;
    const element = this.push(symbol, name, mark, at, tag.declared?.hasElementContent === true);
    if (!isLocated) return;
    element.line = this.#line;
    element.column = this.#column;
  }

  /** Notes an element as open. Its start tag begins at `at`. */
  push(symbol: NameSymbol, name: QName, bindingsMark: number, at: number, hasElementContent: boolean): OpenElement {
    const offset = this.reporter.base + this.#placeOf(at);
    this.open = new OpenElement(this.open, symbol, name, bindingsMark, offset, hasElementContent);
    return this.open;
  }

  /** Whether the token at `at` may be read in pieces, if it is of a kind that needs this much. */
  isInPieces(at: number, needed: Pieces): boolean {
    return this.pieces >= needed && this.reporter.base + at === this.piecesAt && this.entities.current === undefined;
  }

  /** Comes after a piece: what follows it is the same token. */
  continuePieces(): void {
    this.piecesAt = this.reporter.base + this.scanner.pos;
  }

  /** Names the markup that begins at `at`, and its place; or gives `undefined` for text. */
  describeToken(at: number): string | undefined {
    const { bytes, end } = this.scanner;
    const markup = describeMarkup(bytes, at, end);
    if (this.unfinished !== undefined || markup === undefined) return this.unfinished?.description;
    const { line, column } = this.reporter.locate(at, this.open);
    const { element } = this.tag;
    return `${element === undefined ? markup : `the start tag of "${clip(element.qname)}"`} that begins at line ${line}, column ${column}`;
  }

  /** At the end of an entity's content. */
  leaveEntity(): void {
    const { depth, entity } = this.entities.current as Expansion;
    if (this.depth !== depth) throw this.unclosed('unbalanced-entity', 'The text');
    this.#entityEvent('endEntity', entity.name, 0);
    this.entities.leave();
  }

  /** The fault for the innermost element still being open when `what` ends. */
  unclosed(code: string, what: string): Fault {
    return new Fault(code, `${what} ends before the end tag of ${this.#describeOpen()}`, this.scanner.end);
  }

  /**
   * Comes when a token is whole, before its records: reports its warnings, and writes its location. Returns whether it
   * had to locate the token.
   */
  commit(at: number): boolean {
    if (!this.#hasLocations && this.scanner.warnings === undefined) return false;
    const { line, column } = this.reporter.locate(this.#placeOf(at), this.open);
    this.reportWarnings();
    if (this.#hasLocations) this.encoder.location(line, column);
    this.#line = line;
    this.#column = column;
    return true;
  }

  /** Their excerpts go up to `excerptEnd`. */
  reportWarnings(excerptEnd: number = (this.entities.outermost ?? this.scanner).pos): void {
    const { scanner } = this;
    const { warnings, settings } = scanner;
    if (warnings === undefined) return;
    scanner.warnings = undefined;
    warnings.forEach((fault) => {
      if (settings.wantsWarning?.() === false) return;
      settings.onWarning?.(this.reporter.warningOf(fault, excerptEnd, this.#subjectWith(fault.attribute)));
    });
    // The listener may have parsed something itself.
    this.encoder.claim();
  }

  #subjectWith(attribute: NameSymbol | undefined): Subject {
    const { tag, open } = this;
    return { open, element: tag.element && tag.nameOf(tag.element), attribute: attribute && tag.nameOf(attribute) };
  }

  #placeOf(at: number): number {
    return this.scanner.referenceAt < 0 ? at : this.scanner.referenceAt;
  }

  #describeOpen(): string {
    const open = this.open as OpenElement;
    this.reporter.locateElements(open);
    return `"${clip(open.name.qname)}", which was opened at line ${open.line}, column ${open.column}`;
  }

  #endTag(): void {
    const { scanner, open } = this;
    const at = scanner.pos;
    scanner.pos += 2;
    if (open === undefined || open.symbol.hasInvalidBytes || !scanner.takes(open.symbol)) {
      const { qname } = scanner.name(Use.Element);
      if (open === undefined)
        throw new Fault('unexpected-end-tag', `The end tag of "${clip(qname)}" closes no element`, at);
      if (qname !== open.symbol.qname) {
        throw new Fault('mismatched-tag', `The end tag of "${clip(qname)}" does not match ${this.#describeOpen()}`, at);
      }
    }
    if (scanner.peek() !== Ascii.Greater) {
      scanner.skipSpace();
      if (scanner.peek() !== Ascii.Greater) throw scanner.expected('">" to close the end tag', 'invalid-tag');
    }
    scanner.pos++;
    if (this.entities.current?.depth === open.depth) {
      throw new Fault(
        'unbalanced-entity',
        `An entity can only end the elements that it began, not ${this.#describeOpen()}`,
        at,
      );
    }
    this.#end(false, at, open.symbol, open.bindingsMark);
    this.open = open.parent;
  }

  #end(isEmpty: boolean, at: number, symbol: NameSymbol, bindingsMark: number): void {
    const { encoder } = this;
    const eventStart = encoder.structureLength;
    if (!isEmpty) this.commit(at);
    else if (this.#hasLocations) encoder.location(this.#line, this.#column);
    encoder.endElement(isEmpty, eventStart);
    this.bindings.unwind(bindingsMark);
    this.sibling = symbol;
  }

  #text(): void {
    const { scanner, encoder } = this;
    const at = scanner.pos;
    const isInPieces = this.isInPieces(at, Pieces.Text);
    const isIgnorable = this.open?.hasElementContent === true && this.#isBlankRun(isInPieces);
    if (!isIgnorable && this.#indentation()) return;
    const start = encoder.chars;
    if (isInPieces) scanner.pieceEnd = at + pieceBytes(this.pieces);
    const reference = this.values.charData();
    scanner.pieceEnd = -1;
    if (isInPieces && scanner.pos >= at + pieceBytes(this.pieces)) this.continuePieces();
    if (encoder.chars > start) {
      this.commit(at);
      encoder.text(encoder.chars - start, isIgnorable ? TextFlags.IGNORABLE : 0);
    } else if (reference !== undefined) {
      this.#reference(reference);
    } else {
      this.reportWarnings();
    }
  }

  /** Whether there is only white space before the next markup, or the end of an entity or a piece. */
  #isBlankRun(isInPieces: boolean): boolean {
    const { scanner } = this;
    const at = scanner.pos;
    scanner.skipSpace();
    const byte = isInPieces && scanner.pos >= at + pieceBytes(this.pieces) ? END : scanner.peekOrEnd(0);
    scanner.pos = at;
    return byte === Ascii.Less || byte === END;
  }

  /** Reads a line end and an indent that stand before markup, if one opcode can hold them. */
  #indentation(): boolean {
    const { scanner } = this;
    const { bytes, end, pos: at } = scanner;
    const start = bytes[at] === Ascii.Return && !scanner.isNormalized ? at + 1 : at;
    const after = indentEnd(bytes, start, Math.min(end, start + scanner.limits.valueBytes + 1));
    if (after < 0) return false;
    scanner.pos = after;
    this.commit(at);
    this.encoder.op(indentOp(bytes, start, after));
    return true;
  }

  #cdata(): void {
    const { scanner } = this;
    const at = scanner.pos;
    if (!scanner.sees('<![CDATA[')) {
      if (scanner.sees('<!DOCTYPE'))
        throw new Fault('misplaced-doctype', 'A doctype can only stand once, before the root of a document', at);
      throw new Fault('invalid-markup', '"<!" must begin a comment, "<![CDATA[" or "<!DOCTYPE"', at);
    }
    scanner.pos += '<![CDATA['.length;
    this.#section(Place.Cdata, at, 0);
  }

  #comment(): void {
    const at = this.scanner.pos;
    this.scanner.pos += '<!--'.length;
    this.#section(Place.Comment, at, 0);
  }

  #instruction(): void {
    const at = this.scanner.pos;
    this.#section(Place.Instruction, at, this.encoder.putString(this.values.target()));
  }

  /** The content of the comment, instruction or CDATA section that begins at `at`, or the next piece of it. */
  #section(place: Place, at: number, targetLength: number): void {
    const { scanner, encoder, values } = this;
    if (this.unfinished !== undefined || this.isInPieces(at, place === Place.Cdata ? Pieces.Text : Pieces.All))
      scanner.pieceEnd = scanner.pos + pieceBytes(this.pieces);
    const length = values.section(place);
    scanner.pieceEnd = -1;
    this.unfinished = values.isUnfinished ? { place, description: this.describeToken(at) as string } : undefined;
    this.commit(at);
    if (place === Place.Cdata) encoder.text(length, TextFlags.CDATA);
    else if (place === Place.Comment) encoder.string('comment', length);
    else encoder.instruction(targetLength, length);
  }

  #reference(reference: EntityReference): void {
    const { scanner, entities } = this;
    const { name, entity, end } = reference;
    const at = scanner.pos;
    scanner.pos = end;
    const content = entity === undefined ? null : entities.contentOf(entity, at);
    if (entity === undefined || content === null) {
      this.values.warnOfSkipped(reference, at);
      this.#entityEvent('skippedEntity', name, at);
    } else {
      entities.enter(entity, content, at, this.depth);
      this.#entityEvent('startEntity', name, at);
    }
  }

  #entityEvent(event: StringEvent, name: string, at: number): void {
    this.commit(at);
    this.encoder.string(event, this.encoder.putString(name));
  }
}
