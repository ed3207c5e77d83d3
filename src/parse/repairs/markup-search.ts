import { isSpace } from '../../model/chars.js';
import { decodeUtf8 } from '../../store/utf8.js';
import { Ascii } from '../grammar/ascii.js';
import { CLASSES, IN_NAME } from '../grammar/plain-chars.js';

const MAX_NAME_BYTES = 1 << 16;
/** A byte order mark and the first characters of a document, as they come out of a decoder for another encoding. */
const MISREAD_START =
  /^[^\x01-\x7F]{0,4}(?:<\0|[\u3C00-\u3CFF\u3F3C\uEFBB\uFFFE]|[^\x01-\x7F]<\?xml|[^\0-\x7F]\0{0,3}[\t\n\r ]\0{1,3}[\t\n\r <])/;
const MISREAD_BYTES = 20;

/** What looks like a start tag or an end tag. */
export interface Tag {
  readonly name: string;
  readonly isEnd: boolean;
}

/**
 * Looks for markup in bytes that need not be well-formed, in any encoding in which ASCII is itself. It judges nothing,
 * and notes whether more bytes could have changed an answer.
 */
export class MarkupSearch {
  hasSeenEnd = false;
  readonly #bytes: Uint8Array;

  constructor(bytes: Uint8Array, end: number) {
    this.#bytes = bytes.subarray(0, end);
  }

  /** The byte at an index, or -1 past the end. */
  byte(at: number): number {
    if (at < this.#bytes.length) return this.#bytes[at];
    this.hasSeenEnd = true;
    return -1;
  }

  sees(text: string, at: number): boolean {
    for (let i = 0; i < text.length; i++) if (this.byte(at + i) !== text.charCodeAt(i)) return false;
    return true;
  }

  /** Where the text next stands, or the end. */
  find(text: string, from: number): number {
    for (let at = from; ; at++) {
      at = this.#bytes.indexOf(text.charCodeAt(0), at);
      if (at < 0) break;
      if (this.sees(text, at)) return at;
    }
    this.hasSeenEnd = true;
    return this.#bytes.length;
  }

  skipSpace(from: number): number {
    let at = from;
    while (isSpace(this.byte(at))) at++;
    return at;
  }

  seesDeclaration(at: number): boolean {
    return this.sees('<?xml', at) && isSpace(this.byte(at + '<?xml'.length));
  }

  /** In UTF-8: whether a document begins here that has an encoding of its own. */
  seesMisreadDocument(at: number): boolean {
    const first = this.byte(at);
    if (first > 0 && first < 0x80 && (first !== Ascii.Less || this.byte(at + 1) !== 0)) return false;
    this.byte(at + MISREAD_BYTES - 1);
    return MISREAD_START.test(decodeUtf8(this.#bytes, at, at + MISREAD_BYTES));
  }

  /** Where the comment or instruction that begins here ends, or `at` if none does. */
  skipMisc(at: number): number {
    if (this.sees('<!--', at)) return this.find('-->', at + '<!--'.length) + '-->'.length;
    return this.sees('<?', at) ? this.find('?>', at + '<?'.length) + '?>'.length : at;
  }

  /** Where the white space, comments and instructions that begin here end. */
  skipProlog(from: number): number {
    let at = this.skipSpace(from);
    for (let end = this.skipMisc(at); end > at; end = this.skipMisc(at)) at = this.skipSpace(end);
    return at;
  }

  /** The name that the doctype or the first tag gives to the root of a document that begins here, or `''`. */
  rootNameAt(start: number): string {
    const at = this.skipProlog(start);
    if (this.sees('<!DOCTYPE', at)) return this.nameAt(this.skipSpace(at + '<!DOCTYPE'.length));
    return this.tagAt(at)?.name ?? '';
  }

  /** The run of name characters that begins here. */
  nameAt(at: number): string {
    return decodeUtf8(this.#bytes, at, this.#nameEnd(at));
  }

  #nameEnd(at: number): number {
    let end = at;
    while (end - at < MAX_NAME_BYTES && this.byte(end) > 0 && (CLASSES[this.byte(end)] & IN_NAME) !== 0) end++;
    return end;
  }

  /** Where the `>` of the tag that begins here stands, or the end. One inside a closed attribute value is passed over. */
  tagEnd(start: number): number {
    let quote = 0;
    for (let at = start + 1, byte = this.byte(at); byte >= 0 && byte !== Ascii.Less; byte = this.byte(++at)) {
      if (quote !== 0) quote = byte === quote ? 0 : quote;
      else if (byte === Ascii.Quote || byte === Ascii.Apostrophe) quote = byte;
      else if (byte === Ascii.Greater) return at;
    }
    return this.find('>', start);
  }

  tagAt(at: number): Tag | undefined {
    if (this.byte(at) !== Ascii.Less) return undefined;
    const isEnd = this.byte(at + 1) === Ascii.Slash;
    const start = at + (isEnd ? 2 : 1);
    const end = this.#nameEnd(start);
    const after = this.byte(end);
    if (end === start || this.byte(start) < Ascii.Colon) return undefined;
    return isSpace(after) || after === Ascii.Greater || after === Ascii.Slash
      ? { name: this.nameAt(start), isEnd }
      : undefined;
  }
}
