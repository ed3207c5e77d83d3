// The East Asian encodings, as the WHATWG Encoding Standard reads them.
import { type Index, indexOf } from './indexes.js';

/** What a sequence of bytes may be, besides a code point. */
export const enum Code {
  Invalid = -1,
  /** An escape sequence. */
  Nothing = -2,
  /** From here on, a letter in the low byte and a combining accent, counted from U+0300, in the next four bits. */
  Accented = 0x110000,
}

/**
 * Reads the sequence at `at`, and gives its code times 8 plus its length. A length that goes past the end of the
 * bytes means that more are needed.
 */
export type CharReader = (bytes: Uint8Array, at: number) => number;

const ESCAPE = 0x1b;

function result(code: number, length: number): number {
  return (code << 3) | length;
}

/** An ASCII byte is never lost to the invalid sequence before it. */
function entry(code: number | undefined, last: number, length: number): number {
  return code ? result(code, length) : result(Code.Invalid, last < 0x80 ? length - 1 : length);
}

function pairOf(pairs: Index, lead: number, trail: number): number {
  return trail >= 0x40 && trail < 0xff ? pairs[(lead - 0x81) * 191 + trail - 0x40] : 0;
}

function pairReader(pairs: Index): CharReader {
  return (bytes, at) => {
    const lead = bytes[at];
    if (lead <= 0x80 || lead === 0xff) return result(lead < 0x80 ? lead : Code.Invalid, 1);
    return entry(pairOf(pairs, lead, bytes[at + 1]), bytes[at + 1], 2);
  };
}

function shiftJisReader(readPair: CharReader): CharReader {
  return (bytes, at) => {
    const lead = bytes[at];
    if (lead <= 0x80) return result(lead, 1);
    if (lead > 0xa0 && lead < 0xe0) return result(0xfec0 + lead, 1);
    return lead === 0xa0 || lead > 0xfc ? result(Code.Invalid, 1) : readPair(bytes, at);
  };
}

function eucJpReader(readPair: CharReader, triples: Index): CharReader {
  const isHigh = (byte: number): boolean => byte > 0xa0 && byte < 0xff;
  return (bytes, at) => {
    const lead = bytes[at];
    if (lead === 0x8f && isHigh(bytes[at + 1])) {
      const last = bytes[at + 2];
      return entry(isHigh(last) ? triples[(bytes[at + 1] - 0xa1) * 94 + last - 0xa1] : 0, last, 3);
    }
    return lead > 0x80 && lead <= 0xa0 && lead >> 1 !== 0x47 ? result(Code.Invalid, 1) : readPair(bytes, at);
  };
}

function gb18030Reader(readPair: CharReader, quads: Index): CharReader {
  return (bytes, at) => {
    const lead = bytes[at];
    if (lead <= 0x80) return result(lead === 0x80 ? 0x20ac : lead, 1);
    const second = bytes[at + 1] - 0x30;
    if (lead === 0xff || !(second >= 0 && second <= 9)) return readPair(bytes, at);
    const third = bytes[at + 2] - 0x81;
    const fourth = bytes[at + 3] - 0x30;
    if (third < 0 || third > 125 || fourth < 0 || fourth > 9) return result(Code.Invalid, 1);
    const pointer = (lead - 0x81) * 12_600 + second * 1260 + third * 10 + fourth;
    const astral = pointer - 189_000;
    return result(astral >= 0 && astral < 0x100000 ? 0x10000 + astral : quads[pointer] || Code.Invalid, 4);
  };
}

/** It has the pairs of EUC-JP without their high bits. */
function iso2022JpReader(pairs: Index): CharReader {
  let mode = '(B';
  let isAfterEscape = false;
  const readChar = (byte: number, next: number): number => {
    if (mode === '(I') return result(byte > 0x20 && byte < 0x60 ? 0xff40 + byte : Code.Invalid, 1);
    if (mode[0] === '$') {
      if (byte <= 0x20 || byte >= 0x7f || next === ESCAPE) return result(Code.Invalid, 1);
      return result((next < 0x80 && pairOf(pairs, byte | 0x80, next | 0x80)) || Code.Invalid, 2);
    }
    if (mode === '(J' && (byte === 0x5c || byte === 0x7e)) return result(byte === 0x5c ? 0xa5 : 0x203e, 1);
    return result(byte >= 0x80 || byte >> 1 === 7 || byte === ESCAPE ? Code.Invalid : byte, 1);
  };
  return (bytes, at) => {
    if (bytes[at] === ESCAPE && at + 3 > bytes.length) return result(Code.Invalid, 3);
    const wanted = bytes[at] === ESCAPE ? String.fromCharCode(bytes[at + 1], bytes[at + 2]) : '';
    const isEscape = wanted !== '' && /^(?:\([BJI]|\$[@B])$/.test(wanted);
    const read = isEscape ? result(isAfterEscape ? Code.Invalid : Code.Nothing, 3) : readChar(bytes[at], bytes[at + 1]);
    if (isEscape) mode = wanted;
    isAfterEscape = isEscape;
    return read;
  };
}

export function isMultiByte(encoding: string): boolean {
  return /^(?:gbk|gb18030|big5|euc-jp|euc-kr|iso-2022-jp|shift_jis)$/.test(encoding);
}

/** The encoding whose indexes an encoding uses. */
export function baseOf(encoding: string): string {
  return encoding === 'gbk' ? 'gb18030' : encoding === 'iso-2022-jp' ? 'euc-jp' : encoding;
}

/** A reader for one input, or `undefined` if this platform lacks or misreads the encoding. */
export function openCharReader(encoding: string): CharReader | undefined {
  const base = baseOf(encoding);
  const pairs = indexOf(base, 2);
  if (pairs === undefined || encoding === 'iso-2022-jp') return pairs && iso2022JpReader(pairs);
  const readPair = pairReader(pairs);
  if (base === 'shift_jis') return shiftJisReader(readPair);
  if (base === 'euc-kr' || base === 'big5') return readPair;
  const longer = indexOf(base, base === 'euc-jp' ? 3 : 4);
  return longer && (base === 'euc-jp' ? eucJpReader : gb18030Reader)(readPair, longer);
}
