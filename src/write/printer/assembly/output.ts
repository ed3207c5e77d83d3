// Each function that writes takes the address of the next byte of output, and gives the new one.
import { Address, Entry, Room, Spelling } from '../layout';
import { loadMore, spell, take } from './host';

// A set lists bytes at the index of their low nibble; the other places hold a byte that does not belong there.
export const IN_TEXT = memory.data<u8>([1, 0, 0, 0, 0, 0, 0x26, 0, 0, 0, 0, 0, 0x3c, 13, 0x3e, 0], 16);
export const IN_ATTRIBUTE = memory.data<u8>([1, 0, 0x22, 0, 0, 0, 0x26, 0, 0, 9, 10, 0, 0x3c, 13, 0, 0], 16);
/** `>` and CR, either of which may need a section to be written another way. */
export const IN_CDATA = memory.data<u8>([1, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 13, 0x3e, 0], 16);
export const NOWHERE = memory.data<u8>([1, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0], 16);
/** For a value that is passed over. */
export const UNWRITTEN = memory.data<u8>([1, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0], 16);

/** The next byte of content, the last at which a vector may be read, and where the block ends or would end. */
export let from: i32 = 0;
export let readable: i32 = 0;
export let contentEnd: i32 = 0;
/** Where the last start tag ended in the output, if `<a/>` may be written. */
export let tagEnd: i32 = 0;
export let hasFailed: bool = false;

export function beginOutput(): i32 {
  hasFailed = false;
  tagEnd = 0;
  return Address.Output;
}

export function useContent(start: i32, end: i32): void {
  from = start;
  contentEnd = end;
  readable = end > Address.Block + Room.Block ? Address.Block + Room.Block - 32 : end;
  if (readable === end) v128.store(end, i8x16.splat(0));
}

/** @inline */
export function fail(): void {
  hasFailed = true;
}

/** @inline */
export function readFrom(address: i32): void {
  from = address;
}

/** @inline */
export function noteTagEnd(out: i32): void {
  tagEnd = out;
}

/** Writes up to eight characters, given as a little-endian word. @inline */
export function put(out: i32, word: u64, length: i32): i32 {
  store<u64>(out, word);
  return out + length;
}

/** Hands over the output before `end`, and moves the few bytes after it to the front. */
export function handOver(end: i32): void {
  const rest = load<u64>(end);
  v128.store(end, i8x16.splat(0));
  let all = i8x16.splat(0);
  for (let at: i32 = Address.Output; at < end; at += 16) all = v128.or(all, v128.load(at));
  take(end, i8x16.bitmask(all) === 0);
  store<u64>(Address.Output, rest);
}

/** The last two bytes stay, with their whole character: they may be a tag's `>` or a section's `]]`. */
function drain(out: i32): i32 {
  let end = out - 2;
  while (end > out - 6 && (load<u8>(end) & 0xc0) === 0x80) end--;
  handOver(end);
  tagEnd = tagEnd === out ? Address.Output + out - end : 0;
  return Address.Output + out - end;
}

/** Leaves room for one name and a few short values. @inline */
export function makeRoom(out: i32): i32 {
  return out > Address.Output + Room.Piece ? drain(out) : out;
}

/** The address of a name's entry. @inline */
export function entryOf(id: i32): i32 {
  const entry = Address.Names + Entry.Size * (id & (Room.Names - 1));
  if (load<i32>(entry, Entry.Key) !== id + 1 && !spell(id)) fail();
  return entry;
}

/** @inline */
export function putName(out: i32, id: i32): i32 {
  const entry = entryOf(id);
  const spelling = load<i32>(entry, Entry.Spelling) + Spelling.Bytes;
  const length = load<i32>(entry, Entry.Length);
  v128.store(out, v128.load(spelling));
  v128.store(out, v128.load(spelling, 16), 16);
  for (let i = 32; i < length; i += 16) v128.store(out + i, v128.load(spelling + i));
  return out + length;
}

/** Writes a character of the set. */
function putSpecial(out: i32, byte: i32, set: usize): i32 {
  if (set === IN_CDATA) {
    if (byte === 13 || load<u16>(out - 2) === 0x5d5d) fail();
    return put(out, byte, 1);
  }
  if (byte === 0x26) return put(out, 0x3b706d6126, 5);
  if (byte === 0x22) return put(out, 0x3b746f757126, 6);
  if (byte >= 0x3c) return put(out, byte === 0x3c ? 0x3b746c26 : 0x3b746726, 4);
  return put(out, 0x3b00782326 | ((<u64>(byte === 9 ? 0x39 : byte + 0x37)) << 24), 5);
}

/** @inline */
function listed(bytes: v128, set: v128): v128 {
  return i8x16.eq(i8x16.swizzle(set, v128.and(bytes, i8x16.splat(15))), bytes);
}

/** Copies so many UTF-16 units of the content, and escapes the characters of the set. */
export function putAnyValue(start: i32, units: i32, set: usize): i32 {
  let out = start;
  let at = from;
  for (let left = units; left >= 0; ) {
    if (at > readable) {
      if (!loadMore(at)) break;
      at = from;
      continue;
    }
    out = set === UNWRITTEN ? start : makeRoom(out);
    const bytes = v128.load(at);
    v128.store(out, bytes);
    const stops = i8x16.bitmask(v128.or(listed(bytes, v128.load(set)), i8x16.ge_u(bytes, i8x16.splat(<i8>0xf0))));
    /** A bit for each byte that begins a character. */
    let starts = i8x16.bitmask(i8x16.ge_s(bytes, i8x16.splat(<i8>0xc0)));
    // With a branch, the next load need not wait for the count.
    if (stops === 0 && left >= 16) {
      at += 16;
      out += 16;
      left -= popcnt(starts);
      continue;
    }
    let length = ctz(stops | 0x10000);
    const count = popcnt(starts & ((1 << length) - 1));
    if (count > left || (count === left && length < 16)) {
      if ((~starts & ((2 << left) - 1)) === 0) length = left;
      else {
        for (let i = 0; i < left; i++) starts &= starts - 1;
        length = ctz(starts);
      }
      from = at + length;
      return set === UNWRITTEN ? start : out + length;
    }
    at += length;
    out += length;
    left -= count;
    if (length === 16) continue;
    const byte: i32 = load<u8>(at);
    out = byte >= 0xf0 ? put(out, load<u32>(at), 4) : putSpecial(out, byte, set);
    at += byte >= 0xf0 ? 4 : 1;
    left -= byte >= 0xf0 ? 2 : 1;
  }
  fail();
  return Address.Output;
}

/** `putAnyValue`, with a short cut for a little plain ASCII. @inline */
export function putValue(out: i32, units: i32, set: usize): i32 {
  const at = from;
  if (<u32>units > 32 || at > readable - units) return putAnyValue(out, units, set);
  const first = v128.load(at);
  const second = v128.load(at, 16);
  const chars = v128.load(set);
  const stops =
    i8x16.bitmask(v128.or(listed(first, chars), first)) | (i8x16.bitmask(v128.or(listed(second, chars), second)) << 16);
  if (units > ctz(stops)) return putAnyValue(out, units, set);
  v128.store(out, first);
  v128.store(out, second, 16);
  from = at + units;
  return out + units;
}
