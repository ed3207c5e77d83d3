// The short cut of the TypeScript engine, where there is no kernel. Like the kernel it has no errors: each function
// gives the index after its token, or -1 to leave the token to `Content`, which holds the rules.

import { indentEnd, indentOp } from '../../store/format/indentation.js';
import type { TokenListener } from '../input/token-listener.js';
import { Ascii } from './ascii.js';
import type { Content } from './content.js';
import type { OpenElement } from './open-element.js';
import { CLASSES, copyPlain, IN_NAME, Place, SLACK } from './plain-chars.js';
import { MAX_CACHED_LENGTH, type NameSymbol, SYMBOLS, symbolAt, Use } from './symbols.js';

/** Beyond this, comparing each attribute with the others would be slow. */
const MAX_ATTRIBUTES = 32;
/** A longer value gains little here, and all of it would be read twice if it turned out to have a reference. */
const MAX_VALUE = 256;

/** The attributes of the tag being read. */
const attributes: NameSymbol[] = [];

/** A valid name that is short enough to be cached. */
function nameAt(
  bytes: Uint8Array,
  view: DataView,
  at: number,
  limit: number,
  use: Use,
  guess: number,
): NameSymbol | undefined {
  const likely = SYMBOLS[guess];
  if (likely !== undefined && likely.use === use && at + likely.length < limit && likely.standsAt(view, at)) {
    if ((CLASSES[bytes[at + likely.length]] & IN_NAME) === 0) return likely;
  }
  let end = at;
  while (end < limit && end - at <= MAX_CACHED_LENGTH && (CLASSES[bytes[end]] & IN_NAME) !== 0) end++;
  const symbol = end >= limit || end === at || end - at > MAX_CACHED_LENGTH ? undefined : symbolAt(bytes, at, end, use);
  return symbol?.slot === 0 ? undefined : symbol;
}

function text({ encoder }: Content, bytes: Uint8Array, view: DataView, at: number, limit: number): number {
  const start = bytes[at] === Ascii.Return ? at + 1 : at;
  const indented = indentEnd(bytes, start, limit);
  if (indented >= 0) {
    encoder.op(indentOp(bytes, start, indented));
    return indented;
  }
  const { chars } = encoder;
  const end = copyPlain(view, at, Math.min(limit, at + MAX_VALUE), encoder, Place.Text, true);
  if (end >= limit || bytes[end] !== Ascii.Less) return -1;
  encoder.text(encoder.chars - chars, 0);
  return end;
}

function endTag(content: Content, bytes: Uint8Array, view: DataView, at: number, limit: number): number {
  const { symbol, parent, bindingsMark } = content.open as OpenElement;
  const end = at + 2 + symbol.length;
  if (end >= limit || bytes[end] !== Ascii.Greater || !symbol.standsAt(view, at + 2)) return -1;
  if (parent === undefined || symbol.hasInvalidBytes) return -1;
  content.encoder.endElement();
  content.bindings.unwind(bindingsMark);
  content.sibling = symbol;
  content.open = parent;
  return end + 1;
}

/** Numbers the attributes' names. Returns false if one is unbound, or if two are or may be the same. */
function resolveAttributes({ bindings, encoder }: Content, count: number): boolean {
  const { fields, names } = encoder;
  let prefixed: NameSymbol | undefined;
  for (let i = 0; i < count; i++) {
    const attribute = attributes[i];
    const id = bindings.idOf(attribute, names);
    if (id < 0) return false;
    for (let earlier = 0; earlier < i; earlier++) if (fields[2 * earlier] === id) return false;
    fields[2 * i] = id;
    if (attribute.prefix === '') continue;
    if (prefixed !== undefined && prefixed.prefix !== attribute.prefix) return false;
    prefixed = attribute;
  }
  return true;
}

/** A tag with one space before each attribute, and no declarations. */
function startTag(content: Content, bytes: Uint8Array, view: DataView, at: number, limit: number): number {
  const { encoder, bindings } = content;
  const { naming } = content.scanner;
  const element = nameAt(bytes, view, at + 1, limit, Use.Element | naming, content.guess);
  if (element === undefined || content.depth >= content.scanner.limits.depth) return -1;
  const { fields, chars } = encoder;
  let pos = at + 1 + element.length;
  let count = 0;
  for (let previous = element; bytes[pos] === Ascii.Space && bytes[pos + 1] !== Ascii.Slash; count++) {
    const attribute = nameAt(bytes, view, pos + 1, limit, Use.Attribute | naming, previous.nextAttribute);
    if (attribute === undefined || attribute.declares !== undefined || count === MAX_ATTRIBUTES) return -1;
    pos += 1 + attribute.length;
    const quote = bytes[pos + 1];
    if (bytes[pos] !== Ascii.Equals || (quote !== Ascii.Quote && quote !== Ascii.Apostrophe)) return -1;
    pos = copyPlain(view, pos + 2, Math.min(limit, pos + MAX_VALUE), encoder, Place.Attribute, true);
    if (pos >= limit || bytes[pos++] !== quote) return -1;
    attributes[count] = attribute;
    fields[2 * count] = 0;
    fields[2 * count + 1] = encoder.chars - chars;
    previous.nextAttribute = attribute.slot;
    previous = attribute;
  }
  if (bytes[pos] === Ascii.Space) pos++;
  const isEmpty = bytes[pos] === Ascii.Slash;
  if (bytes[isEmpty ? ++pos : pos] !== Ascii.Greater) return -1;
  const id = bindings.idOf(element, encoder.names);
  if (id < 0 || (count > 0 && !resolveAttributes(content, count))) return -1;
  content.learn(element);
  encoder.startElement(id, count);
  if (isEmpty) encoder.endElement(true);
  else content.push(element, encoder.names.names[id], bindings.mark, at, false);
  content.sibling = isEmpty ? element : undefined;
  return pos + 1;
}

/** Inside an element of XML 1.0, reads plain text and plainly written tags until anything else comes. */
export function readPlainTokens(content: Content, log: TokenListener | undefined): void {
  const { scanner, encoder, entities } = content;
  const { limits } = scanner;
  if (content.open === undefined || (entities.dtd !== undefined && entities.dtd.elements.size > 0)) return;
  if (limits.attributes < MAX_ATTRIBUTES || limits.nameLength < MAX_CACHED_LENGTH || limits.valueBytes < MAX_VALUE)
    return;
  const { bytes, view } = scanner;
  // Short of this, reading ahead stays within the input.
  const limit = scanner.end - SLACK;
  let { pos } = scanner;
  while (pos < limit && !encoder.isFull) {
    const { contentLength, chars } = encoder;
    let next: number;
    log?.note(pos);
    if (bytes[pos] !== Ascii.Less) next = text(content, bytes, view, pos, limit);
    else if (bytes[pos + 1] === Ascii.Slash) next = endTag(content, bytes, view, pos, limit);
    else next = startTag(content, bytes, view, pos, limit);
    if (next < 0) {
      encoder.contentLength = contentLength;
      encoder.chars = chars;
      break;
    }
    pos = next;
  }
  scanner.pos = pos;
}
