// The memory of the store's SIMD routines. They compile this file too, so it holds only an enum.

export const enum Region {
  /** The most UTF-8 that one call takes or gives. */
  Length = 1 << 16,
  Utf8 = 1024,
  Utf16 = 2048 + (1 << 16),
  End = 4096 + (3 << 16),
}
