import { Ascii } from './ascii.js';
import { Place } from './plain-chars.js';

const enum In {
  Start,
  Text,
  /** Just past `<`, `<!` and `<!-`. */
  Less,
  Bang,
  BangHyphen,
  Markup,
  Quotes,
  /** A comment, instruction or CDATA section: it ends with a repeated mark and `>`. */
  Section,
}

/**
 * Finds where a token ends, without judging it, and resumes where it left off. With it, a token that arrives in many
 * chunks is parsed once, and as soon as it is whole.
 */
export class TokenEnd {
  #state = In.Start;
  /** Bytes of the token read so far. */
  #length = 0;
  /** How many declarations are open: a doctype holds others. */
  #depth = 0;
  /** The open quote, or the mark that closes the section, with how many of it are needed and have just been seen. */
  #mark = 0;
  #needed = 0;
  #seen = 0;

  /** `inside` is the kind of section whose rest the token is, if it is one. */
  constructor(inside?: Place) {
    if (inside === Place.Instruction) this.#openSection(Ascii.Question, 1);
    else if (inside !== undefined) this.#openSection(inside === Place.Cdata ? Ascii.CloseBracket : Ascii.Hyphen, 2);
  }

  /** The index just past the token that begins at `start`, or -1 if it does not end before `end`. */
  find(bytes: Uint8Array, start: number, end: number): number {
    for (let at = start + this.#length; at < end; at++) {
      const byte = bytes[at];
      if (this.#state === In.Text && byte === Ascii.Less) return at;
      if (this.#step(byte)) return at + 1;
    }
    this.#length = end - start;
    return -1;
  }

  /** Returns whether the byte is the token's last. */
  #step(byte: number): boolean {
    switch (this.#state) {
      case In.Start:
        this.#state = byte === Ascii.Less ? In.Less : In.Text;
        return false;
      case In.Less:
        if (byte === Ascii.Question) return this.#openSection(Ascii.Question, 1);
        this.#state = byte === Ascii.Bang ? In.Bang : In.Markup;
        return byte === Ascii.Greater && this.#depth === 0;
      case In.Bang:
        if (byte === Ascii.OpenBracket && this.#depth === 0) return this.#openSection(Ascii.CloseBracket, 2);
        this.#state = byte === Ascii.Hyphen ? In.BangHyphen : In.Markup;
        if (byte !== Ascii.Hyphen) this.#depth++;
        return false;
      case In.BangHyphen:
        return this.#openSection(Ascii.Hyphen, 2);
      case In.Markup:
        return this.#markup(byte);
      case In.Quotes:
        if (byte === this.#mark) this.#state = In.Markup;
        return false;
      case In.Section:
        if (byte === Ascii.Greater && this.#seen >= this.#needed) {
          this.#state = In.Markup;
          return this.#depth === 0;
        }
        this.#seen = byte === this.#mark ? this.#seen + 1 : 0;
        return false;
      default:
        return false;
    }
  }

  #markup(byte: number): boolean {
    if (byte === Ascii.Quote || byte === Ascii.Apostrophe) {
      this.#state = In.Quotes;
      this.#mark = byte;
    } else if (byte === Ascii.Less && this.#depth > 0) {
      this.#state = In.Less;
    }
    return byte === Ascii.Greater && --this.#depth <= 0;
  }

  #openSection(mark: number, needed: number): false {
    this.#state = In.Section;
    this.#mark = mark;
    this.#needed = needed;
    this.#seen = 0;
    return false;
  }
}
