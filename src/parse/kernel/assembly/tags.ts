import { Max, Op } from '../../../store/format/opcodes';
import { Ascii } from '../../grammar/ascii';
import { Address, Entry, Frame, Register, Table } from '../layout';
import { findKey, findName, lengthOf, prefixOf, standsAt } from './keys';
import { byteAt, get, set } from './memory';
import { knownId, unwind } from './namespaces';
import { ATTRIBUTE_STOPS, areEqual, findStop, skipSpace } from './scan';
import { shortHeader, writeStartRecords } from './start-record';
import { copyValue, units } from './values';

const EQUALS_QUOTE = Ascii.Equals | (Ascii.Quote << 8);
const EMPTY_END = Ascii.Slash | (Ascii.Greater << 8);

/** Numbers the tags that have attributes. When it wraps around, the worst result is a needless handover. */
let serial: i32 = 0;

/** @inline */
function isTagEnd(byte: i32): bool {
  return byte === Ascii.Greater || byte === Ascii.Slash;
}

/** @inline */
function elementAt(at: i32): i32 {
  const guess = get(get(Register.Guess));
  const after = byteAt(at + lengthOf(guess));
  if (standsAt(guess, at) && (after === Ascii.Greater || after <= Ascii.Space || after === Ascii.Slash)) return guess;
  return findName(Table.Elements, at, get(Register.Guess));
}

/** `previous` is the attribute before it, or the element. @inline */
function attributeAt(at: i32, previous: i32): i32 {
  const guess = get(previous + Entry.NextAttribute);
  if (standsAt(guess, at) && byteAt(at + lengthOf(guess)) === Ascii.Equals) return guess;
  return findName(Table.Attributes, at, previous + Entry.NextAttribute);
}

/** From after an attribute's name to its opening quote. @inline */
function findQuote(start: i32): i32 {
  if (load<u16>(start) === EQUALS_QUOTE) return start + 1;
  const equals = skipSpace(start);
  if (byteAt(equals) !== Ascii.Equals) return 0;
  const quote = skipSpace(equals + 1);
  return byteAt(quote) === Ascii.Quote || byteAt(quote) === Ascii.Apostrophe ? quote : 0;
}

/** Lists a namespace declaration whose URI is plainly written, and gives its closing quote. */
function declaration(nameAt: i32, quote: i32, index: i32, place: i32): i32 {
  const end = findStop(quote + 1, ATTRIBUTE_STOPS);
  const entry = byteAt(end) === byteAt(quote) ? findKey(Table.Declarations, nameAt, end - nameAt) : 0;
  set(Address.Declarations + 8 * index, entry);
  set(Address.Declarations + 8 * index + 4, place);
  return entry === 0 ? 0 : end;
}

/** Opens the element whose records were just written, or ends it if its tag is empty. @inline */
function closeStartTag(at: i32, frame: i32, element: i32): i32 {
  const structure = get(Register.Structure);
  if (byteAt(at) === Ascii.Greater) {
    set(frame + Frame.RecordEnd, structure);
    set(Register.Top, frame);
    set(Register.Guess, element + Entry.FirstChild);
    return at + 1;
  }
  store<u8>(structure, Op.EndEmpty);
  set(Register.Structure, structure + 1);
  set(Register.Guess, element + Entry.NextSibling);
  unwind(get(frame + Frame.Bindings));
  return at + 2;
}

/**
 * Attribute fields are written in the narrow form as they are read. Only if the tag turns out to need more are its
 * records written again. @inline
 */
export function startTag(nameAt: i32): i32 {
  const frame = get(Register.Top) + Frame.Size;
  const element = elementAt(nameAt);
  if (element === 0 || frame > get(Register.TopLimit)) return 0;
  const record = get(Register.Structure);
  const length = lengthOf(element);
  let at = nameAt + length;
  let count = 0;
  let declarations = 0;
  /** All the fields, or-ed; -1 if an id is not known. */
  let widest = 0;
  if (byteAt(at) !== Ascii.Greater) {
    const tag = ++serial;
    const firstUnit = units();
    let lastPrefix = 0;
    let attribute = element;
    while (!isTagEnd(byteAt(at))) {
      const start = byteAt(at) === Ascii.Space && byteAt(at + 1) > Ascii.Space ? at + 1 : skipSpace(at);
      if (start === at) return 0;
      at = start;
      if (isTagEnd(byteAt(at))) break;
      attribute = attributeAt(at, attribute);
      if (attribute === 0 || get(attribute + Entry.SeenIn) === tag) return 0;
      const quote = findQuote(at + lengthOf(attribute));
      if (quote === 0 || count + declarations === get(Register.AttributeLimit)) return 0;
      set(attribute + Entry.SeenIn, tag);
      if (get(attribute + Entry.Declares) !== 0) {
        at = declaration(at, quote, declarations++, count);
        widest = -1;
      } else {
        at = copyValue(quote + 1, ATTRIBUTE_STOPS, byteAt(quote));
        const field = knownId(attribute);
        const valueEnd = units() - firstUnit;
        const prefix = prefixOf(attribute);
        if (prefix !== Address.Prefixes) {
          if (lastPrefix !== 0 && prefix !== lastPrefix) widest = -1;
          lastPrefix = prefix;
        }
        widest |= field | valueEnd;
        store<u16>(record + 2 * count, field | (valueEnd << 8), 2);
        store<i32>(8 * count, attribute, Address.Attributes);
        store<i32>(8 * count++, valueEnd, Address.Attributes + 4);
      }
      if (at++ === 0) return 0;
    }
    if (byteAt(at) === Ascii.Slash && load<u16>(at) !== EMPTY_END) return 0;
  }
  const bindings = get(Register.Bindings);
  let id = knownId(element);
  if (<u32>id <= <u32>Max.NarrowName && <u32>widest <= <u32>Max.NarrowField && count <= Max.NarrowCount) {
    store<u16>(record, shortHeader(id, count));
    set(Register.Structure, record + 2 + 2 * count);
  } else {
    id = writeStartRecords(element, count, declarations);
    if (id < 0) {
      unwind(bindings);
      return 0;
    }
  }
  set(frame + Frame.NameAt, nameAt);
  set(frame + Frame.NameLength, length);
  set(frame + Frame.Entry, element);
  set(frame + Frame.Id, id);
  set(frame + Frame.Bindings, bindings);
  return closeStartTag(at, frame, element);
}

/** The end tag of an element that this run opened. @inline */
export function endTag(nameAt: i32): i32 {
  const frame = get(Register.Top);
  const length = get(frame + Frame.NameLength);
  if (frame === Address.Frames || !areEqual(nameAt, get(frame + Frame.NameAt), length)) return 0;
  let at = nameAt + length;
  if (byteAt(at) !== Ascii.Greater) {
    at = skipSpace(at);
    if (byteAt(at) !== Ascii.Greater) return 0;
  }
  const structure = get(Register.Structure);
  store<u8>(structure, Op.End);
  set(Register.Structure, structure + 1);
  set(Register.Top, frame - Frame.Size);
  set(Register.Guess, get(frame + Frame.Entry) + Entry.NextSibling);
  unwind(get(frame + Frame.Bindings));
  return at + 1;
}
