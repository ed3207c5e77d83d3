import { Ascii } from '../../grammar/ascii';
import { Address, Register } from '../layout';
import { get, set } from './memory';

const RESTRICTIVE_OF_TWO = memory.data<i8>([-1, -1, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0], 16);
const RESTRICTIVE_OF_THREE = memory.data<i8>([-1, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, -1, 0, -1], 16);

/** The constants of the hot loops, each 16 times over. They are loaded for the reason that scan.ts gives. */
const X20 = memory.data<i32>([0x20202020, 0x20202020, 0x20202020, 0x20202020], 16);
const X40 = memory.data<i32>([0x40404040, 0x40404040, 0x40404040, 0x40404040], 16);
const X60 = memory.data<i32>([0x60606060, 0x60606060, 0x60606060, 0x60606060], 16);
const X70 = memory.data<i32>([0x70707070, 0x70707070, 0x70707070, 0x70707070], 16);
const XC0 = memory.data<u32>([0xc0c0c0c0, 0xc0c0c0c0, 0xc0c0c0c0, 0xc0c0c0c0], 16);

/** @inline */
function atLeast(bytes: v128, least: u8): v128 {
  return i8x16.eq(i8x16.max_u(bytes, i8x16.splat(least)), bytes);
}

/** @inline */
function is(bytes: v128, byte: u8): v128 {
  return i8x16.eq(bytes, i8x16.splat(byte));
}

/** @inline */
function continuations(bytes: v128): v128 {
  return i8x16.lt_s(bytes, v128.load(XC0));
}

/** A bit for each byte that continues a character. @inline */
export function trailingIn(bytes: v128): i32 {
  return i8x16.bitmask(continuations(bytes));
}

/** In valid UTF-8, a bit for each byte that begins a character beyond U+FFFF. @inline */
export function astralIn(bytes: v128): i32 {
  return i8x16.bitmask(i8x16.sub_sat_u(bytes, v128.load(X70)));
}

/** Among the bytes whose bits are in `mask`, how many more there are than UTF-16 units. @inline */
export function surplusOf(bytes: v128, mask: i32): i32 {
  return popcnt(trailingIn(bytes) & mask) - popcnt(astralIn(bytes) & mask);
}

/** The lead bytes that allow only some bytes after them: C0, C1, E0, ED, EF, and F0 on. The top bit marks them. @inline */
function restrictiveLeads(bytes: v128): v128 {
  // Only the leads from C0 to CF, and from E0 to EF, fall within a table.
  const ofTwo = i8x16.swizzle(v128.load(RESTRICTIVE_OF_TWO), i8x16.add(bytes, v128.load(X40)));
  const ofThree = i8x16.swizzle(v128.load(RESTRICTIVE_OF_THREE), i8x16.add(bytes, v128.load(X20)));
  return v128.or(v128.or(ofTwo, ofThree), i8x16.sub_sat_u(bytes, v128.load(X70)));
}

/** Whether a restrictive lead byte stands wrongly, or begins U+FFFE or U+FFFF. */
function hasRangeFault(at: i32): bool {
  const bytes = v128.load(at);
  const back1 = v128.load(at - 1);
  let faults = v128.or(is(v128.and(back1, i8x16.splat(<i8>0xfe)), 0xc0), atLeast(back1, 0xf5));
  // After E0 the second byte is high and after ED low; likewise after F0 and F4.
  const barredOfThree = v128.bitselect(i8x16.splat(<i8>0xed), i8x16.splat(<i8>0xe0), atLeast(bytes, 0xa0));
  const barredOfFour = v128.bitselect(i8x16.splat(<i8>0xf4), i8x16.splat(<i8>0xf0), atLeast(bytes, 0x90));
  faults = v128.or(faults, v128.or(i8x16.eq(back1, barredOfThree), i8x16.eq(back1, barredOfFour)));
  const isNonCharacter = v128.and(v128.and(is(back1, 0xef), is(bytes, 0xbf)), atLeast(v128.load(at + 1), 0xbe));
  return v128.any_true(v128.or(faults, isNonCharacter));
}

/** The top bit marks the bytes that continue a character where they should not, or the reverse. @inline */
function misfitsAt(at: i32): v128 {
  // A saturating subtraction leaves the top bit only in a lead byte whose character reaches this far.
  const near = v128.or(
    i8x16.sub_sat_u(v128.load(at - 1), v128.load(X40)),
    i8x16.sub_sat_u(v128.load(at - 2), v128.load(X60)),
  );
  const mustContinue = v128.or(near, i8x16.sub_sat_u(v128.load(at - 3), v128.load(X70)));
  return v128.xor(mustContinue, continuations(v128.load(at)));
}

/** A bit for each of 16 bytes that may break UTF-8, or be part of U+FFFE or U+FFFF. @inline */
function doubtsAt(at: i32): i32 {
  return i8x16.bitmask(v128.or(misfitsAt(at), restrictiveLeads(v128.load(at - 1))));
}

/** @inline */
function isAscii(at: i32): bool {
  const halves = v128.or(v128.or(v128.load(at), v128.load(at, 16)), v128.or(v128.load(at, 32), v128.load(at, 48)));
  return (i8x16.bitmask(halves) | (get(at - 4) & 0x80808080)) === 0;
}

/**
 * Ends the window with NULs, and overwrites with NULs whatever is not UTF-8. Every token stops at a NUL and is handed
 * over, so no other code here need check an encoding or an end.
 */
export function prepare(length: i32): void {
  const end = Address.Window + length;
  for (let i = 0; i < 96; i += 16) v128.store(end + i, i8x16.splat(0));
  for (let block = Address.Window; block <= end; block += 64) {
    if (isAscii(block)) continue;
    for (let at = block; at < block + 64; at += 16) {
      if (doubtsAt(at) === 0 || (i8x16.bitmask(misfitsAt(at)) === 0 && !hasRangeFault(at))) continue;
      set(at - 4, 0);
      v128.store(at, i8x16.splat(0));
    }
  }
}

/** Counts the lines and characters of `length` bytes, which follow one byte of context at the window's start. */
export function count(length: i32): void {
  let lines = 0;
  let trailing = 0;
  let astral = 0;
  const start = Address.Window + 1;
  v128.store(start + length, i8x16.splat(0));
  for (let at = start; at < start + length; at += 16) {
    const bytes = v128.load(at);
    const feeds = v128.andnot(is(bytes, <u8>Ascii.LineFeed), is(v128.load(at - 1), <u8>Ascii.Return));
    lines += popcnt(i8x16.bitmask(v128.or(feeds, is(bytes, <u8>Ascii.Return))));
    if (i8x16.bitmask(bytes) === 0) continue;
    trailing += popcnt(trailingIn(bytes));
    astral += popcnt(i8x16.bitmask(v128.andnot(atLeast(bytes, 0xf0), atLeast(bytes, 0xf5))));
  }
  set(Register.Lines, lines);
  set(Register.Chars, length - trailing);
  set(Register.Astral, astral);
}
