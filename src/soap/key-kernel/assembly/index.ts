// Reads a message's records, block by block, and writes the text of its key. The structure has been verified.
import { Max, Op, Tag, TagAt, TextBit } from '../../../store/format/opcodes';
import { Address } from '../layout';
import {
  addAttribute,
  addText,
  beforeChild,
  beginElements,
  endElement,
  isSoundEnvelope,
  startElement,
} from './elements';
import { beginOutput, fail, hasFailed, out, putNamespaces } from './output';
import { beginValues, bind } from './values';

export { forgetNamespaces } from './output';

const SPACES = <i32>memory.data(64, 16);
const TABS = <i32>memory.data(16, 16);

/** The next byte of structure, and of content. */
let at: i32 = 0;
let from: i32 = 0;
let contentEnd: i32 = 0;
let isAscii: bool = false;

function fillIndent(start: i32, unit: u8, count: i32): void {
  store<u8>(start, 10);
  memory.fill(start + 1, unit, count);
}

fillIndent(SPACES, 0x20, Max.IndentSpaces);
fillIndent(TABS, 9, Max.IndentTabs);

/** The last two are the declarations that are in force outside the root. */
export function begin(start: i32, noDefault: i32, xml: i32): void {
  beginOutput(start);
  beginValues();
  bind(noDefault);
  bind(xml);
  beginElements();
}

function varint(): i32 {
  let value = 0;
  for (let shift = 0, byte = 0x80; byte >= 0x80; shift += 7) {
    byte = load<u8>(at++);
    value |= (byte & 0x7f) << shift;
  }
  return value;
}

/** A field of one or two bytes. @inline */
function field(width: i32): i32 {
  at += width;
  return width === 1 ? <i32>load<u8>(at - 1) : <i32>load<u16>(at - 2);
}

/** @inline */
function nameOf(id: i32): i32 {
  return load<i32>(4 * id, Address.Names);
}

/** Passes over so many UTF-16 units of the content, and gives their start. */
function take(units: i32): i32 {
  const start = from;
  let left = units;
  if (isAscii && <u32>units <= <u32>(contentEnd - start)) {
    from += units;
    return start;
  }
  while (left > 0 && from < contentEnd) {
    const byte = load<u8>(from);
    from += byte >= 0xf0 ? 4 : byte >= 0xe0 ? 3 : byte >= 0x80 ? 2 : 1;
    left -= byte >= 0xf0 ? 2 : 1;
  }
  if (left !== 0) fail();
  return start;
}

/** @inline */
function readText(units: i32, flags: i32): void {
  if ((flags & ~(TextBit.Cdata | TextBit.Ignorable)) !== 0) fail();
  const start = take(units);
  addText(start, from - start, units, (flags & TextBit.Cdata) !== 0, false);
}

function readStartTag(name: i32, count: i32, width: i32): void {
  beforeChild();
  for (let i = 0, done = 0; i < count; i++) {
    const attribute = nameOf(field(width));
    const units = field(width) - done;
    const start = take(units);
    addAttribute(attribute, start, from, units);
    done += units;
  }
  startElement(nameOf(name));
}

function readOtherRecord(op: i32): void {
  const first = varint();
  if (op === Op.Declare) {
    beforeChild();
    bind(nameOf(first));
  } else if (op === Op.Text) readText(first, 0);
  else if (op === Op.FlaggedText) readText(varint(), first);
  else if (op === Op.Space || op === Op.Comment || op === Op.StartEntity || op === Op.EndEntity) take(first);
  else if (op === Op.Location || op === Op.AttributeType) varint();
  else if (op !== Op.DeclareAfter) fail();
}

function hasOnlyAscii(start: i32, end: i32): bool {
  v128.store(end, i8x16.splat(0));
  let all = i8x16.splat(0);
  for (let next = start; next < end; next += 16) all = v128.or(all, v128.load(next));
  return i8x16.bitmask(all) === 0;
}

/** Reads the block that is in the memory. Its content is valid UTF-8, unless it claims to be ASCII. */
export function read(contentStart: i32, end: i32, claimsAscii: bool): bool {
  at = Address.Block;
  from = contentStart;
  contentEnd = end;
  isAscii = claimsAscii;
  if (isAscii && !hasOnlyAscii(contentStart, end)) fail();
  while (!hasFailed) {
    const op: i32 = load<u8>(at);
    if (op >= Op.StartBare && op < Op.End) {
      const isBare = op < Op.StartNarrow;
      const high = op & (isBare ? Tag.BareNameMask : Tag.NarrowNameMask);
      const name = (high << Tag.NameShift) | <i32>load<u8>(at, TagAt.NameLow);
      at += TagAt.Fields;
      readStartTag(name, isBare ? 0 : ((op - Op.StartNarrow) >> Tag.NarrowCountShift) + 1, 1);
      continue;
    }
    at++;
    if (op < Op.IndentSpaces) readText(op, 0);
    else if (op < Op.StartBare) {
      const isTabs = op >= Op.IndentTabs;
      const length = 1 + op - (isTabs ? Op.IndentTabs : Op.IndentSpaces);
      addText(isTabs ? TABS : SPACES, length, length, false, true);
    } else if (op <= Op.EndEmpty) endElement();
    else if (op === Op.StartWide) {
      const name = field(2);
      readStartTag(name, field(2), 2);
    } else if (op === Op.Stop) return true;
    else readOtherRecord(op);
  }
  return false;
}

/** Gives the end of the output, or 0. */
export function finish(): i32 {
  putNamespaces();
  return hasFailed || !isSoundEnvelope() ? 0 : out;
}
