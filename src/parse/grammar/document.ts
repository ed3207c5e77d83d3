import { isSpace } from '../../model/chars.js';
import { NamespaceScope } from '../../model/context/scope.js';
import { Op } from '../../store/format/opcodes.js';
import { documentInfo } from '../../store/store.js';
import { readDoctype } from '../dtd/doctype-reader.js';
import type { InputDecoder } from '../encoding/input-decoder.js';
import { Fault } from '../errors/fault.js';
import { checkIsXml, seesInAnyCase } from '../errors/not-xml.js';
import { Ascii } from './ascii.js';
import type { Content } from './content.js';
import { MAX_DECLARATION_LENGTH, NO_DECLARATION, readDeclaration } from './declaration.js';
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

  /** Reads the XML declaration, if there is one, and settles the version and the encoding. */
  start(): void {
    const { scanner, entities, reporter, encoder } = this.#content;
    const { settings } = scanner;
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
    this.phase = settings.fragment ? Phase.Content : Phase.Prolog;
  }

  /** Reads one token of the prolog or the epilog. */
  token(): void {
    const content = this.#content;
    const { scanner } = content;
    if (scanner.peek() !== Ascii.Less) {
      this.#space();
      return;
    }
    this.#hasMarkup = true;
    const byte = scanner.peek(1);
    if (byte !== Ascii.Bang && byte !== Ascii.Question && byte !== Ascii.Slash) this.#root();
    else if (this.phase === Phase.Prolog && !this.#hasDoctype && scanner.sees('<!DOCTYPE')) this.#doctype();
    else if (scanner.sees('<![CDATA[')) throw this.#strayText();
    else if (this.phase === Phase.Prolog && !this.#hasDoctype && seesInAnyCase(scanner, '<!doctype html')) {
      throw new Fault('not-xml', 'The input looks like an HTML page, not XML', scanner.pos);
    } else content.token();
  }

  /** Throws unless the input may end here. */
  end(): void {
    const { open, scanner } = this.#content;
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
    const { scanner, entities, values, encoder } = content;
    const at = scanner.pos;
    this.hasHtmlDoctype = seesInAnyCase(scanner, '<!doctype html');
    const doctype = readDoctype(scanner, entities, values);
    this.#hasDoctype = true;
    content.commit(at);
    encoder.record(Op.Doctype, encoder.putString(JSON.stringify(doctype)));
  }

  #space(): void {
    const { scanner, encoder } = this.#content;
    const { bytes, pos: start } = scanner;
    if (!scanner.skipSpace()) {
      if (this.phase !== Phase.Epilog || !isPadding(bytes[start])) throw this.#strayText();
      this.#padding();
      return;
    }
    // Most documents have one line feed here, and a small one would feel the cost of setting up a copy.
    const isLineFeed = scanner.pos === start + 1 && bytes[start] === Ascii.LineFeed && scanner.valueLimit > 0;
    if (isLineFeed) scanner.put(Ascii.LineFeed);
    const length = isLineFeed ? 1 : scanner.copyAgain(start);
    // The run is one record, so it must be whole.
    scanner.peekOrEnd(0);
    encoder.record(Op.Space, length);
  }

  #padding(): void {
    const { scanner } = this.#content;
    if (!scanner.skipPadding()) {
      throw new Fault('invalid-character', 'A NUL or Ctrl-Z stands after the root, and more follows it', scanner.pos);
    }
    this.#content.reportWarnings();
  }

  #strayText(): Fault {
    const where = this.phase === Phase.Prolog ? 'before' : 'after';
    return new Fault('text-outside-root', `Text is not allowed ${where} the root element`, this.#content.scanner.pos);
  }
}
