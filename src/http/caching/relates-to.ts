// A reply is kept as it was sent, so the request's id is replaced in its bytes, where a test has shown it to stand.

import { randomDigits } from '../../cache/random.js';
import { concatBytes } from '../../model/bytes.js';
import { encodeUtf8 } from '../../store/utf8.js';
import type { HeaderMap } from '../message/headers.js';
import { envelopeIn } from './envelope-in.js';
import { repliedIdsOf } from './soap-headers.js';

/** How many places are tried, and how far into a body. Each try parses the reply. */
const MAX_TRIES = 4;
const REACH = 1 << 20;

export type Span = readonly [start: number, end: number];

/** The id is written in ASCII with no line end, so it fits any encoding that the search can read, and stays text. */
export function withId(body: Uint8Array, [start, end]: Span, id: string): Uint8Array {
  const text = id.replace(/[^ -~]|[<>&]/gu, (char) => `&#${char.codePointAt(0)};`);
  return concatBytes([body.subarray(0, start), encodeUtf8(text), body.subarray(end)]);
}

/** Where the text of a reply's one `RelatesTo` lies in its body, if that can be shown. */
export function spanOfRelatesTo(body: Uint8Array, headers: HeaderMap): Span | undefined {
  // One character for each byte.
  const text = new TextDecoder().decode(body.subarray(0, REACH).map((byte) => (byte < 0x80 ? byte : 0x3f)));
  const probe = randomDigits();
  let tries = 0;
  for (const { 0: all, 1: content, index } of text.matchAll(/<(?:[^\s<>:/]+:)?RelatesTo(?:\s[^<>]*)?>([^<]*)/g)) {
    if (tries++ === MAX_TRIES) break;
    const start = index + all.length - content.trimStart().length;
    const span: Span = [start, start + content.trim().length];
    const envelope = envelopeIn(withId(body, span, probe), headers);
    if (envelope !== undefined && repliedIdsOf(envelope)[0] === probe) return span;
  }
  return undefined;
}
