import { type Counter, Position } from '../../parse/errors/position.js';
import { EXCERPT_BYTES } from '../../parse/errors/reporter.js';
import { decodeUtf8, encodeUtf8 } from '../../store/utf8.js';
import { ResumedDecoder } from './resumed-decoder.js';
import type { Tape } from './tape.js';

/** A place in the whole input, as an `XmlError` gives it. */
export interface Place {
  readonly offset: number;
  readonly line: number;
  readonly column: number;
}

/** A place, and the text before it for the excerpts of errors. */
export interface Landmark extends Place {
  readonly before: string;
  /** Whether ISO-2022-JP is in its Roman set there. It is the only state of an encoding that lasts through markup. */
  readonly isRoman?: boolean;
}

const ESCAPE = 0x1b;
const MIN_READ = 1024;
const MAX_READ = 1 << 16;

/**
 * Turns indexes in the UTF-8 that a parser has read into places in the input. It moves only forward. It decodes the
 * input again, because the parser has moved on by the time that a place is wanted.
 */
export class Ruler {
  readonly #tape: Tape;
  readonly #decoder = new ResumedDecoder(undefined, false);
  readonly #position = new Position();
  readonly #counter: Counter | undefined;
  readonly #isUtf8: boolean;
  /** UTF-8, with the position at `#at`. */
  #bytes: Uint8Array;
  #at: number;
  #end: number;
  #unread: number;
  /** For ISO-2022-JP: the last escape sequence before the position, and the offset up to which one has been sought. */
  #shift: string;
  #sought: number;

  /** `start` is the place of index 0. */
  constructor(tape: Tape, start: Landmark, encoding: string, hasUnicodeLines: boolean, counter: Counter | undefined) {
    this.#tape = tape;
    this.#counter = counter;
    this.#isUtf8 = encoding === 'UTF-8';
    this.#decoder.start = start.offset;
    this.#decoder.adopt(encoding, start.isRoman);
    this.#position.lines = start.line - 1;
    this.#position.column = start.column;
    this.#position.hasUnicodeLines = hasUnicodeLines;
    this.#bytes = encodeUtf8(start.before);
    this.#at = this.#bytes.length;
    this.#end = this.#at;
    this.#unread = start.offset;
    this.#shift = start.isRoman ? '(J' : '(B';
    this.#sought = start.offset;
  }

  offsetAt(index: number): number {
    return this.#isUtf8 ? this.#decoder.start + index : this.placeAt(index).offset;
  }

  /** An index that lies behind gives the present place. */
  placeAt(index: number): Place {
    const position = this.#position;
    const length = index - position.offset;
    if (length > 0) {
      this.#cover(length);
      position.advance(this.#bytes, this.#at, this.#at + length, this.#counter);
      this.#at += length;
    }
    const offset = this.#decoder.offsetOf(position);
    if (this.#decoder.encoding === 'iso-2022-jp') this.#noteShift(offset);
    return { offset, line: position.line, column: position.column };
  }

  landmarkAt(index: number): Landmark {
    const place = this.placeAt(index);
    const before = decodeUtf8(this.#bytes, Math.max(0, this.#at - EXCERPT_BYTES), this.#at);
    return { ...place, before, isRoman: this.#shift === '(J' };
  }

  /** The UTF-8 from the present place on: `length` bytes, or as many as have come. It is good until the next call. */
  ahead(length: number): Uint8Array {
    this.#cover(length);
    return this.#bytes.subarray(this.#at, Math.min(this.#end, this.#at + length));
  }

  #noteShift(offset: number): void {
    if (offset <= this.#sought) return;
    const passed = this.#tape.bytes(this.#sought, offset);
    const at = passed.lastIndexOf(ESCAPE);
    if (at >= 0) this.#shift = decodeUtf8(passed, at + 1, at + 3);
    this.#sought = offset;
  }

  #cover(length: number): void {
    while (this.#end - this.#at < length && this.#unread < this.#tape.end) {
      const wanted = Math.min(MAX_READ, Math.max(MIN_READ, length - (this.#end - this.#at)));
      const chunk = this.#tape.read(this.#unread, this.#unread + wanted);
      this.#unread += chunk.length;
      this.#append(this.#decoder.write(chunk, false));
    }
  }

  #append(bytes: Uint8Array): void {
    if (this.#end + bytes.length > this.#bytes.length) {
      const dropped = Math.max(0, this.#at - EXCERPT_BYTES);
      const kept = this.#bytes.subarray(dropped, this.#end);
      const needed = 2 * kept.length + bytes.length;
      const fits = needed <= this.#bytes.length && this.#bytes.length <= 8 * Math.max(MAX_READ, needed);
      if (!fits) this.#bytes = new Uint8Array(needed + MIN_READ);
      this.#bytes.set(kept);
      this.#at -= dropped;
      this.#end -= dropped;
    }
    this.#bytes.set(bytes, this.#end);
    this.#end += bytes.length;
  }
}
