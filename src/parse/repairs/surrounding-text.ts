import { Fault, NEED_MORE } from '../errors/fault.js';
import { recommend } from '../errors/wording.js';
import type { Content } from '../grammar/content.js';
import { namesDownTo } from '../grammar/open-element.js';
import type { Scanner } from '../grammar/scanner.js';
import { MarkupSearch } from './markup-search.js';
import {
  documentStart,
  isNoticeElement,
  isOnlyNotice,
  mayBeDocument,
  seesHttpChunk,
  seesNextDocument,
} from './notices.js';

const REPAIR = 'surrounding-text';
/** How much of what follows a root is judged before the repair is made or recommended. */
const TRAILER_RANGE = 1024;
const ADVICE_RANGE = 1 << 14;
const CONCATENATED = '; split reads documents end to end with the concatenated option';

/** Where the document begins, if the text at the position is only a notice before it. Otherwise the position. */
export function afterLeadingText(scanner: Scanner): number {
  const { bytes, pos, end, isFinal } = scanner;
  // An error must come quickly, so for mere advice the search is short.
  const limit = scanner.mends(REPAIR) ? Number.POSITIVE_INFINITY : pos + ADVICE_RANGE;
  const start = documentStart(bytes, pos, Math.min(end, limit), isFinal || end >= limit, !scanner.mends(REPAIR));
  if (start === undefined) throw NEED_MORE;
  if (start > pos) checkIsNotChunked(scanner, start);
  return start;
}

/** Dropping the size of the first chunk would leave those of the others in the document's text. */
function checkIsNotChunked({ bytes, pos, end, isFinal }: Scanner, start: number): void {
  const leading = new MarkupSearch(bytes, start);
  const at = leading.skipSpace(leading.sees('HTTP/', pos) ? leading.find('\r\n\r\n', pos) : pos);
  const search = new MarkupSearch(bytes, end);
  if (seesHttpChunk(search, at)) {
    throw new Fault('text-outside-root', "The input is in HTTP's chunked transfer coding; decode it first", at);
  }
  if (search.hasSeenEnd && !isFinal) throw NEED_MORE;
}

/** Recommends the repair for an XML declaration that has only notices, comments or instructions before it. */
export function adviseOnLateDeclaration(fault: Fault, start: number, { scanner, open, entities }: Content): void {
  const isLate =
    fault.code === 'invalid-declaration' && new MarkupSearch(scanner.bytes, scanner.end).seesDeclaration(start);
  if (!isLate || entities.dtd !== undefined || scanner.settings.fragment || scanner.mends(REPAIR)) return;
  if (namesDownTo(open).every(({ qname }) => isNoticeElement(qname))) recommend(REPAIR, fault);
}

/**
 * For a fault in what begins at `start`, after the root. If the repair applies, warns that all the rest is dropped.
 * Otherwise throws the fault.
 */
export function beginTrailer(fault: Fault, start: number, isDeclared: boolean, content: Content): void {
  const { scanner } = content;
  const root = content.sibling?.qname ?? '';
  const end = Math.min(scanner.end, start + TRAILER_RANGE);
  const search = new MarkupSearch(scanner.bytes, end);
  const applies = scanner.mends(REPAIR)
    ? !seesNextDocument(search, start, root)
    : scanner.settings.explainsFaults && !scanner.hasSeenEnd && isOnlyNotice(search, start, root, isDeclared);
  const next = scanner.paddingEnd(start);
  const isDocument =
    !applies && scanner.settings.explainsFaults && (mayBeDocument(search, start) || mayBeDocument(search, next));
  if ((applies || search.hasSeenEnd) && end < start + TRAILER_RANGE && !scanner.isFinal) throw NEED_MORE;
  if (isDocument) fault.reason += CONCATENATED;
  if (!applies) throw fault;
  if (!scanner.mends(REPAIR)) throw recommend(REPAIR, fault);
  scanner.pos = start;
  scanner.warnings = undefined;
  scanner.hasSeenEnd = false;
  scanner.repair(REPAIR, 'text-outside-root', 'Text is not allowed after the root element', start);
  content.reportWarnings(end);
}

/** Drops text up to the next markup. A second document is never dropped. */
export function skipTrailer({ scanner, sibling }: Content, isAmidText: boolean): void {
  const { bytes, pos, end, isFinal } = scanner;
  const head = new MarkupSearch(bytes, Math.min(end, pos + TRAILER_RANGE));
  if (!isAmidText && seesNextDocument(head, pos, sibling?.qname ?? '')) {
    throw new Fault('multiple-roots', `A second document begins here, which no repair drops${CONCATENATED}`, pos);
  }
  if (head.hasSeenEnd && !isFinal && end < pos + TRAILER_RANGE) throw NEED_MORE;
  scanner.pos = new MarkupSearch(bytes, end).find('<', pos + 1);
}
