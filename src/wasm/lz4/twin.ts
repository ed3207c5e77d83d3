import { Address, Lz4, Search } from './layout.js';

/** The kernel in TypeScript, for where there is no WebAssembly. It has the same memory, and writes the same bytes. */
export class Lz4Twin {
  readonly bytes: Uint8Array = new Uint8Array(Address.Heads);
  readonly #view = new DataView(this.bytes.buffer);
  readonly #heads = new Uint16Array(1 << Search.HashBits);
  readonly #links = new Uint16Array(Lz4.MaxLength);
  #entered = 0;
  #distance = 0;
  /** The position in the packed bytes. */
  #at = 0;

  compress(start: number, end: number): number {
    const last = end - Lz4.MatchMargin;
    const limit = end - Lz4.LastLiterals;
    this.#heads.fill(0);
    this.#entered = 0;
    this.#at = Address.Packed;
    let anchor = start;
    for (let at = start; at <= last; at++) {
      let length = this.#longestMatch(at, limit);
      if (length < Lz4.MinMatch) continue;
      let distance = this.#distance;
      // A literal is worth it for a longer match.
      for (; at < last; at++) {
        const later = this.#longestMatch(at + 1, limit);
        if (later <= length) break;
        length = later;
        distance = this.#distance;
      }
      this.#putLiterals(anchor, at, length - Lz4.MinMatch);
      this.#view.setUint16(this.#at, distance, true);
      this.#at += 2;
      this.#putLength(length - Lz4.MinMatch);
      anchor = at + length;
      at = anchor - 1;
    }
    this.#putLiterals(anchor, end, 0);
    return this.#at - Address.Packed;
  }

  expand(packedLength: number, start: number, end: number): boolean {
    const { bytes } = this;
    const fromEnd = Address.Packed + packedLength;
    const toEnd = Address.Plain + end;
    let to = Address.Plain + start;
    // A length that runs on stops here.
    bytes[fromEnd] = 0;
    for (this.#at = Address.Packed; this.#at < fromEnd; ) {
      const token = bytes[this.#at++];
      const literals = this.#length(token >> 4);
      let from = this.#at;
      if (from + literals > fromEnd || to + literals > toEnd) return false;
      for (const stop = to + literals; to < stop; ) bytes[to++] = bytes[from++];
      if (from + 2 > fromEnd) return from === fromEnd && to === toEnd;
      this.#at = from + 2;
      from = to - this.#view.getUint16(from, true);
      const stop = to + Lz4.MinMatch + this.#length(token & Lz4.LongLength);
      if (from === to || from < Address.Plain || stop > toEnd) return false;
      while (to < stop) bytes[to++] = bytes[from++];
    }
    return false;
  }

  #length(code: number): number {
    let length = code;
    for (let more = code === Lz4.LongLength; more; more = this.bytes[this.#at++] === 255)
      length += this.bytes[this.#at];
    return length;
  }

  #longestMatch(at: number, limit: number): number {
    const { bytes } = this;
    const links = this.#links;
    for (; this.#entered <= at; this.#entered++) {
      const word = this.#view.getInt32(Address.Plain + this.#entered, true);
      const hash = Math.imul(word, Search.Multiplier) >>> (32 - Search.HashBits);
      links[this.#entered] = this.#heads[hash];
      this.#heads[hash] = this.#entered + 1;
    }
    let best = 0;
    for (let left = Search.Attempts, from = links[at] - 1; left > 0 && from >= 0; left--, from = links[from] - 1) {
      let length = 0;
      while (at + length < limit && bytes[Address.Plain + from + length] === bytes[Address.Plain + at + length])
        length++;
      if (length > best) {
        best = length;
        this.#distance = at - from;
      }
    }
    return best;
  }

  #putLength(length: number): void {
    for (let rest = length - Lz4.LongLength; rest >= 0; rest -= 255) this.bytes[this.#at++] = Math.min(rest, 255);
  }

  #putLiterals(from: number, to: number, matchCode: number): void {
    this.bytes[this.#at++] = (Math.min(to - from, Lz4.LongLength) << 4) | Math.min(matchCode, Lz4.LongLength);
    this.#putLength(to - from);
    this.bytes.copyWithin(this.#at, Address.Plain + from, Address.Plain + to);
    this.#at += to - from;
  }
}
