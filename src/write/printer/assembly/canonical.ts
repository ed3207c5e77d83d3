// What follows the name in a canonical start tag. The host decides on namespaces, and is asked only when they may change.
import { Address, Entry, Room, Sorted, Spelling } from '../layout';
import { enter, leave, precedes } from './host';
import {
  contentEnd,
  entryOf,
  fail,
  from,
  IN_ATTRIBUTE,
  makeRoom,
  put,
  putAnyValue,
  putName,
  readable,
  readFrom,
  UNWRITTEN,
} from './output';

/** It moves on whenever the namespaces of the output may have changed. */
let epoch: i32 = 0;
/** Whether the last tag declared anything. */
export let hasDeclared: bool = false;

export function forgetNamespaces(): void {
  epoch++;
}

export function leaveNamespaces(): void {
  leave();
  epoch++;
}

function rankOf(id: i32): f64 {
  return load<f64>(load<i32>(entryOf(id), Entry.Spelling), Spelling.Rank);
}

/** Whether the output is known to bind a name's prefix. It will be, once this tag is written. */
function wasBound(id: i32): bool {
  const entry = entryOf(id);
  const isKnown = load<i32>(entry, Entry.Epoch) === epoch;
  store<i32>(entry, epoch, Entry.Epoch);
  return isKnown;
}

/** Lists a tag's attribute in its place among the `index` before it, and passes over its value. */
export function sortAttribute(out: i32, index: i32, name: i32, units: i32): void {
  // The values must stay in the memory until they are written.
  if (index >= Room.Sorted || (readable !== contentEnd && 3 * <i64>units > readable - from)) {
    fail();
    return;
  }
  const rank = rankOf(name);
  let place = Address.Attributes + Sorted.Size * index;
  for (; place > Address.Attributes; place -= Sorted.Size) {
    const other = load<i32>(place - Sorted.Size, Sorted.Name);
    const otherRank = rankOf(other);
    if (rank > otherRank || (rank === otherRank && !precedes(name, other))) break;
    v128.store(place, v128.load(place - Sorted.Size));
  }
  store<i32>(place, name, Sorted.Name);
  store<i32>(place, from, Sorted.From);
  store<i32>(place, units, Sorted.Units);
  putAnyValue(out, units, UNWRITTEN);
}

/** Writes the declarations, and the attributes that were listed. */
export function putSorted(start: i32, name: i32, count: i32, declarations: i32, isExclusive: bool): i32 {
  const end = Address.Attributes + Sorted.Size * count;
  let isSettled = declarations === 0;
  if (isExclusive) {
    if (!wasBound(name)) isSettled = false;
    for (let place: i32 = Address.Attributes; place < end; place += Sorted.Size) {
      const id = load<i32>(place, Sorted.Name);
      if (rankOf(id) === Infinity && !wasBound(id)) isSettled = false;
    }
  }
  const before = makeRoom(start);
  let out = isSettled ? before : enter(before, name, count, declarations);
  hasDeclared = out !== before;
  if (hasDeclared) epoch++;
  if (out === 0) {
    fail();
    return before;
  }
  const after = from;
  for (let place: i32 = Address.Attributes; place < end; place += Sorted.Size) {
    out = put(putName(put(makeRoom(out), 0x20, 1), load<i32>(place, Sorted.Name)), 0x223d, 2); // ="
    readFrom(load<i32>(place, Sorted.From));
    out = put(putAnyValue(out, load<i32>(place, Sorted.Units), IN_ATTRIBUTE), 0x22, 1); // "
  }
  readFrom(after);
  return out;
}
