import type { Content } from '../../parse/grammar/content.js';
import type { TokenListener } from '../../parse/input/token-listener.js';
import type { Block } from '../../store/store.js';

/**
 * Says which token an event came from. Its answers are indexes in the parser's UTF-8. All the events of an entity come
 * from the document's reference to it.
 */
export class TokenLog implements TokenListener {
  readonly #content: Content;
  /** For each token, where its records begin among all the store's bytes, and where it begins itself. */
  #entries = new Float64Array(256);
  #first = 0;
  #length = 0;
  readonly #bases = new WeakMap<Block, number>();
  #block: Block | undefined = undefined;

  constructor(content: Content) {
    this.#content = content;
  }

  /** Where the last token begins that the parser has tried. */
  get last(): number {
    return this.#length === 0 ? 0 : this.#entries[this.#length - 1];
  }

  note(at: number): void {
    const { encoder, reporter, entities } = this.#content;
    this.#reserve(2);
    if (entities.outermost !== undefined) return;
    this.#entries[this.#length++] = encoder.sealedBytes + encoder.structureLength;
    this.#entries[this.#length++] = reporter.base + at;
  }

  noteAll(words: Int32Array, start: number, end: number, structureOrigin: number, origin: number): void {
    this.#reserve(end - start);
    const entries = this.#entries;
    const structureShift = this.#content.encoder.sealedBytes - structureOrigin;
    const shift = this.#content.reporter.base - origin;
    let length = this.#length;
    for (let i = start; i < end; i += 2) {
      entries[length++] = words[i] + structureShift;
      entries[length++] = words[i + 1] + shift;
    }
    this.#length = length;
  }

  /** Where the token of the event at this offset of a block begins, or -1 if it has been released. */
  startOf(block: Block, offset: number): number {
    const next = this.#after(0, (this.#bases.get(block) as number) + offset);
    return next === this.#first ? -1 : this.#entries[next - 1];
  }

  endOf(block: Block, offset: number): number {
    const next = this.#after(0, (this.#bases.get(block) as number) + offset);
    if (next < this.#length) return this.#entries[next + 1];
    const { reporter, entities, scanner } = this.#content;
    return reporter.base + (entities.outermost ?? scanner).pos;
  }

  /** Forgets the tokens that begin before an index. */
  release(index: number): void {
    this.#first = Math.max(this.#first, this.#after(1, index) - 2);
  }

  /** The first entry whose field is greater than the value. */
  #after(field: 0 | 1, value: number): number {
    const entries = this.#entries;
    let low = this.#first >> 1;
    for (let high = this.#length >> 1; low < high; ) {
      const middle = (low + high) >> 1;
      if (entries[2 * middle + field] <= value) low = middle + 1;
      else high = middle;
    }
    return 2 * low;
  }

  #reserve(room: number): void {
    const { block, sealedBytes } = this.#content.encoder;
    if (block !== this.#block) this.#bases.set(block, sealedBytes);
    this.#block = block;
    if (this.#length + room <= this.#entries.length) return;
    const kept = this.#entries.subarray(this.#first, this.#length);
    const needed = 2 * kept.length + room;
    if (needed > this.#entries.length) this.#entries = new Float64Array(needed);
    this.#entries.set(kept);
    this.#first = 0;
    this.#length = kept.length;
  }
}
