import type { QName } from '../../model/name.js';
import { decodeUtf8 } from '../../store/utf8.js';
import { Ascii } from '../grammar/ascii.js';
import { END, type Scanner } from '../grammar/scanner.js';
import { Fault } from './fault.js';

type Signature = readonly [start: string, reason: string];

const XHTML_NAMESPACE = 'http://www.w3.org/1999/xhtml';
const MULTIPART = 'looks like a MIME multipart message, not XML; take out its XML part first';
const JSON_TEXT = 'looks like JSON, not XML';

const BINARY: readonly Signature[] = [
  ['\x1F\x8B', 'is compressed with gzip; decompress it first'],
  ['(\xB5/\xFD', 'is compressed with Zstandard; decompress it first'],
  ['BZh91AY&', 'is compressed with bzip2; decompress it first'],
  ['\xFD7zXZ', 'is compressed with xz; decompress it first'],
  ['\x04"M\x18', 'is compressed with LZ4; decompress it first'],
  ['PK\x03\x04', 'is a zip archive; take the XML out of it first'],
  ['\x4C\x6F\xA7\x94', 'is in EBCDIC, which is not supported; convert it to UTF-8 first'],
  ['\x89XBF', 'is a stored buffer; open it with fromBinary'],
];

/** In lower case. A fragment may begin with any of these. */
const TEXT: readonly Signature[] = [
  ['{', JSON_TEXT],
  ['[', JSON_TEXT],
  ['--', MULTIPART],
  ['mime-version:', MULTIPART],
  ['message-id:', MULTIPART],
  ['content-', MULTIPART],
  ['http/', 'begins with HTTP headers; pass only the body'],
  ['&lt;', 'is escaped XML; unescape it first'],
  ['x\x9C', 'is compressed with zlib (deflate); decompress it first'],
  ['%pdf-', 'is a PDF file, not XML'],
  ['\xC3\xAF\xC2\xBB\xC2\xBF', 'is UTF-8 that was decoded as Latin-1; pass its bytes instead'],
];

const LOCATION = /^[a-z]+:\/\/|\.[a-z]{2,7}$/i;
const MAX_LOCATION_LENGTH = 500;

/** The faults that HTML's looser syntax gives in a page that names the XHTML namespace. */
const HTML_HABITS = ['mismatched-tag', 'invalid-attribute'];

export function isBinaryFormat(head: Uint8Array): boolean {
  return BINARY.some(([start]) => [...start].every((char, i) => head[i] === char.charCodeAt(0)));
}

/** Whether the text, given in lower case, stands at the position. */
export function seesInAnyCase(scanner: Scanner, text: string): boolean {
  for (let i = 0; i < text.length; i++) {
    const byte = scanner.peekOrEnd(i);
    const isCapital = byte >= Ascii.LowerA - 0x20 && byte < Ascii.OpenBracket;
    if ((isCapital ? byte | 0x20 : byte) !== text.charCodeAt(i)) return false;
  }
  return true;
}

/** Whether all that is left is a file name or a URL, as when a caller passes one in place of its content. */
function seesOnlyLocation(scanner: Scanner): boolean {
  for (let length = 0; length <= MAX_LOCATION_LENGTH; length++) {
    const byte = scanner.peekOrEnd(length);
    if (byte === END) return LOCATION.test(decodeUtf8(scanner.bytes, scanner.pos, scanner.end));
    if (byte === Ascii.Less || byte < Ascii.Space) break;
  }
  return false;
}

/** At the first thing in the input: throws if it is the signature of another format. */
export function checkIsNotBinary(scanner: Scanner): void {
  const reason = BINARY.find(([start]) => scanner.sees(start))?.[1];
  if (reason !== undefined) throw new Fault('not-xml', `The input ${reason}`, scanner.pos);
}

/** At the first thing in the input: throws if that shows it to be something other than XML. */
export function checkIsXml(scanner: Scanner): void {
  if (scanner.peekOrEnd(0) === Ascii.Less) return;
  checkIsNotBinary(scanner);
  if (scanner.settings.fragment || !scanner.settings.explainsFaults) return;
  let reason = TEXT.find(([start]) => seesInAnyCase(scanner, start))?.[1];
  reason ??= seesOnlyLocation(scanner) ? 'looks like a file name or URL; pass its content instead' : undefined;
  if (reason !== undefined) throw new Fault('not-xml', `The input ${reason}`, scanner.pos);
}

/** Whether a fault under this root is best explained by the input being HTML. */
export function isHtmlFault({ code }: Fault, { qname, uri }: QName): boolean {
  if (qname.toLowerCase() !== 'html') return false;
  return uri === '' || (uri === XHTML_NAMESPACE && HTML_HABITS.includes(code));
}
