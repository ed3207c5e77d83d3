import { codePointName, type XmlVersion } from '../model/chars.js';
import type { TextEncoding } from '../model/encoding/encoder.js';
import { clip, XmlError } from '../model/error.js';
import { ONLY_IN_1_1, reference } from './escape.js';

const NOT_ASCII = /[^\0-\x7F]/gu;
/** What a parser refuses, or takes for a line end, unless it comes as a reference. */
const ONLY_AS_REFERENCE = { '1.0': ONLY_IN_1_1, '1.1': /[\x01-\x08\v\f\x0E-\x1F\x7F-\x9F\u2028]/ };
/** The parts of a doctype that may hold quotation marks. The group is an entity's value or an attribute's default. */
const DOCTYPE_PART = /<!--.*?-->|<\?.*?\?>|\s(?:SYSTEM|PUBLIC)(?:\s+(?:"[^"]*"|'[^']*'))+|("[^"]*"|'[^']*')/gs;
const NOT_A_REFERENCE = /[&%][^\s&%;]*;|([^&%]+)/g;

function refusal(what: string, text: string, code: number, why: string): XmlError {
  const reason = `${what} "${clip(text, 40)}" has ${codePointName(code)}, which ${why}, and no reference may stand there`;
  return new XmlError('unwritable-character', reason);
}

/** Throws unless this version of XML can hold the text where no reference may stand. `what` begins the message. */
export function checkWritable(text: string, version: XmlVersion, what: string): void {
  const found = ONLY_AS_REFERENCE[version].exec(text);
  if (found === null) return;
  const why = version === '1.0' ? 'XML 1.0 forbids' : 'XML 1.1, the version of this content, takes only as a reference';
  throw refusal(what, text, found[0].charCodeAt(0), why);
}

/** The characters of an encoding that lacks some. Every encoding has all of ASCII that a writer leaves unescaped. */
export class Repertoire {
  readonly #encoding: TextEncoding;

  constructor(encoding: TextEncoding) {
    this.#encoding = encoding;
  }

  /** The first code point that the encoding lacks. */
  lacking(text: string): number | undefined {
    for (let i = 0; i < text.length; i++) {
      const code = text.codePointAt(i) as number;
      if (code >= 0x80 && !this.#encoding.has(code)) return code;
      if (code > 0xffff) i++;
    }
    return undefined;
  }

  /** Throws unless the encoding has every character. `what` begins the message. */
  check(text: string, what: string): void {
    const code = this.lacking(text);
    if (code !== undefined) throw refusal(what, text, code, `${this.#encoding.name} lacks`);
  }

  /** The text with a reference for each character that the encoding lacks. */
  refer(text: string): string {
    return text.replace(NOT_ASCII, (char) =>
      this.#encoding.has(char.codePointAt(0) as number) ? char : reference(char),
    );
  }

  /** The same for the places in a doctype where a reference may stand. */
  referInDoctype(text: string): string {
    return text.replace(
      DOCTYPE_PART,
      (part, value?: string) =>
        value?.replace(NOT_A_REFERENCE, (run, plain?: string) => (plain === undefined ? run : this.refer(plain))) ??
        part,
    );
  }
}
