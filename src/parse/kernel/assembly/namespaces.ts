import { Address, Binding, Capacity, Entry, Register } from '../layout';
import { idOf, termOf, uriOf } from './host';
import { prefixOf } from './keys';
import { get, set } from './memory';

let knownCount: i32 = 0;

/** @inline */
function setToken(prefix: i32, token: i64): void {
  store<i64>(prefix, token);
  if (knownCount < Capacity.KnownPrefixes) store<u16>(Address.Known + 2 * knownCount++, prefix);
}

/** @inline */
function tokenOf(uri: i32): i64 {
  return ((<i64>get(Register.Session)) << 32) | <i64>uri;
}

/** Numbers a name with no call to the host, if the entry had the same URI last time. Calls would rule a small message. */
function ownId(entry: i32, uri: i32): i32 {
  let term: i32 = load<u16>(entry, Entry.Term);
  if (term === 0 || get(entry + Entry.Token) !== uri) {
    term = termOf(entry, uri);
    store<u16>(entry, term, Entry.Term);
    if (term === 0) return -1;
  }
  const known = Address.Terms + 8 * term;
  if (get(known) === get(Register.Session)) return get(known + 4);
  const id = get(Register.NameCount);
  set(Register.NameCount, id + 1);
  store<u16>(Address.Names + 2 * id, term);
  set(known, get(Register.Session));
  set(known + 4, id);
  return id;
}

function hostId(entry: i32, uri: i32): i32 {
  if (get(entry + Entry.Token) !== uri) store<u16>(entry, 0, Entry.Term);
  return idOf(entry, uri);
}

/** @inline */
function idUnder(entry: i32, token: i64): i32 {
  if (load<i64>(entry, Entry.Token) !== token) {
    set(entry + Entry.Id, get(Register.NameCount) < 0 ? hostId(entry, <i32>token) : ownId(entry, <i32>token));
    store<i64>(entry, token, Entry.Token);
  }
  return get(entry + Entry.Id);
}

/** The entry's id if it still holds, and otherwise -1. @inline */
export function knownId(entry: i32): i32 {
  const holds = load<i64>(entry, Entry.Token) === load<i64>(prefixOf(entry));
  return select<i32>(get(entry + Entry.Id), -1, holds);
}

/** The id of a name under the bindings in force, or -1. */
export function resolve(entry: i32): i32 {
  const prefix = prefixOf(entry);
  if (load<i64>(prefix) === 0) {
    const uri = uriOf(prefix);
    if (uri < 0) return -1;
    setToken(prefix, tokenOf(uri));
  }
  return idUnder(entry, load<i64>(prefix));
}

/** Puts a declaration in force, and gives its id or -1. */
export function bind(entry: i32): i32 {
  const binding = get(Register.Bindings);
  if (binding === Address.Bindings + Binding.Size * Capacity.Bindings) return -1;
  const prefix = prefixOf(entry);
  const token = tokenOf(get(entry + Entry.Declares));
  store<i64>(binding, load<i64>(prefix), Binding.Before);
  set(binding + Binding.Entry, entry);
  set(Register.Bindings, binding + Binding.Size);
  setToken(prefix, token);
  return idUnder(entry, token);
}

/** Undoes the bindings made since `Register.Bindings` was `mark`. @inline */
export function unwind(mark: i32): void {
  for (let binding = get(Register.Bindings); binding !== mark; set(Register.Bindings, binding)) {
    binding -= Binding.Size;
    store<i64>(prefixOf(get(binding + Binding.Entry)), load<i64>(binding, Binding.Before));
  }
}

/** Makes every prefix unknown, because the host's bindings have changed. It costs no more than their use did. */
export function forgetBindings(prefixes: i32): void {
  if (knownCount === Capacity.KnownPrefixes) memory.fill(Address.Prefixes, 0, 8 * prefixes);
  else for (let i = 0; i < knownCount; i++) store<i64>(load<u16>(Address.Known + 2 * i), 0);
  knownCount = 0;
  store<i64>(Address.Prefixes, tokenOf(0));
}
