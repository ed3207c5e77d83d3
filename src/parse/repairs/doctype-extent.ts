import { isSpace } from '../../model/chars.js';
import { Ascii } from '../grammar/ascii.js';
import { MarkupSearch } from './markup-search.js';

/** Where a doctype ends, whether it is well-formed or not. */
export interface DoctypeExtent {
  readonly end: number;
  /** Where the root's start tag begins. */
  readonly root: number;
  /** Whether it has values in quotes, as entities and attribute defaults do, that the document would be without. */
  readonly hasValues: boolean;
}

/** Where the value in quotes that begins here ends, or `at` if the quote is a stray one. */
function skipLiteral(search: MarkupSearch, at: number): number {
  const quote = search.byte(at);
  if ((quote !== Ascii.Quote && quote !== Ascii.Apostrophe) || !isSpace(search.byte(at - 1))) return at;
  const end = search.find(String.fromCharCode(quote), at + 1) + 1;
  const after = search.byte(end);
  return isSpace(after) || after === Ascii.Greater || after === Ascii.OpenBracket ? end : at;
}

/**
 * Brackets cannot be trusted in a malformed doctype, so this looks for the root: no DTD has a start tag outside its
 * values and comments. Until the internal subset is closed, only the name that the doctype gives counts, since
 * `<ELEMENT` may be a slip. It is `undefined` if the bytes do not show the root.
 */
export function doctypeExtent(
  bytes: Uint8Array,
  start: number,
  limit: number,
  isFinal: boolean,
): DoctypeExtent | undefined {
  const search = new MarkupSearch(bytes, limit);
  let end = start + '<!DOCTYPE'.length;
  const name = search.nameAt(search.skipSpace(end));
  let isInSubset = false;
  let hasValues = false;
  for (let at = search.skipSpace(end); at < limit && (isFinal || !search.hasSeenEnd); at = search.skipSpace(at)) {
    const byte = bytes[at];
    const tag = search.tagAt(at);
    if (tag !== undefined && !tag.isEnd && (!isInSubset || tag.name === name)) return { end, root: at, hasValues };
    const afterMisc = search.skipMisc(at);
    if (afterMisc > at) {
      at = afterMisc;
      continue;
    }
    if (byte === Ascii.OpenBracket || byte === Ascii.Less) isInSubset = true;
    else if (byte === Ascii.CloseBracket) isInSubset = false;
    else if (byte === Ascii.Quote || byte === Ascii.Apostrophe) hasValues ||= isInSubset;
    at = Math.max(at + 1, skipLiteral(search, at));
    end = at;
  }
  return undefined;
}
