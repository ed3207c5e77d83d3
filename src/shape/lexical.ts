// From text to values, by the lexical rules of XML Schema 1.1, part 2.
import { fromBase64 } from '../model/bytes.js';
import { ownString, trimSpace } from '../model/chars.js';
import type { NamespaceScope } from '../model/context/scope.js';
import { makeName, type QName } from '../model/name.js';

/** A type of value that text can stand for. */
export interface ValueType {
  /** For a message: "an integer". */
  readonly expected: string;
  /** Gives `undefined` for text that is not of the type. */
  readonly read: (text: string, scope: NamespaceScope) => unknown;
  /** More about why this text is refused, where it looks right. */
  readonly explain?: (text: string) => string | undefined;
}

const INTEGER_FORM = /^[+-]?\d+$/;
const DOUBLE_FORM = /^[+-]?(?:\d+(?:\.\d*)?|\.\d+)(?:[eE][+-]?\d+)?$/;
const DATE_FORM =
  /^(-?(?:[1-9]\d{4,}|\d{4}))-(\d\d)-(\d\d)(?:T(\d\d):(\d\d):(\d\d)(?:\.(\d+))?)?(?:Z|([+-])(\d\d):(\d\d))?$/;
/** The bits that padding leaves over must be zeros. */
const BASE64_END = /(?:[^=]|[AEIMQUYcgkosw048]=|[AQgw]==)$/;

/** So many digits always make a whole number that a double holds exactly, as it does these powers. */
const EXACT_DIGITS = 15;
const POWERS_OF_TEN = [1, 1e1, 1e2, 1e3, 1e4, 1e5, 1e6, 1e7, 1e8, 1e9, 1e10, 1e11, 1e12, 1e13, 1e14, 1e15];

/**
 * The usual number, a few digits with perhaps a minus and a point, several times quicker than a pattern and `Number`.
 * One division of two exact numbers rounds correctly. Anything else gives `undefined`.
 */
function shortDecimal(text: string, mayHavePoint: boolean): number | undefined {
  const start = text.charCodeAt(0) === 0x2d ? 1 : 0;
  const { length } = text;
  if (length === start || length - start > EXACT_DIGITS) return undefined;
  let value = 0;
  let point = -1;
  for (let i = start; i < length; i++) {
    const digit = text.charCodeAt(i) - 0x30;
    if (digit >= 0 && digit <= 9) value = 10 * value + digit;
    else if (digit === -2 && mayHavePoint && point < 0 && i > start) point = i;
    else return undefined;
  }
  if (point < 0) return start === 0 ? value : mayHavePoint ? -value : 0 - value;
  value /= POWERS_OF_TEN[length - 1 - point];
  return start === 0 ? value : -value;
}

function readInteger(text: string): number | undefined {
  const short = shortDecimal(text, false);
  if (short !== undefined) return short;
  const value = INTEGER_FORM.test(trimSpace(text)) ? Number(text) : undefined;
  // Adding zero turns -0 into 0.
  return Number.isSafeInteger(value) ? (value as number) + 0 : undefined;
}

function readDouble(text: string): number | undefined {
  const short = shortDecimal(text, true);
  if (short !== undefined) return short;
  const word = trimSpace(text);
  if (DOUBLE_FORM.test(word)) return Number(word);
  if (word === 'INF' || word === '+INF') return Infinity;
  return word === '-INF' ? -Infinity : word === 'NaN' ? Number.NaN : undefined;
}

function readBoolean(text: string): boolean | undefined {
  const word = trimSpace(text);
  return word === 'true' || word === '1' ? true : word === 'false' || word === '0' ? false : undefined;
}

function daysIn(month: number, year: number): number {
  if (month !== 2) return month === 4 || month === 6 || month === 9 || month === 11 ? 30 : 31;
  return year % 4 === 0 && (year % 100 !== 0 || year % 400 === 0) ? 29 : 28;
}

/** The calendar repeats after 400 years, which are this many milliseconds. */
const CYCLE = 146_097 * 86_400_000;

function readDate(text: string): Date | undefined {
  const parts = DATE_FORM.exec(trimSpace(text));
  if (parts === null) return undefined;
  const field = (index: number): number => (parts[index] === undefined ? 0 : Number(parts[index]));
  const [year, month, day, hour, minute, second] = [field(1), field(2), field(3), field(4), field(5), field(6)];
  const zone = 60 * field(9) + field(10);
  if (month < 1 || month > 12 || day < 1 || day > daysIn(month, year) || minute > 59 || second > 59) return undefined;
  if (hour > 24 || (hour === 24 && minute + second + field(7) > 0) || field(10) > 59 || zone > 14 * 60)
    return undefined;
  const milliseconds = parts[7] === undefined ? 0 : Number(parts[7].slice(0, 3).padEnd(3, '0'));
  // `Date.UTC` takes the years 0 to 99 for 1900 to 1999.
  const cycles = year >= 0 && year < 100 ? 1 : 0;
  const local = Date.UTC(year + 400 * cycles, month - 1, day, hour, minute, second, milliseconds) - cycles * CYCLE;
  const date = new Date(local - (parts[8] === '-' ? -zone : zone) * 60_000);
  return Number.isNaN(date.getTime()) ? undefined : date;
}

function readBytes(text: string): Uint8Array | undefined {
  const compact = text.replace(/[ \t\r\n]+/g, '');
  return compact === '' || BASE64_END.test(compact.slice(-3)) ? fromBase64(compact) : undefined;
}

function readQName(text: string, scope: NamespaceScope): QName | undefined {
  const name = scope.resolveQName(ownString(text));
  return name && makeName(name.qname, ownString(name.uri));
}

export const STRING: ValueType = { expected: 'text', read: ownString };
export const NUMBER: ValueType = { expected: 'a number (such as 1.5 or -2E3)', read: readDouble };
export const BOOLEAN: ValueType = { expected: 'true, false, 1 or 0', read: readBoolean };
export const BYTES: ValueType = { expected: 'base64', read: readBytes };
export const QNAME: ValueType = { expected: 'a name whose prefix is declared', read: readQName };
export const INTEGER: ValueType = {
  expected: 'an integer',
  read: readInteger,
  explain: (text) =>
    INTEGER_FORM.test(trimSpace(text)) ? 'which is too large for a number to hold exactly' : undefined,
};
export const BIGINT: ValueType = {
  expected: 'an integer',
  read: (text) => (INTEGER_FORM.test(trimSpace(text)) ? BigInt(text) : undefined),
};
export const DATE: ValueType = {
  expected: 'a date (such as 2024-12-31 or 2024-12-31T23:59:00Z)',
  read: readDate,
  explain: (text) => (DATE_FORM.test(trimSpace(text)) ? 'and there is no such day or time' : undefined),
};
