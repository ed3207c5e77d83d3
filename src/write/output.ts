import { concatBytes } from '../model/bytes.js';
import { ownString } from '../model/chars.js';
import type { TextEncoding } from '../model/encoding/encoder.js';
import { XmlError } from '../model/error.js';
import { decodeTrusted } from '../store/content.js';
import { decodeUtf8, encodeUtf8, putString } from '../store/utf8.js';
import { narrow, widenThrough } from '../wasm/unicode/unicode.js';

/** Text is passed on once there is this much of it, and longer text is cut to this. */
export const PIECE_LENGTH = 16_384;
/** The printer's bytes become a string, or an array of their own, once there are this many. */
const GATHERED_BYTES = 8 << 20;

/** Cuts text into pieces, between characters. */
export function* piecesOf(text: string): Generator<string, void> {
  for (let start = 0, end = 0; start < text.length; start = end) {
    end = start + PIECE_LENGTH;
    if ((text.codePointAt(end - 1) ?? 0) > 0xffff) end++;
    yield text.slice(start, end);
  }
}

/** Fresh pages cost more than printing into them does, so the last room is used again, unless it has been collected. */
let spareRoom: WeakRef<Uint8Array> | undefined;

/** At least `size` bytes that begin with the first `length` of `room`. They are the caller's until it returns. */
function enlarged(room: Uint8Array | undefined, length: number, size: number): Uint8Array {
  const current = room ?? spareRoom?.deref();
  if (current !== undefined && current.length >= size) return current;
  const larger = new Uint8Array(size + (size >> 1));
  if (room !== undefined) larger.set(room.subarray(0, length));
  if (typeof WeakRef === 'function') spareRoom = new WeakRef(larger);
  return larger;
}

/** Gathers what the writers give as text, and the printer as UTF-8. No caller's code may run until it is finished. */
export abstract class Gatherer<Result> {
  /** It follows the gathered bytes. */
  protected pending = '';
  #room: Uint8Array | undefined;
  #length = 0;
  #isAscii = true;

  text(text: string): void {
    this.pending += text;
    if (this.pending.length >= PIECE_LENGTH) this.flush();
  }

  utf8(bytes: Uint8Array, start: number, end: number, isAscii: boolean): void {
    this.#gatherPending(end - start).set(bytes.subarray(start, end), this.#length);
    this.#length += end - start;
    this.#isAscii &&= isAscii;
    if (this.#length >= GATHERED_BYTES) this.flush();
  }

  abstract finish(): Result;

  protected abstract keep(text: string): void;

  protected keepUtf8(room: Uint8Array, length: number, isAscii: boolean): void {
    if (isAscii || length <= PIECE_LENGTH) {
      this.keep(decodeTrusted(room, 0, length, isAscii));
      return;
    }
    // UTF-16 must begin at an even address.
    const start = length + (length & 1);
    this.#room = enlarged(room, length, start + 2 * length);
    this.keep(widenThrough(room, length, this.#room.subarray(start)) ?? decodeUtf8(room, 0, length));
  }

  protected flush(): void {
    if (this.#length > 0) {
      if (this.pending.length < PIECE_LENGTH) this.#gatherPending(0);
      this.keepUtf8(this.#room as Uint8Array, this.#length, this.#isAscii);
    }
    if (this.pending !== '') this.keep(this.pending);
    this.pending = '';
    this.#length = 0;
    this.#isAscii = true;
  }

  /** Gives the room, with space for `more` bytes. */
  #gatherPending(more: number): Uint8Array {
    const { pending } = this;
    const start = this.#length;
    this.#room = enlarged(this.#room, start, start + 3 * pending.length + more);
    this.#length = putString(this.#room, start, pending);
    this.#isAscii &&= this.#length - start === pending.length;
    this.pending = '';
    return this.#room;
  }
}

export class StringGatherer extends Gatherer<string> {
  readonly #advice: string;
  #text = '';

  /** `advice` says what to do if no string can hold the output. */
  constructor(advice: string) {
    super();
    this.#advice = advice;
  }

  finish(): string {
    const { pending } = this;
    this.flush();
    // Text that the printer had no part in may be a slice of its block.
    if (this.#text.length === pending.length) return ownString(pending);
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

export class BytesGatherer extends Gatherer<Uint8Array> {
  readonly #encoding: TextEncoding | undefined;
  readonly #parts: Uint8Array[] = [];

  constructor(encoding: TextEncoding | undefined) {
    super();
    this.#encoding = encoding;
    if (encoding !== undefined) this.#parts.push(encoding.mark);
  }

  finish(): Uint8Array {
    this.flush();
    const [first] = this.#parts;
    const isWhole =
      this.#parts.length === 1 && this.#encoding === undefined && first.length === first.buffer.byteLength;
    return isWhole ? first : concatBytes(this.#parts);
  }

  protected override keepUtf8(room: Uint8Array, length: number, isAscii: boolean): void {
    if (this.#encoding === undefined) this.#parts.push(room.slice(0, length));
    else super.keepUtf8(room, length, isAscii);
  }

  protected keep(text: string): void {
    for (const piece of piecesOf(text)) {
      this.#parts.push(this.#encoding?.encode(piece) ?? narrow(piece) ?? encodeUtf8(piece));
    }
  }
}
