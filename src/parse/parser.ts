import type { XmlError } from '../model/error.js';
import { Encoder } from '../store/format/encoder.js';
import { plainWorkspace } from '../store/workspace.js';
import { InputDecoder, type XmlInput } from './encoding/input-decoder.js';
import { Fault, NEED_MORE } from './errors/fault.js';
import { isHtmlFault } from './errors/not-xml.js';
import { EXCERPT_BYTES } from './errors/reporter.js';
import { Ascii } from './grammar/ascii.js';
import { Content } from './grammar/content.js';
import { Document, Phase } from './grammar/document.js';
import { namesDownTo } from './grammar/open-element.js';
import { Pieces } from './grammar/pieces.js';
import { readPlainTokens } from './grammar/plain-tokens.js';
import { LONG_RUN } from './grammar/scanner.js';
import { InputWindow } from './input/input-window.js';
import type { TokenListener } from './input/token-listener.js';
import { type Kernel, kernelFor } from './kernel/kernel.js';
import type { Settings } from './options.js';

/** More than the bytes that a value can need for each of its own, as `&#x0041;` does. */
const MAX_ESCAPING = 8;
/** The faults that a sound token gives when only its start is there. */
const CUT_OFF_LOOKALIKES = [
  'invalid-dtd',
  'invalid-processing-instruction',
  'invalid-markup',
  'invalid-name',
  'invalid-reference',
];

/** Parses one input, whole or in chunks, into an encoder. After it has thrown, all that it has written is whole. */
export class Parser {
  readonly encoder: Encoder;
  /** Once the store has grown past this, the parser pauses. Entities can make much of one chunk. */
  pauseAt: number = Number.POSITIVE_INFINITY;
  /** While it is paused, `resume` must come before any `write`. */
  isPaused = false;
  protected readonly decoder: InputDecoder;
  protected readonly content: Content;
  protected readonly document: Document;
  protected readonly kernel: Kernel | undefined;
  protected window: InputWindow | undefined = undefined;
  protected log: TokenListener | undefined = undefined;
  // The state before the current token.
  #tokenStart = 0;
  #contentLength = 0;
  #chars = 0;
  #expandedBytes = 0;

  constructor(settings: Settings, Decoder: typeof InputDecoder = InputDecoder) {
    this.kernel = kernelFor(settings);
    this.encoder = new Encoder(this.kernel?.workspace ?? plainWorkspace());
    this.encoder.store.systemId = settings.systemId;
    this.encoder.store.xmlns = settings.xmlns;
    this.decoder = new Decoder(settings.encoding, settings.strict, this.kernel !== undefined);
    this.decoder.skipsText = settings.repair.includes('surrounding-text') && !settings.fragment;
    this.content = new Content(this.encoder, settings, this.decoder, this.kernel);
    this.document = new Document(this.content, this.decoder);
  }

  /** How large the store may grow. */
  set byteLimit(bytes: number) {
    this.content.scanner.limitStore(bytes);
  }

  /** Says, before a write, how far the token at which the parser waits may be read in pieces if it proves long. */
  set pieces(pieces: Pieces) {
    this.content.pieces = this.content.entities.current === undefined ? pieces : Pieces.None;
    this.content.continuePieces();
  }

  /** Reads as many tokens as are whole. It keeps no hold on the chunk unless that is the last. */
  write(chunk: XmlInput, isFinal: boolean): void {
    this.read(this.decoder.write(chunk, isFinal), isFinal);
  }

  protected read(bytes: Uint8Array, isFinal: boolean): void {
    const { scanner } = this.content;
    scanner.isFinal = isFinal;
    if (isFinal && this.window === undefined) {
      scanner.load(bytes, 0, bytes.length);
    } else {
      this.window ??= new InputWindow(scanner, (length) => this.content.reporter.drop(length, this.content.open));
      if (!this.window.append(bytes) && !isFinal) return;
    }
    this.resume();
  }

  /** Reads on in the bytes that it has. */
  resume(): void {
    this.isPaused = false;
    this.encoder.claim();
    this.kernel?.forgetInput();
    try {
      this.#run();
    } catch (thrown) {
      this.#stop(thrown);
    }
  }

  /** Starts a new table of names. The open block must be empty. */
  forgetNames(): void {
    this.encoder.forgetNames();
    this.content.bindings.restamp();
  }

  /** The error for a store or record that has grown too large. */
  tooLarge(what: string): XmlError {
    const { scanner, entities, reporter, subject } = this.content;
    const { pos } = entities.outermost ?? scanner;
    return reporter.errorOf(scanner.overLimit(`The size in bytes of ${what}`, 'bufferBytes', pos), pos, subject);
  }

  #run(): void {
    const { encoder } = this;
    const content = this.content;
    const document = this.document;
    const { scanner, entities } = content;
    if (document.phase === Phase.Start) {
      this.#checkpoint();
      document.start();
    }
    const mayHurry = scanner.version === '1.0' && (this.kernel !== undefined || !scanner.settings.locations);
    for (;;) {
      if (encoder.isFull) {
        encoder.seal();
        this.#checkSize();
        this.isPaused = encoder.sealedBytes > this.pauseAt;
        if (this.isPaused) return;
      }
      if (mayHurry && entities.current === undefined && content.unfinished === undefined) {
        if (this.kernel !== undefined) this.#runKernel(this.kernel);
        else readPlainTokens(content, this.log);
        if (encoder.isFull) continue;
      }
      this.#checkpoint();
      this.log?.note(scanner.pos);
      if (scanner.pos === scanner.end) {
        if (entities.current === undefined) break;
        content.leaveEntity();
      } else if (document.phase === Phase.Content) {
        content.token();
        if (content.open === undefined) this.#afterTopLevel();
      } else if (!this.outerToken()) {
        return;
      }
    }
    if (!scanner.isFinal) return;
    this.end();
    this.#checkSize();
  }

  /** Reads a token that stands around the root. Returns whether to go on. */
  protected outerToken(): boolean {
    this.document.token();
    return true;
  }

  protected end(): void {
    this.document.end();
  }

  #runKernel(kernel: Kernel): void {
    const content = this.content;
    const document = this.document;
    if ((document.phase !== Phase.Content && !document.isAtPlainRoot) || !kernel.run(content, this.log)) return;
    document.phase = Phase.Content;
    if (content.open === undefined) this.#afterTopLevel();
  }

  #afterTopLevel(): void {
    if (!this.content.scanner.settings.fragment) this.document.phase = Phase.Epilog;
  }

  #checkSize(): void {
    const { sealedBytes, structureLength, contentLength, names } = this.encoder;
    const { scanner } = this.content;
    if (sealedBytes + structureLength + contentLength + names.bytes <= scanner.byteLimit) return;
    this.#checkpoint();
    const fault = scanner.overByteLimit(scanner.pos);
    fault.isUrgent = true;
    throw fault;
  }

  #checkpoint(): void {
    this.#tokenStart = this.content.scanner.pos;
    this.#contentLength = this.encoder.contentLength;
    this.#chars = this.encoder.chars;
    this.#expandedBytes = this.content.entities.expandedBytes;
  }

  /** Undoes the current token. Returns if it is to be read again when more has come. */
  #stop(thrown: unknown): void {
    const { scanner, entities, reporter, tag } = this.content;
    this.encoder.contentLength = this.#contentLength;
    this.encoder.chars = this.#chars;
    scanner.pieceEnd = -1;
    if (thrown !== NEED_MORE && !(thrown instanceof Fault)) throw thrown;
    const fault = this.#faultOf(thrown);
    const inside = this.content.unfinished?.place;
    if (fault !== undefined && entities.outermost !== undefined) {
      reporter.moveToReference(fault);
      throw this.errorOf(fault, entities.outermost.pos);
    }
    const excerptEnd = fault === undefined ? -1 : reporter.excerptEnd(fault, this.#tokenStart, inside);
    if (excerptEnd >= 0) throw this.errorOf(fault as Fault, excerptEnd);
    scanner.pos = this.#tokenStart;
    scanner.warnings = undefined;
    entities.expandedBytes = this.#expandedBytes;
    tag.element = undefined;
    tag.attribute = undefined;
    const telling = fault === undefined ? scanner.limits.valueBytes : fault.at - scanner.pos + EXCERPT_BYTES;
    this.window?.wait(telling, inside);
  }

  /** The fault that stopped the current token, or `undefined` if it only needs more bytes. */
  #faultOf(thrown: unknown): Fault | undefined {
    const { scanner, entities, open } = this.content;
    const { bytes, end, limits } = scanner;
    if (thrown instanceof Fault) {
      if (!scanner.hasSeenEnd || !CUT_OFF_LOOKALIKES.includes(thrown.code)) return thrown;
      return open !== undefined || bytes[this.#tokenStart] === Ascii.Less ? this.#truncation() : thrown;
    }
    if (entities.current !== undefined) return entities.cutOff();
    if (scanner.isFinal) return this.#truncation();
    // The last guard, for an endless token that stores nothing, such as an attribute full of empty entities.
    const mostHeld = Math.max(LONG_RUN, limits.bufferBytes) + MAX_ESCAPING * scanner.valueLimit;
    return end - this.#tokenStart > mostHeld ? scanner.overByteLimit(this.#tokenStart) : undefined;
  }

  #truncation(): Fault {
    const content = this.content;
    const { scanner, open } = content;
    const what = content.describeToken(this.#tokenStart) ?? 'a character or reference';
    if (open === undefined) return new Fault('unexpected-end', `The input ends inside ${what}`, scanner.end);
    const fault = content.unclosed('unexpected-end', 'The input');
    fault.reason += `; it is cut off inside ${what}`;
    return fault;
  }

  protected errorOf(fault: Fault, excerptEnd: number): XmlError {
    const { reporter, subject } = this.content;
    this.document.advise(fault, this.#tokenStart);
    const root = namesDownTo(subject.open)[0] ?? subject.element;
    const isHtml = root === undefined ? this.document.hasHtmlDoctype : isHtmlFault(fault, root);
    if (isHtml && fault.code !== 'limit-exceeded') {
      fault.code = 'not-xml';
      fault.reason = `The input looks like an HTML page, not XML. ${fault.reason}`;
    }
    return reporter.errorOf(fault, excerptEnd, subject);
  }
}
