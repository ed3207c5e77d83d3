import { format } from 'content-type';
import { rangeOf, type StreamBuffer } from '../../buffer/stream-buffer.js';
import { randomDigits } from '../../cache/random.js';
import { asBytes } from '../../model/bytes.js';
import { clip, printable } from '../../model/error.js';
import { type OptionNames, refuseUnknownOptions } from '../../model/options.js';
import { versionOf } from '../../soap/version.js';
import { invalidMessage } from './faults.js';
import { bareId, writeParts } from './multipart.js';
import { extract, idsIn, includesOf } from './xop.js';

const XOP_TYPE = 'application/xop+xml';

/** A part to send beside the XML. One that `readMessage` gave fits. */
export interface OutgoingAttachment {
  /** Its `Content-ID`. The XML can refer to it as `cid:` and this. */
  readonly id?: string | undefined;
  /** `application/octet-stream` by default. */
  readonly contentType?: string;
  readonly bytes: Uint8Array;
}

/** How a message is packed. */
export interface WriteMessageOptions {
  /** Sends binary content as parts of their own, and not as base64. */
  mtom?: boolean;
  attachments?: readonly OutgoingAttachment[];
  /** Goes in `SOAPAction` for SOAP 1.1, and in the content type for SOAP 1.2. */
  action?: string;
}

/** What `fetch` or a server's response needs. The names of the headers are in lower case. */
export interface WrittenMessage {
  readonly headers: Record<string, string>;
  readonly body: Uint8Array<ArrayBuffer>;
}

const OPTIONS: OptionNames<WriteMessageOptions> = { mtom: true, attachments: true, action: true };

type Sendable = OutgoingAttachment & { readonly contentType: string };

/** Gives the text, unless it could end its header, or its place in that header. */
function checked(what: string, text: string, forbidden: RegExp): string {
  if (typeof text !== 'string') throw new TypeError(`${what} must be a string, not ${typeof text}`);
  const [char] = forbidden.exec(text) ?? [];
  if (char === undefined) return text;
  throw new TypeError(
    `${what} "${printable(clip(text))}" cannot stand in a header, because it has "${printable(char)}"`,
  );
}

function sendable({ id, contentType, bytes }: OutgoingAttachment): Sendable {
  const view = asBytes(bytes);
  if (view === undefined) throw new TypeError("An attachment's bytes must be a Uint8Array");
  const controls = /[\0-\x08\n-\x1F\x7F-\x9F\u2028\u2029]/;
  return {
    id: id === undefined ? undefined : checked('The id', bareId(checked('The id', id, controls)), /[<>]/),
    contentType: checked('The content type', contentType || 'application/octet-stream', controls),
    bytes: view,
  };
}

/** A receiver takes every `xop:Include` of a package for a part, and finds parts by id. */
function checkIds(buffer: StreamBuffer, attachments: readonly Sendable[]): void {
  const ids = new Set<string>();
  for (const { id } of attachments) {
    if (id === undefined) continue;
    if (ids.has(id)) throw new TypeError(`Two attachments have the id "${clip(id)}"`);
    ids.add(id);
  }
  for (const href of includesOf(buffer).values()) {
    if (idsIn(href).some((id) => ids.has(id))) continue;
    throw invalidMessage(`An xop:Include refers to "${clip(href)}", which is not among the attachments`);
  }
}

/** Packs a SOAP message for HTTP, in UTF-8: as plain XML, as MTOM, or with attachments. */
export function writeMessage(buffer: StreamBuffer, options?: WriteMessageOptions): WrittenMessage {
  refuseUnknownOptions('writeMessage', options, OPTIONS);
  rangeOf(buffer);
  const { mtom = false, attachments = [], action } = options ?? {};
  if (!Array.isArray(attachments)) throw new TypeError('attachments must be a list');
  if (action !== undefined) checked('The action', action, /[^ -~]|["\\]/u);
  const version = buffer.name?.local === 'Envelope' ? versionOf(buffer.name.uri) : undefined;
  const type = version === '1.2' ? 'application/soap+xml' : 'text/xml';
  const inType: Record<string, string> = version === '1.2' && action ? { action } : {};
  const hasHeader = version === '1.1' || (version === undefined && action !== undefined);
  const headersFor = (contentType: string): Record<string, string> => ({
    'content-type': contentType,
    ...(hasHeader && { soapaction: `"${action ?? ''}"` }),
  });
  const plainType = format({ type, parameters: { charset: 'utf-8', ...inType } });
  if (!mtom && attachments.length === 0) {
    return { headers: headersFor(plainType), body: buffer.toXmlBytes() as Uint8Array<ArrayBuffer> };
  }

  const others = attachments.map(sendable);
  checkIds(buffer, others);
  // No part can have been made to hold these digits, since they are drawn after it.
  const unique = randomDigits();
  const idAt = (index: number): string => `${index}.${unique}@xml-stream-buffer`;
  const included: Sendable[] = [];
  const xml = mtom
    ? extract(buffer, (binary) => idAt(included.push(sendable({ ...binary, id: idAt(included.length + 1) }))))
    : buffer;
  const innerType = format({ type, parameters: inType });
  const rootType = mtom ? format({ type: XOP_TYPE, parameters: { charset: 'utf-8', type: innerType } }) : plainType;
  const boundary = `boundary-${unique}`;
  const parameters = {
    type: mtom ? XOP_TYPE : type,
    boundary,
    start: `<${idAt(0)}>`,
    ...(mtom && { 'start-info': innerType }),
    ...inType,
  };
  const root = { id: idAt(0), contentType: rootType, bytes: xml.toXmlBytes() };
  return {
    headers: headersFor(format({ type: 'multipart/related', parameters })),
    body: writeParts([root, ...included, ...others], boundary) as Uint8Array<ArrayBuffer>,
  };
}
