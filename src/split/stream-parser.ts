import type { XmlError } from '../model/error.js';
import type { QName } from '../model/name.js';
import type { Dtd } from '../parse/dtd/dtd.js';
import type { Fault } from '../parse/errors/fault.js';
import { Ascii } from '../parse/grammar/ascii.js';
import { Phase } from '../parse/grammar/document.js';
import { namesDownTo } from '../parse/grammar/open-element.js';
import type { Settings } from '../parse/options.js';
import { Parser } from '../parse/parser.js';
import { isNoticeElement } from '../parse/repairs/notices.js';
import { decodeUtf8, encodeUtf8 } from '../store/utf8.js';
import { ResumedDecoder } from './places/resumed-decoder.js';
import { type Landmark, type Place, Ruler } from './places/ruler.js';
import { Sequel, sequelOf } from './places/sequel.js';
import type { Tape } from './places/tape.js';
import { TokenLog } from './places/token-log.js';

/** What a parser must know of a document to go on in the middle of it. */
export interface Prolog {
  /** The encoding that was worked out, or `'string'`. */
  readonly encoding: string;
  readonly declaration: string;
  /** As written, or `''`. */
  readonly doctype: string;
}

/** What the limit on entities has counted. */
export interface Spending {
  readonly input: number;
  readonly expanded: number;
}

/**
 * A parser for a part of a long input: it can begin anywhere between two tokens, and stop before the next document.
 * An index counts the UTF-8 that it has been given, so what primes it has negative ones.
 */
export class StreamParser extends Parser {
  declare protected readonly decoder: ResumedDecoder;
  declare log: TokenLog | undefined;
  /** Whether another document may follow this one. */
  mayYield = false;
  /** Whether it has stopped, for good, before another document. */
  hasYielded = false;
  /** Whether its input may end with elements open. */
  isPartial = false;
  /** Whether its input has been cut after a record, and so ends with no trailer. */
  endsWithRecord = false;
  /** The error that it made of a fault, as opposed to one that a callback threw. */
  error: XmlError | undefined = undefined;
  #start: Landmark = { offset: 0, line: 1, column: 1, before: '' };
  #doctype = '';
  /** Whether the rest of the input is known to hold no document. */
  #isLast = false;
  #prolog: Prolog | undefined = undefined;
  /** Kept once found, since finding it takes a step for each open element. */
  #root: QName | undefined = undefined;

  constructor(settings: Settings) {
    super(settings, ResumedDecoder);
  }

  /** Whether the encoding and the version are known. */
  get hasBegun(): boolean {
    return this.document.phase !== Phase.Start;
  }

  /** Whether it has read nothing but what primed it. */
  get isPriming(): boolean {
    const { reporter, entities, scanner } = this.content;
    return reporter.base + (entities.outermost ?? scanner).pos <= 0;
  }

  /** The index of the token that it is at, or of the reference that it is expanding. */
  get index(): number {
    const { reporter, entities, scanner } = this.content;
    return reporter.base + (entities.outermost?.at ?? scanner.pos);
  }

  /** After a fault: the name of the start tag in which it lies, if the input itself has that tag. */
  get brokenTag(): QName | undefined {
    return this.content.entities.current === undefined ? this.content.subject.element : undefined;
  }

  /** Whether the repair might have taken the root for a notice, had other bytes followed it. */
  get isRootInDoubt(): boolean {
    const { scanner, open, sibling } = this.content;
    if (!scanner.mends('surrounding-text')) return false;
    this.#root ??= namesDownTo(open)[0] ?? sibling;
    return isNoticeElement(this.#root?.qname ?? '');
  }

  get prolog(): Prolog {
    const { scanner, entities } = this.content;
    this.#prolog ??= {
      encoding: this.decoder.encoding,
      declaration: `<?xml version="${scanner.version}"${entities.isStandalone ? ' standalone="yes"' : ''}?>`,
      doctype: this.#doctype,
    };
    return this.#prolog;
  }

  /** Starts to note where each token stands. */
  keepLog(): void {
    this.log = new TokenLog(this.content);
  }

  /** A ruler for its indexes, once it has begun. */
  ruler(tape: Tape): Ruler {
    const { decoder } = this;
    const start = { ...this.#start, offset: decoder.textStart };
    return new Ruler(tape, start, decoder.encoding, this.content.scanner.version === '1.1', this.kernel);
  }

  spendingAt(index: number): Spending {
    const { entities, reporter } = this.content;
    return { input: entities.earlierBytes - reporter.base + index, expanded: entities.expandedBytes };
  }

  /** Says where in the whole input its first chunk stands, and what has been spent before that. */
  startAt({ offset, line, column }: Place, { input, expanded }: Spending): void {
    const { entities } = this.content;
    this.#start = { offset, line, column, before: '' };
    this.decoder.start = offset;
    this.#rewind();
    entities.earlierBytes = input;
    entities.expandedBytes = expanded;
  }

  /**
   * Reads a prolog and tags that stand for all that came before its first chunk. Given the parser that has read the
   * doctype, it takes that one's DTD instead, which ends the use of that one.
   */
  prime(prolog: Prolog, tags: string, { before, isRoman }: Landmark, earlier: StreamParser | undefined): void {
    const { scanner, reporter, entities } = this.content;
    const head = encodeUtf8(prolog.declaration + (earlier === undefined ? prolog.doctype : '') + tags);
    if (earlier !== undefined) entities.dtd = earlier.#handOverDtd();
    this.#prolog = { encoding: prolog.encoding, declaration: prolog.declaration, doctype: prolog.doctype };
    this.#start = { ...this.#start, before, isRoman };
    reporter.base = -head.length;
    this.byteLimit = Number.POSITIVE_INFINITY;
    this.read(head, false);
    if (earlier !== undefined) this.#placeOpenElements(earlier);
    if (scanner.pos === scanner.end) {
      // An excerpt shows what really stood there.
      const bytes = encodeUtf8(`\n${before}`);
      this.window?.append(bytes);
      scanner.pos = scanner.end;
      reporter.base -= bytes.length;
    }
    // With locations, the kernel has counted the tags.
    this.#rewind();
    scanner.encoding = prolog.encoding;
    this.decoder.adopt(prolog.encoding, isRoman);
  }

  protected override outerToken(): boolean {
    const { scanner, unfinished } = this.content;
    const { bytes, pos } = scanner;
    const { phase, isAmidTrailer } = this.document;
    if (this.mayYield && phase === Phase.Epilog && unfinished === undefined && !this.#isLast && !isAmidTrailer) {
      const sequel = sequelOf(scanner, this.content.sibling?.qname ?? '');
      this.#isLast = sequel === Sequel.Trailer;
      this.hasYielded = sequel === Sequel.Document || (this.#isLast && this.endsWithRecord);
      if (this.hasYielded) return false;
      if (sequel === Sequel.Separator) {
        scanner.tolerate('invalid-character', 'NUL or Ctrl-Z characters stand between documents', pos);
        scanner.pos = scanner.paddingEnd();
        this.content.reportWarnings();
        return true;
      }
    }
    this.document.token();
    const isDoctype = bytes[pos] === Ascii.Less && bytes[pos + 1] === Ascii.Bang && bytes[pos + 2] !== Ascii.Hyphen;
    if (isDoctype && phase === Phase.Prolog && unfinished === undefined && this.log !== undefined) {
      // One that the repair has passed over may read as well-formed once it is decoded.
      this.#doctype = this.content.entities.dtd === undefined ? '' : decodeUtf8(bytes, pos, scanner.pos);
    }
    return true;
  }

  protected override end(): void {
    if (!this.isPartial) super.end();
  }

  protected override errorOf(fault: Fault, excerptEnd: number): XmlError {
    this.error = super.errorOf(fault, excerptEnd);
    return this.error;
  }

  #rewind(): void {
    const { line, column } = this.#start;
    Object.assign(this.content.reporter.position, { offset: 0, chars: 0, astral: 0, lines: line - 1, column });
  }

  /** The tags that primed it stand for elements that the earlier parser has open, and errors say where those began. */
  #placeOpenElements({ content }: StreamParser): void {
    let real = content.open;
    content.reporter.locateElements(real);
    for (let primed = this.content.open; primed !== undefined; primed = primed.parent) {
      while (real !== undefined && real.depth > primed.depth) real = real.parent;
      if (real !== undefined) [primed.line, primed.column] = [real.line, real.column];
    }
  }

  /** Clears what this parser has noted in it. */
  #handOverDtd(): Dtd | undefined {
    const { dtd, current } = this.content.entities;
    for (let expansion = current; expansion !== undefined; expansion = expansion.outer) expansion.entity.isOpen = false;
    for (const { defaults } of dtd?.elements.values() ?? []) for (const attribute of defaults) attribute.seenIn = 0;
    return dtd;
  }
}
