import { Address, Lz4, Search } from '../layout';
import { copyWide } from './expand';

/** The first position that is not in the table yet. */
let entered = 0;
/** How far back the match lies that `longestMatch` found. */
let distance = 0;
let out = 0;

/** The length of the longest match for `at` that ends by `limit`; under `MinMatch` if there is none. */
function longestMatch(at: i32, limit: i32): i32 {
  let link = 0;
  for (let next = entered; next <= at; next++) {
    const slot = ((load<i32>(next, Address.Plain) * Search.Multiplier) >>> (32 - Search.HashBits)) << 1;
    link = load<u16>(slot, Address.Heads);
    store<u16>(next << 1, link, Address.Links);
    store<u16>(slot, next + 1, Address.Heads);
  }
  entered = at + 1;
  let best = 0;
  for (let left: i32 = Search.Attempts; left > 0 && link > 0; left--) {
    const from = link - 1;
    link = load<u16>(from << 1, Address.Links);
    if (load<u8>(from + best, Address.Plain) !== load<u8>(at + best, Address.Plain)) continue;
    let length = 0;
    let same = 16;
    for (; same === 16 && at + length < limit; length += same) {
      same = ctz(
        ~i8x16.bitmask(i8x16.eq(v128.load(from + length, Address.Plain), v128.load(at + length, Address.Plain))),
      );
    }
    length = min(length, limit - at);
    if (length > best) {
      best = length;
      distance = at - from;
    }
  }
  return best;
}

function putLength(length: i32): void {
  for (let rest = length - Lz4.LongLength; rest >= 0; rest -= 255) store<u8>(out++, min(rest, 255));
}

function putLiterals(from: i32, to: i32, matchCode: i32): void {
  store<u8>(out++, (min(to - from, Lz4.LongLength) << 4) | min(matchCode, Lz4.LongLength));
  putLength(to - from);
  copyWide(out, Address.Plain + from, to - from);
  out += to - from;
}

/** Compresses from `Plain + start` up to `Plain + end`; what lies before is the dictionary. Gives the packed length. */
export function compress(start: i32, end: i32): i32 {
  const last = end - Lz4.MatchMargin;
  const limit = end - Lz4.LastLiterals;
  for (let at: i32 = Address.Heads; at < Address.Links; at += 16) v128.store(at, i8x16.splat(0));
  entered = 0;
  out = Address.Packed;
  let anchor = start;
  for (let at = start; at <= last; at++) {
    let length = longestMatch(at, limit);
    if (length < Lz4.MinMatch) continue;
    let back = distance;
    for (; at < last; at++) {
      const later = longestMatch(at + 1, limit);
      if (later <= length) break;
      length = later;
      back = distance;
    }
    putLiterals(anchor, at, length - Lz4.MinMatch);
    store<u16>(out, back);
    out += 2;
    putLength(length - Lz4.MinMatch);
    anchor = at + length;
    at = anchor - 1;
  }
  putLiterals(anchor, end, 0);
  return out - Address.Packed;
}
