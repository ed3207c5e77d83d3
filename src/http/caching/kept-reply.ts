import { bufferOf, rangeOf, type StreamBuffer } from '../../buffer/stream-buffer.js';
import { concatBytes } from '../../model/bytes.js';
import { Cursor } from '../../store/format/cursor.js';
import { Recorder } from '../../store/recorder.js';
import { decodeUtf8, encodeUtf8 } from '../../store/utf8.js';
import type { Freshness } from './freshness.js';
import type { Span } from './relates-to.js';

const LINE_END = 0x0a;

export type HeaderList = readonly (readonly [name: string, value: string])[];

/** A part that a client has taken out of the body. */
export interface ReplyPart {
  readonly headers: Readonly<Record<string, string>>;
  readonly bytes: Uint8Array;
}

/** A successful reply. Its body is as the service wrote it, less any compression. */
export interface Reply {
  readonly status: number;
  readonly statusText: string;
  readonly headers: HeaderList;
  readonly body: Uint8Array;
  readonly parts: readonly ReplyPart[] | undefined;
}

/** What must be known of a reply to serve it again. */
export interface Notes extends Omit<Freshness, 'ttl'> {
  /** By `Date.now()`. */
  readonly receivedAt: number;
  /** The request's headers that `Vary` names and the key leaves out, and a hash of the values that they had. */
  readonly varied: readonly string[];
  readonly variant: string;
  /** The trace headers in which it repeats the request's. */
  readonly echoed: readonly string[];
  readonly relatesTo: Span | undefined;
}

export type KeptReply = Reply & { readonly notes: Notes };

/**
 * A reply as a cache's entry: one piece of binary content, with a line of JSON, the body and the parts. The bytes are
 * kept, and not their events, because a hit must be what the miss was: signatures and clients depend on how it is written.
 */
export function toEntry({ body, parts, ...rest }: KeptReply): StreamBuffer {
  const sizes = parts?.map(({ headers, bytes }) => ({ headers, length: bytes.length }));
  // JSON has no `Infinity`.
  const head = JSON.stringify({ ...rest, length: body.length, sizes }, (_, value) =>
    value === Infinity ? Number.MAX_VALUE : value,
  );
  const out = new Recorder();
  out.binary(concatBytes([encodeUtf8(`${head}\n`), body, ...(parts ?? []).map(({ bytes }) => bytes)]), '');
  return bufferOf(out.finish());
}

/** The body and the parts are views of the entry: copy them before a user gets them. */
export function fromEntry(entry: StreamBuffer): KeptReply {
  const cursor = new Cursor(rangeOf(entry));
  cursor.next();
  const bytes = cursor.attachment as Uint8Array;
  let at = bytes.indexOf(LINE_END) + 1;
  const { length, sizes, ...rest } = JSON.parse(decodeUtf8(bytes, 0, at));
  const take = (count: number): Uint8Array => {
    at += count;
    return bytes.subarray(at - count, at);
  };
  const body = take(length);
  const parts = sizes?.map((size: ReplyPart & { length: number }) => ({
    headers: size.headers,
    bytes: take(size.length),
  }));
  return { ...rest, body, parts };
}
