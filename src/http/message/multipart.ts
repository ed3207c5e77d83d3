// The syntax of multipart bodies: RFC 2046, section 5.1. Lines may end in a bare LF, as some senders write them.

import { concatBytes } from '../../model/bytes.js';
import { clip, XmlError } from '../../model/error.js';
import { decodeUtf8, encodeUtf8 } from '../../store/utf8.js';
import { invalidMessage } from './faults.js';
import type { HeaderMap } from './headers.js';
import { Byte, decodeTransfer, lineEndAt, pastPadding } from './transfer-encoding.js';

const MAX_HEADER_BYTES = 16_384;

export interface Part {
  readonly headers: HeaderMap;
  /** Its `Content-ID`, without the angle brackets. */
  readonly id: string | undefined;
  /** Its content. Unless it had a transfer encoding, this is a view of the body. */
  readonly bytes: Uint8Array;
}

interface Delimiter {
  /** Where its hyphens begin, and where the next line does. */
  readonly start: number;
  readonly end: number;
  readonly isLast: boolean;
  readonly endsInCrLf: boolean;
}

export function bareId(id: string): string {
  return id.trim().replace(/^<(.*)>$/s, '$1');
}

/** The first delimiter from the line that begins at `from` on. A line that only begins like one is content. */
function nextDelimiter(body: Uint8Array, marker: Uint8Array, from: number): Delimiter | undefined {
  for (let start = from; start < body.length; start = body.indexOf(Byte.Lf, start) + 1 || body.length) {
    let at = start;
    while (at - start < marker.length && body[at] === marker[at - start]) at++;
    if (at - start < marker.length) continue;
    const isLast = body[at] === Byte.Hyphen && body[at + 1] === Byte.Hyphen;
    at = pastPadding(body, isLast ? at + 2 : at);
    const lineEnd = lineEndAt(body, at);
    const isAtEnd = at === body.length || (body[at] === Byte.Cr && at + 1 === body.length);
    if (lineEnd > 0 || (isLast && isAtEnd)) return { start, end: at + lineEnd, isLast, endsInCrLf: lineEnd === 2 };
  }
  return undefined;
}

function readPart(bytes: Uint8Array): Part {
  let end = 0;
  while (end < bytes.length && lineEndAt(bytes, end) === 0) {
    end = bytes.indexOf(Byte.Lf, end) + 1 || bytes.length;
    if (end > MAX_HEADER_BYTES) {
      throw new XmlError('limit-exceeded', `The headers of a part exceed the limit of ${MAX_HEADER_BYTES} bytes`);
    }
  }
  const headers = new Map<string, string>();
  const unfolded = decodeUtf8(bytes, 0, end).replace(/\r?\n(?=[ \t])/g, '');
  for (const line of unfolded.split(/\r?\n/)) {
    if (line === '') continue;
    const [, name, value] = /^([!-9;-~]+)[ \t]*:(.*)$/s.exec(line) ?? [];
    if (name === undefined) throw invalidMessage(`A part has "${clip(line)}" where a header or an empty line must be`);
    if (!headers.has(name.toLowerCase())) headers.set(name.toLowerCase(), value.trim());
  }
  const id = headers.get('content-id');
  const content = bytes.subarray(end + lineEndAt(bytes, end));
  return { headers, id: id && bareId(id), bytes: decodeTransfer(content, headers.get('content-transfer-encoding')) };
}

export function readParts(body: Uint8Array, boundary: string | undefined, maxParts: number): Part[] {
  if (!boundary) throw invalidMessage('The Content-Type of a multipart message has no boundary');
  const marker = encodeUtf8(`--${boundary}`);
  const hasByteOrderMark = body[0] === 0xef && body[1] === 0xbb && body[2] === 0xbf;
  const first = nextDelimiter(body, marker, hasByteOrderMark ? 3 : 0);
  if (first === undefined)
    throw invalidMessage(`The body is cut off, or does not have the boundary "${clip(boundary)}"`);
  const parts: Part[] = [];
  for (let before = first; !before.isLast; ) {
    if (parts.length >= maxParts) {
      throw new XmlError('limit-exceeded', `The message has more than ${maxParts} parts; raise maxParts to allow it`);
    }
    const after = nextDelimiter(body, marker, before.end);
    if (after === undefined)
      throw invalidMessage(`The body is cut off in part ${parts.length + 1}: no boundary closes it`);
    // The line end before a delimiter belongs to it. Where lines end in LF alone, a CR before that is content.
    const hasCr = body[after.start - 2] === Byte.Cr && (first.endsInCrLf || after.endsInCrLf);
    parts.push(readPart(body.subarray(before.end, Math.max(before.end, after.start - (hasCr ? 2 : 1)))));
    before = after;
  }
  if (parts.length === 0) throw invalidMessage('The multipart message has no parts');
  return parts;
}

/** The caller vouches that ids and types have no line end, and that the boundary is in no part. */
export function writeParts(
  parts: readonly { id?: string; contentType: string; bytes: Uint8Array }[],
  boundary: string,
): Uint8Array {
  const pieces = parts.flatMap(({ id, contentType, bytes }) => {
    const idLine = id === undefined ? '' : `Content-ID: <${id}>\r\n`;
    const head = `--${boundary}\r\nContent-Type: ${contentType}\r\nContent-Transfer-Encoding: binary\r\n${idLine}\r\n`;
    return [encodeUtf8(head), bytes, Uint8Array.of(Byte.Cr, Byte.Lf)];
  });
  return concatBytes([...pieces, encodeUtf8(`--${boundary}--\r\n`)]);
}
