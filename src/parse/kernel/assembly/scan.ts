// Constants are loaded from memory, because V8 builds a vector literal afresh, in three instructions, at each use.

const LOW_NIBBLES = memory.data<u8>([15, 15, 15, 15, 15, 15, 15, 15, 15, 15, 15, 15, 15, 15, 15, 15], 16);
const LAST_CONTROLS = memory.data<u8>([31, 31, 31, 31, 31, 31, 31, 31, 31, 31, 31, 31, 31, 31, 31, 31], 16);

// A set of stops lists bytes at the index of their low nibble; the other places hold a byte that does not belong
// there. Control characters are stops too, unless they are listed.

/** `<`, `&` and `]`. */
export const TEXT_STOPS = memory.data<u8>([1, 0, 0, 0, 0, 0, 0x26, 0, 0, 9, 10, 0, 0x3c, 0x5d, 0, 0], 16);
/** `<`, `&`, both quotes, tab and line feed. */
export const ATTRIBUTE_STOPS = memory.data<u8>([1, 0, 0x22, 0, 0, 0, 0x26, 0x27, 0, 0, 0, 0, 0x3c, 0, 0, 0], 16);
/** `-`. */
export const COMMENT_STOPS = memory.data<u8>([1, 0, 0, 0, 0, 0, 0, 0, 0, 9, 10, 0, 0, 0x2d, 0, 0], 16);
/** `]`. */
export const CDATA_STOPS = memory.data<u8>([1, 0, 0, 0, 0, 0, 0, 0, 0, 9, 10, 0, 0, 0x5d, 0, 0], 16);
/** White space, `=`, `>` and `/`. */
export const NAME_STOPS = memory.data<u8>([0x20, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0x3d, 0x3e, 0x2f], 16);
const SPACES = memory.data<u8>([0x20, 0, 0, 0, 0, 0, 0, 0, 0, 9, 10, 0, 0, 13, 0, 0], 16);

/** @inline */
function listed(bytes: v128, set: usize): v128 {
  return i8x16.eq(i8x16.swizzle(v128.load(set), v128.and(bytes, v128.load(LOW_NIBBLES))), bytes);
}

/** @inline */
function controls(bytes: v128): v128 {
  return i8x16.eq(i8x16.min_u(bytes, v128.load(LAST_CONTROLS)), bytes);
}

/** A bit for each control character. @inline */
export function controlsIn(bytes: v128): i32 {
  return i8x16.bitmask(controls(bytes));
}

/** A bit for each byte that is a stop. @inline */
export function stopsIn(bytes: v128, stops: usize): i32 {
  return i8x16.bitmask(v128.xor(listed(bytes, stops), controls(bytes)));
}

/** The address of the first stop. The NUL after the window is one. @inline */
export function findStop(start: i32, stops: usize): i32 {
  let at = start - 16;
  let found = 0;
  do {
    at += 16;
    found = stopsIn(v128.load(at), stops);
  } while (found === 0);
  return at + ctz(found);
}

/** @inline */
export function skipSpace(start: i32): i32 {
  let at = start;
  let length = 0;
  do {
    length = ctz(~i8x16.bitmask(listed(v128.load(at), SPACES)));
    at += length;
  } while (length === 16);
  return at;
}

/** A bit for each of 32 bytes that are the same at both addresses. @inline */
export function sameBytes(a: i32, b: i32): i32 {
  const low = i8x16.bitmask(i8x16.eq(v128.load(a), v128.load(b)));
  return low | (i8x16.bitmask(i8x16.eq(v128.load(a, 16), v128.load(b, 16))) << 16);
}

/** @inline */
export function areEqual(a: i32, b: i32, length: i32): bool {
  let done = 0;
  for (; length - done > 32; done += 32) if (sameBytes(a + done, b + done) !== -1) return false;
  return ctz(~sameBytes(a + done, b + done)) >= length - done;
}
