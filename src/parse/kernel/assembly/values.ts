import { Ascii } from '../../grammar/ascii';
import { Register } from '../layout';
import { byteAt, get, set } from './memory';
import { ATTRIBUTE_STOPS, CDATA_STOPS, COMMENT_STOPS, stopsIn } from './scan';
import { surplusOf } from './utf8';

// Short runs of ASCII, as little-endian words.
const LT = 0x3b746c26;
const GT = 0x3b746726;
const AMP = 0x706d6126;
const QUOT: u64 = 0x3b746f757126;
const APOS: u64 = 0x3b736f706126;
const CDATA_END = 0x3e5d5d;
const COMMENT_END = 0x3e2d2d;
const TWO_HYPHENS = 0x2d2d;

/** Copies bytes up to the first stop, and gives their number. @inline */
function copyPlain(from: i32, to: i32, stops: usize): i32 {
  let length = -16;
  let found = 0;
  do {
    length += 16;
    const bytes = v128.load(from + length);
    v128.store(to + length, bytes);
    found = stopsIn(bytes, stops);
    if (i8x16.bitmask(bytes) !== 0)
      set(Register.Surplus, get(Register.Surplus) + surplusOf(bytes, ~found & (found - 1)));
  } while (found === 0);
  return length + ctz(found);
}

function putCodePoint(to: i32, code: i32): i32 {
  if (code < 0x80) {
    store<u8>(to, code);
    return to + 1;
  }
  const length = code < 0x800 ? 2 : code < 0x10000 ? 3 : 4;
  store<u8>(to, (0xf00 >> length) | (code >> (6 * (length - 1))));
  for (let i = 1; i < length; i++) store<u8>(to + i, 0x80 | ((code >> (6 * (length - 1 - i))) & 0x3f));
  set(Register.Surplus, get(Register.Surplus) + min(length - 1, 2));
  return to + length;
}

/** @inline */
function meaning(code: i32, length: i32): i32 {
  return (code << 8) | length;
}

function characterReference(start: i32): i32 {
  const radix = byteAt(start + 2) === Ascii.LowerX ? 16 : 10;
  let at = start + (radix === 16 ? 3 : 2);
  let code = 0;
  for (; byteAt(at) !== Ascii.Semicolon; at++) {
    const byte = byteAt(at);
    const letter = (byte | 0x20) - Ascii.LowerA;
    const digit = letter >= 0 ? letter + 10 : <u32>(byte - Ascii.Zero) < 10 ? byte - Ascii.Zero : radix;
    code = code * radix + digit;
    if (digit >= radix || code > 0x10ffff || at - start > 16) return 0;
  }
  const isSpace = code === Ascii.Tab || code === Ascii.LineFeed || code === Ascii.Return;
  if (code < Ascii.Space ? !isSpace : code >> 11 === 0x1b || (code | 1) === 0xffff) return 0;
  return meaning(code, at + 1 - start);
}

/** For a predefined or numeric reference, its character times 256 plus its length. Otherwise 0. @inline */
function reference(at: i32): i32 {
  const word = get(at);
  if (word === LT) return meaning(Ascii.Less, 4);
  if (word === GT) return meaning(Ascii.Greater, 4);
  if (word === AMP && byteAt(at + 4) === Ascii.Semicolon) return meaning(Ascii.Ampersand, 5);
  if (byteAt(at + 1) === Ascii.Hash) return characterReference(at);
  const six = load<u64>(at) & 0xffffffffffff;
  return six === QUOT ? meaning(Ascii.Quote, 6) : six === APOS ? meaning(Ascii.Apostrophe, 6) : 0;
}

/** Goes on from a stop to the end of the value: the byte `closer`, or the closing mark of a comment or section. */
function copyRest(start: i32, stops: usize, closer: i32): i32 {
  let from = start;
  let to = get(Register.Content);
  for (let byte = byteAt(from); byte !== closer; byte = byteAt(from)) {
    const three = get(from) & 0xffffff;
    let code = byte;
    let length = 1;
    if (byte === Ascii.Ampersand) {
      const found = reference(from);
      if (found === 0) return 0;
      code = found >> 8;
      length = found & 0xff;
    } else if (byte < Ascii.Space) {
      if (byte !== Ascii.Return && byte !== Ascii.LineFeed && byte !== Ascii.Tab) return 0;
      if (byte === Ascii.Return && byteAt(from + 1) === Ascii.LineFeed) length = 2;
      code = stops === ATTRIBUTE_STOPS ? Ascii.Space : Ascii.LineFeed;
    } else if (three === CDATA_END || three === COMMENT_END) {
      if (stops !== CDATA_STOPS && stops !== COMMENT_STOPS) return 0;
      break;
    } else if (byte === Ascii.Less || (three & 0xffff) === TWO_HYPHENS) {
      return 0;
    }
    if (code < 0x80) store<u8>(to++, code);
    else to = putCodePoint(to, code);
    const plain = copyPlain(from + length, to, stops);
    from += length + plain;
    to += plain;
  }
  set(Register.Content, to);
  return from;
}

/** Appends a value to the content, and gives the address of what closes it. `closer` is -1 for a closing mark. @inline */
export function copyValue(start: i32, stops: usize, closer: i32): i32 {
  const to = get(Register.Content);
  const length = copyPlain(start, to, stops);
  set(Register.Content, to + length);
  return byteAt(start + length) === closer ? start + length : copyRest(start + length, stops, closer);
}

/** A count that grows with the content, in UTF-16 units. @inline */
export function units(): i32 {
  return get(Register.Content) - get(Register.Surplus);
}
