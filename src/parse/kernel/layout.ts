// The kernel's memory, as both sides see it. The kernel compiles this file too, so it holds only enums.
// biome-ignore-all lint/style/useLiteralEnumMembers: each address follows from the sizes before it
// biome-ignore-all lint/suspicious/noDuplicateEnumValues: capacities may coincide, and fields overlap

export const enum Capacity {
  /** Bytes of input. A longer token goes to the TypeScript parser. */
  Window = 1 << 17,
  /** Entries in each table of keys, as a power of two. */
  TableBits = 13,
  Probes = 16,
  KeyLength = 512,
  KeyBytes = 1 << 19,
  /** More than the default limit on depth, so that each level may declare its own. */
  Prefixes = 5120,
  /** How many prefixes are listed as they become known. */
  KnownPrefixes = 256,
  Depth = 1024,
  Attributes = 256,
  Bindings = 1024,
  Terms = 1 << 14,
  /** Vectors read and write past the end of their data. */
  Slack = 128,
}

/** The addresses of the state that a run starts from and leaves behind. Each holds an i32. */
export const enum Register {
  /** The next token, in the window. */
  Input = 0,
  Structure = 4,
  Content = 8,
  /** The content's length in bytes less its length in UTF-16 units. */
  Surplus = 12,
  StructureLimit = 16,
  ContentLimit = 20,
  /** The innermost frame, and the last that may be used. */
  Top = 24,
  TopLimit = 28,
  /** The frame at which the root has ended and the run stops, or 0. */
  Floor = 32,
  AttributeLimit = 36,
  /** The end of the bindings in use. */
  Bindings = 40,
  /** Numbers the table of names that the entries' ids belong to. */
  Session = 44,
  /** Not 0 once a table has no more room. */
  IsFull = 48,
  // What `count` found. A run that writes locations adds to the last two: one less for each continuation byte.
  Lines = 52,
  Chars = 56,
  Astral = 60,
  /** The address of the guess for the next element. */
  Guess = 64,
  /** `Table.Unsplit` if namespaces are off, and otherwise 0. */
  Naming = 68,
  /** The end of the log of tokens, or 0 if none is kept. */
  Log = 72,
  /** Where the next token stands. The line is 0 unless locations are written. */
  Line = 76,
  Column = 80,
  /** How many names the kernel has numbered, or -1 if the host numbers them. */
  NameCount = 84,
}

/** An element that the kernel opened in this run. The first frame stands for the element around them. */
export const enum Frame {
  NameAt = 0,
  NameLength = 4,
  Entry = 8,
  /** Its name id, with `IdBit.ElementContent`. */
  Id = 12,
  /** Where its record ends in the structure. */
  RecordEnd = 16,
  /** `Register.Bindings` before its declarations. */
  Bindings = 20,
  /** Only where locations are written. */
  Line = 24,
  Column = 28,
  Size = 32,
}

/** A namespace declaration in force. */
export const enum Binding {
  /** The token that its prefix had before. */
  Before = 0,
  Entry = 8,
  Size = 16,
}

/** The tables of keys: names as they are written, and whole namespace declarations. */
export const enum Table {
  Elements,
  Attributes,
  Declarations,
  /** Added to the first two where namespaces are off, since a name then means something else. */
  Unsplit,
  Count = 5,
}

/**
 * A key that the host has judged sound. A token is an i64, a session and the number of a URI; the id holds while the
 * entry's token is that of its prefix.
 */
export const enum Entry {
  /** Before this lie the first 32 bytes of the key, padded with zeros. */
  Token = 32,
  /** Two bytes each: the address of the token of its prefix, and the key's length. */
  Prefix = 40,
  Length = 42,
  /** Its name id, or -1 if tags with this name are for the TypeScript parser. */
  Id = 44,
  /** Two bytes each: where the whole key stands among the keys, in eighths; and the number of its term, or 0. */
  Key = 48,
  Term = 50,
  // Guesses: the entries that came next last time. An element has all three.
  NextAttribute = 52,
  FirstChild = 56,
  NextSibling = 60,
  /** For an attribute, the last tag that had it. */
  SeenIn = 56,
  /** For a declaration, the number of its URI. For an attribute, not 0 if it is `xmlns` or `xmlns:p`. */
  Declares = 60,
  SizeBits = 6,
}

export const enum IdBit {
  /** The DTD lets the element hold only elements. */
  ElementContent = 1 << 30,
}

/** Where each region begins. The compiler's constants lie between the registers and the first. */
export const enum Address {
  /** An entry that no name matches: the guess where there is none. */
  NoEntry = 1984,
  /** A token for each prefix, 0 while it is unknown. The first is for attributes with no prefix. */
  Prefixes = 2048,
  /** The addresses of the tokens that have been set since all were forgotten. */
  Known = Prefixes + 8 * Capacity.Prefixes,
  /** For each attribute of the current tag, its entry and the end of its value. */
  Attributes = Known + 2 * Capacity.KnownPrefixes,
  /** For each of its declarations, its entry and the number of attributes before it. */
  Declarations = Attributes + 8 * Capacity.Attributes,
  Frames = Declarations + 8 * Capacity.Attributes,
  Bindings = Frames + Frame.Size * (Capacity.Depth + 2),
  Window = Bindings + Binding.Size * Capacity.Bindings + Capacity.Slack,
  Structure = Window + Capacity.Window + Capacity.Slack,
  Content = Structure + (1 << 14),
  Tables = Content + (1 << 14) + Capacity.Window + Capacity.Slack,
  Keys = Tables + (Table.Count << (Capacity.TableBits + Entry.SizeBits)),
  /** For each token, `Register.Structure` and `Register.Input` before it. Each writes a byte of structure at least. */
  Log = Keys + Capacity.KeyBytes + Capacity.Slack,
  /** For each term, the last session that numbered it, and its id there. */
  Terms = Log + 8 * (1 << 13) + Capacity.Slack,
  /** For each id that the kernel gave, two bytes: its term. */
  Names = Terms + 8 * Capacity.Terms,
  End = Names + 2 * Capacity.Terms,
}
