import { asBytes, concatBytes } from '../../model/bytes.js';
import { encodingOf } from '../../model/encoding/labels.js';
import { clip } from '../../model/error.js';
import { encodeUtf8 } from '../../store/utf8.js';
import { narrow } from '../../wasm/unicode/unicode.js';
import { Fault } from '../errors/fault.js';
import { isBinaryFormat } from '../errors/not-xml.js';
import type { Position } from '../errors/position.js';
import { Ascii } from '../grammar/ascii.js';
import { documentStart } from '../repairs/notices.js';
import { isUtf8, labelOf, NO_LABEL, SIGNATURE_LENGTH, type Signature, signatureOf } from './sniff.js';
import { encodeMarking, openTranscoder, type Transcoder, UTF_8 } from './transcoders.js';

/** XML as text, or as bytes in any encoding. */
export type XmlInput = string | ArrayBufferView | ArrayBufferLike;

const NO_BYTES = new Uint8Array(0);
/** Up to this length the start of a stream is looked at after every chunk; beyond it, whenever it has doubled. */
const EAGER_LENGTH = 256;

function describeMistake(value: unknown): string {
  if (typeof value !== 'object' || value === null) return value === null ? 'null' : typeof value;
  if (Symbol.asyncIterator in value || 'getReader' in value) return 'a stream; use parseStream for that';
  return 'then' in value ? 'a promise; await it first' : 'an object';
}

/** Turns chunks of input into UTF-8, having worked out their encoding from the first of them. */
export class InputDecoder {
  /** The encoding's name for messages, or `'string'`. */
  encoding = 'UTF-8';
  /** Whether text may stand before the declaration. */
  skipsText = false;
  readonly #override: string | undefined;
  readonly #usesWasm: boolean;
  #isExact: boolean;
  #kind: 'string' | 'bytes' | undefined = undefined;
  #transcoder: Transcoder | undefined = undefined;
  #signature: Signature | undefined = undefined;
  /** The length of the byte order mark, in the input's units. */
  #markLength = 0;
  /** Input that is held back: the start, until it shows the encoding, or half of a surrogate pair. */
  #head: Uint8Array[] | undefined = undefined;
  #headLength = 0;
  #triedLength = 0;
  #surrogate = '';

  /** With `isExact`, Latin-1 and ASCII mean themselves instead of windows-1252. */
  constructor(override: string | undefined, isExact: boolean, usesWasm = false) {
    this.#override = override;
    this.#usesWasm = usesWasm;
    this.#isExact = isExact;
  }

  write(chunk: XmlInput, isFinal: boolean): Uint8Array {
    if (typeof chunk === 'string') return this.#writeString(chunk, isFinal);
    const bytes = asBytes(chunk);
    if (bytes === undefined) throw new TypeError(`XML must be a string or bytes, not ${describeMistake(chunk)}`);
    if (bytes.length === 0 && this.#kind !== 'bytes') return this.#writeString('', isFinal);
    this.#expect('bytes');
    return this.#transcoder?.write(bytes, isFinal) ?? this.#writeHead(bytes, isFinal);
  }

  /** A place in the UTF-8 as an offset in the input. Places must come in order. */
  offsetOf(position: Position): number {
    return this.#markLength + (this.#transcoder?.offsetOf(position) ?? position.units);
  }

  /**
   * Judges the label, the override or else the declared one, against the bytes. It throws if the encoding is unknown,
   * and returns the fault if the two disagree.
   */
  judge(declared: string | undefined, at: number): Fault | undefined {
    const label = this.#override ?? declared;
    const signature = this.#signature;
    if (this.#kind !== 'bytes' || (isUtf8(label) && this.encoding === 'UTF-8')) return undefined;
    const mismatch = (reason: string): Fault => new Fault('encoding-mismatch', reason, at);
    if (label === undefined) {
      return signature?.markLength === 0
        ? mismatch(`The input is ${this.encoding}, but has neither a byte order mark nor a declared encoding`)
        : undefined;
    }
    const labelled = encodingOf(label, this.#isExact);
    const actual = this.encoding.toLowerCase();
    if (labelled === actual || (labelled?.startsWith('utf-') && actual.startsWith(labelled))) return undefined;
    if (signature === undefined && !labelled?.startsWith('utf-')) {
      const isKnown = labelled !== undefined && !/^(?:x-user-defined|replacement|cp)/.test(labelled);
      const why = isKnown
        ? "cannot be read here, because this platform's TextDecoder lacks or misreads it"
        : 'is not supported';
      throw new Fault(
        'unsupported-encoding',
        `The encoding "${clip(label, 40)}" ${why}; ${this.#override === undefined ? 'the encoding option can name another' : 'check the encoding option'}`,
        at,
      );
    }
    const proof = this.#markLength > 0 ? 'its byte order mark says' : 'its bytes are';
    return mismatch(`The input is labelled "${clip(label, 40)}", but ${proof} ${this.encoding}`);
  }

  #expect(kind: 'string' | 'bytes'): void {
    if ((this.#kind ?? kind) !== kind) throw new TypeError('A stream must give only strings or only bytes, not both');
    this.#kind = kind;
  }

  #writeString(chunk: string, isFinal: boolean): Uint8Array {
    if (chunk === '' && this.#kind === 'bytes') return this.write(NO_BYTES, isFinal);
    let text = this.#surrogate + chunk;
    if (text === '') return NO_BYTES;
    if (this.#kind === undefined && text.charCodeAt(0) === 0xfeff) {
      this.#markLength = 1;
      text = text.slice(1);
    }
    this.#expect('string');
    this.encoding = 'string';
    this.#surrogate = !isFinal && text.charCodeAt(text.length - 1) >> 10 === 0x36 ? text.slice(-1) : '';
    if (this.#surrogate !== '') text = text.slice(0, -1);
    const narrowed = this.#usesWasm ? narrow(text) : undefined;
    return narrowed ?? (text.isWellFormed?.() ? encodeUtf8(text) : encodeMarking(text));
  }

  #writeHead(chunk: Uint8Array, isFinal: boolean): Uint8Array {
    this.#headLength += chunk.length;
    if (isFinal || this.#headLength <= EAGER_LENGTH || this.#headLength >= 2 * this.#triedLength) {
      const head = this.#head === undefined ? chunk : concatBytes([...this.#head, chunk]);
      this.#triedLength = head.length;
      const transcoder = this.#choose(head, isFinal);
      if (transcoder !== undefined) {
        this.#transcoder = transcoder;
        this.#head = undefined;
        return transcoder.write(this.#markLength === 0 ? head : head.subarray(this.#markLength), isFinal);
      }
    }
    this.#head ??= [];
    this.#head.push(new Uint8Array(chunk));
    return NO_BYTES;
  }

  /** Returns `undefined` if it needs more bytes. A label that cannot be right gives UTF-8, and `judge` tells of it. */
  #choose(head: Uint8Array, isFinal: boolean): Transcoder | undefined {
    if (head.length < SIGNATURE_LENGTH && !isFinal) return undefined;
    this.#signature = signatureOf(head);
    let encoding = this.#signature?.encoding;
    this.#markLength = this.#signature?.markLength ?? 0;
    if (encoding === undefined) {
      const start = this.skipsText ? documentStart(head, 0, head.length, isFinal) : 0;
      if (start === undefined) return undefined;
      const declared = labelOf(start === 0 ? head : head.subarray(start)) ?? (isFinal ? NO_LABEL : undefined);
      if (declared === undefined) return undefined;
      const label = this.#override ?? declared.label;
      // The parser knows a compressed file by its first bytes, so they must reach it as they are.
      if (isUtf8(label) || isBinaryFormat(head)) return UTF_8;
      this.#isExact ||= declared.isVersion11;
      encoding = encodingOf(label as string, this.#isExact) ?? 'utf-8';
      if (encoding.startsWith('utf-') && (head[start] === Ascii.Less || head[start] <= Ascii.Space)) return UTF_8;
    }
    const transcoder = openTranscoder(encoding);
    if (transcoder !== undefined) this.encoding = encoding.startsWith('utf-') ? encoding.toUpperCase() : encoding;
    return transcoder ?? UTF_8;
  }
}
