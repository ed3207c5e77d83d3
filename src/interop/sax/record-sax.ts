import type { StreamBuffer } from '../../buffer/stream-buffer.js';
import { NamespaceScope } from '../../model/context/scope.js';
import { XmlError } from '../../model/error.js';
import { type DocumentInfo, TextFlags } from '../../model/receiver.js';
import { readDeclaration, readDoctype } from '../prolog.js';
import { TagBuilder } from '../tag-builder.js';
import { type Listeners, listenToSax, listenToSaxes } from './sax-listeners.js';
import { isSaxes, type SaxesParser, type SaxLike, type SaxParser, type SaxTag, saxParserOf } from './sax-parsers.js';

/** One document's events from a live parser. Awaiting it gives the buffer once the parser has ended. */
export interface SaxRecording extends PromiseLike<StreamBuffer> {
  /** The buffer of what the parser has read. It throws the first error that the parser or the recording met. */
  finish(): StreamBuffer;
}

/** A loose parser may have put the reserved prefixes into capitals. */
function withReservedPrefix(name: string): string {
  return name.replace(/^(?:XMLNS$|XMLNS:|XML:\w+$)/, (reserved) => reserved.toLowerCase());
}

class Recording implements SaxRecording {
  readonly #builder: TagBuilder;
  readonly #stopListening: () => void;
  readonly #isOver: Promise<void>;
  #settle!: () => void;
  #needsStart = true;
  #failure: { error: unknown } | undefined;
  /** The content of the open CDATA section, which sax reports in pieces. */
  #cdata = '';
  /** What sax has taken out of the doctype that it is reading, and from where. */
  readonly #cutFromDoctype: { at: number; markup: string }[] = [];

  constructor(parser: SaxLike) {
    this.#isOver = new Promise((resolve) => {
      this.#settle = resolve;
    });
    if (isSaxes(parser)) {
      this.#builder = new TagBuilder(NamespaceScope.EMPTY.declare(parser.opt.additionalNamespaces ?? {}));
      this.#needsStart = !parser.opt.fragment && parser.opt.additionalNamespaces === undefined;
      this.#builder.setLocator({ version: parser.opt.forceXMLVersion ? parser.opt.defaultXMLVersion : undefined });
      this.#stopListening = listenToSaxes(parser, this.#guarded(this.#saxesListeners(parser)));
    } else {
      this.#builder = new TagBuilder();
      this.#stopListening = listenToSax(parser, this.#guarded(this.#saxListeners(saxParserOf(parser))));
    }
  }

  finish(): StreamBuffer {
    if (this.#failure !== undefined) throw this.#failure.error;
    const buffer = this.#builder.finish();
    this.#stop();
    return buffer;
  }

  // biome-ignore lint/suspicious/noThenProperty: a real promise would reject unhandled for callers of finish().
  then<Fulfilled = StreamBuffer, Rejected = never>(
    onFulfilled?: ((buffer: StreamBuffer) => Fulfilled | PromiseLike<Fulfilled>) | null,
    onRejected?: ((error: unknown) => Rejected | PromiseLike<Rejected>) | null,
  ): Promise<Fulfilled | Rejected> {
    return this.#isOver.then(() => this.finish()).then(onFulfilled, onRejected);
  }

  #commonListeners(): Listeners {
    return {
      text: (value: string) => this.#started().text(value),
      closetag: () => this.#builder.endElement(),
      error: (error: unknown) => this.#fail(error),
    };
  }

  #saxListeners(parser: SaxParser): Listeners {
    const inDoctype = (markup: string): boolean => {
      if (parser.doctype === true || parser.doctype === '') return false;
      this.#cutFromDoctype.push({ at: parser.doctype.length, markup });
      return true;
    };
    return {
      ...this.#commonListeners(),
      opentag: (tag: SaxTag) => this.#startTag(tag, parser.strict ? String : withReservedPrefix),
      script: (value: string) => this.#builder.text(value),
      cdata: (value: string) => {
        this.#cdata += value;
      },
      closecdata: () => {
        this.#started().text(this.#cdata, TextFlags.CDATA);
        this.#cdata = '';
      },
      comment: (value: string) => {
        if (!inDoctype(`<!--${value}-->`)) this.#started().comment(value);
      },
      processinginstruction: ({ name, body }: { name: string; body: string }) => {
        if (name === 'xml' && this.#needsStart) this.#started(readDeclaration(body));
        else if (!inDoctype(`<?${name} ${body}?>`)) this.#started().processingInstruction(name, body);
      },
      doctype: (text: string) => this.#doctype(text),
      sgmldeclaration: () => {
        throw new XmlError('invalid-doctype', 'An SGML declaration outside a doctype cannot be recorded as XML');
      },
    };
  }

  #saxesListeners(parser: SaxesParser): Listeners {
    return {
      ...this.#commonListeners(),
      opentag: (tag: SaxTag) => this.#startTag(tag, String, true),
      cdata: (value: string) => this.#started().text(value, TextFlags.CDATA),
      comment: (value: string) => this.#started().comment(value),
      processinginstruction: ({ target, body }: { target: string; body: string }) =>
        this.#started().processingInstruction(target, body),
      xmldecl: () => {
        const version = parser.opt.forceXMLVersion ? parser.opt.defaultXMLVersion : parser.xmlDecl.version;
        const fields = Object.entries({ ...parser.xmlDecl, version }).filter(([, value]) => value !== undefined);
        this.#started(readDeclaration(fields.map(([name, value]) => `${name}="${value}"`).join(' ')));
      },
      doctype: (text: string) => this.#doctype(text),
    };
  }

  /** A fault in the recording is kept for `finish`, so that it does not upset the parser's other handlers. */
  #guarded(listeners: Listeners): Listeners {
    const guard = (listener: Listeners[string]) => (argument: never) => {
      if (this.#failure !== undefined) return;
      try {
        listener(argument);
      } catch (error) {
        this.#fail(error);
      }
    };
    const guarded = Object.entries(listeners).map(([event, listener]) => [event, guard(listener)]);
    return { ...Object.fromEntries(guarded), end: () => this.#stop() };
  }

  #started(info?: DocumentInfo): TagBuilder {
    if (this.#needsStart) this.#builder.startDocument(info);
    this.#needsStart = false;
    return this.#builder;
  }

  /** With `trustsUris`, a prefix may have been resolved by the parser's own means. */
  #startTag({ name, attributes, uri }: SaxTag, restore: (name: string) => string, trustsUris = false): void {
    const list = Object.entries(attributes).map(([written, value]) => ({
      written: restore(written),
      value: typeof value === 'string' ? value : value.value,
      uri: trustsUris && typeof value !== 'string' ? value.uri : undefined,
    }));
    this.#started().startTag({ written: name, uri: trustsUris ? uri : undefined }, list);
  }

  #doctype(reported: string): void {
    const text = this.#cutFromDoctype.reduceRight(
      (whole, { at, markup }) => whole.slice(0, at) + markup + whole.slice(at),
      reported,
    );
    this.#started().doctype(readDoctype(`<!DOCTYPE${text}>`));
  }

  /** The listeners stay until the end: one fault often brings more errors, which a stream with none would throw. */
  #fail(error: unknown): void {
    this.#failure = { error };
    this.#settle();
  }

  #stop(): void {
    this.#stopListening();
    this.#settle();
  }
}

/**
 * Records the next document that a sax parser, a sax stream or a saxes parser reads. Its other handlers go on working,
 * whether they were set before or are set later. Call `finish()` after the parser has closed, or await the result.
 */
export function recordSax(parser: SaxLike): SaxRecording {
  return new Recording(parser);
}
