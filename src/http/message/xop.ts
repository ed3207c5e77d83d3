// XML-binary Optimized Packaging: an element whose content is bytes travels as an `xop:Include` and a part.

import { bufferOf, rangeOf, type StreamBuffer } from '../../buffer/stream-buffer.js';
import { attributesOf } from '../../model/attributes.js';
import { trimSpace } from '../../model/chars.js';
import { clip } from '../../model/error.js';
import { describeName, makeName, type QName } from '../../model/name.js';
import { isContent } from '../../soap/reference-graph.js';
import { rewrite } from '../../soap/rewrite.js';
import { Cursor, Event } from '../../store/format/cursor.js';
import { deliver } from '../../store/format/replay.js';
import { invalidMessage } from './faults.js';

const XOP_NAMESPACE = 'http://www.w3.org/2004/08/xop/include';

export interface Binary {
  readonly bytes: Uint8Array;
  readonly contentType: string;
}

function isInclude({ uri, local }: QName): boolean {
  return local === 'Include' && uri === XOP_NAMESPACE;
}

/** The `href` of each `xop:Include`, by the number of its parent among the elements that are not inside one. */
export function includesOf(buffer: StreamBuffer): Map<number, string> {
  const includes = new Map<number, string>();
  const open: { number: number; children: number }[] = [];
  const cursor = new Cursor(rangeOf(buffer));
  let count = 0;
  for (let event = cursor.next(); event !== Event.None; event = cursor.next()) {
    const parent = open.at(-1);
    if (event === Event.EndElement) {
      open.pop();
      if (parent === undefined || parent.children < 2 || !includes.has(parent.number)) continue;
      throw invalidMessage(`An xop:Include must be all the content of ${describeName(cursor.element)}`);
    }
    if (parent !== undefined && isContent(event, cursor)) parent.children++;
    if (event !== Event.StartElement) continue;
    if (!isInclude(cursor.element)) {
      open.push({ number: count++, children: 0 });
      continue;
    }
    const href = cursor.attributes.get('href');
    if (parent === undefined || href === undefined) throw invalidMessage('An xop:Include needs a parent and an href');
    includes.set(parent.number, trimSpace(href));
    cursor.skip();
  }
  return includes;
}

/** The ids that a `cid:` URL may stand for (RFC 2392), likeliest first. Some senders do not escape the id. */
export function idsIn(href: string): string[] {
  if (!/^cid:/i.test(href)) throw invalidMessage(`An xop:Include refers to "${clip(href)}", which is no cid: URL`);
  const written = href.slice('cid:'.length);
  try {
    return [decodeURIComponent(written), written];
  } catch {
    return [written];
  }
}

/** A copy in which each element that holds an `xop:Include` has the bytes that `resolve` gives for its `href`. */
export function inline(buffer: StreamBuffer, resolve: (href: string) => Binary): StreamBuffer {
  const includes = includesOf(buffer);
  if (includes.size === 0) return buffer;
  const range = rangeOf(buffer);
  const cursor = new Cursor(range);
  let count = 0;
  const copy = rewrite(range, (out) => {
    for (let event = cursor.next(); event !== Event.None; event = cursor.next()) {
      deliver(cursor, event, out);
      const href = event === Event.StartElement ? includes.get(count++) : undefined;
      if (href === undefined) continue;
      const { bytes, contentType } = resolve(href);
      out.binary(bytes, contentType);
      cursor.skipContent();
    }
  });
  return bufferOf(copy);
}

/** A copy in which binary content that is all of its element is an `xop:Include` of the id that `attach` gives it. */
export function extract(buffer: StreamBuffer, attach: (binary: Binary) => string): StreamBuffer {
  const range = rangeOf(buffer);
  const cursor = new Cursor(range);
  const name = makeName('xop:Include', XOP_NAMESPACE);
  const copy = rewrite(range, (out) => {
    let previous = Event.None;
    for (let event = cursor.next(); event !== Event.None; event = cursor.next()) {
      if (event === Event.Binary && previous === Event.StartElement) {
        const binary = { bytes: cursor.attachment as Uint8Array, contentType: cursor.value };
        event = cursor.next();
        if (event === Event.EndElement) {
          out.startElement(name, attributesOf({ href: `cid:${attach(binary)}` }), undefined);
          out.endElement();
        } else {
          out.binary(binary.bytes, binary.contentType);
        }
      }
      deliver(cursor, event, out);
      previous = event;
    }
  });
  return bufferOf(copy);
}
