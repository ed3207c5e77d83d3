// The printer's memory, as both sides see it. The printer compiles this file too, so it holds only enums.
// biome-ignore-all lint/style/useLiteralEnumMembers: each address follows from the sizes before it

export const enum Room {
  Block = 80_000,
  Names = 8192,
  NameLength = 2000,
  Spellings = 1 << 18,
  Depth = 4096,
  Declarations = 256,
  /** Output is taken at the first record after this much. */
  Piece = 1 << 15,
  /** Past this much in one piece the printer gives up. One more value, escaped, still fits in the memory. */
  Output = 1 << 17,
  /** Vectors read and write past the end of their data. */
  Slack = 64,
}

export const enum Address {
  /** For each name id, the address and the length of its spelling, or zeros. */
  Names = 1024,
  Spellings = Names + 8 * Room.Names,
  Open = Spellings + Room.Spellings + Room.Slack,
  Declarations = Open + 4 * Room.Depth,
  Block = Declarations + 4 * Room.Declarations,
  Output = Block + Room.Block + Room.Slack,
  End = Output + Room.Output + 6 * Room.Block + 4 * Room.NameLength,
}

/** Why `print` returned. */
export const enum Status {
  /** Only the printer sees this. */
  Going,
  Done,
  PieceIsFull,
  BlockIsOver,
  /** The content has something that only `Serializer` can write. */
  GaveUp,
}
