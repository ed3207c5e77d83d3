import { codePointName, isSpace, type XmlVersion } from '../../model/chars.js';
import { type Limits, limitMessage } from '../../model/limits.js';
import type { Encoder } from '../../store/format/encoder.js';
import { decodeUtf8, putCodePoint } from '../../store/utf8.js';
import { viewOf } from '../../store/workspace.js';
import { Fault, NEED_MORE } from '../errors/fault.js';
import { Warnings } from '../errors/warnings.js';
import { describeChar, invalidName, recommend } from '../errors/wording.js';
import type { Repair, Settings } from '../options.js';
import { Ascii } from './ascii.js';
import { CLASSES, copyPlain, EVERY_PLACE, IN_NAME, Place, SLACK } from './plain-chars.js';
import { type NameSymbol, SYMBOLS, symbolAt, Use } from './symbols.js';

/** What `copy` and `peekOrEnd` return when the bytes have run out. */
export const END = -1;
/** What `copy` returns at the end of a piece. */
export const PAUSE = -2;
export const REPLACEMENT_CHARACTER = 0xfffd;
const NO_BYTES = new Uint8Array(0);
/** What is not a value is never refused for its length below this, so the kernel need not measure it. */
export const LONG_RUN: number = 1 << 20;

const NAMES: Record<number, string> = {
  [Use.Element]: "an element's name",
  [Use.Attribute]: `an attribute's name, ">" or "/>"`,
  [Use.Other]: 'a name',
};

/** Whether a byte is one that some tools pad a file with. */
export function isPadding(byte: number): boolean {
  return byte === 0 || byte === Ascii.CtrlZ;
}

/** The length of the UTF-8 sequence at `at`; or, negated, the length of the invalid bytes that stand for one character. */
export function sequenceLength(bytes: Uint8Array, at: number, end: number): number {
  const lead = bytes[at];
  if (lead < 0x80) return 1;
  if (lead < 0xc2 || lead > 0xf4) return -1;
  const length = lead < 0xe0 ? 2 : lead < 0xf0 ? 3 : 4;
  let low = lead === 0xe0 ? 0xa0 : lead === 0xf0 ? 0x90 : 0x80;
  let high = lead === 0xed ? 0x9f : lead === 0xf4 ? 0x8f : 0xbf;
  for (let i = 1; i < length; i++) {
    if (at + i >= end || bytes[at + i] < low || bytes[at + i] > high) return -i;
    low = 0x80;
    high = 0xbf;
  }
  return length;
}

/** Reads characters and names from UTF-8, and copies values into the encoder. It knows no grammar. */
export class Scanner {
  readonly encoder: Encoder;
  readonly settings: Settings;
  readonly limits: Limits;
  /** `Use.Unsplit` if namespaces are off, and otherwise 0. */
  readonly naming: Use;
  bytes: Uint8Array = NO_BYTES;
  pos = 0;
  end = 0;
  /** Whether nothing follows `end`. */
  isFinal = false;
  /** Whether line ends and characters were already dealt with, as in an internal entity. */
  isNormalized = false;
  version: XmlVersion = '1.0';
  /** The input's encoding, for messages. */
  encoding = 'UTF-8';
  /** The warnings of the current token. They are reported once it is whole, since it may be read twice. */
  warnings: Warnings | undefined = undefined;
  /** Inside an entity, where the document refers to it; otherwise -1. */
  referenceAt = -1;
  /** The start tag being read, whose attribute a warning names. */
  tag: { readonly attribute: NameSymbol | undefined } | undefined = undefined;
  /** Whether a token has looked past the end of the input. A fault in it then only means that it was cut off. */
  hasSeenEnd = false;
  /** Where the piece being read ends, or -1 if the token is read whole. */
  pieceEnd = -1;
  /** How large the store may grow. */
  byteLimit = 0;
  /** `valueBytes`, or less if the store could not hold that much. */
  valueLimit = 0;
  /** Where the value being copied begins, in the content and in the input. */
  #valueStart = 0;
  #valueAt = 0;
  #view: DataView | undefined = undefined;

  constructor(encoder: Encoder, settings: Settings) {
    this.encoder = encoder;
    this.settings = settings;
    this.limits = settings.limits;
    this.naming = settings.xmlns ? 0 : Use.Unsplit;
    this.limitStore(this.limits.bufferBytes);
  }

  limitStore(bytes: number): void {
    this.byteLimit = bytes;
    this.valueLimit = Math.min(this.limits.valueBytes, Math.max(bytes, LONG_RUN));
  }

  get view(): DataView {
    this.#view ??= viewOf(this.bytes);
    return this.#view;
  }

  /** Reads from other bytes. */
  load(bytes: Uint8Array, pos: number, end: number, view?: DataView): void {
    if (bytes !== this.bytes) this.#view = view;
    this.bytes = bytes;
    this.pos = pos;
    this.end = end;
  }

  /** The byte `ahead` of the position. */
  peek(ahead = 0): number {
    if (this.pos + ahead >= this.end) throw NEED_MORE;
    return this.bytes[this.pos + ahead];
  }

  /** Like `peek`, where the input may rightly end. */
  peekOrEnd(ahead: number): number {
    return this.pos + ahead < this.end ? this.bytes[this.pos + ahead] : this.#atEnd();
  }

  /** Whether the ASCII text stands at the position. */
  sees(text: string): boolean {
    for (let i = 0; i < text.length; i++) if (this.peekOrEnd(i) !== text.charCodeAt(i)) return false;
    return true;
  }

  /** Returns whether there was any. */
  skipSpace(): boolean {
    const { bytes, end, pos: start } = this;
    let pos = start;
    while (pos < end) {
      const byte = bytes[pos];
      const length = isSpace(byte) ? 1 : byte < 0xc2 ? 0 : this.#unicodeLineEnd(pos);
      if (length === 0) break;
      pos += length;
    }
    if (pos - start > LONG_RUN) this.checkRun(pos - start, start);
    this.pos = pos;
    return pos > start;
  }

  /** Bounds what a stream would have to hold although it is no value, such as white space in a tag. */
  checkRun(length: number, at: number): void {
    if (length > LONG_RUN && length > this.valueLimit) throw this.#overValueLimit(at);
  }

  /** Where the run of NUL, Ctrl-Z and white space that begins here ends. */
  paddingEnd(start = this.pos): number {
    const { bytes, end } = this;
    let pos = start;
    while (pos < end && (isPadding(bytes[pos]) || isSpace(bytes[pos]))) pos++;
    this.checkRun(pos - start, start);
    return pos;
  }

  /** Moves past the NUL and Ctrl-Z characters at the position, if they pad the input. Returns whether they do. */
  skipPadding(): boolean {
    const { end, pos: start } = this;
    if (this.paddingEnd() < end) return false;
    if (!this.isFinal) throw NEED_MORE;
    this.tolerate('invalid-character', 'The input is padded with trailing NUL or Ctrl-Z characters', start);
    this.pos = end;
    return true;
  }

  /** Reads a name. `guess` is the slot of the symbol that it is likely to be. */
  name(use: Use, guess = 0): NameSymbol {
    const symbol = SYMBOLS[guess];
    if (symbol?.use !== (use | this.naming) || symbol.length > this.limits.nameLength || !this.takes(symbol)) {
      return this.#unforeseenName(use);
    }
    return symbol;
  }

  /** Moves past this very name, if it stands at the position and the end of the bytes is not too near to tell. */
  takes(symbol: NameSymbol): boolean {
    const after = this.pos + symbol.length;
    if (after + 4 > this.end || !symbol.standsAt(this.view, this.pos)) return false;
    if ((CLASSES[this.bytes[after]] & IN_NAME) !== 0) return false;
    this.pos = after;
    return true;
  }

  /** Where the run of name characters at the position ends. Only its ASCII has been checked. */
  nameEnd(): number {
    const { bytes, end, pos: start } = this;
    let chars = 0;
    let at = start;
    for (; at < end && (CLASSES[bytes[at]] & IN_NAME) !== 0; at++) {
      if (bytes[at] >= 0xc2 && this.#unicodeLineEnd(at) > 0) break;
      if ((bytes[at] & 0xc0) !== 0x80 && ++chars > this.limits.nameLength) break;
    }
    // Stray continuation bytes begin no character, but must not go on for ever.
    if (chars > this.limits.nameLength || at - start > 4 * this.limits.nameLength) {
      throw this.overLimit('The length of a name', 'nameLength', start);
    }
    if (at === end) this.#atEnd();
    return at;
  }

  /** Starts a value, for the limit on its size. */
  beginValue(): void {
    this.#valueStart = this.encoder.contentLength;
    this.#valueAt = this.pos;
  }

  /** Removes the value from the content again and returns it. */
  takeValue(): string {
    const { encoder } = this;
    const value = decodeUtf8(encoder.content, this.#valueStart, encoder.contentLength);
    encoder.contentLength = this.#valueStart;
    encoder.chars -= value.length;
    return value;
  }

  /** Appends one character to the value. */
  put(code: number): void {
    const { encoder } = this;
    encoder.reserveContent(SLACK);
    encoder.contentLength = putCodePoint(encoder.content, encoder.contentLength, code);
    encoder.chars += code > 0xffff ? 2 : 1;
  }

  /** Appends a character in place of the byte at the position. */
  replaceByte(code: number): void {
    this.put(code);
    this.pos++;
  }

  /**
   * Copies characters into the value, checking each and normalizing line ends, up to a byte that means something in
   * this place. Returns that byte, with the position at it; or `END`, or `PAUSE`.
   */
  copy(place: Place): number {
    const { pieceEnd } = this;
    const end = pieceEnd < 0 ? this.end : Math.min(this.end, pieceEnd);
    for (;;) {
      this.pos = copyPlain(this.view, this.pos, end, this.encoder, place, this.version === '1.0');
      if (this.encoder.contentLength - this.#valueStart > this.valueLimit) throw this.#overValueLimit(this.#valueAt);
      if (this.pos >= end) return end === pieceEnd ? PAUSE : END;
      const byte = this.bytes[this.pos];
      const kind = CLASSES[byte] & EVERY_PLACE;
      if (kind === EVERY_PLACE) this.#copyUnusual(place);
      else if ((kind & place) !== 0) return byte;
      else this.encoder.reserveContent(2 * SLACK);
    }
  }

  /** Makes a value of the bytes from `start` to the position, which were warned of already. Returns its length. */
  copyAgain(start: number): number {
    const { pos, end, isFinal, warnings, hasSeenEnd } = this;
    const { chars } = this.encoder;
    this.pos = start;
    this.end = pos;
    this.isFinal = true;
    this.warnings = undefined;
    try {
      this.beginValue();
      this.copy(Place.Anywhere);
    } finally {
      this.end = end;
      this.isFinal = isFinal;
      this.warnings = warnings;
      this.hasSeenEnd = hasSeenEnd;
    }
    return this.encoder.chars - chars;
  }

  overLimit(what: string, name: keyof Limits, at: number): Fault {
    return new Fault('limit-exceeded', limitMessage(what, this.limits, name), at);
  }

  overByteLimit(at: number): Fault {
    return this.overLimit('The size in bytes of the buffer', 'bufferBytes', at);
  }

  /** The fault for finding something else at the position. */
  expected(what: string, code: string): Fault {
    const { bytes, pos, end } = this;
    if (pos >= end) throw NEED_MORE;
    const length = this.#wholeSequence(pos);
    if (length < 0) return new Fault('invalid-bytes', this.#invalidBytes(pos), pos);
    return new Fault(code, `Expected ${what}, but found ${describeChar(decodeUtf8(bytes, pos, pos + length))}`, pos);
  }

  warn(fault: Fault): void {
    if (this.settings.onWarning === undefined) return;
    this.warnings ??= new Warnings();
    this.warnings.add(
      fault.code,
      fault.reason,
      this.referenceAt < 0 ? fault.at : this.referenceAt,
      this.tag?.attribute,
    );
  }

  /** A fault with one plain meaning: a warning, unless the parse is strict. */
  tolerate(code: string, reason: string, at: number): void {
    if (this.settings.strict) throw new Fault(code, reason, at);
    this.warn(new Fault(code, reason, at));
  }

  mends(name: Repair): boolean {
    return this.settings.repair.includes(name);
  }

  /** Returns, with a warning, if the caller asked for this repair. Otherwise throws, and recommends it. */
  repair(name: Repair, code: string, reason: string, at: number): void {
    if (!this.mends(name)) throw recommend(name, new Fault(code, reason, at));
    this.warn(new Fault(code, `${reason}; mended by the repair '${name}'`, at));
  }

  #atEnd(): typeof END {
    if (!this.isFinal) throw NEED_MORE;
    if (this.referenceAt < 0) this.hasSeenEnd = true;
    return END;
  }

  #overValueLimit(at: number): Fault {
    if (this.valueLimit < this.limits.valueBytes) return this.overByteLimit(at);
    return this.overLimit('The size in bytes of one value', 'valueBytes', at);
  }

  /** A fragment may end in text, so its padding is met there. Only the first of a run is tried, to stay linear. */
  #skipsFragmentPadding(): boolean {
    if (!this.settings.fragment || !isPadding(this.bytes[this.pos])) return false;
    let before = this.pos - 1;
    while (before >= this.#valueAt && isSpace(this.bytes[before])) before--;
    return (before < this.#valueAt || !isPadding(this.bytes[before])) && this.skipPadding();
  }

  /** One character that is not ASCII, is a control character, or ends a line. */
  #copyUnusual(place: Place): void {
    const { bytes, pos } = this;
    if (bytes[pos] < Ascii.Space && place === Place.Text && this.#skipsFragmentPadding()) return;
    const length = this.#wholeSequence(pos);
    let code = REPLACEMENT_CHARACTER;
    if (length < 0) this.repair('invalid-bytes', 'invalid-bytes', this.#invalidBytes(pos), pos);
    else code = length === 1 ? bytes[pos] : bytes[pos] & (0xff >> (length + 1));
    for (let i = 1; i < length; i++) code = (code << 6) | (bytes[pos + i] & 0x3f);
    this.pos += Math.abs(length);
    if (!this.isNormalized && (code === Ascii.Return || this.#unicodeLineEnd(pos) > 0)) {
      if (code === Ascii.Return && this.peekOrEnd(0) === Ascii.LineFeed) this.pos++;
      else if (code === Ascii.Return && this.#unicodeLineEnd(this.pos) === 2) this.pos += 2;
      code = Ascii.LineFeed;
    } else if (!this.isNormalized && this.#isForbidden(code)) {
      const how =
        this.version === '1.1' && code > 0 && code < 0xfffe ? 'must be written as a reference in' : 'is not allowed in';
      const reason = `The character ${codePointName(code)} ${how} XML ${this.version}`;
      this.repair('control-characters', 'invalid-character', reason, pos);
      code = REPLACEMENT_CHARACTER;
    }
    this.put(place === Place.Attribute && isSpace(code) ? Ascii.Space : code);
  }

  #isForbidden(code: number): boolean {
    return (
      code < Ascii.Space ||
      code === 0xfffe ||
      code === 0xffff ||
      (this.version === '1.1' && code >= 0x7f && code <= 0x9f)
    );
  }

  /** `sequenceLength`, unless the bytes end before it is known. */
  #wholeSequence(at: number): number {
    const length = sequenceLength(this.bytes, at, this.end);
    const lead = this.bytes[at];
    if (length < 0 && at - length === this.end && lead >= 0xc2 && lead <= 0xf4) throw NEED_MORE;
    return length;
  }

  /** In XML 1.1, the length of the NEL or LINE SEPARATOR at `at`. Otherwise 0. */
  #unicodeLineEnd(at: number): number {
    if (this.version === '1.0' || this.isNormalized || at >= this.end) return 0;
    const { bytes } = this;
    if ((bytes[at] !== 0xc2 && bytes[at] !== 0xe2) || this.#wholeSequence(at) < 0) return 0;
    if (bytes[at] === 0xc2) return bytes[at + 1] === 0x85 ? 2 : 0;
    return bytes[at + 1] === 0x80 && bytes[at + 2] === 0xa8 ? 3 : 0;
  }

  #invalidBytes(at: number): string {
    if (this.encoding === 'string') return 'The string has half of a surrogate pair';
    if (this.encoding !== 'UTF-8') return `The bytes here are not valid ${this.encoding}`;
    const hex = this.bytes[at].toString(16).toUpperCase();
    return `The byte 0x${hex} is not valid UTF-8 here (if the input has another encoding, give it in the encoding option)`;
  }

  #unforeseenName(use: Use): NameSymbol {
    const { bytes, pos: start } = this;
    const end = this.nameEnd();
    if (end === this.end) throw NEED_MORE;
    if (end === start) {
      const isBareLess = use === Use.Element && bytes[start - 1] === Ascii.Less;
      throw this.expected(isBareLess ? 'a name after "<" (in text, write "&lt;")' : NAMES[use], 'invalid-name');
    }
    const symbol = symbolAt(bytes, start, end, use | this.naming);
    if (symbol.hasInvalidBytes) {
      let at = start;
      while (sequenceLength(bytes, at, end) > 0) at += sequenceLength(bytes, at, end);
      this.repair('invalid-bytes', 'invalid-bytes', this.#invalidBytes(at), at);
    }
    if (!symbol.isValid) throw invalidName(symbol.qname, use !== Use.Other, start);
    this.pos = end;
    return symbol;
  }
}
