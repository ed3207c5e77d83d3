// The printer's memory, as both sides see it. The printer compiles this file too, so it holds only enums.
// biome-ignore-all lint/style/useLiteralEnumMembers: each address follows from the sizes before it

export const enum Room {
  Structure = 1 << 16,
  /** A block of up to this size is loaded whole. The content of a longer one passes through behind its structure. */
  Block = 1 << 17,
  /** A power of two. Names whose ids differ by a multiple of it take turns in one entry. */
  Names = 8192,
  /** The most bytes in a name, or in the declarations that the host writes for one tag. */
  NameLength = 1 << 16,
  Spellings = 1 << 18,
  Depth = 4096,
  Declarations = 1 << 14,
  /** The most attributes that the printer sorts. */
  Sorted = 256,
  /** Output is taken once there is this much. */
  Piece = 1 << 15,
  /** Vectors read and write past the end of their data. */
  Slack = 128,
}

/** The fields of a name's entry. */
export const enum Entry {
  /** The name's id plus one. */
  Key = 0,
  Spelling = 4,
  Length = 8,
  /** The last epoch in which the output was known to bind its prefix. */
  Epoch = 12,
  Size = 16,
}

/** The fields of a spelling. */
export const enum Spelling {
  /** An `f64` by which attributes sort, unless two are equal. It is infinite for a name in a namespace. */
  Rank = 0,
  Length = 8,
  Bytes = 12,
}

/** The fields of an attribute that waits to be written in canonical order. */
export const enum Sorted {
  Name = 0,
  From = 4,
  Units = 8,
  Size = 16,
}

export const enum Address {
  Names = 1024,
  Spellings = Names + Entry.Size * Room.Names,
  Open = Spellings + Room.Spellings + Room.Slack,
  Declarations = Open + 4 * Room.Depth,
  Attributes = Declarations + 4 * Room.Declarations,
  Block = Attributes + Sorted.Size * Room.Sorted,
  Output = Block + Room.Block + Room.Slack,
  End = Output + Room.Piece + Room.NameLength + 2 * Room.Slack,
}

/** How to print, as bits. */
export const enum Style {
  SelfClose = 1,
  Comments = 2,
  Canonical = 4,
  Exclusive = 8,
}

/** Why `print` returned. */
export const enum Status {
  BlockIsOver,
  Done,
  /** Done, and the block has no event after the element's end tag. */
  DoneWithBlock,
  /** The content has something that only the writers in TypeScript can write. */
  GaveUp,
}
