import type { StreamBuffer } from '../../buffer/stream-buffer.js';
import { atLeast } from '../../cache/terms.js';
import { isBlank, isSpace, ownString } from '../../model/chars.js';
import { clip } from '../../model/error.js';
import { type OptionNames, refuseUnknownOptions } from '../../model/options.js';
import type { XmlSource } from '../../parse/input/source.js';
import { PARSE_OPTIONS, type ParseOptions } from '../../parse/options.js';
import { parse } from '../../parse/parse.js';
import { encodeUtf8 } from '../../store/utf8.js';
import { collect, DEFAULT_MAX_BYTES, decodeContent } from './body.js';
import { invalidMessage, tooLarge } from './faults.js';
import { contentTypeOf, type HeaderMap, type HeadersLike, headerMapOf } from './headers.js';
import { bareId, type Part, readParts } from './multipart.js';
import { idsIn, inline } from './xop.js';

const DEFAULT_MAX_PARTS = 1000;
/** What MIME assumes of a part that does not say. */
const DEFAULT_PART_TYPE = 'text/plain';

/** A fetch `Request` or `Response`, a Node `IncomingMessage`, or just headers and a body. */
export type HttpMessage =
  | { readonly headers?: HeadersLike | Headers; readonly body: XmlSource | null | undefined }
  | (AsyncIterable<Uint8Array | string> & { readonly headers: HeadersLike });

/** A part of a multipart message that is not in its XML. */
export interface Attachment {
  /** Its `Content-ID`, without the angle brackets, if it has one. */
  readonly id: string | undefined;
  readonly contentType: string;
  readonly bytes: Uint8Array;
}

/** What an HTTP body holds. */
export interface Message {
  /** The XML, with binary content for each `xop:Include`. An empty body has none. */
  readonly buffer: StreamBuffer | undefined;
  /** The other parts, in order. */
  readonly attachments: Attachment[];
}

/** The limits of `readMessage`, and how it parses. An `encoding` outranks the charset. */
export interface ReadMessageOptions extends ParseOptions {
  /** The most bytes in the body, as sent and also decompressed. 64 MiB by default. */
  maxBytes?: number;
  /** The most parts in a multipart body. 1,000 by default. */
  maxParts?: number;
}

const OPTIONS: OptionNames<Omit<ReadMessageOptions, keyof ParseOptions>> = { maxBytes: true, maxParts: true };

/** @internal A message, with the root part that its XML came from and the types of the parts that went into it. */
export interface Unpacked extends Message {
  readonly root?: Part;
  readonly includedTypes?: readonly string[];
}

function typeOf({ headers }: Part): string {
  return ownString(headers.get('content-type') || DEFAULT_PART_TYPE);
}

/** Finds parts by id. Two readers of a message could each pick another of two parts with one id, so that is refused. */
function indexOf(parts: readonly Part[]): (ids: readonly string[], seeker: string) => Part {
  const byId = new Map<string | undefined, Part | null>();
  for (const part of parts) byId.set(part.id, byId.has(part.id) ? null : part);
  return (ids, seeker) => {
    const part = byId.get(ids.find((id) => byId.has(id)) ?? ids[0]);
    if (part) return part;
    const problem = part === null ? 'is the id of several' : 'is missing';
    throw invalidMessage(`${seeker} refers to the part "${clip(ids[0])}", which ${problem}`);
  };
}

/** @internal Reads a body whose `Content-Encoding` has been undone. */
export function unpack(body: Uint8Array | string, headers: HeaderMap, options: ReadMessageOptions = {}): Unpacked {
  const { maxBytes = DEFAULT_MAX_BYTES, maxParts = DEFAULT_MAX_PARTS, ...parseOptions } = options;
  const isText = typeof body === 'string';
  if (isText ? isBlank(body) : body.every(isSpace)) return { buffer: undefined, attachments: [] };
  const { type, parameters } = contentTypeOf(headers);
  // RFC 7303: a byte order mark outranks the charset, and that outranks the declaration. The parser does the same.
  // HTTP has no single quotes, but some servers write them, and no label holds one.
  const parseIn = (xml: Uint8Array | string, charset: string | undefined): StreamBuffer =>
    parse(xml, { ...parseOptions, encoding: parseOptions.encoding ?? charset?.replace(/^'(.+)'$/, '$1') });
  const isMultipart = type.startsWith('multipart/');
  if (!isMultipart && type !== 'application/xop+xml')
    return { buffer: parseIn(body, parameters.charset), attachments: [] };

  const bytes = isText ? encodeUtf8(body) : body;
  const parts = isMultipart ? readParts(bytes, parameters.boundary, maxParts) : [{ headers, id: undefined, bytes }];
  const find = indexOf(parts);
  const root = isMultipart && parameters.start ? find([bareId(parameters.start)], 'The start parameter') : parts[0];
  const charset = isText ? 'utf-8' : (contentTypeOf(root.headers).parameters.charset ?? parameters.charset);
  const included = new Map<Part, Uint8Array>();
  let size = root.bytes.length;
  const buffer = inline(parseIn(root.bytes, charset), (href) => {
    const part = find(idsIn(href), 'An xop:Include');
    if (part === root) throw invalidMessage('An xop:Include refers to the part that it is in');
    // One part can be included any number of times.
    size += part.bytes.length;
    if (size > maxBytes) throw tooLarge('The XML with the parts that it includes', maxBytes);
    // A view would keep the whole body alive.
    if (!included.has(part)) included.set(part, new Uint8Array(part.bytes));
    return { bytes: included.get(part) as Uint8Array, contentType: typeOf(part) };
  });
  const attachments = parts
    .filter((part) => part !== root && !included.has(part))
    .map((part) => ({
      id: part.id && ownString(part.id),
      contentType: typeOf(part),
      bytes: new Uint8Array(part.bytes),
    }));
  return { buffer, attachments, root, includedTypes: Array.from(included.keys(), typeOf) };
}

function sourceOf(message: HttpMessage): XmlSource {
  const { body, bodyUsed, readableDidRead } = message as {
    body?: XmlSource;
    bodyUsed?: boolean;
    readableDidRead?: boolean;
  };
  const isStream = Symbol.asyncIterator in message;
  if (isStream && !readableDidRead) return message;
  // A framework may have read a request, and left what it got in `body`.
  const isLeft = typeof body === 'string' || ArrayBuffer.isView(body);
  if (bodyUsed || (isStream && !isLeft)) throw new TypeError('The body of this message has been read already');
  return body ?? '';
}

/**
 * Reads an HTTP request or reply: plain XML in any charset, MTOM, or SOAP with attachments, compressed or not. A body
 * that is cut off, lacks a part or passes a limit gets an `XmlError`.
 */
export async function readMessage(message: HttpMessage, options?: ReadMessageOptions): Promise<Message> {
  refuseUnknownOptions('readMessage', options, OPTIONS, PARSE_OPTIONS);
  if (typeof message !== 'object' || message === null || !('headers' in message || 'body' in message)) {
    throw new TypeError('readMessage needs a Request, a Response, an IncomingMessage, or { headers, body }');
  }
  const maxBytes = atLeast(1, 'maxBytes', options?.maxBytes ?? DEFAULT_MAX_BYTES);
  const maxParts = atLeast(1, 'maxParts', options?.maxParts ?? DEFAULT_MAX_PARTS);
  const headers = headerMapOf((message.headers ?? undefined) as HeadersLike | undefined);
  const { status, statusCode } = message as { status?: number; statusCode?: number };
  // A 204 has no body, whatever length it states.
  const stated = (status ?? statusCode) === 204 ? 0 : Number(headers.get('content-length'));
  const sent = await collect(sourceOf(message), stated, maxBytes, options?.signal);
  const body = typeof sent === 'string' ? sent : await decodeContent(sent, headers, maxBytes);
  const { buffer, attachments } = unpack(body, headers, { ...options, maxBytes, maxParts });
  return { buffer, attachments };
}
