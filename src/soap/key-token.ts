// The kernel compiles this file too, so it holds only an enum.

/** What a token stands for, as the code of the character that begins it. */
export const enum Token {
  Element = 0x3c,
  End = 0x3e,
  Attribute = 0x40,
  /** A value as written. The bindings that it may depend on follow it. */
  Value = 0x22,
  /** A value that is known to be a name, resolved. */
  Name = 0x51,
  Binding = 0x3a,
  /** The next value is written without escaping. */
  Markup = 0x25,
  SkippedEntity = 0x26,
  Instruction = 0x3f,
  Doctype = 0x21,
  Inherited = 0x5e,
  Namespace = 0x23,
}
