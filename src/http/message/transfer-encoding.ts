import { fromBase64 } from '../../model/bytes.js';
import { clip } from '../../model/error.js';
import { decodeUtf8 } from '../../store/utf8.js';
import { invalidMessage } from './faults.js';

export const enum Byte {
  Tab = 0x09,
  Lf = 0x0a,
  Cr = 0x0d,
  Space = 0x20,
  Hyphen = 0x2d,
  Equals = 0x3d,
}

/** Where the spaces and tabs from `at` on end. */
export function pastPadding(bytes: Uint8Array, at: number): number {
  let end = at;
  while (bytes[end] === Byte.Space || bytes[end] === Byte.Tab) end++;
  return end;
}

/** The length of the line end at `at`, or 0. */
export function lineEndAt(bytes: Uint8Array, at: number): number {
  if (bytes[at] === Byte.Lf) return 1;
  return bytes[at] === Byte.Cr && bytes[at + 1] === Byte.Lf ? 2 : 0;
}

function digitOf(byte: number | undefined): number {
  return Number.parseInt(String.fromCharCode(byte ?? 0), 16);
}

/** RFC 2045, section 6.7. As it advises, an `=` that begins no escape stands for itself. */
function fromQuotedPrintable(bytes: Uint8Array): Uint8Array {
  const out = new Uint8Array(bytes.length);
  let length = 0;
  for (let at = 0; at < bytes.length; ) {
    const byte = bytes[at++];
    if (byte !== Byte.Equals) {
      out[length++] = byte;
      continue;
    }
    const escaped = 16 * digitOf(bytes[at]) + digitOf(bytes[at + 1]);
    const end = pastPadding(bytes, at);
    if (escaped >= 0) {
      out[length++] = escaped;
      at += 2;
    } else if (end === bytes.length || lineEndAt(bytes, end) > 0) {
      at = end + lineEndAt(bytes, end);
    } else {
      out[length++] = byte;
    }
  }
  return out.subarray(0, length);
}

/** Undoes a part's `Content-Transfer-Encoding`. Where there is nothing to undo, it gives the same array. */
export function decodeTransfer(bytes: Uint8Array, encoding = ''): Uint8Array {
  const name = encoding.toLowerCase();
  if (['', 'binary', '8bit', '7bit'].includes(name)) return bytes;
  if (name === 'quoted-printable') return fromQuotedPrintable(bytes);
  if (name !== 'base64') throw invalidMessage(`A part has the unknown transfer encoding "${clip(encoding)}"`);
  const decoded = fromBase64(decodeUtf8(bytes, 0, bytes.length));
  if (decoded === undefined) throw invalidMessage('A part is not the base64 that its header says');
  return decoded;
}
