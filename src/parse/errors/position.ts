import { Ascii } from '../grammar/ascii.js';

/** What a run of UTF-8 holds. */
export interface Tally {
  /** Line ends, with CR LF as one. */
  lines: number;
  chars: number;
  /** Characters beyond U+FFFF. */
  astral: number;
}

/** Counts faster than the loop here can. */
export interface Counter {
  count(bytes: Uint8Array, start: number, end: number, tally: Tally): void;
}

const WORTH_COUNTING_IN_BULK = 1024;

function startsChar(byte: number): boolean {
  return (byte & 0xc0) !== 0x80;
}

/** A place in the UTF-8 that the parser reads. It moves only forward, and only when a place is needed. */
export class Position implements Tally {
  /** Bytes since the start. */
  offset = 0;
  lines = 0;
  column = 1;
  chars = 0;
  astral = 0;
  /** Whether NEL and LINE SEPARATOR end lines, as they do in XML 1.1. */
  hasUnicodeLines = false;
  #isAfterReturn = false;

  get line(): number {
    return this.lines + 1;
  }

  /** The same place in UTF-16 units. */
  get units(): number {
    return this.chars + this.astral;
  }

  /** Moves past `bytes` from `start`, which is the current place, to `end`. */
  advance(bytes: Uint8Array, start: number, end: number, counter?: Counter): void {
    if (counter === undefined || this.hasUnicodeLines || end - start < WORTH_COUNTING_IN_BULK) {
      this.#walk(bytes, start, end);
    } else {
      this.#walk(bytes, start, start + 1);
      this.#leap(bytes, start + 1, end, counter);
    }
    this.offset += end - start;
  }

  /** Moves past whole tokens that the kernel has counted. */
  jump(length: number, chars: number, astral: number, line: number, column: number): void {
    this.offset += length;
    this.chars += chars;
    this.astral += astral;
    this.lines = line - 1;
    this.column = column;
    // A token that ends with CR has no LF after it.
    this.#isAfterReturn = false;
  }

  #walk(bytes: Uint8Array, start: number, end: number): void {
    let { column, chars } = this;
    let isAfterReturn = this.#isAfterReturn;
    for (let at = start; at < end; at++) {
      const byte = bytes[at];
      const followsReturn = isAfterReturn;
      isAfterReturn = byte === Ascii.Return;
      if (!startsChar(byte)) continue;
      chars++;
      column++;
      if (byte <= Ascii.Return || byte >= 0xc2) {
        const isFeed = byte === Ascii.LineFeed || (this.hasUnicodeLines && byte === 0xc2 && bytes[at + 1] === 0x85);
        const isSeparator = this.hasUnicodeLines && byte === 0xe2 && bytes[at + 1] === 0x80 && bytes[at + 2] === 0xa8;
        if (isFeed || isSeparator || byte === Ascii.Return) {
          if (!(isFeed && followsReturn)) this.lines++;
          column = 1;
        } else if (byte >= 0xf0 && byte <= 0xf4) this.astral++;
      }
    }
    this.column = column;
    this.chars = chars;
    this.#isAfterReturn = isAfterReturn;
  }

  /** The counter may look at the byte before `start`. */
  #leap(bytes: Uint8Array, start: number, end: number, counter: Counter): void {
    const { lines, chars } = this;
    counter.count(bytes, start, end, this);
    if (this.lines === lines) {
      const feed = this.#isAfterReturn && bytes[start] === Ascii.LineFeed ? 1 : 0;
      this.column += this.chars - chars - feed;
    } else {
      this.column = 1;
      for (let at = end - 1; bytes[at] !== Ascii.LineFeed && bytes[at] !== Ascii.Return; at--) {
        if (startsChar(bytes[at])) this.column++;
      }
    }
    this.#isAfterReturn = bytes[end - 1] === Ascii.Return;
  }
}
