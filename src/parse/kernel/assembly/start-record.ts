import { Max, Op, Tag } from '../../../store/format/opcodes';
import { Address, Entry, IdBit, Register } from '../layout';
import { prefixOf } from './keys';
import { get, putVarint, set } from './memory';
import { bind, resolve } from './namespaces';

/** @inline */
function attributeAt(index: i32): i32 {
  return get(Address.Attributes + 8 * index);
}

/** @inline */
function valueEndAt(index: i32): i32 {
  return get(Address.Attributes + 8 * index + 4);
}

/** Whether an earlier attribute has another prefix for the same URI, and so might have the same name. */
function hasAlias(index: i32): bool {
  const prefix = prefixOf(attributeAt(index));
  if (prefix === Address.Prefixes) return false;
  for (let i = 0; i < index; i++) {
    const other = prefixOf(attributeAt(i));
    if (other !== prefix && load<i64>(other) === load<i64>(prefix)) return true;
  }
  return false;
}

/** The first two bytes of a bare or narrow start tag. @inline */
export function shortHeader(name: i32, count: i32): i32 {
  return (
    (select<i32>(Op.StartNarrow + ((count - 1) << Tag.NarrowCountShift), Op.StartBare, count !== 0) +
      (name >> Tag.NameShift)) |
    (name << 8)
  );
}

/** Chooses the form as `Encoder.startElement` does. Each field is written whole, and the next overwrites its excess. */
function putStartTag(start: i32, name: i32, count: i32, widest: i32): i32 {
  let at = start;
  let width = 1;
  if (
    count === 0 ? name <= Max.BareName : count <= Max.NarrowCount && name <= Max.NarrowName && widest <= Max.NarrowField
  ) {
    set(at, shortHeader(name, count));
    at += 2;
  } else {
    width = (widest | name) <= Max.WideField ? 2 : 4;
    set(at, width === 2 ? Op.StartWide : Op.StartHuge);
    set(at + 1, name);
    set(at + 1 + width, count);
    at += 1 + 2 * width;
  }
  for (let i = 0; i < count; i++, at += 2 * width) {
    set(at, get(attributeAt(i) + Entry.Id));
    set(at + width, valueEndAt(i));
  }
  return at;
}

/**
 * Binds and resolves the tag that was just read, in the order in which the TypeScript parser numbers names, and writes
 * its records. Gives the element's id, or -1.
 */
export function writeStartRecords(element: i32, count: i32, declarations: i32): i32 {
  let at = get(Register.Structure);
  for (let i = 0, last = 0; i < declarations; i++) {
    const declaration = bind(get(Address.Declarations + 8 * i));
    if (declaration < 0) return -1;
    const place = get(Address.Declarations + 8 * i + 4);
    if (place !== last) {
      set(at, Op.DeclareAfter);
      at = putVarint(at + 1, place);
    }
    last = place;
    set(at, Op.Declare);
    at = putVarint(at + 1, declaration);
  }
  const id = resolve(element);
  if (id < 0) return -1;
  let widest = 0;
  for (let i = 0; i < count; i++) {
    widest |= resolve(attributeAt(i)) | valueEndAt(i);
    if (widest < 0 || hasAlias(i)) return -1;
  }
  set(Register.Structure, putStartTag(at, id & ~IdBit.ElementContent, count, widest));
  return id;
}
