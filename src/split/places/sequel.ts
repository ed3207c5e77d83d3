import { isSpace } from '../../model/chars.js';
import { NEED_MORE } from '../../parse/errors/fault.js';
import { Ascii } from '../../parse/grammar/ascii.js';
import { END, isPadding, type Scanner } from '../../parse/grammar/scanner.js';
import { MarkupSearch } from '../../parse/repairs/markup-search.js';
import { documentStart, isNoticeElement } from '../../parse/repairs/notices.js';

/** The most that is held to learn that text after a document is followed by no other. */
const MAX_TRAILER = 1 << 16;

/** What a token after a root is, when documents stand end to end. */
export const enum Sequel {
  /** Part of this document. */
  Epilog,
  /** The start of the next, or of text before that. */
  Document,
  /** Text with no document after it. */
  Trailer,
}

function isNotice(search: MarkupSearch, at: number, root: string): boolean {
  const name = search.tagAt(at)?.name ?? root;
  return name !== root && isNoticeElement(name);
}

/** For text, or a notice that the repair would drop. */
function afterText(scanner: Scanner, root: string): Sequel {
  const { bytes, pos, end, isFinal, encoding } = scanner;
  const search = new MarkupSearch(bytes, Math.min(end, pos + MAX_TRAILER));
  // Read as UTF-16 or UTF-32, no markup of another encoding shows.
  const mayHideMarkup = bytes[pos] >= 0x80 && /^UTF-(16|32)/.test(encoding);
  if (mayHideMarkup || search.seesMisreadDocument(pos)) return Sequel.Document;
  let at = search.find('<', pos);
  if (scanner.mends('surrounding-text')) {
    at = search.skipSpace(documentStart(bytes, pos, Math.min(end, pos + MAX_TRAILER), true) as number);
    while (search.skipMisc(at) > at) at = search.skipSpace(search.skipMisc(at));
    const isSettled = isFinal || end >= pos + MAX_TRAILER || search.seesDeclaration(at);
    if (!isSettled) throw NEED_MORE;
    if (search.byte(at) !== Ascii.Less || isNotice(search, at, root)) at = end;
  }
  if (search.byte(at) === Ascii.Less || end >= pos + MAX_TRAILER) return Sequel.Document;
  if (!isFinal) throw NEED_MORE;
  return Sequel.Trailer;
}

/** Judges the token at the position, which follows the element `root`. */
export function sequelOf(scanner: Scanner, root: string): Sequel {
  const byte = scanner.peek();
  const documentIf = (condition: boolean): Sequel => (condition ? Sequel.Document : Sequel.Epilog);
  if (isSpace(byte)) return Sequel.Epilog;
  if (isPadding(byte)) {
    const isFiller = (ahead: number): boolean => {
      const next = scanner.peekOrEnd(ahead);
      return next === END || isPadding(next) || isSpace(next);
    };
    return documentIf(!(isFiller(1) && isFiller(2) && isFiller(3)));
  }
  if (byte !== Ascii.Less) return afterText(scanner, root);
  if (scanner.sees('<?')) return documentIf(scanner.sees('<?xml') && isSpace(scanner.peekOrEnd('<?xml'.length)));
  if (scanner.sees('<!--') || scanner.sees('</')) return Sequel.Epilog;
  if (!scanner.mends('surrounding-text') || isNoticeElement(root)) return Sequel.Document;
  const search = new MarkupSearch(scanner.bytes, scanner.end);
  const mayBeNotice = isNotice(search, scanner.pos, root);
  if (search.hasSeenEnd && !scanner.isFinal) throw NEED_MORE;
  return mayBeNotice ? afterText(scanner, root) : Sequel.Document;
}
