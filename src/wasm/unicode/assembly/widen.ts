import { Region } from '../layout';

// Where the bytes of five three-byte characters lie: the first of each, and the other two.
const LEADS = memory.data<i8>([0, -1, 3, -1, 6, -1, 9, -1, 12, -1, -1, -1, -1, -1, -1, -1], 16);
const TAILS = memory.data<i8>([2, 1, 5, 4, 8, 7, 11, 10, 14, 13, -1, -1, -1, -1, -1, -1], 16);

/** @inline */
function bits(lanes: v128, mask: i16): v128 {
  return v128.and(lanes, i16x8.splat(mask));
}

/** How many lanes in a row begin with this kind of lead byte. It is at least 1, so that bad bytes are passed. @inline */
function runOf(leads: v128, mask: i16, kind: i16): i32 {
  return ctz(~(i16x8.bitmask(i16x8.eq(bits(leads, mask), i16x8.splat(kind))) | 1));
}

/** Turns UTF-8 into UTF-16, a run of characters of one width at a time. Gives the number of bytes written. */
export function widen(length: i32): i32 {
  const end = Region.Utf8 + length;
  let from: i32 = Region.Utf8;
  let to: i32 = Region.Utf16;
  v128.store(end, i8x16.splat(0));
  while (from < end) {
    const bytes = v128.load(from);
    const lead = load<u8>(from);
    let count = 0;
    if (lead < 0x80) {
      v128.store(to, i16x8.extend_low_i8x16_u(bytes));
      v128.store(to, i16x8.extend_high_i8x16_u(bytes), 16);
      const high = i8x16.bitmask(bytes);
      // With a branch, the next load need not wait for the count.
      if (high === 0 && from + 16 <= end) {
        from += 16;
        to += 32;
        continue;
      }
      count = min(ctz(high), end - from);
      from += count;
    } else if (lead < 0xe0) {
      v128.store(to, v128.or(i16x8.shl(bits(bytes, 0x1f), 6), bits(i16x8.shr_u(bytes, 8), 0x3f)));
      count = runOf(bytes, 0xe0, 0xc0);
      from += 2 * count;
    } else if (lead < 0xf0) {
      const leads = i8x16.swizzle(bytes, v128.load(LEADS));
      const tails = i8x16.swizzle(bytes, v128.load(TAILS));
      v128.store(to, v128.or(i16x8.shl(leads, 12), v128.or(bits(i16x8.shr_u(tails, 2), 0xfc0), bits(tails, 0x3f))));
      count = runOf(leads, 0xf0, 0xe0);
      from += 3 * count;
    } else {
      const word = load<i32>(from);
      store<u16>(to, 0xd7c0 + (((word & 7) << 8) | ((word >> 6) & 0xfc) | ((word >> 20) & 3)));
      store<u16>(to, 0xdc00 | ((word >> 10) & 0x3c0) | ((word >> 24) & 0x3f), 2);
      count = 2;
      from += 4;
    }
    to += 2 * count;
  }
  return to - Region.Utf16;
}
