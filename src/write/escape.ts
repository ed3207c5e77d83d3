import type { XmlVersion } from '../model/chars.js';
import type { Binding } from '../model/context/scope.js';
import { declarationName } from '../model/written-names.js';

const NAMED: Record<string, string> = { '&': '&amp;', '<': '&lt;', '>': '&gt;', '"': '&quot;' };

/** Up to this length, a loop finds that nothing needs escaping sooner than a regular expression starts. */
const SHORT_VALUE = 24;
/** From this length on, a search for each of a few characters is quicker than one regular expression. */
const SEARCHED_VALUE = 200;
/** V8 gathers all the matches of one `replace` in an array, and ends the process if that grows too long. */
const LONG_VALUE = 1 << 20;

export function reference(char: string): string {
  return NAMED[char] ?? `&#x${(char.codePointAt(0) as number).toString(16).toUpperCase()};`;
}

/** Replaces a set of characters with references. */
export class Escaper {
  readonly #one: RegExp;
  readonly #all: RegExp;
  /** For ASCII, 1 where the character is in the set. */
  readonly #table: Uint8Array;
  readonly #few: readonly string[] | undefined;

  /** Takes a character class, or a few characters that need no escaping in one. */
  constructor(set: RegExp | string) {
    const characterClass = typeof set === 'string' ? new RegExp(`[${set}]`) : set;
    this.#few = typeof set === 'string' ? [...set] : undefined;
    this.#one = characterClass;
    this.#all = new RegExp(characterClass, 'g');
    this.#table = Uint8Array.from({ length: 0x80 }, (_, code) =>
      Number(characterClass.test(String.fromCharCode(code))),
    );
  }

  escape(text: string): string {
    if (text.length <= SHORT_VALUE && this.#isPlainAscii(text)) return text;
    if (!this.#occursIn(text)) return text;
    let escaped = '';
    for (let at = 0; at < text.length; at += LONG_VALUE) {
      escaped += text.slice(at, at + LONG_VALUE).replace(this.#all, reference);
    }
    return escaped;
  }

  #occursIn(text: string): boolean {
    if (text.length < SEARCHED_VALUE || this.#few === undefined) return this.#one.test(text);
    return this.#few.some((char) => text.includes(char));
  }

  #isPlainAscii(text: string): boolean {
    for (let i = 0; i < text.length; i++) {
      const code = text.charCodeAt(i);
      if (code >= 0x80 || this.#table[code] === 1) return false;
    }
    return true;
  }
}

export const ONLY_IN_1_1: RegExp = /[\x01-\x08\v\f\x0E-\x1F]/;

/** What a parser would change or refuse if it were written as it is, even inside a CDATA section. */
export const NOT_LITERAL = { '1.0': /\r/, '1.1': /[\x01-\x08\x0B-\x1F\x7F-\x9F\u2028]/ };

/** For XML 1.0 these are the rules of Canonical XML too. */
export const TEXT_ESCAPERS = {
  '1.0': new Escaper('&<>\r'),
  '1.1': new Escaper(/[&<>\x01-\x08\x0B-\x1F\x7F-\x9F\u2028]/),
};

export const ATTRIBUTE_ESCAPERS = {
  '1.0': new Escaper('&<"\t\n\r'),
  '1.1': new Escaper(/[&<"\x01-\x1F\x7F-\x9F\u2028]/),
};

/** A namespace declaration as it stands in a tag, with the space before it. */
export function declarationText({ prefix, uri }: Binding, version: XmlVersion): string {
  // XML 1.0 cannot undeclare a prefix, and loses nothing by leaving it bound.
  if (uri === '' && prefix !== '' && version === '1.0') return '';
  return ` ${declarationName(prefix)}="${ATTRIBUTE_ESCAPERS[version].escape(uri)}"`;
}
