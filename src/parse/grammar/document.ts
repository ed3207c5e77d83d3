import { isSpace } from '../../model/chars.js';
import { NamespaceScope } from '../../model/context/scope.js';
import { documentInfo } from '../../store/store.js';
import { readDoctype } from '../dtd/doctype-reader.js';
import type { InputDecoder } from '../encoding/input-decoder.js';
import { Fault, NEED_MORE } from '../errors/fault.js';
import { checkIsNotBinary, checkIsXml, seesInAnyCase } from '../errors/not-xml.js';
import { recommend } from '../errors/wording.js';
import { adviseOnLateDeclaration, afterLeadingText, beginTrailer, skipTrailer } from '../repairs/surrounding-text.js';
import { Ascii } from './ascii.js';
import type { Content } from './content.js';
import { MAX_DECLARATION_LENGTH, NO_DECLARATION, readDeclaration } from './declaration.js';
import { Pieces, pieceBytes } from './pieces.js';
import { isPadding } from './scanner.js';

export const enum Phase {
  /** Before the XML declaration. */
  Start,
  Prolog,
  /** Inside the root, or anywhere in a fragment. */
  Content,
  Epilog,
}

/** Reads what stands around the root: the declaration, the doctype, comments and white space. */
export class Document {
  phase: Phase = Phase.Start;
  /** Whether the doctype says that this is HTML. */
  hasHtmlDoctype = false;
  readonly #content: Content;
  readonly #decoder: InputDecoder;
  #hasDoctype = false;
  #hasMarkup = false;
  #isDeclared = false;
  /** Whether the repair is dropping all that follows the root. */
  #isInTrailer = false;

  constructor(content: Content, decoder: InputDecoder) {
    this.#content = content;
    this.#decoder = decoder;
  }

  /** Whether the root's start tag is next, and needs nothing but the usual. */
  get isAtPlainRoot(): boolean {
    const { bytes, pos, end, settings } = this.#content.scanner;
    if (this.phase !== Phase.Prolog || pos + 1 >= end || bytes[pos] !== Ascii.Less) return false;
    return bytes[pos + 1] > Ascii.Question && settings.context === NamespaceScope.EMPTY;
  }

  /** Whether the repair is dropping text, and has stopped only because a chunk ended. Nothing is judged there. */
  get isAmidTrailer(): boolean {
    const { bytes, pos } = this.#content.scanner;
    return this.#isInTrailer && bytes[pos] !== Ascii.Less;
  }

  /** Reads the XML declaration, if there is one, and settles the version and the encoding. */
  start(): void {
    const { scanner, entities, reporter, encoder } = this.#content;
    const { settings } = scanner;
    if (scanner.mends('surrounding-text') && !settings.fragment) this.#skipLeadingText();
    const start = scanner.pos;
    const isIndented = scanner.skipSpace();
    const at = scanner.pos;
    scanner.encoding = this.#decoder.encoding;
    checkIsXml(scanner);
    const isDeclared =
      at - start < MAX_DECLARATION_LENGTH && scanner.sees('<?xml') && isSpace(scanner.peekOrEnd('<?xml'.length));
    const declaration = isDeclared ? readDeclaration(scanner.bytes, at, scanner.end, false) : undefined;
    if (isDeclared && isIndented)
      scanner.tolerate(
        'invalid-declaration',
        'The XML declaration must come first, but white space stands before it',
        at,
      );
    scanner.pos = declaration === undefined ? start : at + declaration.bytes.length;
    const info = declaration?.info ?? NO_DECLARATION;
    const mismatch = this.#decoder.judge(info.encoding, declaration === undefined ? start : at);
    if (mismatch !== undefined) scanner.tolerate(mismatch.code, mismatch.reason, mismatch.at);
    this.#content.reportWarnings();
    scanner.version = info.version ?? '1.0';
    reporter.position.hasUnicodeLines = scanner.version === '1.1';
    entities.isStandalone = info.standalone === true;
    encoder.store.version = scanner.version;
    if (!settings.fragment)
      encoder.store.document = settings.systemId === undefined ? info : documentInfo(info, settings.systemId);
    this.#hasMarkup = isDeclared;
    this.#isDeclared = isDeclared;
    this.phase = settings.fragment ? Phase.Content : Phase.Prolog;
  }

  /** Reads one token of the prolog or the epilog. */
  token(): void {
    if (this.#content.unfinished !== undefined) this.#content.token();
    else if (this.#isInTrailer) skipTrailer(this.#content, this.isAmidTrailer);
    else if (this.phase === Phase.Epilog) this.#epilogToken();
    else this.#token();
  }

  /** Adds what would help to a fault in the token at `start`. */
  advise(fault: Fault, start: number): void {
    if (!this.#isDeclared && this.phase !== Phase.Epilog) adviseOnLateDeclaration(fault, start, this.#content);
  }

  #skipLeadingText(): void {
    const { scanner } = this.#content;
    const start = afterLeadingText(scanner);
    if (start === scanner.pos) return;
    checkIsNotBinary(scanner);
    const { code, reason, at } = this.#strayText();
    scanner.repair('surrounding-text', code, reason, at);
    scanner.pos = start;
  }

  #epilogToken(): void {
    const { scanner, encoder } = this.#content;
    const start = scanner.pos;
    const { contentLength, chars } = encoder;
    try {
      this.#token();
    } catch (thrown) {
      const isCutOff = thrown === NEED_MORE && scanner.isFinal && scanner.mends('surrounding-text');
      const fault = isCutOff ? this.#strayText() : thrown;
      if (!(fault instanceof Fault) || fault.code === 'limit-exceeded') throw fault;
      scanner.pieceEnd = -1;
      encoder.contentLength = contentLength;
      encoder.chars = chars;
      beginTrailer(fault, start, this.#isDeclared, this.#content);
      this.#isInTrailer = true;
    }
  }

  #token(): void {
    const content = this.#content;
    const { scanner } = content;
    if (scanner.peek() !== Ascii.Less) {
      this.#space();
      return;
    }
    this.#hasMarkup = true;
    const byte = scanner.peek(1);
    if (byte !== Ascii.Bang && byte !== Ascii.Question && byte !== Ascii.Slash) this.#root();
    else if (this.phase === Phase.Prolog && !this.#hasDoctype && seesInAnyCase(scanner, '<!doctype')) this.#doctype();
    else if (scanner.sees('<![CDATA[')) throw this.#strayText();
    else content.token();
  }

  /** Throws unless the input may end here. */
  end(): void {
    const { open, scanner, unfinished } = this.#content;
    if (unfinished !== undefined) throw NEED_MORE;
    if (open !== undefined) throw this.#content.unclosed('unexpected-end', 'The input');
    if (this.phase !== Phase.Prolog) return;
    if (!this.#hasMarkup) throw new Fault('empty-input', 'The input is empty', scanner.end);
    throw new Fault('unexpected-end', 'The input ends before its root element', scanner.end);
  }

  #root(): void {
    const content = this.#content;
    const { scanner } = content;
    if (this.phase === Phase.Epilog) {
      throw new Fault(
        'multiple-roots',
        'A document has one root, but a second begins here; the fragment option accepts several',
        scanner.pos,
      );
    }
    content.startTag(scanner.settings.context);
    this.phase = content.open === undefined ? Phase.Epilog : Phase.Content;
  }

  #doctype(): void {
    const content = this.#content;
    const { scanner, encoder } = content;
    const at = scanner.pos;
    this.hasHtmlDoctype = seesInAnyCase(scanner, '<!doctype html');
    if (this.hasHtmlDoctype && !scanner.sees('<!DOCTYPE') && !scanner.mends('doctype')) {
      this.hasHtmlDoctype = false;
      throw new Fault('not-xml', 'The input looks like an HTML page, not XML', at);
    }
    const doctype = readDoctype(content);
    this.#hasDoctype = true;
    if (doctype === undefined) {
      content.reportWarnings();
      return;
    }
    content.commit(at);
    encoder.string('doctype', encoder.putString(doctype));
  }

  #space(): void {
    const { scanner, encoder } = this.#content;
    const { bytes, pos: start } = scanner;
    if (!scanner.skipSpace()) {
      if (this.phase !== Phase.Epilog) throw this.#leadingText();
      if (!isPadding(bytes[start])) throw this.#strayText();
      this.#padding();
      return;
    }
    if (scanner.pos - start >= pieceBytes(this.#content.pieces) && this.#content.isInPieces(start, Pieces.All)) {
      this.#content.continuePieces();
      return;
    }
    // Most documents have one line feed here, and a small one would feel the cost of setting up a copy.
    const isLineFeed = scanner.pos === start + 1 && bytes[start] === Ascii.LineFeed && scanner.valueLimit > 0;
    if (isLineFeed) scanner.put(Ascii.LineFeed);
    const length = isLineFeed ? 1 : scanner.copyAgain(start);
    // The run is one record, so it must be whole.
    scanner.peekOrEnd(0);
    encoder.string('space', length);
  }

  #padding(): void {
    const { scanner } = this.#content;
    if (!scanner.skipPadding()) {
      throw new Fault('invalid-character', 'A NUL or Ctrl-Z stands after the root, and more follows it', scanner.pos);
    }
    this.#content.reportWarnings();
  }

  #leadingText(): Fault {
    const { scanner } = this.#content;
    const isMendable = !this.#isDeclared && !this.#hasDoctype && !scanner.mends('surrounding-text');
    const isNotice = isMendable && scanner.settings.explainsFaults && afterLeadingText(scanner) > scanner.pos;
    return isNotice ? recommend('surrounding-text', this.#strayText()) : this.#strayText();
  }

  #strayText(): Fault {
    const where = this.phase === Phase.Epilog ? 'after' : 'before';
    return new Fault('text-outside-root', `Text is not allowed ${where} the root element`, this.#content.scanner.pos);
  }
}
