import { isSpace } from '../../model/chars.js';
import { Ascii } from '../../parse/grammar/ascii.js';
import { decodeUtf8, encodeUtf8 } from '../../store/utf8.js';

/** How far the end tag is sought once another place would do as the end. */
export const LOOKAHEAD: number = 1 << 18;
/** A quote that is not closed within this, and has a `<` after it, never was closed. */
const MAX_DOUBTFUL_VALUE = 1 << 14;
const SECTIONS = [
  ['<!--', '-->'],
  ['<![CDATA[', ']]>'],
  ['<?', '?>'],
] as const;
/** What stands before the byte of a document's first `<`, in UTF-8 and UTF-16. */
const MARKS = ['\xEF\xBB\xBF', '\xFF\xFE', '\xFE\xFF\0'];

/** Thrown when the answer depends on bytes that have not come. */
const TOO_SHORT = Object.freeze({});

/** A broken record, whose start tag is at index 0. */
export interface Damage {
  /** Where the token with the fault begins. All before it is well-formed. */
  readonly faultAt: number;
  /** The names of the elements around it, as written. */
  readonly ancestors: readonly string[];
  readonly isConcatenated: boolean;
}

export type Extent = readonly [start: number, end: number];

interface OpenTag {
  readonly name: number;
  readonly start: number;
  /** For a record: where it would end if the next tag of its name began its neighbour. */
  cut: number;
}

/** A name is known by a hash of its bytes, since decoding each would take ten times as long as all the rest. */
const NO_NAME = 0;

function hashed(name: number, byte: number): number {
  return Math.imul(name ^ byte, 0x01000193) & 0x3fffffff;
}

function endsName(byte: number): boolean {
  return byte <= Ascii.Space || byte === Ascii.Slash || byte === Ascii.Greater || byte === Ascii.Less;
}

/**
 * Finds where a broken record ends, by pairing tags and judging nothing. It ends with its own end tag if it has one.
 * Otherwise it ends at the first of: an end tag in its place, the end tag of an ancestor, and the next tag of its name.
 */
class EndFinder {
  readonly #bytes: Uint8Array;
  readonly #isFinal: boolean;
  readonly #damage: Damage;
  readonly #open: OpenTag[] = [];
  readonly #counts = new Map<number, number>();
  /** The closing marks that are known not to come again. */
  readonly #absent = new Set<string>();
  readonly #ancestors: Set<number>;
  #name = NO_NAME;
  #latest: OpenTag | undefined = undefined;
  /** Where it ends if it has no end tag, or -1. */
  #cut = -1;
  /** Whether an end tag has been met that leaves no room for a nested record. */
  #isShut = false;
  #lastStray = -1;
  /** Whether what ended the record may have been no more than text that looks like an end. */
  #isEndDoubtful = false;

  constructor(bytes: Uint8Array, isFinal: boolean, damage: Damage) {
    this.#bytes = bytes;
    this.#isFinal = isFinal;
    this.#damage = damage;
    this.#ancestors = new Set(damage.ancestors.map((name) => encodeUtf8(name).reduce(hashed, NO_NAME)));
  }

  find(): Extent[] {
    const { faultAt, isConcatenated } = this.#damage;
    this.#name = this.#nameAt(1);
    for (let at = 0; ; ) {
      const limit = this.#cut < 0 ? Number.POSITIVE_INFINITY : Math.max(this.#cut, faultAt) + LOOKAHEAD;
      while (at < limit && this.#byte(at) !== Ascii.Less && at < this.#bytes.length) at++;
      if (at >= limit || at >= this.#bytes.length) return this.#cuts();
      if (isConcatenated && at >= faultAt && this.#beginsDocument(at)) {
        if (this.#cut < 0) this.#cut = this.#beforeSpace(this.#beforeMark(at));
        return this.#cuts();
      }
      const byte = this.#byte(at + 1);
      if (byte === Ascii.Bang || byte === Ascii.Question) at = this.#section(at);
      else if (byte === Ascii.Slash) at = this.#endTag(at);
      else if (this.#isShut && this.#nameAt(at + 1) === this.#name) return this.#cuts();
      else at = this.#startTag(at);
      if (this.#open.length === 0) return [[0, this.#isEndDoubtful ? this.#laterEnd(at) : at]];
    }
  }

  /** Past an end tag of the record's name that comes before any other record could begin, or else `end`. */
  #laterEnd(end: number): number {
    for (let at = end; at < end + LOOKAHEAD && this.#byte(at) >= 0; at++) {
      if (this.#bytes[at] !== Ascii.Less) continue;
      const byte = this.#byte(at + 1);
      if (byte === Ascii.Bang || byte === Ascii.Question) {
        at = this.#section(at) - 1;
        continue;
      }
      const isEnd = byte === Ascii.Slash;
      const name = this.#nameAt(at + (isEnd ? 2 : 1));
      if (this.#ancestors.has(name)) break;
      if (name === this.#name) return isEnd ? this.#tagEnd(at + 2) : end;
    }
    return end;
  }

  /** The record, and those after it that the parser took for its children and that have no end tag either. */
  #cuts(): Extent[] {
    if (this.#cut < 0) return [];
    const unclosed = this.#open.filter(
      ({ start, cut }) => cut >= 0 && start >= this.#cut && start < this.#damage.faultAt,
    );
    return [[0, this.#cut], ...unclosed.map(({ start, cut }): Extent => [start, cut])];
  }

  #startTag(start: number): number {
    const name = this.#nameAt(start + 1);
    if (name === NO_NAME) return start + 1;
    if (name === this.#name && this.#latest !== undefined) {
      this.#latest.cut = this.#beforeSpace(start);
      if (this.#cut < 0) this.#cut = this.#latest.cut;
    }
    const end = this.#tagEnd(start + 1);
    const tag = { name, start, cut: -1 };
    if (name === this.#name) this.#latest = tag;
    if (this.#sees(end - 2, '/>')) {
      // The slash may end a URL that has no quotes.
      const last = this.#bytes[end - 3];
      this.#isEndDoubtful = last !== Ascii.Quote && last !== Ascii.Apostrophe && !isSpace(last);
      return end;
    }
    this.#open.push(tag);
    this.#counts.set(name, (this.#counts.get(name) ?? 0) + 1);
    return end;
  }

  #endTag(start: number): number {
    const name = this.#nameAt(start + 2);
    let end = this.#tagEnd(start + 2);
    if (this.#bytes[end - 1] !== Ascii.Greater) end = this.#beforeSpace(end);
    if ((this.#counts.get(name) ?? 0) > 0) {
      this.#isEndDoubtful = this.#open.at(-1)?.name !== name;
      for (let last = -1; last !== name; ) {
        last = (this.#open.pop() as OpenTag).name;
        this.#counts.set(last, (this.#counts.get(last) as number) - 1);
      }
      return end;
    }
    const isOuter = this.#ancestors.has(name);
    if (!isOuter && this.#open.length > 1) return end;
    // Of several stray end tags the last is the record's, unless its parent has ended.
    const isMovable = this.#isShut && !isOuter && this.#cut === this.#lastStray;
    if (this.#cut < 0 || isMovable) this.#cut = isOuter ? this.#beforeSpace(start) : end;
    this.#lastStray = isOuter ? -1 : end;
    this.#isShut = true;
    return end;
  }

  /** Past the `>` of a tag, or at the `<` that shows it to have none. */
  #tagEnd(start: number): number {
    for (let at = start, isAfterEquals = false; ; at++) {
      const byte = this.#byte(at);
      if (byte === Ascii.Greater) return at + 1;
      if (byte === Ascii.Less || byte < 0) return at;
      if (isAfterEquals && (byte === Ascii.Quote || byte === Ascii.Apostrophe)) at = this.#closingQuote(at);
      if (!isSpace(byte)) isAfterEquals = byte === Ascii.Equals;
    }
  }

  /** A value may hold a stray `<`. But if the quote was never closed, it gives that quote's own index. */
  #closingQuote(start: number): number {
    const quote = this.#bytes[start];
    let less = -1;
    let at = start + 1;
    for (let byte = this.#byte(at); byte !== quote; byte = this.#byte(++at)) {
      if (byte === Ascii.Less && less < 0) less = at;
      if (byte < 0 || (less >= 0 && at - less > MAX_DOUBTFUL_VALUE)) return start;
    }
    if (less < 0) return at;
    if (!endsName(this.#byte(at + 1)) || this.#bytes[at - 1] === Ascii.Equals) return start;
    const value = decodeUtf8(this.#bytes, start, at);
    const name = decodeUtf8(this.#bytes, 1, this.#bytes.subarray(1).findIndex(endsName) + 1);
    const next = value.lastIndexOf(`<${name}`);
    const spansRecords = next >= 0 && [`</${name}`, '/>'].some((mark) => value.slice(0, next).includes(mark));
    return spansRecords ? start : at;
  }

  /** From the fault on, a comment or the like that another of its kind interrupts was never closed. */
  #section(start: number): number {
    const [opener, closer] = SECTIONS.find(([mark]) => this.#sees(start, mark)) ?? [];
    if (opener === undefined || closer === undefined || this.#absent.has(closer)) return start + 2;
    const isDoubtful = start >= this.#damage.faultAt;
    for (let at = start + opener.length; this.#byte(at) >= 0; at++) {
      if (this.#sees(at, closer)) return at + closer.length;
      if (isDoubtful && this.#sees(at, opener)) return start + 2;
    }
    this.#absent.add(closer);
    return start + 2;
  }

  #beginsDocument(at: number): boolean {
    if (this.#sees(at, '<\0?\0x\0m\0l\0')) return true;
    return (this.#sees(at, '<?xml') && isSpace(this.#byte(at + '<?xml'.length))) || this.#sees(at, '<!DOCTYPE');
  }

  #beforeMark(end: number): number {
    return end - (MARKS.find((mark) => this.#sees(end - mark.length, mark))?.length ?? 0);
  }

  #beforeSpace(end: number): number {
    let at = end;
    while (isSpace(this.#bytes[at - 1])) at--;
    return at;
  }

  #nameAt(start: number): number {
    let name = NO_NAME;
    for (let at = start; !endsName(this.#byte(at)); at++) name = hashed(name, this.#bytes[at]);
    return name;
  }

  #sees(at: number, text: string): boolean {
    for (let i = 0; i < text.length; i++) if (this.#byte(at + i) !== text.charCodeAt(i)) return false;
    return true;
  }

  /** -1 at the end of the input. */
  #byte(at: number): number {
    if (at < this.#bytes.length) return this.#bytes[at];
    if (this.#isFinal) return -1;
    throw TOO_SHORT;
  }
}

/**
 * The extent of a broken record, and of any after it that are known to be broken too. The list is empty if the input
 * ends inside the record, and `undefined` if more bytes must come first.
 */
export function findBroken(bytes: Uint8Array, isFinal: boolean, damage: Damage): Extent[] | undefined {
  try {
    return new EndFinder(bytes, isFinal, damage).find();
  } catch (thrown) {
    if (thrown === TOO_SHORT) return undefined;
    throw thrown;
  }
}

/** Whether the last tag of the input ends this element, so that it was not cut off. */
export function endsWithEndTag(bytes: Uint8Array, name: string): boolean {
  const tail = decodeUtf8(bytes, Math.max(0, bytes.length - MAX_DOUBTFUL_VALUE), bytes.length);
  const at = tail.lastIndexOf(`</${name}`);
  return at >= 0 && /^\s*>\s*(<[!?]|$)/.test(tail.slice(at + 2 + name.length));
}
