// The structure bytes, as docs/format.md specifies them. The kernel compiles this file too, so it holds only enums.

/** The first byte of each record. The first five are ranges that carry an operand in their low bits. */
export const enum Op {
  /** Plus a length from 1 to 63. */
  ShortText = 0x00,
  /** Plus a count: a line feed and that many spaces. */
  IndentSpaces = 0x40,
  /** Plus a count: a line feed and that many tabs. */
  IndentTabs = 0x70,
  /** A start tag with no attributes. Plus the name's high five bits; its low byte follows. */
  StartBare = 0x80,
  /** Plus `(count - 1) * 4` and the name's high two bits; its low byte and one-byte attribute fields follow. */
  StartNarrow = 0xa0,
  End = 0xe0,
  /** The end of an element that was written `<a/>`. */
  EndEmpty = 0xe1,
  /** A start tag whose name, count and attribute fields have two bytes each. */
  StartWide = 0xe2,
  /** The same with four bytes each. */
  StartHuge = 0xe3,
  /** The last byte of a block's structure. */
  Stop = 0xe4,

  // From here on, operands are varints, listed in `OPERANDS`.
  Text = 0xe5,
  FlaggedText = 0xe6,
  Comment = 0xe7,
  Instruction = 0xe8,
  Doctype = 0xe9,
  StartEntity = 0xea,
  EndEntity = 0xeb,
  SkippedEntity = 0xec,
  Binary = 0xed,
  /** White space outside a document's root. It is no event. */
  Space = 0xee,
  /** What the top-level trees after it inherit. */
  Context = 0xef,

  // These describe the event that follows them, in the same block.
  Location = 0xf0,
  Declare = 0xf1,
  AttributeType = 0xf2,
  Annotation = 0xf3,
  AttributeReference = 0xf4,
  /** How many attributes were written before the declarations that follow. */
  DeclareAfter = 0xf5,

  /** Any value that a recorder wants back in its place. It is never part of a `StreamBuffer`. */
  Opaque = 0xf6,
}

/** How the bare and narrow start tags share an opcode's low bits. A name's low byte follows the opcode. */
export const enum Tag {
  NameShift = 8,
  BareNameMask = 0x1f,
  NarrowNameMask = 3,
  NarrowCountShift = 2,
}

/** Where the parts of a bare or narrow start tag lie, counted from its opcode. */
export const enum TagAt {
  NameLow = 1,
  Fields = 2,
}

/** How much the short forms hold. */
export const enum Max {
  ShortText = 63,
  IndentSpaces = 47,
  IndentTabs = 15,
  BareName = 0x1fff,
  NarrowName = 0x3ff,
  NarrowCount = 16,
  NarrowField = 0xff,
  WideField = 0xffff,
}

/** A block is sealed at the first event boundary at which one of its parts has reached this size. */
export const enum BlockSize {
  Structure = 8192,
  Content = 16384,
}

/** The bits of the flags of a `FlaggedText`; `TextFlags` is their public face. */
export const enum TextBit {
  Cdata = 1,
  Ignorable = 8,
}

/** In an `AttributeType`, the bit above the type's number. */
export const enum TypeBit {
  Defaulted = 0x10,
}
