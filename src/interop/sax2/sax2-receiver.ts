import { rangeOf, type StreamBuffer } from '../../buffer/stream-buffer.js';
import type { Attributes } from '../../model/attributes.js';
import { isBlank } from '../../model/chars.js';
import type { NamespaceScope } from '../../model/context/scope.js';
import type { Doctype, DoctypeChild } from '../../model/doctype.js';
import { XmlError } from '../../model/error.js';
import type { QName } from '../../model/name.js';
import { type OptionNames, warnOfUnknownOptions } from '../../model/options.js';
import { type Locator, type Receiver, TextFlags } from '../../model/receiver.js';
import { replay } from '../../store/format/replay.js';
import { AttributesView } from './attributes-view.js';
import type { ContentHandler, DtdHandler, ErrorHandler, LexicalHandler, Sax2Handler } from './handlers.js';
import { PrefixMappings } from './prefix-mappings.js';

/** How events become SAX2 calls. */
export interface Sax2Options {
  /** Each of these three is the content handler itself by default. */
  lexicalHandler?: LexicalHandler;
  dtdHandler?: DtdHandler;
  errorHandler?: ErrorHandler;
  /** Makes a second root, top-level text or the lack of a root an error, and leaves out top-level white space. */
  requireWellFormed?: boolean;
  /** Like `requireWellFormed`, but top-level text is left out, and the output ends where a second root would begin. */
  firstElementOnly?: boolean;
  /** Maps a prefix to `''` where it goes out of scope, as XML 1.1 allows. */
  undeclareNamespaces?: boolean;
  /** Puts JAXP's two processing instructions around text that has `TextFlags.DISABLE_ESCAPING`. */
  escapingInstructions?: boolean;
}

const SAX2_OPTIONS: OptionNames<Sax2Options> = {
  lexicalHandler: true,
  dtdHandler: true,
  errorHandler: true,
  requireWellFormed: true,
  firstElementOnly: true,
  undeclareNamespaces: true,
  escapingInstructions: true,
};

const DISABLE_ESCAPING = 'javax.xml.transform.disable-output-escaping';
const ENABLE_ESCAPING = 'javax.xml.transform.enable-output-escaping';

/** The receiver that drives SAX2 handlers. Every prefix in scope is mapped, and each mapping has its end. */
export class Sax2Receiver implements Receiver {
  readonly usesAnnotations: boolean = false;
  readonly #content: ContentHandler;
  readonly #lexical: LexicalHandler;
  readonly #dtd: DtdHandler;
  readonly #errors: ErrorHandler;
  readonly #options: Sax2Options;
  readonly #wantsDocument: boolean;
  readonly #mappings: PrefixMappings;
  readonly #attributes = new AttributesView();
  #locator: Locator | undefined;
  #depth = 0;
  #hasRoot = false;
  /** Whether `firstElementOnly` has ended the output. */
  #isCut = false;

  constructor(handler: Sax2Handler, options: Sax2Options = {}) {
    if (typeof handler !== 'object' || handler === null) throw new TypeError('Expected a SAX2 content handler');
    warnOfUnknownOptions('Sax2Receiver', options, SAX2_OPTIONS);
    this.#content = handler;
    this.#lexical = options.lexicalHandler ?? handler;
    this.#dtd = options.dtdHandler ?? handler;
    this.#errors = options.errorHandler ?? handler;
    this.#options = options;
    this.#wantsDocument = Boolean(options.requireWellFormed || options.firstElementOnly);
    this.#mappings = new PrefixMappings(Boolean(options.undeclareNamespaces));
  }

  /** The handler gets one locator, which follows each source in turn. */
  setLocator(locator: Locator): void {
    const isFirst = this.#locator === undefined;
    this.#locator = locator;
    if (!isFirst) return;
    this.#content.setDocumentLocator?.({
      getPublicId: () => null,
      getSystemId: () => this.#locator?.systemId ?? null,
      getLineNumber: () => this.#locator?.line ?? -1,
      getColumnNumber: () => this.#locator?.column ?? -1,
    });
  }

  startDocument(): void {
    this.#hasRoot = false;
    this.#isCut = false;
    this.#content.startDocument?.();
  }

  doctype(doctype: Doctype): void {
    const { name, publicId, systemId, children = [] } = doctype;
    this.#lexical.startDTD?.(name, publicId ?? null, systemId ?? null);
    for (const child of children) this.#doctypeChild(child);
    this.#lexical.endDTD?.();
  }

  startElement(name: QName, attributes: Attributes, scope: NamespaceScope): void {
    if (this.#hasRoot) this.#admits('a second root element');
    if (this.#isCut) return;
    this.#hasRoot = true;
    this.#depth++;
    for (const { prefix, uri } of this.#mappings.enter(name, attributes, scope)) {
      this.#content.startPrefixMapping?.(prefix, uri);
    }
    this.#attributes.source = attributes;
    this.#content.startElement?.(name.uri, name.local, name.qname, this.#attributes);
  }

  endElement(name: QName): void {
    if (this.#isCut) return;
    if (this.#depth === 0) this.#fail('unbalanced-end', 'An element ends, but none is open');
    this.#depth--;
    this.#content.endElement?.(name.uri, name.local, name.qname);
    for (const { prefix } of this.#mappings.leave()) this.#content.endPrefixMapping?.(prefix);
  }

  text(value: string, flags: number): void {
    const isCdata = (flags & TextFlags.CDATA) !== 0;
    if (this.#wantsDocument && this.#depth === 0 && !isCdata && isBlank(value)) return;
    if (!this.#admits('text outside the root element')) return;
    const isRaw = this.#options.escapingInstructions && (flags & TextFlags.DISABLE_ESCAPING) !== 0;
    if (isRaw) this.#content.processingInstruction?.(DISABLE_ESCAPING, '');
    if (isCdata) this.#lexical.startCDATA?.();
    if (flags & TextFlags.IGNORABLE) this.#content.ignorableWhitespace?.(value, 0, value.length);
    else if (value !== '') this.#content.characters?.(value, 0, value.length);
    if (isCdata) this.#lexical.endCDATA?.();
    if (isRaw) this.#content.processingInstruction?.(ENABLE_ESCAPING, '');
  }

  comment(value: string): void {
    if (!this.#isCut) this.#lexical.comment?.(value, 0, value.length);
  }

  processingInstruction(target: string, data: string): void {
    if (!this.#isCut) this.#content.processingInstruction?.(target, data);
  }

  startEntity(name: string): void {
    if (this.#admitsEntity()) this.#lexical.startEntity?.(name);
  }

  endEntity(name: string): void {
    if (this.#admitsEntity()) this.#lexical.endEntity?.(name);
  }

  skippedEntity(name: string): void {
    if (this.#content.skippedEntity === undefined) this.text(`&${name};`, 0);
    else if (this.#admitsEntity()) this.#content.skippedEntity(name);
  }

  endDocument(): void {
    this.close();
    this.#content.endDocument?.();
  }

  /** Throws if an element is still open, or if a document was required and there was no root. */
  close(): void {
    if (this.#depth > 0) this.#fail('unclosed-element', 'The events end while an element is open');
    if (this.#wantsDocument && !this.#hasRoot) this.#notWellFormed('no root element');
  }

  #doctypeChild(child: DoctypeChild): void {
    switch (child.kind) {
      case 'notation':
        this.#dtd.notationDecl?.(child.name, child.publicId ?? null, child.systemId ?? null);
        break;
      case 'unparsedEntity':
        this.#dtd.unparsedEntityDecl?.(child.name, child.publicId ?? null, child.systemId, child.notation);
        break;
      case 'comment':
        this.comment(child.value);
        break;
      case 'processingInstruction':
        this.processingInstruction(child.target, child.data);
        break;
      case 'skippedEntity':
        this.#content.skippedEntity?.(child.name);
        break;
      default:
        this.#lexical[child.kind]?.(child.name);
    }
  }

  #admitsEntity(): boolean {
    return this.#admits('an entity outside the root element');
  }

  /** Whether content may be passed on from here. `what` is what it would be at the top level of a document. */
  #admits(what: string): boolean {
    if (this.#depth > 0 || !this.#wantsDocument) return true;
    if (!this.#options.firstElementOnly) this.#notWellFormed(what);
    this.#isCut = this.#hasRoot;
    return false;
  }

  #notWellFormed(what: string): never {
    this.#fail('not-a-document', `The handler requires a well-formed document, but the content has ${what}`);
  }

  #fail(code: string, reason: string): never {
    const { systemId, line, column } = this.#locator ?? {};
    const error = new XmlError(code, reason, { systemId, line, column });
    this.#errors.fatalError?.(error);
    throw error;
  }
}

/** How a buffer becomes SAX2 calls. */
export interface Sax2ReplayOptions extends Sax2Options {
  /**
   * Leaves out `startDocument`, the DTD and `endDocument`. It is the default for a fragment, unless a well-formed
   * document is asked for. With `false`, even a forest comes between `startDocument` and `endDocument`.
   */
  fragment?: boolean;
}

/** Sends a buffer to SAX2 handlers. */
export function replayToSax2(buffer: StreamBuffer, handler: Sax2Handler, options: Sax2ReplayOptions = {}): void {
  const range = rangeOf(buffer);
  warnOfUnknownOptions('replayToSax2', options, SAX2_OPTIONS, { fragment: true });
  const { fragment = buffer.isFragment && !options.requireWellFormed && !options.firstElementOnly } = options;
  // The receiver warns only of an object's own keys, and these have been judged.
  const receiver = new Sax2Receiver(handler, Object.create(options));
  if (fragment || !buffer.isFragment) {
    replay(range, receiver, !fragment);
  } else {
    // The frame is put on here, because a framed replay takes its content for a document's and drops top-level text.
    receiver.setLocator({ systemId: buffer.systemId });
    receiver.startDocument();
    replay(range, receiver, false);
    receiver.endDocument();
  }
  receiver.close();
}
