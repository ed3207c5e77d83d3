// The kernel's memory, as both sides see it. The kernel compiles this file too, so it holds only enums.
// biome-ignore-all lint/style/useLiteralEnumMembers: each address follows from the sizes before it

/** A message that needs more of any of these is left to `KeyReader`. */
export const enum Room {
  /** The bytes of all its blocks. */
  Message = 1 << 17,
  Names = 2048,
  Spellings = 1 << 18,
  Namespaces = 512,
  Bindings = 128,
  Depth = 256,
  Attributes = 64,
  Output = 1 << 19,
  /** Vectors read and write past the end of their data. */
  Slack = 32,
}

/** The fields of a namespace, local name or prefix. It is ASCII, and equal ones have one address. */
export const enum Word {
  Length = 0,
  /** As a namespace: its number in this key plus one, or 0 until it is used. */
  Number = 4,
  Bytes = 8,
}

/** The fields of a name or a declaration. */
export const enum Name {
  Traits = 0,
  Namespace = 4,
  /** A declaration has its prefix here. */
  Local = 8,
  Size = 12,
}

/** What the host knows of a name, as bits. */
export const enum Trait {
  Envelope = 1,
  Header = 2,
  Body = 4,
  ElementHoldsName = 8,
  AttributeHoldsName = 16,
  ListsPrefixes = 32,
}

/** The fields of a declaration that is in force. */
export const enum Binding {
  Prefix = 0,
  Namespace = 4,
  /** The number of the last value after which it was written. */
  LastValue = 8,
  Size = 12,
}

/** The fields of an open element. */
export const enum Element {
  Name = 0,
  /** Bits of `State`. */
  State = 4,
  /** Where the bindings end that were in force outside it. */
  OuterBindings = 8,
  /** How many runs of indentation came before it. */
  FirstIndent = 12,
  TokenStart = 16,
  TokenEnd = 20,
  DefaultNamespace = 24,
  /** The open element at which that became the default namespace. */
  DefaultOwner = 28,
  Size = 32,
}

/** What is known of an open element, as bits. */
export const enum State {
  IsFrame = 1,
  HasChildren = 2,
  HasText = 4,
  /** These two are of the default namespace that it owns: whether elements are in it, and whether values may be. */
  DefaultHasElements = 8,
  DefaultHasValues = 16,
}

/** The fields of an attribute that waits to be written in order. */
export const enum Sorted {
  Name = 0,
  Start = 4,
  End = 8,
  Units = 12,
  Size = 16,
}

export const enum Address {
  /** The address of each name of the block, by its id. */
  Names = 1024,
  Namespaces = Names + 4 * Room.Names,
  Bindings = Namespaces + 4 * Room.Namespaces,
  Open = Bindings + Binding.Size * Room.Bindings,
  Attributes = Open + Element.Size * (Room.Depth + 1),
  Spellings = Attributes + Sorted.Size * Room.Attributes,
  Block = Spellings + Room.Spellings + Room.Slack,
  /** The text since the last tag, joined. */
  Text = Block + Room.Message + Room.Slack,
  Output = Text + Room.Message + Room.Slack,
  End = Output + Room.Output + Room.Slack,
}
