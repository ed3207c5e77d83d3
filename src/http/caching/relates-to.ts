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
/** The stride and the first byte at which ASCII is sought: in UTF-8 and the like, and in UTF-16 of either order. */
const LAYOUTS = [
  [1, 0],
  [2, 0],
  [2, 1],
];
const RELATES_TO = /<(?:[^\s<>:/]+:)?RelatesTo(?:\s[^<>]*)?>([^<]*(?:<!\[CDATA\[[^<\]]*\]\]>[^<]*)?)/g;

/** `stride` is the number of bytes in an ASCII character. */
export type Span = readonly [start: number, end: number, stride: number];

/** The id is written in ASCII with no line end, so it fits any encoding that the search can read, and stays text. */
export function withId(body: Uint8Array, [start, end, stride]: Span, id: string): Uint8Array {
  const text = id.replace(/[^ -~]|[<>&]/gu, (char) => `&#${char.codePointAt(0)};`);
  const bytes = encodeUtf8(stride === 1 ? text : text.replace(/./g, '$&\0'));
  return concatBytes([body.subarray(0, start), bytes, body.subarray(end)]);
}

/** One character for every `stride` bytes. */
function asciiOf(body: Uint8Array, stride: number, first: number): string {
  const bytes = new Uint8Array(Math.min(body.length, REACH) / stride);
  for (let i = 0; i < bytes.length; i++) bytes[i] = Math.min(body[first + i * stride], 0x7f);
  return new TextDecoder().decode(bytes);
}

/** Where the text of a reply's one `RelatesTo` lies in its body, if that can be shown. */
export function spanOfRelatesTo(body: Uint8Array, headers: HeaderMap): Span | undefined {
  const probe = randomDigits();
  let tries = 0;
  for (const [stride, first] of LAYOUTS) {
    for (const { 0: all, 1: content, index } of asciiOf(body, stride, first).matchAll(RELATES_TO)) {
      if (tries++ === MAX_TRIES) return undefined;
      const start = first + stride * (index + all.length - content.trimStart().length);
      const span: Span = [start, start + stride * content.trim().length, stride];
      const envelope = envelopeIn(withId(body, span, probe), headers);
      if (envelope !== undefined && repliedIdsOf(envelope)[0] === probe) return span;
    }
  }
  return undefined;
}
