import { clip, XmlError } from '../error.js';
import { indexOf, sequenceAt } from './indexes.js';
import { encodingOf } from './labels.js';
import { baseOf, isMultiByte } from './multi-byte.js';

/** Writes text in one encoding. */
export interface TextEncoding {
  /** What the XML declaration says. */
  readonly name: string;
  /** The byte order mark that the output must begin with. It is mostly empty. */
  readonly mark: Uint8Array;
  has(codePoint: number): boolean;
  /** The text has whole characters, and only those that the encoding has. Results may be joined. */
  encode(text: string): Uint8Array;
}

/** The bytes of a character as one number, or `undefined`. */
type Spelling = (code: number) => number | undefined;

const DECLARABLE = /^[A-Za-z][\w.-]*$/;
/** Labels that name a vendor's larger set. We read every label as that set, but other parsers do not. */
const VENDOR_LABEL = /^(?:windows|cp|dos|ms|x-|gbk|gb18030)/i;

/** The pairs that parsers disagree on, as first and last: under any label, and under the label of a national standard. */
const DISPUTED: Record<string, [string, string]> = {
  shift_jis: ['ed40-eefc', '815c 815f-8161 817c 8191-8192 81ca 8740-87fc ed40-fcfc'],
  'euc-jp': ['a1bd a1c0-a1c2 a1dd a1f1-a1f2 a2cc ada1-adfe f5a1-fefe', ''],
  big5: ['8140-a0fe a145 a14e a15a a1c2-a1c5 a1e3 a1f2-a1f3 a1fe-a247 a2cc-a2ce a3c0-a3fe c6a1-c8fe f9d6-fefe', ''],
  gb18030: ['a6d9-a6f5 a8bc fe50-fea0', ''],
  gbk: ['a2e3 a6d9-a6f5 a8bc a8bf a989-a995 fe50-fea0', 'a1a4 a1aa a2a1-a2aa a8bb-a8c0'],
};

function isWithin(ranges: string, pair: number): boolean {
  const hex = pair.toString(16);
  return ranges.split(' ').some((range) => hex >= range.slice(0, 4) && hex <= range.slice(-4));
}

/** Whether every parser that knows the label reads a sequence of bytes as we do. */
function isAgreed(encoding: string, isVendors: boolean, bytes: number): boolean {
  // The 2022 edition of GB18030 moved the characters of these two runs.
  if (bytes > 0xffff)
    return !(bytes >= 0x82359037 && bytes <= 0x82359134) && !(bytes >= 0x84318236 && bytes <= 0x84318335);
  // An ISO label that is read as a Windows code page has only control characters below 0xA0.
  if (bytes <= 0xff) return isVendors || !encoding.startsWith('windows') || bytes > 0xa0;
  if (encoding === 'iso-2022-jp') return bytes > 0xa000 && isAgreed('euc-jp', false, bytes);
  const [always, national] = DISPUTED[encoding] ?? ['', ''];
  const isExtension = (encoding === 'gbk' || encoding === 'euc-kr') && (bytes < 0xa100 || (bytes & 0xff) <= 0xa0);
  return !isWithin(always, bytes) && (isVendors || !(isExtension || isWithin(national, bytes)));
}

function numberOf(pointer: number, length: number): number {
  return sequenceAt(pointer, length).reduce((sum, byte) => 256 * sum + byte);
}

function legacySpelling(encoding: string, isVendors: boolean): Spelling | undefined {
  const spellings = new Map<number, number>();
  for (const length of encoding === 'gb18030' ? [2, 4] : [isMultiByte(encoding) ? 2 : 1]) {
    const index = indexOf(baseOf(encoding), length);
    if (index === undefined) return undefined;
    index.forEach((code, pointer) => {
      // Private use and control characters are the ones that two tables of one name most often differ in.
      if (code < 0xa0 || (code >= 0xe000 && code < 0xf900) || spellings.has(code)) return;
      const bytes = numberOf(pointer, length);
      if (isAgreed(encoding, isVendors, bytes)) spellings.set(code, bytes);
    });
  }
  return (code) => {
    if (code < 0x80) return encoding === 'iso-2022-jp' && (code === 0x1b || code >> 1 === 7) ? undefined : code;
    if (encoding === 'shift_jis' && code > 0xff60 && code < 0xffa0) return code - 0xfec0;
    if (encoding !== 'gb18030' || code < 0x10000) return spellings.get(code);
    // These sequences go on from 90 30 81 30, with 12,600 for each first byte.
    return numberOf((code - 0x10000) % 12_600, 4) + (15 + Math.floor((code - 0x10000) / 12_600)) * 2 ** 24;
  };
}

function encodeLegacy(text: string, spell: Spelling, isShifting: boolean): Uint8Array {
  const bytes = new Uint8Array((isShifting ? 8 : 4) * text.length);
  let length = 0;
  let isShifted = false;
  const put = (value: number): void => {
    if (value > 0xff) put(value >>> 8);
    bytes[length++] = value;
  };
  for (let i = 0; i < text.length; i++) {
    const code = text.codePointAt(i) as number;
    if (code > 0xffff) i++;
    if (isShifting && isShifted !== code >= 0x80) {
      isShifted = !isShifted;
      put(isShifted ? 0x1b2442 : 0x1b2842);
    }
    const value = code < 0x80 ? code : (spell(code) as number);
    put(isShifted ? value & 0x7f7f : value);
  }
  if (isShifted) put(0x1b2842);
  return bytes.slice(0, length);
}

function encodeWide(text: string, width: number, isLittle: boolean): Uint8Array {
  const view = new DataView(new ArrayBuffer(width * text.length));
  let length = 0;
  for (let i = 0; i < text.length; i++, length += width) {
    if (width === 2) view.setUint16(length, text.charCodeAt(i), isLittle);
    else view.setUint32(length, text.codePointAt(i) as number, isLittle);
    if (width === 4 && text.charCodeAt(i) >> 10 === 0x36) i++;
  }
  return new Uint8Array(view.buffer, 0, length);
}

const opened = new Map<string, TextEncoding>();

function open(label: string, encoding: string): TextEncoding | undefined {
  const mark = new Uint8Array(0);
  if (encoding.startsWith('utf-')) {
    const encode = (text: string): Uint8Array =>
      encoding === 'utf-8'
        ? new TextEncoder().encode(text)
        : encodeWide(text, encoding.startsWith('utf-16') ? 2 : 4, !encoding.endsWith('be'));
    return {
      name: encoding.toUpperCase(),
      mark: /(?:16|32)$/.test(encoding) ? encode('\uFEFF') : mark,
      has: () => true,
      encode,
    };
  }
  const spell = legacySpelling(encoding, VENDOR_LABEL.test(label));
  const isOwnName = encoding === 'iso-8859-1' || encoding === 'us-ascii' || !DECLARABLE.test(label);
  return (
    spell && {
      name: isOwnName ? encoding.toUpperCase() : label,
      mark,
      has: (code) => spell(code) !== undefined,
      encode: (text) => encodeLegacy(text, spell, encoding === 'iso-2022-jp'),
    }
  );
}

/** The encoding that a label stands for. It writes only what every parser that knows the label reads back. */
export function encoderFor(label: string): TextEncoding {
  const encoding = encodingOf(label, true);
  const encoder = opened.get(label) ?? (encoding === undefined ? undefined : open(label.trim(), encoding));
  if (encoder === undefined)
    throw new XmlError('unsupported-encoding', `The encoding "${clip(label, 40)}" is not supported`);
  // Labels may come from outside, in any mix of cases.
  if (opened.size >= 8) opened.clear();
  opened.set(label, encoder);
  return encoder;
}
