// Tells a document from what a server or a proxy printed around it, which is plain text or a little HTML.
import { Ascii } from '../grammar/ascii.js';
import { MarkupSearch } from './markup-search.js';

/** How far past a likely root a declaration is sought. */
const DECLARATION_RANGE = 1 << 16;
/** The most that may stand before a document. A stream must hold it until the document shows itself. */
const MAX_LEADING_BYTES = 1 << 24;

const HTML =
  /^(?:a|b|body|br|center|code|div|em|font|h[1-6r]|head|html|i|iframe|img|link|meta|noscript|p|pre|script|small|span|strong|style|t[dhr]|table|title)$/i;
const NEVER_CLOSED = /^[bh]r$/i;
/** The bytes of a byte order mark in UTF-8. */
const MARK = '\xEF\xBB\xBF';

/** Whether notices and banners use this element. */
export function isNoticeElement(name: string): boolean {
  return HTML.test(name);
}

/**
 * Where the first document begins: at its declaration, its doctype or the first top-level element that is no notice;
 * failing those, at the first element. It is `start` if nothing stands before the document or none is found, and
 * `undefined` if more bytes are needed to tell. With `mustBeSure`, an element is none if it may be part of a larger one,
 * or is one of several notices.
 */
export function documentStart(
  bytes: Uint8Array,
  start: number,
  end: number,
  isFinal: boolean,
  mustBeSure = false,
): number | undefined {
  const limit = Math.min(end, start + MAX_LEADING_BYTES);
  const search = new MarkupSearch(bytes, limit);
  const found = searchStart(search, start, mustBeSure);
  return search.hasSeenEnd && !isFinal && limit < start + MAX_LEADING_BYTES ? undefined : found;
}

function searchStart(search: MarkupSearch, start: number, mustBeSure: boolean): number {
  let first = -1;
  let root = -1;
  let depth = 0;
  /** The open elements that are no notices. A declaration inside one is a fault of that document. */
  let ownDepth = 0;
  /** Their tags at the top level, but for the end tags that have a start. */
  let ownRoots = 0;
  /** Where the first top-level notice of each name begins. */
  const notices = new Map<string, number>();
  /** Where the white space, comments and instructions before the position begin. */
  let prolog = start;
  for (let at = search.skipSpace(start); search.byte(at) >= 0; at = search.skipSpace(at)) {
    if (search.seesDeclaration(at)) {
      // A whole element that is no notice is a document of its own, and so is one with the name of the next root.
      if (root >= 0 && (ownDepth <= 0 || root === start)) break;
      if (at === search.skipSpace(start)) return start;
      return notices.size === 0 ? at : (notices.get(search.rootNameAt(at)) ?? at);
    }
    if (root >= 0 && at > root + DECLARATION_RANGE) break;
    const afterMisc = search.skipMisc(at);
    if (afterMisc > at) {
      at = afterMisc;
      continue;
    }
    if (root < 0 && depth <= 0 && search.sees('<!DOCTYPE', at)) return notices.get(search.rootNameAt(at)) ?? prolog;
    const tag = search.tagAt(at);
    if (search.sees('<![CDATA[', at)) at = search.find(']]>', at);
    else if (tag === undefined) at = search.find('<', at + 1);
    else {
      if (tag.isEnd && NEVER_CLOSED.test(tag.name) && first === start) return start;
      const isOwn = !isNoticeElement(tag.name);
      if (!tag.isEnd && first < 0) first = prolog;
      if (!tag.isEnd && root < 0 && depth <= 0 && isOwn) root = prolog;
      if (!tag.isEnd && depth <= 0 && !isOwn && !notices.has(tag.name)) notices.set(tag.name, prolog);
      at = search.tagEnd(at) + 1;
      const isEmpty = search.byte(at - 2) === Ascii.Slash || NEVER_CLOSED.test(tag.name);
      const step = isEmpty ? 0 : tag.isEnd ? -1 : 1;
      depth += step;
      if (isOwn && ownDepth <= 0) ownRoots++;
      if (isOwn) ownDepth += step;
    }
    prolog = at;
  }
  if (mustBeSure && (ownRoots > 1 || (root < 0 && notices.size > 1))) return start;
  return root >= 0 ? root : Math.max(first, start);
}

/** Whether a chunk of HTTP's chunked transfer coding begins here: a size, and a line end after that many bytes. */
export function seesHttpChunk(search: MarkupSearch, at: number): boolean {
  const digits = search.nameAt(at);
  const size = /^[\da-f]+$/i.test(digits) ? Number.parseInt(digits, 16) : 0;
  const end = at + digits.length;
  return size > 0 && size < MAX_LEADING_BYTES && search.sees('\r\n', end) && search.sees('\r\n', end + 2 + size);
}

/** Whether another document begins here: a declaration, or a doctype or start tag with the name of the root. */
export function seesNextDocument(search: MarkupSearch, at: number, root: string): boolean {
  if (search.seesDeclaration(at) || search.seesMisreadDocument(at)) return true;
  if (search.sees('<!DOCTYPE', at)) return search.rootNameAt(at) === root;
  const tag = search.tagAt(at);
  return tag?.name === root && !tag.isEnd;
}

/** Whether a declaration, a doctype, or a root stands here, perhaps after a byte order mark. */
export function mayBeDocument(search: MarkupSearch, at: number): boolean {
  if (search.seesDeclaration(at) || search.seesMisreadDocument(at) || search.sees('<!D', at)) return true;
  if (search.sees(MARK, at)) return search.byte(search.skipSpace(at + MARK.length)) === Ascii.Less;
  return search.byte(at) === Ascii.Less && search.byte(at + 1) > Ascii.Question;
}

/** Whether dropping what stands here, after the element `root`, surely loses nothing of a document. */
export function isOnlyNotice(search: MarkupSearch, start: number, root: string, isDeclared: boolean): boolean {
  if (search.seesMisreadDocument(start)) return false;
  // What was taken for the root may itself be a notice, with the document still to come.
  if (!isDeclared && isNoticeElement(root)) {
    const next = searchStart(search, start, true);
    const name = search.rootNameAt(next);
    const isDeclaredNext = search.seesDeclaration(search.skipSpace(next));
    return name !== root && (isDeclaredNext || (next > start && !isNoticeElement(name)));
  }
  if (search.sees('<!DOCTYPE', start) || search.sees(MARK, start)) return false;
  for (let at = search.find('<', start); search.byte(at) >= 0; at = search.find('<', at + 1)) {
    const tag = search.tagAt(at);
    if (search.seesDeclaration(at) || (tag !== undefined && (tag.name === root || !isNoticeElement(tag.name))))
      return false;
  }
  return true;
}
