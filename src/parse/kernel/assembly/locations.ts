import { Op } from '../../../store/format/opcodes';
import { Ascii } from '../../grammar/ascii';
import { Frame, Register } from '../layout';
import { byteAt, get, putVarint, set } from './memory';
import { controlsIn } from './scan';
import { astralIn, trailingIn } from './utf8';

/** Writes a varint. Most need one or two bytes, and which cannot be foreseen, so that takes no branch. @inline */
function putNumber(at: i32, value: i32): i32 {
  if (value >= 1 << 21) return putVarint(at, value);
  const hasSecond = <i32>(value >= 1 << 7);
  const hasThird = <i32>(value >= 1 << 14);
  set(at, (value & 0x7f) | ((value << 1) & 0x7f00) | ((value << 2) & 0x7f0000) | (hasSecond << 7) | (hasThird << 15));
  return at + 1 + hasSecond + hasThird;
}

/** @inline */
function putLocation(at: i32): i32 {
  store<u8>(at, Op.Location);
  return putNumber(putNumber(at + 1, get(Register.Line)), get(Register.Column));
}

/** Comes before a token: writes its location, and notes it for the element that it may open. @inline */
export function locate(): void {
  const frame = get(Register.Top) + Frame.Size;
  set(frame + Frame.Line, get(Register.Line));
  set(frame + Frame.Column, get(Register.Column));
  set(Register.Structure, putLocation(get(Register.Structure)));
}

/** Comes after a token: moves the line and column past it. @inline */
export function pass(start: i32, end: i32): void {
  if (byteAt(end - 2) === Ascii.Slash && byteAt(start) === Ascii.Less && byteAt(start + 1) > Ascii.Question) {
    // The end of an empty element has the location of its start.
    const at = putLocation(get(Register.Structure) - 1);
    store<u8>(at, Op.EndEmpty);
    set(Register.Structure, at + 1);
  }
  let column = get(Register.Column);
  for (let at = start; at < end; at += 16) {
    const bytes = v128.load(at);
    const length = min(end - at, 16);
    const mask = (1 << length) - 1;
    let trailing = 0;
    if ((i8x16.bitmask(bytes) & mask) !== 0) {
      trailing = trailingIn(bytes) & mask;
      set(Register.Chars, get(Register.Chars) - popcnt(trailing));
      set(Register.Astral, get(Register.Astral) + popcnt(astralIn(bytes) & mask));
    }
    const chars = mask ^ trailing;
    column += popcnt(chars);
    if ((controlsIn(bytes) & mask) === 0) continue;
    const returns = i8x16.bitmask(i8x16.eq(bytes, i8x16.splat(<i8>Ascii.Return))) & mask;
    const feeds = i8x16.bitmask(i8x16.eq(bytes, i8x16.splat(<i8>Ascii.LineFeed))) & mask;
    const afterReturns = (returns << 1) | <i32>(at > start && byteAt(at - 1) === Ascii.Return);
    set(Register.Line, get(Register.Line) + popcnt(returns | (feeds & ~afterReturns)));
    if ((returns | feeds) !== 0) column = 1 + popcnt(chars >>> (32 - clz(returns | feeds)));
  }
  set(Register.Column, column);
}
