import { Address, Lz4 } from '../layout';

/** Copies in steps of 16 bytes, and so up to 16 too many. @inline */
export function copyWide(to: i32, from: i32, length: i32): void {
  v128.store(to, v128.load(from));
  for (let i = 16; i < length; i += 16) v128.store(to + i, v128.load(from + i));
}

/** Expands the packed bytes to `Plain + start`. Returns whether they are sound and end exactly at `Plain + end`. */
export function expand(packedLength: i32, start: i32, end: i32): bool {
  const fromEnd = Address.Packed + packedLength;
  const toEnd = Address.Plain + end;
  let from: i32 = Address.Packed;
  let to = Address.Plain + start;
  // A length that runs on stops here.
  store<u8>(fromEnd, 0);
  while (from < fromEnd) {
    const token: i32 = load<u8>(from++);
    let length = token >> 4;
    if (length === Lz4.LongLength) {
      do length += load<u8>(from);
      while (load<u8>(from++) === 255);
    }
    if (from + length > fromEnd || to + length > toEnd) return false;
    copyWide(to, from, length);
    from += length;
    to += length;
    if (from + 2 > fromEnd) return from === fromEnd && to === toEnd;

    const distance: i32 = load<u16>(from);
    const match = to - distance;
    from += 2;
    length = token & Lz4.LongLength;
    if (length === Lz4.LongLength) {
      do length += load<u8>(from);
      while (load<u8>(from++) === 255);
    }
    length += Lz4.MinMatch;
    if (distance === 0 || match < Address.Plain || to + length > toEnd) return false;
    if (distance >= 16 || distance >= length) copyWide(to, match, length);
    else for (let i = 0; i < length; i++) store<u8>(to + i, load<u8>(match + i));
    to += length;
  }
  return false;
}
