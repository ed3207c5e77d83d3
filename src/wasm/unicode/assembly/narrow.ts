import { Region } from '../layout';

/** No UTF-8 has this byte. */
const INVALID = 0xff;

/** Turns UTF-16 into UTF-8, with an invalid byte for each lone surrogate. Gives the number of bytes written. */
export function narrow(units: i32): i32 {
  const end = Region.Utf16 + 2 * units;
  let from: i32 = Region.Utf16;
  let to: i32 = Region.Utf8;
  store<u16>(end, 0);
  while (from < end) {
    const low = v128.load(from);
    const high = v128.load(from, 16);
    // Narrowing saturates, but takes a unit from 0x8000 on to be negative.
    const bytes = i8x16.narrow_i16x8_u(low, high);
    const wide = i8x16.bitmask(v128.or(bytes, i8x16.narrow_i16x8_s(low, high)));
    v128.store(to, bytes);
    if (wide === 0 && from + 32 <= end) {
      from += 32;
      to += 16;
      continue;
    }
    const count = min(ctz(wide), (end - from) >> 1);
    from += 2 * count;
    to += count;
    for (let unit: i32 = load<u16>(from); unit >= 0x80; unit = load<u16>(from)) {
      from += 2;
      if (unit < 0x800) {
        store<u16>(to, 0x80c0 | (unit >> 6) | ((unit & 0x3f) << 8));
        to += 2;
      } else if (unit >> 11 !== 0x1b) {
        store<i32>(to, 0x8080e0 | (unit >> 12) | ((unit << 2) & 0x3f00) | ((unit & 0x3f) << 16));
        to += 3;
      } else if (unit < 0xdc00 && load<u16>(from) >> 10 === 0x37) {
        const code = 0x10000 + ((unit & 0x3ff) << 10) + (load<u16>(from) & 0x3ff);
        store<i32>(
          to,
          0x808080f0 | (code >> 18) | ((code >> 4) & 0x3f00) | ((code << 10) & 0x3f0000) | ((code & 0x3f) << 24),
        );
        from += 2;
        to += 4;
      } else {
        store<u8>(to++, INVALID);
      }
    }
  }
  return to - Region.Utf8;
}
