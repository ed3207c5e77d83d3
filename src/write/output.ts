import { concatBytes } from '../model/bytes.js';
import { ownString } from '../model/chars.js';
import type { TextEncoding } from '../model/encoding/encoder.js';
import { XmlError } from '../model/error.js';
import { decodeTrusted } from '../store/content.js';
import { encodeUtf8 } from '../store/utf8.js';
import { narrow } from '../wasm/unicode/unicode.js';

/** Text is passed on once there is this much of it, and longer text is cut to this. */
export const PIECE_LENGTH = 16_384;
/** Fewer bytes than this do not pay for an array of their own. */
const FEW_BYTES = 1024;

/** Cuts text into pieces, between characters. */
export function* piecesOf(text: string): Generator<string, void> {
  for (let start = 0, end = 0; start < text.length; start = end) {
    end = start + PIECE_LENGTH;
    if ((text.codePointAt(end - 1) ?? 0) > 0xffff) end++;
    yield text.slice(start, end);
  }
}

/** Gathers what the writers give as text, and the printer as UTF-8. */
export abstract class Output<Result> {
  protected pending = '';

  text(text: string): void {
    this.pending += text;
    if (this.pending.length >= PIECE_LENGTH) this.flush();
  }

  utf8(bytes: Uint8Array, start: number, end: number, isAscii: boolean): void {
    const text = decodeTrusted(bytes, start, end, isAscii);
    if (text.length >= PIECE_LENGTH) this.flush();
    this.text(text);
  }

  abstract finish(): Result;

  protected abstract keep(text: string): void;

  protected flush(): void {
    if (this.pending !== '') this.keep(this.pending);
    this.pending = '';
  }
}

export class StringOutput extends Output<string> {
  readonly #advice: string;
  #text = '';

  /** `advice` says what to do if no string can hold the output. */
  constructor(advice: string) {
    super();
    this.#advice = advice;
  }

  finish(): string {
    // Bare text may be a slice of its block. Markup is joined from parts, which makes a copy.
    if (this.#text === '' && this.pending[0] !== '<') return ownString(this.pending);
    this.flush();
    this.#text.charCodeAt(0);
    return this.#text;
  }

  protected keep(text: string): void {
    // Reading a character makes V8 join a string's many small parts now, so that the collector need not move them.
    text.charCodeAt(0);
    try {
      this.#text += text;
    } catch (cause) {
      const reason = `The XML is longer than a string can be here, over ${this.#text.length} characters; ${this.#advice}`;
      throw new XmlError('limit-exceeded', reason, { cause });
    }
  }
}

export class BytesOutput extends Output<Uint8Array> {
  readonly #encoding: TextEncoding | undefined;
  readonly #parts: Uint8Array[] = [];

  constructor(encoding: TextEncoding | undefined) {
    super();
    this.#encoding = encoding;
    if (encoding !== undefined) this.#parts.push(encoding.mark);
  }

  override utf8(bytes: Uint8Array, start: number, end: number, isAscii: boolean): void {
    if (this.#encoding !== undefined || end - start < FEW_BYTES) {
      super.utf8(bytes, start, end, isAscii);
    } else {
      this.flush();
      this.#parts.push(bytes.slice(start, end));
    }
  }

  finish(): Uint8Array {
    this.flush();
    return concatBytes(this.#parts);
  }

  protected keep(text: string): void {
    for (const piece of piecesOf(text)) {
      this.#parts.push(this.#encoding?.encode(piece) ?? narrow(piece) ?? encodeUtf8(piece));
    }
  }
}
