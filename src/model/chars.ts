import { XmlError } from './error.js';

/** The versions of XML. They differ in which control characters may appear and in what ends a line. */
export type XmlVersion = '1.0' | '1.1';

const NAME_START =
  'A-Z_a-z\\u00C0-\\u00D6\\u00D8-\\u00F6\\u00F8-\\u02FF\\u0370-\\u037D\\u037F-\\u1FFF\\u200C-\\u200D\\u2070-\\u218F' +
  '\\u2C00-\\u2FEF\\u3001-\\uD7FF\\uF900-\\uFDCF\\uFDF0-\\uFFFD\\u{10000}-\\u{EFFFF}';

/** The body of a character class, for the `u` flag: every character of a name but the colon. */
export const NAME_CHARS = `${NAME_START}\\-.0-9\\u00B7\\u0300-\\u036F\\u203F\\u2040`;

/** A pattern, for the `u` flag, that matches a name with no colon. */
export const NC_NAME = `[${NAME_START}][${NAME_CHARS}]*`;

/** Matches text that has only the characters that a public id may. */
export const PUBLIC_ID: RegExp = /^[-\n\r a-zA-Z0-9'()+,./:=?;!*#@$_%]*$/;

/** The full patterns take a good part of a first parse to compile, and few names need them. */
const ASCII_QNAME = /^[A-Za-z_][\w.-]*(?::[A-Za-z_][\w.-]*)?$/;
const WHOLE_NC_NAME = new RegExp(`^${NC_NAME}$`, 'u');
const WHOLE_QNAME = new RegExp(`^${NC_NAME}(?::${NC_NAME})?$`, 'u');
const FORBIDDEN = {
  '1.0': /[\0-\x08\v\f\x0E-\x1F\uD800-\uDFFF\uFFFE\uFFFF]/u,
  '1.1': /[\0\uD800-\uDFFF\uFFFE\uFFFF]/u,
};

/** Whether `text` is a name with no colon. */
export function isNcName(text: string): boolean {
  return typeof text === 'string' && WHOLE_NC_NAME.test(text);
}

/** Whether `text` is a name with at most one prefix. */
export function isQName(text: string): boolean {
  return ASCII_QNAME.test(text) || WHOLE_QNAME.test(text);
}

/** Whether `text` is a name by the rules of XML alone, to which a colon is a letter. */
export function isName(text: string): boolean {
  return isNcName(text.replaceAll(':', '_'));
}

/** Whether a code unit or byte is one of XML's four white space characters. */
export function isSpace(code: number): boolean {
  return code === 0x20 || code === 0x0a || code === 0x09 || code === 0x0d;
}

/** Whether `text` is empty or only XML white space. */
export function isBlank(text: string): boolean {
  for (let i = 0; i < text.length; i++) if (!isSpace(text.charCodeAt(i))) return false;
  return true;
}

/** `text` less the XML white space at both ends. `String.trim` would also take no-break spaces. */
export function trimSpace(text: string): string {
  let start = 0;
  let end = text.length;
  while (start < end && isSpace(text.charCodeAt(start))) start++;
  while (end > start && isSpace(text.charCodeAt(end - 1))) end--;
  return text.slice(start, end);
}

/** Whether a character reference may name this code point. */
export function isXmlChar(code: number, version: XmlVersion): boolean {
  if (code < 0x20) return version === '1.1' ? code > 0 : isSpace(code);
  return code < 0xd800 || (code >= 0xe000 && code < 0xfffe) || (code >= 0x10000 && code <= 0x10ffff);
}

/** A code point as Unicode writes it: `U+001B`. */
export function codePointName(code: number): string {
  return `U+${code.toString(16).toUpperCase().padStart(4, '0')}`;
}

/** Throws unless XML can hold every character of `text`. `what` begins the message. */
export function checkChars(text: string, version: XmlVersion, what: string): void {
  if (typeof text !== 'string') throw new TypeError(`${what} must be a string, not ${typeof text}`);
  const found = FORBIDDEN[version].exec(text);
  if (found === null) return;
  const name = codePointName(found[0].charCodeAt(0));
  throw new XmlError('invalid-character', `${what} has ${name} at index ${found.index}, which XML ${version} forbids`);
}

/** V8 copies a shorter substring by itself. */
const SHORTEST_SLICE = 13;

/**
 * An equal string that keeps nothing else in memory. A value from a receiver's or a reader's event is a slice of the
 * text around it, some 16 KB, so pass it through this before you keep it for long.
 */
export function ownString(text: string): string {
  if (text.length < SHORTEST_SLICE) return text;
  return ownJoined(text[0] + text.slice(1));
}

/** `ownString` for the result of joining two strings or more, none of them empty. It saves a copy. */
export function ownJoined(text: string): string {
  // Reading a character makes the engine join the parts into new memory. Both branches give the same string; they are
  // there because the optimizer drops a read whose answer decides nothing.
  return text.charCodeAt(0) === 0 ? [...text].join('') : text;
}

/** The bytes that V8 on a 64-bit machine spends on a string that is no slice. */
export function sizeOfString(text: string | undefined): number {
  if (text === undefined || text === '') return 0;
  return 8 * Math.ceil((16 + text.length * (/[^\0-\xFF]/.test(text) ? 2 : 1)) / 8);
}

/** The engine's one copy of a string, as for a property key. Comparing two such is a pointer comparison. */
export function internString(text: string): string {
  const holder: Record<string, 0> = Object.create(null);
  holder[text] = 0;
  return Object.keys(holder)[0];
}

/** One text after another. An element may hold more than a string can, and the engine's own error would not say so. */
export function joinText(text: string, more: string): string {
  try {
    return text + more;
  } catch {
    throw new XmlError('limit-exceeded', 'The text is longer than a string can be here; use replay or a reader');
  }
}
