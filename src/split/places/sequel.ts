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
  /** NULs or Ctrl-Zs, with markup after them. Some protocols end each document with a NUL. */
  Separator,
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
    at = search.skipProlog(documentStart(bytes, pos, Math.min(end, pos + MAX_TRAILER), true) as number);
    const isSettled = isFinal || end >= pos + MAX_TRAILER || search.seesDeclaration(at);
    if (!isSettled) throw NEED_MORE;
    const isLastNotice = isNotice(search, at, root) && !search.seesDeclaration(search.find('<?xml', at));
    if (search.byte(at) !== Ascii.Less || isLastNotice) at = end;
  }
  if (search.byte(at) === Ascii.Less || end >= pos + MAX_TRAILER) return Sequel.Document;
  if (!isFinal) throw NEED_MORE;
  return Sequel.Trailer;
}

/** In UTF-16BE and UTF-32BE a document begins with NULs too, and more of them follow its `<`. */
function afterPadding(scanner: Scanner): Sequel {
  const length = scanner.paddingEnd() - scanner.pos;
  const next = scanner.peekOrEnd(length);
  if (next === END) return Sequel.Epilog;
  if (next === Ascii.Less && scanner.peekOrEnd(length + 1) !== 0) return Sequel.Separator;
  return length < 4 ? Sequel.Document : Sequel.Epilog;
}

/** Judges the token at the position, which follows the element `root`. */
export function sequelOf(scanner: Scanner, root: string): Sequel {
  const byte = scanner.peek();
  const documentIf = (condition: boolean): Sequel => (condition ? Sequel.Document : Sequel.Epilog);
  if (isSpace(byte)) return Sequel.Epilog;
  if (isPadding(byte)) return afterPadding(scanner);
  if (byte !== Ascii.Less) return afterText(scanner, root);
  if (scanner.sees('<?')) return documentIf(scanner.sees('<?xml') && isSpace(scanner.peekOrEnd('<?xml'.length)));
  if (scanner.sees('<!--') || scanner.sees('</')) return Sequel.Epilog;
  if (!scanner.mends('surrounding-text') || isNoticeElement(root)) return Sequel.Document;
  const search = new MarkupSearch(scanner.bytes, scanner.end);
  const mayBeNotice = isNotice(search, scanner.pos, root);
  if (search.hasSeenEnd && !scanner.isFinal) throw NEED_MORE;
  return mayBeNotice ? afterText(scanner, root) : Sequel.Document;
}
