// The LZ4 block format, and the memory of its kernel. The kernel compiles this file too, so it holds only enums.

export const enum Lz4 {
  MinMatch = 4,
  /** A length of this much in a token goes on in the bytes after it. */
  LongLength = 15,
  /** A block ends with so many literals at least. */
  LastLiterals = 5,
  /** No match starts nearer to the end than this. */
  MatchMargin = 12,
  /** The most that one call takes or gives, with its dictionary. Every position then fits in two bytes. */
  MaxLength = 1 << 16,
}

/** How hard the compressor looks. Both of its forms must make the same choices. */
export const enum Search {
  HashBits = 14,
  Multiplier = -1640531535,
  Attempts = 8,
}

/** Each region has room after it for a wide copy to overrun, and `Packed` for input that grows. */
export const enum Address {
  Plain = 1024,
  Packed = 2048 + (1 << 16),
  /** By hash, the last position that had it, plus 1. */
  Heads = 4096 + (2 << 16),
  /** By position, the one before it with the same hash, plus 1. */
  Links = 4096 + (2 << 16) + (2 << 14),
  End = 4096 + (4 << 16) + (2 << 14),
}
