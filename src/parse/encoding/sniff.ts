import { isSpace } from '../../model/chars.js';
import { decodeUtf8 } from '../../store/utf8.js';
import { Ascii } from '../grammar/ascii.js';
import { knownDeclaration, MAX_DECLARATION_LENGTH } from '../grammar/declaration.js';

/** What the first bytes prove of the encoding, before any label is read. */
export interface Signature {
  readonly encoding: string;
  /** The length of the byte order mark, or 0. */
  readonly markLength: number;
}

/** Enough bytes for `signatureOf`. */
export const SIGNATURE_LENGTH = 4;
const LABEL = /^<\?xml\s[^>]*?\bencoding\s*=\s*["']([^"']*)["']/;
const VERSION_1_1 = /^<\?xml\s+version\s*=\s*["']1\.1["']/;

/** `undefined` means an encoding in which ASCII is itself. XML begins with ASCII, so zero bytes show the others. */
export function signatureOf(bytes: Uint8Array): Signature | undefined {
  if (bytes.length < 2) return undefined;
  const [a, b] = [bytes[0], bytes[1]];
  if (a === Ascii.Less && b !== 0) return undefined;
  const [c, d] = bytes.subarray(2, 4);
  if (a === 0xef && b === 0xbb && c === 0xbf) return { encoding: 'utf-8', markLength: 3 };
  if (a === 0xff && b === 0xfe) {
    return c === 0 && d === 0 ? { encoding: 'utf-32le', markLength: 4 } : { encoding: 'utf-16le', markLength: 2 };
  }
  if (a === 0xfe && b === 0xff) return { encoding: 'utf-16be', markLength: 2 };
  if (a === 0 && b === 0 && c === 0xfe && d === 0xff) return { encoding: 'utf-32be', markLength: 4 };
  if (a === 0 && b === 0) return c === 0 && d > 0 ? { encoding: 'utf-32be', markLength: 0 } : undefined;
  if (b === 0) return { encoding: c === 0 && d === 0 ? 'utf-32le' : 'utf-16le', markLength: 0 };
  return a === 0 ? { encoding: 'utf-16be', markLength: 0 } : undefined;
}

/** What an XML declaration says of the encoding. The parser judges the declaration later. */
interface Label {
  readonly label: string | undefined;
  readonly isVersion11: boolean;
}

export const NO_LABEL: Label = { label: undefined, isVersion11: false };

/** The label of the declaration that the bytes begin with; `undefined` if they end too soon to tell. */
export function labelOf(bytes: Uint8Array): Label | undefined {
  let start = 0;
  while (start < bytes.length && isSpace(bytes[start])) start++;
  if (start >= MAX_DECLARATION_LENGTH) return NO_LABEL;
  if (start + 2 > bytes.length) return undefined;
  if (bytes[start] !== Ascii.Less || bytes[start + 1] !== Ascii.Question) return NO_LABEL;
  const known = knownDeclaration(bytes, start, bytes.length)?.info;
  if (known !== undefined) return { label: known.encoding, isVersion11: known.version === '1.1' };
  const length = bytes.subarray(start, start + MAX_DECLARATION_LENGTH).indexOf(Ascii.Greater);
  if (length < 0) return bytes.length - start < MAX_DECLARATION_LENGTH ? undefined : NO_LABEL;
  const text = decodeUtf8(bytes, start, start + length);
  return { label: LABEL.exec(text)?.[1], isVersion11: VERSION_1_1.test(text) };
}

/** Whether a label is absent, or is UTF-8 in one of its usual spellings. */
export function isUtf8(label: string | undefined): boolean {
  return label === undefined || label === 'UTF-8' || label === 'utf-8';
}
