// Prints the content of one element from its records, as `Serializer` would for XML 1.0 with no indenting, or as
// `CanonicalWriter` would. Short runs of ASCII are written as little-endian words, with their text beside them.
import { Op, Tag, TagAt, TextBit } from '../../../store/format/opcodes';
import { Address, Room, Status, Style } from '../layout';
import { forgetNamespaces, hasDeclared, leaveNamespaces, putSorted, sortAttribute } from './canonical';
import {
  beginOutput,
  contentEnd,
  fail,
  from,
  handOver,
  hasFailed,
  IN_ATTRIBUTE,
  IN_CDATA,
  IN_TEXT,
  makeRoom,
  NOWHERE,
  noteTagEnd,
  put,
  putAnyValue,
  putName,
  putValue,
  tagEnd,
  UNWRITTEN,
} from './output';

export { useContent } from './output';

/** In the stack of open names, the bit of an element for which the host declared namespaces. */
const HAS_DECLARED = 1 << 31;

/** Where `varint` reads. */
let operand: i32 = 0;
let declarations: i32 = 0;
let style: i32 = 0;
// What `print` keeps from one block to the next.
let savedOut: i32 = 0;
let savedDepth: i32 = 0;

export function begin(bits: i32): void {
  style = bits;
  declarations = 0;
  savedOut = beginOutput();
  savedDepth = 0;
  forgetNamespaces();
}

function varint(): i32 {
  let value = 0;
  for (let shift = 0, byte = 0x80; byte >= 0x80; shift += 7) {
    byte = load<u8>(operand++);
    value |= (byte & 0x7f) << shift;
  }
  return value;
}

/** A field of one, two or four bytes. @inline */
function field(at: i32, width: i32): i32 {
  return load<u32>(at) & (<u32>-1 >>> (32 - 8 * width));
}

function putCanonicalParts(out: i32, name: i32, fields: i32, count: i32, width: i32): i32 {
  for (let i = 0, at = fields, start = 0; i < count && !hasFailed; i++, at += 2 * width) {
    const end = field(at + width, width);
    sortAttribute(out, i, field(at, width), end - start);
    start = end;
  }
  const declared = declarations;
  declarations = 0;
  return hasFailed ? out : putSorted(out, name, count, declared, (style & Style.Exclusive) !== 0);
}

function putDeclarations(start: i32): i32 {
  let out = start;
  for (let i = 0; i < declarations; i++) out = putName(makeRoom(out), load<i32>(4 * i, Address.Declarations));
  declarations = 0;
  return out;
}

function putFlaggedText(out: i32, flags: i32): i32 {
  if ((flags & ~(TextBit.Cdata | TextBit.Ignorable)) !== 0) fail();
  if ((flags & TextBit.Cdata) === 0 || (style & Style.Canonical) !== 0) return putAnyValue(out, varint(), IN_TEXT);
  const opened = put(put(out, 0x44435b213c, 5), 0x5b415441, 4); // <![CDATA[
  return put(putAnyValue(opened, varint(), IN_CDATA), 0x3e5d5d, 3); // ]]>
}

function putInstruction(start: i32, targetLength: i32): i32 {
  const out = putAnyValue(put(start, 0x3f3c, 2), targetLength, NOWHERE); // <?
  const length = varint();
  return put(putAnyValue(put(out, 0x20, length > 0 ? 1 : 0), length, NOWHERE), 0x3e3f, 2); // ?>
}

function putOtherRecord(out: i32, op: i32): i32 {
  const first = varint();
  if (op === Op.Text) return putAnyValue(out, first, IN_TEXT);
  if (op === Op.FlaggedText) return putFlaggedText(out, first);
  if (op === Op.Instruction) return putInstruction(out, first);
  if (op === Op.Comment && (style & Style.Comments) !== 0) {
    return put(putAnyValue(put(out, 0x2d2d213c, 4), first, NOWHERE), 0x3e2d2d, 3); // <!-- -->
  }
  if (op === Op.SkippedEntity && (style & Style.Canonical) === 0) {
    return put(putAnyValue(put(out, 0x26, 1), first, NOWHERE), 0x3b, 1); // & ;
  }
  if (op === Op.Comment || op === Op.StartEntity || op === Op.EndEntity) return putAnyValue(out, first, UNWRITTEN);
  if (op === Op.Declare && declarations < Room.Declarations)
    store<i32>(4 * declarations++, first, Address.Declarations);
  else if (op === Op.Location || op === Op.AttributeType) varint();
  else if (op !== Op.DeclareAfter) fail();
  return out;
}

/** After the end tag of the element whose content was printed. */
function finish(out: i32, next: i32): Status {
  if (from > contentEnd) return Status.GaveUp;
  handOver(out);
  operand = next;
  if (load<u8>(operand) === Op.Space) {
    operand++;
    varint();
  }
  return load<u8>(operand) === Op.Stop ? Status.DoneWithBlock : Status.Done;
}

/** Prints from a record on. The structure has been verified. The content has not, so each read of it is bounded. */
export function print(first: i32): Status {
  const bits = style;
  let at = first;
  let out = savedOut;
  let depth = savedDepth;
  while (!hasFailed) {
    const op: i32 = load<u8>(at);
    out = makeRoom(out);
    if (op < Op.IndentSpaces) {
      out = putValue(out, op, IN_TEXT);
      at++;
    } else if (op < Op.StartBare) {
      const isTabs = op >= Op.IndentTabs;
      const unit = i8x16.splat(<i8>(isTabs ? 9 : 0x20));
      out = put(out, 10, 1);
      v128.store(out, unit);
      v128.store(out, unit, 16);
      v128.store(out, unit, 32);
      out += op - (isTabs ? Op.IndentTabs : Op.IndentSpaces);
      at++;
    } else if (op === Op.End || op === Op.EndEmpty) {
      at++;
      if (depth === 0) return finish(out, at);
      const open = load<i32>(4 * --depth, Address.Open);
      if (open < 0) leaveNamespaces();
      if (out === tagEnd)
        out = put(out - 1, 0x3e2f, 2); // />
      else out = put(putName(put(out, 0x2f3c, 2), open & ~HAS_DECLARED), 0x3e, 1); // </ >
    } else if (op < Op.Stop) {
      const isBare = op < Op.StartNarrow;
      const high = op & (isBare ? Tag.BareNameMask : Tag.NarrowNameMask);
      let name = (high << Tag.NameShift) | <i32>load<u8>(at, TagAt.NameLow);
      let count = isBare ? 0 : ((op - Op.StartNarrow) >> Tag.NarrowCountShift) + 1;
      let width = 1;
      if (op < Op.End) at += TagAt.Fields;
      else {
        width = op === Op.StartWide ? 2 : 4;
        name = field(at + 1, width);
        count = field(at + 1 + width, width);
        at += 1 + 2 * width;
      }
      const end = at + 2 * width * count;
      out = putName(put(out, 0x3c, 1), name); // <
      if ((bits & Style.Canonical) !== 0) {
        out = putCanonicalParts(out, name, at, count, width);
        if (hasDeclared) name |= HAS_DECLARED;
        at = end;
      } else if (declarations > 0) out = putDeclarations(out);
      for (let start = 0; at < end; at += 2 * width) {
        const valueEnd = field(at + width, width);
        out = put(putName(put(makeRoom(out), 0x20, 1), field(at, width)), 0x223d, 2); // ="
        out = put(putValue(out, valueEnd - start, IN_ATTRIBUTE), 0x22, 1); // "
        start = valueEnd;
      }
      out = put(out, 0x3e, 1); // >
      if ((bits & Style.SelfClose) !== 0) noteTagEnd(out);
      if (depth === Room.Depth) break;
      store<i32>(4 * depth++, name, Address.Open);
    } else if (op === Op.Stop) {
      savedOut = out;
      savedDepth = depth;
      return from === contentEnd ? Status.BlockIsOver : Status.GaveUp;
    } else {
      operand = at + 1;
      out = putOtherRecord(out, op);
      at = operand;
    }
  }
  return Status.GaveUp;
}
