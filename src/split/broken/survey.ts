import { XmlError } from '../../model/error.js';
import type { Ruler } from '../places/ruler.js';
import { type Damage, type Extent, endsWithEndTag, findBroken } from './record-end.js';

/** A broken record: its offsets in the input, and its length in UTF-8. */
export type Breakage = readonly [start: number, end: number, length: number];

const FIRST_REACH = 1024;
/** Below this much input, every chunk is worth another look, so that a live feed is not held up. */
const EAGER_LENGTH = 4096;

/** `index` is the ruler's for the start of the first. */
export function breakagesOf(extents: readonly Extent[], ruler: Ruler, index: number): Breakage[] {
  return extents.map(([start, end]) => [ruler.offsetAt(index + start), ruler.offsetAt(index + end), end - start]);
}

/** The search for the end of a broken record, as the input comes. */
export class Survey {
  readonly #error: XmlError;
  readonly #ruler: Ruler;
  readonly #index: number;
  readonly #root: string;
  readonly #damage: Damage;
  #reach: number;
  #triedLength = 0;

  /** The ruler is at `index`, where the record begins. */
  constructor(error: XmlError, ruler: Ruler, index: number, root: string, damage: Damage) {
    this.#error = error;
    this.#ruler = ruler;
    this.#index = index;
    this.#root = root;
    this.#damage = damage;
    this.#reach = damage.faultAt + FIRST_REACH;
  }

  /** The broken records, or `undefined` until more has come. It throws if the record has no end. */
  advance(hasEnded: boolean, maxLength: number): Breakage[] | undefined {
    const ruler = this.#ruler;
    for (; ; this.#reach *= 4) {
      const bytes = ruler.ahead(this.#reach);
      const isAll = bytes.length < this.#reach;
      const isFinal = isAll && hasEnded;
      const isWorthIt = isFinal || bytes.length < EAGER_LENGTH || bytes.length > 1.25 * this.#triedLength;
      // An input that ends inside a comment may only seem to hold more records.
      const mustSeeEnd = this.#error.code === 'unexpected-end';
      if (isFinal && mustSeeEnd && !endsWithEndTag(bytes, this.#root)) throw this.#error;
      if (isWorthIt && (isFinal || !mustSeeEnd)) {
        this.#triedLength = bytes.length;
        const extents = findBroken(bytes, isFinal, this.#damage);
        if (extents?.length === 0) throw this.#truncation();
        if (extents !== undefined) return breakagesOf(extents, ruler, this.#index);
      }
      if (bytes.length > maxLength) throw this.#error;
      if (isAll) return undefined;
    }
  }

  /** The fault alone would have gone to the handler, so it is not why the pass ends. */
  #truncation(): XmlError {
    const error = this.#error;
    if (error.code === 'unexpected-end') return error;
    return new XmlError('unexpected-end', 'The input ends inside a record, which is also broken here', error);
  }
}
