// Writes tokens as `KeyText` does.
import { Token } from '../../key-token';
import { Address, Room, Word } from '../layout';

/** What a token's kind, its length, a namespace's number and two spaces can take. */
const HEAD_ROOM = 32;

/** The address of the next byte of output. */
export let out: i32 = 0;
export let hasFailed: bool = false;
let namespaces: i32 = 0;

export function beginOutput(start: i32): void {
  out = start;
  hasFailed = false;
}

/** @inline */
export function fail(): void {
  hasFailed = true;
}

/** @inline */
export function takeBackTo(address: i32): void {
  out = address;
}

/** @inline */
export function lengthOf(word: i32): i32 {
  return load<i32>(word, Word.Length);
}

/** Gives the end of the copy, and may write a vector past it. @inline */
export function copy(to: i32, from: i32, length: i32): i32 {
  for (let i = 0; i < length; i += 16) v128.store(to + i, v128.load(from + i));
  return to + length;
}

/** @inline */
function digitsIn(number: i32): i32 {
  let digits = 1;
  for (let bound = 10; number >= bound; bound *= 10) digits++;
  return digits;
}

/** Writes a number and a space, and gives the address after them. @inline */
function putNumber(start: i32, number: i32): i32 {
  const end = start + digitsIn(number);
  for (let at = end - 1, rest = <u32>number; at >= start; at--, rest /= 10) store<u8>(at, 0x30 + (rest % 10));
  store<u8>(end, 0x20);
  return end + 1;
}

/** @inline */
function hasRoomFor(length: i32): bool {
  if (out + HEAD_ROOM + length > Address.Output + Room.Output) fail();
  return !hasFailed;
}

function numberNamespace(namespace: i32): void {
  if (namespaces === Room.Namespaces) {
    fail();
    return;
  }
  store<i32>(4 * namespaces++, namespace, Address.Namespaces);
  store<i32>(namespace, namespaces, Word.Number);
}

export function putToken(kind: Token, start: i32, length: i32, units: i32): void {
  if (!hasRoomFor(length)) return;
  store<u8>(out, kind);
  out = copy(putNumber(out + 1, units), start, length);
}

/** The local name is ASCII. */
export function putName(kind: Token, namespace: i32, local: i32, length: i32): void {
  if (load<i32>(namespace, Word.Number) === 0) numberNamespace(namespace);
  if (!hasRoomFor(length)) return;
  const number = load<i32>(namespace, Word.Number) - 1;
  store<u8>(out, kind);
  out = copy(putNumber(putNumber(out + 1, digitsIn(number) + 1 + length), number), local, length);
}

/** `putName` for a local name that is a word. @inline */
export function putSpelt(kind: Token, namespace: i32, word: i32): void {
  putName(kind, namespace, word + Word.Bytes, lengthOf(word));
}

/** @inline */
export function putEnd(): void {
  if (hasRoomFor(0)) store<u8>(out++, Token.End);
}

export function putNamespaces(): void {
  for (let i = 0; i < namespaces; i++) {
    const namespace = load<i32>(4 * i, Address.Namespaces);
    putToken(Token.Namespace, namespace + Word.Bytes, lengthOf(namespace), lengthOf(namespace));
  }
}

/** Frees the namespaces' numbers for the next key. It must follow each key, finished or not. */
export function forgetNamespaces(): void {
  while (namespaces > 0) store<i32>(load<i32>(4 * --namespaces, Address.Namespaces), 0, Word.Number);
}
