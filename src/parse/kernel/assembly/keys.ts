import { Address, Capacity, Entry, Register, Table } from '../layout';
import { describe } from './host';
import { get, set } from './memory';
import { areEqual, findStop, NAME_STOPS, sameBytes } from './scan';

/** 32 bytes of ones and 32 of zeros. Read at an offset, it keeps the first bytes of a pair of vectors. */
const ONES_THEN_ZEROS = memory.data<i64>([-1, -1, -1, -1, 0, 0, 0, 0], 64);
const TABLE_BYTES = 1 << (Capacity.TableBits + Entry.SizeBits);
const LOW_FACTOR: u64 = ((<u64>0x9e3779b9) << 32) | 0x7f4a7c15;
const HIGH_FACTOR: u64 = ((<u64>0xc2b2ae3d) << 32) | 0x27d4eb4f;

let keysEnd: i32 = Address.Keys;

/** @inline */
export function prefixOf(entry: i32): i32 {
  return load<u16>(entry, Entry.Prefix);
}

/** @inline */
export function lengthOf(entry: i32): i32 {
  return load<u16>(entry, Entry.Length);
}

/** One half of 32 bytes, with zeros from `length` on. @inline */
function halfOf(at: i32, length: i32, offset: i32): v128 {
  return v128.and(v128.load(at + offset), v128.load(ONES_THEN_ZEROS + 32 + offset - length));
}

/** @inline */
function hashOf(low: v128, high: v128): u64 {
  const sum = i64x2.add(low, high);
  return i64x2.extract_lane(sum, 0) * LOW_FACTOR + i64x2.extract_lane(sum, 1) * HIGH_FACTOR;
}

/** @inline */
function entryAt(table: i32, hash: u64, probe: i32): i32 {
  const slot = <i32>(hash >> (64 - Capacity.TableBits)) ^ probe;
  return Address.Tables + table * TABLE_BYTES + (slot << Entry.SizeBits);
}

function full(): i32 {
  set(Register.IsFull, 1);
  return 0;
}

function insert(entry: i32, table: i32, at: i32, length: i32): i32 {
  if (keysEnd + length > Address.Keys + Capacity.KeyBytes) return full();
  if (!describe(entry, table, at, length)) return 0;
  v128.store(entry, halfOf(at, min(length, 32), 0));
  v128.store(entry, halfOf(at, min(length, 32), 16), 16);
  store<i64>(entry, -1, Entry.Token);
  store<u16>(entry, length, Entry.Length);
  set(entry + Entry.Key, (keysEnd - Address.Keys) >> 3);
  set(entry + Entry.NextAttribute, Address.NoEntry);
  if (table === Table.Elements || table === Table.Unsplit + Table.Elements) {
    set(entry + Entry.FirstChild, entry);
    set(entry + Entry.NextSibling, entry);
  }
  memory.copy(keysEnd, at, length);
  keysEnd += (length + 7) & ~7;
  return entry;
}

/** The entry of a key, which is added if it is new. Probes are few, so colliding keys cost a constant each. */
export function findKey(table: i32, at: i32, length: i32): i32 {
  if (length === 0 || length > Capacity.KeyLength) return 0;
  let hash: u64 = 0;
  for (let done = 0; done < length; done += 32) {
    const rest = min(length - done, 32);
    hash = hash * 31 + hashOf(halfOf(at + done, rest, 0), halfOf(at + done, rest, 16));
  }
  for (let probe = 0; probe < Capacity.Probes; probe++) {
    const entry = entryAt(table, hash, probe);
    const known = lengthOf(entry);
    if (known === 0) return insert(entry, table, at, length);
    if (known === length && areEqual(Address.Keys + 8 * load<u16>(entry, Entry.Key), at, length)) return entry;
  }
  return full();
}

/**
 * Whether the entry's key stands here, whatever follows it. A right guess gives the name's length at once, where a
 * scan would hold up all that comes after it. @inline
 */
export function standsAt(entry: i32, at: i32): bool {
  return ctz(~sameBytes(at, entry)) === lengthOf(entry);
}

/** The entry of the name that stands here, which also becomes the guess at that address. */
export function findName(kind: i32, at: i32, guess: i32): i32 {
  const table = kind + get(Register.Naming);
  const length = findStop(at, NAME_STOPS) - at;
  const head = min(length, 32);
  const low = halfOf(at, head, 0);
  const high = halfOf(at, head, 16);
  let entry = entryAt(table, hashOf(low, high), 0);
  const differs = v128.any_true(v128.or(v128.xor(low, v128.load(entry)), v128.xor(high, v128.load(entry, 16))));
  if (differs || <u32>(length - 1) >= 31) entry = findKey(table, at, length);
  if (entry !== 0) set(guess, entry);
  return entry;
}

/** Comes before a run, since the entry that held the last guess may be gone. @inline */
export function forgetGuess(): void {
  store<u16>(Address.NoEntry, 0xffff, Entry.Length);
  set(Address.NoEntry + Entry.FirstChild, Address.NoEntry);
  set(Register.Guess, Address.NoEntry + Entry.FirstChild);
}

export function forgetKeys(): void {
  memory.fill(Address.Tables, 0, Table.Count * TABLE_BYTES);
  memory.fill(Address.Terms, 0, 8 * Capacity.Terms);
  keysEnd = Address.Keys;
  set(Register.IsFull, 0);
}
