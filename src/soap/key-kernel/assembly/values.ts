// Writes a value and the bindings that could bear on it, as `KeyText.value` does. It gives up where that would take
// the classes of characters beyond ASCII.
import { Token } from '../../key-token';
import { Address, Binding, Element, Name, Room, State, Word } from '../layout';
import { fail, lengthOf, putName, putSpelt, putToken } from './output';

const COLON = 0x3a;
const TWO_SLASHES = 0x2f2f;
/** Up to this many characters before a colon, `prefixesIn` tries every operator. */
const OPERATOR_REACH = 64;
// `QName` and `NOTATION`, as little-endian words.
const QNAME: u64 = 0x656d614e51;
const NOTATION: u64 = 0x4e4f4954 * 0x100000000 + 0x41544f4e;

export let bindingsEnd: i32 = 0;
let valueNumber: i32 = 0;

export function beginValues(): void {
  bindingsEnd = Address.Bindings;
  valueNumber = 0;
}

export function bind(declaration: i32): void {
  if (bindingsEnd === Address.Bindings + Binding.Size * Room.Bindings) {
    fail();
    return;
  }
  store<i32>(bindingsEnd, load<i32>(declaration, Name.Local), Binding.Prefix);
  store<i32>(bindingsEnd, load<i32>(declaration, Name.Namespace), Binding.Namespace);
  store<i32>(bindingsEnd, 0, Binding.LastValue);
  bindingsEnd += Binding.Size;
}

/** @inline */
export function unbindFrom(binding: i32): void {
  bindingsEnd = binding;
}

/** The innermost binding of the prefix that is written there, or 0 if it is unbound. The empty prefix has one. */
export function bindingOf(start: i32, length: i32): i32 {
  for (let binding = bindingsEnd - Binding.Size; binding >= Address.Bindings; binding -= Binding.Size) {
    const prefix = load<i32>(binding, Binding.Prefix);
    if (lengthOf(prefix) !== length || memory.compare(prefix + Word.Bytes, start, length) !== 0) continue;
    return length === 0 || lengthOf(load<i32>(binding, Binding.Namespace)) > 0 ? binding : 0;
  }
  return 0;
}

/** @inline */
export function hasState(element: i32, bits: i32): bool {
  return (load<i32>(element, Element.State) & bits) !== 0;
}

/** @inline */
export function addState(element: i32, bits: i32): void {
  store<i32>(element, load<i32>(element, Element.State) | bits, Element.State);
}

/** @inline */
function isSpace(byte: u32): bool {
  return byte === 0x20 || byte === 10 || byte === 9 || byte === 13;
}

/** @inline */
function isLetter(byte: u32): bool {
  return (byte | 0x20) - 0x61 < 26 || byte === 0x5f;
}

/** @inline */
function isOperator(byte: u32): bool {
  return byte === 0x2d || byte === 0x2e;
}

/** @inline */
function isNameByte(byte: u32): bool {
  return isLetter(byte) || byte - 0x30 < 10 || isOperator(byte);
}

/** The first place that holds the byte, or one at or past the end. @inline */
export function find(byte: i32, start: i32, end: i32): i32 {
  let at = start;
  for (let step = 16; step === 16 && at < end; at += step) {
    step = ctz(i8x16.bitmask(i8x16.eq(v128.load(at), i8x16.splat(<i8>byte))) | 0x10000);
  }
  return at;
}

export function skipSpace(start: i32, end: i32): i32 {
  let at = start;
  while (at < end && isSpace(load<u8>(at))) at++;
  return at;
}

/** Passes over a name with no colon, if one starts here. */
function skipName(start: i32, end: i32): i32 {
  let at = start;
  if (isLetter(load<u8>(at))) while (at < end && isNameByte(load<u8>(at))) at++;
  return at;
}

function hasLetter(start: i32, end: i32): bool {
  for (let at = start; at < end; at++) if (isLetter(load<u8>(at))) return true;
  return false;
}

/** Gives false unless the whole value is a name whose prefix is bound. */
function putResolved(start: i32, end: i32): bool {
  const first = skipSpace(start, end);
  const colon = skipName(first, end);
  const hasPrefix = colon > first && colon < end && load<u8>(colon) === COLON;
  const local = hasPrefix ? colon + 1 : first;
  const length = skipName(local, end) - local;
  if (length === 0 || skipSpace(local + length, end) !== end) return false;
  const binding = bindingOf(first, hasPrefix ? colon - first : 0);
  if (binding === 0) return false;
  // Such a type may make the element's text a name.
  const word = load<u64>(local);
  if ((length === 5 && word << 24 === QNAME << 24) || (length === 8 && word === NOTATION)) fail();
  putName(Token.Name, load<i32>(binding, Binding.Namespace), local, length);
  return true;
}

/** Writes a prefix's binding, once for each value. */
function putBinding(start: i32, end: i32): void {
  const binding = bindingOf(start, end - start);
  if (binding === 0 || load<i32>(binding, Binding.LastValue) === valueNumber) return;
  store<i32>(binding, valueNumber, Binding.LastValue);
  putSpelt(Token.Binding, load<i32>(binding, Binding.Namespace), load<i32>(binding, Binding.Prefix));
}

function putListedBindings(start: i32, end: i32): void {
  for (let at = skipSpace(start, end); at < end; at = skipSpace(at, end)) {
    const first = at;
    while (at < end && !isSpace(load<u8>(at))) at++;
    putBinding(first, at);
  }
}

function putBindingsBefore(colon: i32, start: i32): void {
  let first = colon;
  while (first > start && isNameByte(load<u8>(first - 1))) first--;
  if (colon - first > OPERATOR_REACH || (first > start && load<u8>(first - 1) >= 0x80)) {
    fail();
    return;
  }
  for (let at = first; at < colon; at++) {
    if ((at === first || isOperator(load<u8>(at - 1))) && isLetter(load<u8>(at))) putBinding(at, colon);
  }
}

export function putValue(element: i32, start: i32, end: i32, units: i32, isName: bool, isList: bool): void {
  const isAscii = units === end - start;
  if (isName && !isAscii) fail();
  if (isName && putResolved(start, end)) return;
  putToken(Token.Value, start, end - start, units);
  valueNumber++;
  if (isList) putListedBindings(start, end);
  for (let colon = find(COLON, start, end); colon < end; colon = find(COLON, colon + 1, end)) {
    if (colon + 2 >= end || load<u16>(colon, 1) !== TWO_SLASHES) putBindingsBefore(colon, start);
  }
  const namespace = load<i32>(element, Element.DefaultNamespace);
  const owner = load<i32>(element, Element.DefaultOwner);
  if (lengthOf(namespace) === 0 || (!isName && hasState(owner, State.DefaultHasElements))) return;
  if (isAscii && !hasLetter(start, end)) return;
  if (isName) putName(Token.Binding, namespace, 0, 0);
  else addState(owner, State.DefaultHasValues);
}
