import { concatBytes } from '../../model/bytes.js';
import { clip } from '../../model/error.js';
import { SourceReader, type XmlSource } from '../../parse/input/source.js';
import { decodeUtf8 } from '../../store/utf8.js';
import { invalidMessage, tooLarge } from './faults.js';
import { type HeaderMap, tokensOf } from './headers.js';
import { inflate } from './inflate-node.js';

export const DEFAULT_MAX_BYTES: number = 64 * 2 ** 20;
/** Each coding could be made to cost as much as the limit allows. */
const MAX_CODINGS = 3;
/** How XML or a MIME body begins: in UTF-8 or the like, with or without a byte order mark, or in UTF-16. */
const PLAIN_START = /^(\uFEFF?\s*(<|--|$)|\uFFFD\uFFFD\0?<|\0<)/;

/** All of a body, whose `Content-Length` is `stated` or `NaN`. It is text if it came as text. */
export async function collect(
  source: XmlSource,
  stated: number,
  maxBytes: number,
  signal?: AbortSignal,
): Promise<Uint8Array | string> {
  const reader = new SourceReader(source, signal);
  const bytes: Uint8Array[] = [];
  let text = '';
  let length = 0;
  const read = (): Promise<string | Uint8Array | undefined> =>
    reader.read().catch((error) => {
      signal?.throwIfAborted();
      if (error?.name === 'AbortError' || error?.name === 'TimeoutError') throw error;
      throw invalidMessage(`The body was cut off after ${length} bytes: ${error?.message}`, error);
    });
  try {
    if (stated > maxBytes) throw tooLarge('The body', maxBytes);
    for (let chunk = await read(); chunk !== undefined; chunk = await read()) {
      length += chunk.length;
      if (length > maxBytes) throw tooLarge('The body', maxBytes);
      // A source may use its array again for the next chunk.
      if (typeof chunk === 'string') text += chunk;
      else bytes.push(new Uint8Array(chunk));
    }
  } finally {
    await reader.close();
  }
  // Any other cut shows in the XML or the parts. The lengths may well differ, if a client has decoded the body.
  if (length === 0 && stated > 0) throw invalidMessage(`The body is cut off before the first of its ${stated} bytes`);
  if (text !== '' && bytes.length > 0) throw new TypeError('A body must give only strings or only bytes, not both');
  return text || (bytes.length === 1 ? bytes[0] : concatBytes(bytes));
}

function formatOf(coding: string, [a, b]: Uint8Array): Parameters<typeof inflate>[0] {
  if (coding === 'gzip' || coding === 'x-gzip') return 'gzip';
  if (coding === 'br') return 'brotli';
  // Some servers leave out the zlib header that "deflate" should have.
  if (coding === 'deflate') return (a & 0x8f) === 8 && ((a << 8) | b) % 31 === 0 ? 'deflate' : 'deflate-raw';
  throw new Error('only gzip, deflate and br are read');
}

/** Undoes `Content-Encoding`. `fetch` and most other clients do that themselves, and leave the header where it was. */
export async function decodeContent(body: Uint8Array, headers: HeaderMap, maxBytes: number): Promise<Uint8Array> {
  const codings = tokensOf(headers.get('content-encoding')).filter((coding) => coding !== 'identity');
  if (codings.length > MAX_CODINGS) throw invalidMessage(`The body has more than ${MAX_CODINGS} content codings`);
  let bytes = body;
  for (const coding of codings.reverse()) {
    let decoded: Uint8Array | undefined;
    try {
      decoded = await inflate(formatOf(coding, bytes), bytes, maxBytes);
    } catch (error) {
      const isDecoded = coding.endsWith('gzip') ? bytes[0] !== 0x1f : PLAIN_START.test(decodeUtf8(bytes, 0, 64));
      if (isDecoded) return bytes;
      throw invalidMessage(
        `The body is cut off, or is not the "${clip(coding)}" that its header says: ${(error as Error).message}`,
        error,
      );
    }
    if (decoded === undefined) throw tooLarge('The decompressed body', maxBytes);
    bytes = decoded;
  }
  return bytes;
}
