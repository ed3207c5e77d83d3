import { Op, Tag, TagAt } from './opcodes.js';

/** What a varint operand means. */
export const enum Operand {
  Number,
  /** The UTF-16 length of the next value in the content. */
  Length,
  /** An index in the table of names. */
  Name,
  /** An index in the store's attachments. */
  Attachment,
}

const SIGNATURES: [Op, ...Operand[]][] = [
  [Op.Text, Operand.Length],
  [Op.FlaggedText, Operand.Number, Operand.Length],
  [Op.Comment, Operand.Length],
  [Op.Instruction, Operand.Length, Operand.Length],
  [Op.Doctype, Operand.Length],
  [Op.StartEntity, Operand.Length],
  [Op.EndEntity, Operand.Length],
  [Op.SkippedEntity, Operand.Length],
  [Op.Binary, Operand.Attachment, Operand.Length],
  [Op.Space, Operand.Length],
  [Op.Context, Operand.Attachment],
  [Op.Location, Operand.Number, Operand.Number],
  [Op.Declare, Operand.Name],
  [Op.AttributeType, Operand.Number, Operand.Number],
  [Op.Annotation, Operand.Number, Operand.Number, Operand.Name],
  [Op.AttributeReference, Operand.Number, Operand.Number],
  [Op.DeclareAfter, Operand.Number],
  [Op.Opaque, Operand.Attachment],
];

/** The operands of each record from `Op.Text` on, by `op - Op.Text`. With it, walkers need know none of them. */
export const OPERANDS: readonly (readonly Operand[])[] = SIGNATURES.map(([, ...operands]) => operands);

/** The text of each indentation opcode, by `op - Op.IndentSpaces`. */
export const INDENTS: readonly string[] = Array.from({ length: Op.StartBare - Op.IndentSpaces }, (_, i) => {
  const tabs = i - (Op.IndentTabs - Op.IndentSpaces);
  return ['\n', tabs < 0 ? ' '.repeat(i) : '\t'.repeat(tabs)].join('');
});

/** A little-endian field of 1, 2 or 4 bytes. */
export function readField(bytes: Uint8Array, at: number, width: number): number {
  if (width === 1) return bytes[at];
  const low = bytes[at] | (bytes[at + 1] << 8);
  return width === 2 ? low : (low | (bytes[at + 2] << 16) | (bytes[at + 3] << 24)) >>> 0;
}

/** Whether the opcode is a start tag in any of its forms. */
export function isStartTag(op: number): boolean {
  return (op >= Op.StartBare && op < Op.End) || op === Op.StartWide || op === Op.StartHuge;
}

/** The name id of a bare start tag, from its opcode and the byte after it. */
export function bareName(op: number, low: number): number {
  return ((op & Tag.BareNameMask) << Tag.NameShift) | low;
}

/** The same for a narrow start tag. */
export function narrowName(op: number, low: number): number {
  return ((op & Tag.NarrowNameMask) << Tag.NameShift) | low;
}

/** How many attributes a narrow start tag has. Each has two bytes: its name, and the end of its value. */
export function narrowCount(op: number): number {
  return ((op - Op.StartNarrow) >> Tag.NarrowCountShift) + 1;
}

/** Takes apart the records that have more than their opcode. Each read leaves `offset` just past what it read. */
export class RecordReader {
  offset = 0;
  /** The rest describes the last start tag. */
  name = 0;
  count = 0;
  /** Where its attribute fields begin. Each attribute has a name, then the end of its value within the tag's text. */
  fields = 0;
  width = 1;
  /** The length of all its values. */
  chars = 0;

  varint(bytes: Uint8Array): number {
    let byte = bytes[this.offset++];
    let value = byte & 0x7f;
    for (let scale = 0x80; byte >= 0x80; scale *= 0x80) {
      byte = bytes[this.offset++];
      value += (byte & 0x7f) * scale;
    }
    return value;
  }

  startTag(bytes: Uint8Array, at: number): void {
    const op = bytes[at];
    let width = 1;
    let count = 0;
    let fields = at + TagAt.Fields;
    if (op < Op.StartNarrow) {
      this.name = bareName(op, bytes[at + TagAt.NameLow]);
    } else if (op < Op.End) {
      this.name = narrowName(op, bytes[at + TagAt.NameLow]);
      count = narrowCount(op);
    } else {
      width = op === Op.StartWide ? 2 : 4;
      this.name = readField(bytes, at + 1, width);
      count = readField(bytes, at + 1 + width, width);
      fields = at + 1 + 2 * width;
    }
    const end = fields + 2 * width * count;
    this.count = count;
    this.fields = fields;
    this.width = width;
    this.chars = count === 0 ? 0 : readField(bytes, end - width, width);
    this.offset = end;
  }
}
