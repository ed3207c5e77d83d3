// Prints the content of one element from its records, as `Serializer` would for XML 1.0 with no indenting.
// Short runs of ASCII are written as little-endian words, with their text beside them.
import { Op, Tag, TextBit } from '../../../store/format/opcodes';
import { Address, Room, Status } from '../layout';
import {
  contentEnd,
  fail,
  from,
  hasFailed,
  IN_ATTRIBUTE,
  IN_CDATA,
  IN_TEXT,
  moveTo,
  NOWHERE,
  out,
  put,
  putName,
  putValue,
} from './output';

export { beginPiece, isAscii, out, useContent } from './output';

/** The next record. */
let at: i32 = 0;
let depth: i32 = 0;
let declarations: i32 = 0;
/** Where the last start tag ended in the output, if `<a/>` may be written. */
let tagEnd: i32 = 0;
let selfClose: bool = true;

export function begin(closesItself: bool): void {
  depth = 0;
  declarations = 0;
  tagEnd = 0;
  selfClose = closesItself;
}

export function useStructure(start: i32): void {
  at = start;
}

function varint(): i32 {
  let value = 0;
  for (let shift = 0, byte = 0x80; byte >= 0x80; shift += 7) {
    byte = load<u8>(at++);
    value |= (byte & 0x7f) << shift;
  }
  return value;
}

/** @inline */
function field(width: i32): i32 {
  at += width;
  return width === 1 ? load<u8>(at - 1) : load<u16>(at - 2);
}

/** @inline */
function startTag(name: i32, count: i32, width: i32): void {
  put(0x3c, 1); // <
  putName(name);
  for (let i = 0; i < declarations; i++) putName(load<i32>(4 * i, Address.Declarations));
  declarations = 0;
  for (let i = 0, start = 0; i < count && !hasFailed; i++) {
    put(0x20, 1);
    putName(field(width));
    put(0x223d, 2); // ="
    const end = field(width);
    putValue(end - start, IN_ATTRIBUTE);
    put(0x22, 1); // "
    start = end;
  }
  put(0x3e, 1); // >
  if (selfClose) tagEnd = out;
  if (depth === Room.Depth) fail();
  else store<i32>(4 * depth++, name, Address.Open);
}

/** @inline */
function endTag(): void {
  depth--;
  if (out === tagEnd) {
    moveTo(out - 1);
    put(0x3e2f, 2); // />
  } else {
    put(0x2f3c, 2); // </
    putName(load<i32>(4 * depth, Address.Open));
    put(0x3e, 1); // >
  }
}

/** @inline */
function indent(op: i32): void {
  const isTabs = op >= Op.IndentTabs;
  const unit = i8x16.splat(<i8>(isTabs ? 9 : 0x20));
  put(10, 1);
  v128.store(out, unit);
  v128.store(out, unit, 16);
  v128.store(out, unit, 32);
  moveTo(out + op - (isTabs ? Op.IndentTabs : Op.IndentSpaces));
}

function flaggedText(flags: i32): void {
  if ((flags & ~(TextBit.Cdata | TextBit.Ignorable)) !== 0) {
    fail();
  } else if ((flags & TextBit.Cdata) === 0) {
    putValue(varint(), IN_TEXT);
  } else {
    put(0x44435b213c, 5); // <![CD
    put(0x5b415441, 4); // ATA[
    putValue(varint(), IN_CDATA);
    put(0x3e5d5d, 3); // ]]>
  }
}

function instruction(targetLength: i32): void {
  put(0x3f3c, 2); // <?
  putValue(targetLength, NOWHERE);
  const length = varint();
  if (length > 0) put(0x20, 1);
  putValue(length, NOWHERE);
  put(0x3e3f, 2); // ?>
}

function otherRecord(op: i32): void {
  const first = varint();
  if (op === Op.Text) {
    putValue(first, IN_TEXT);
  } else if (op === Op.Declare && declarations < Room.Declarations) {
    store<i32>(4 * declarations++, first, Address.Declarations);
  } else if (op === Op.FlaggedText) {
    flaggedText(first);
  } else if (op === Op.Comment) {
    put(0x2d2d213c, 4); // <!--
    putValue(first, NOWHERE);
    put(0x3e2d2d, 3); // -->
  } else if (op === Op.Instruction) {
    instruction(first);
  } else if (op === Op.StartEntity || op === Op.EndEntity) {
    const before = out;
    putValue(first, NOWHERE);
    moveTo(before);
  } else if (op === Op.Location || op === Op.AttributeType) {
    varint();
  } else if (op !== Op.DeclareAfter) {
    fail();
  }
}

/** @inline */
function record(op: i32): Status {
  if (op < Op.IndentSpaces) {
    putValue(op, IN_TEXT);
  } else if (op < Op.StartBare) {
    indent(op);
  } else if (op < Op.End) {
    const isBare = op < Op.StartNarrow;
    const name = ((op & (isBare ? Tag.BareNameMask : Tag.NarrowNameMask)) << Tag.NameShift) | field(1);
    startTag(name, isBare ? 0 : ((op - Op.StartNarrow) >> Tag.NarrowCountShift) + 1, 1);
  } else if (op <= Op.EndEmpty) {
    if (depth === 0) return Status.Done;
    endTag();
  } else if (op === Op.StartWide) {
    const name = field(2);
    startTag(name, field(2), 2);
  } else if (op === Op.Stop) {
    return from === contentEnd ? Status.BlockIsOver : Status.GaveUp;
  } else {
    otherRecord(op);
  }
  return hasFailed || from > contentEnd ? Status.GaveUp : Status.Going;
}

/** The structure has been verified. The content has not, so no read goes beyond the zeros after it. */
export function print(): Status {
  while (out < Address.Output + Room.Piece || out === tagEnd) {
    const status = record(load<u8>(at++));
    if (status !== Status.Going) return status;
  }
  tagEnd = 0;
  return Status.PieceIsFull;
}
