// How fast-xml-parser guesses the type of a value.
import type { NumberParseOptions } from './options.js';

/** So short that no digit is lost. */
const PLAIN = /^-?(?:[1-9]\d{0,6}(?:\.\d{1,8})?|[1-9]\d{7,14}|0)$/;
const HEXADECIMAL = /^[-+]?0x[0-9a-fA-F]+$/;
const DECIMAL = /^[-+]?(0*)(\d*)(?:\.(\d*))?([eE][-+]?\d+)?$/;
const DIGIT = /\p{Nd}/u;

/** The digits as JavaScript would print them, were no precision lost. */
function shortestForm(whole: string, fraction = ''): string {
  let end = fraction.length;
  while (fraction[end - 1] === '0') end--;
  return (whole || '0') + (end === 0 ? '' : `.${fraction.slice(0, end)}`);
}

/** Unicode keeps the digits of each script in a run from 0 to 9. */
function inAscii(text: string): string {
  return text.replace(/[\u2212\uFF0D\uFE63]/g, '-').replace(/(?!\d)\p{Nd}/gu, (digit) => {
    const code = digit.codePointAt(0) as number;
    let before = 0;
    while (DIGIT.test(String.fromCodePoint(code - before - 1))) before++;
    return String(before % 10);
  });
}

function infinityOf(number: number, manner = ''): unknown {
  const choice = manner.toLowerCase();
  return choice === 'null' ? null : choice === 'infinity' ? number : choice === 'string' ? String(number) : undefined;
}

function isTaken(number: number, parts: RegExpExecArray, { leadingZeros, eNotation }: NumberParseOptions): unknown {
  const [, zeros, whole, fraction, exponent] = parts;
  if (exponent !== undefined) {
    const isOnlyZeros = whole === '' && fraction === undefined;
    if (zeros === '' || (zeros === '0' && whole === '' && !fraction)) return eNotation;
    return eNotation && leadingZeros && !isOnlyZeros;
  }
  if (!leadingZeros && zeros !== '' && !(zeros === '0' && whole === '' && fraction !== undefined)) return false;
  const printed = String(Math.abs(number));
  // A number that prints with an exponent is taken even though digits are lost.
  return printed.includes('e') ? eNotation : number === 0 || printed === shortestForm(whole, fraction);
}

function numberOf(text: string, options: NumberParseOptions): unknown {
  if (PLAIN.test(text) && text !== '-0') return Number(text);
  if (HEXADECIMAL.test(text)) return options.hex ? Number.parseInt(text, 16) : undefined;
  const number = Number(text);
  if (Number.isNaN(number)) return undefined;
  if ((options.binary && text.startsWith('0b')) || (options.octal && text.startsWith('0o'))) return number;
  if (!Number.isFinite(number)) return infinityOf(number, options.infinity);
  const parts = DECIMAL.exec(text);
  return parts !== null && isTaken(number, parts, options) ? number : undefined;
}

function isVisible(code: number): boolean {
  return code > 0x20 && code < 0xa0;
}

/** `text.trim()`, without the call into the engine for text that plainly needs none. */
export function trimmed(text: string): string {
  return text !== '' && isVisible(text.charCodeAt(0)) && isVisible(text.charCodeAt(text.length - 1))
    ? text
    : text.trim();
}

/** A boolean or a number if the text looks like one, and otherwise the text, untrimmed. */
export function guessValue(text: string, options: NumberParseOptions): unknown {
  const core = trimmed(text);
  if (core === 'true' || core === 'false') return core === 'true';
  if (core === '' || options.skipLike?.test(core)) return text;
  const digits = options.unicode ? inAscii(core) : core;
  const number = digits.charCodeAt(0) <= 0x39 || digits === 'Infinity' ? numberOf(digits, options) : undefined;
  return number === undefined ? text : number;
}
