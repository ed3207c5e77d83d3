import type { QName } from './name.js';

/** Where a fault lies. Every part is optional, since not every fault has a place in some input. */
export interface XmlErrorDetails {
  line?: number;
  column?: number;
  offset?: number;
  systemId?: string;
  path?: string;
  element?: QName;
  attribute?: QName;
  excerpt?: string;
  cause?: unknown;
}

/** Controls, the marks that reorder or break a line, and what is no character. */
const UNPRINTABLE =
  /[\0-\x1F\x7F-\x9F\u061C\u200E\u200F\u2028-\u202E\u2066-\u206F\uFEFF\uFFF9-\uFFFB\uFFFE\uFFFF\uD800-\uDFFF]/gu;
/** Most text has none of these, and a flood of warnings would feel the closer look. */
const BEYOND_PLAIN = /[^ -~…]/;
const SURROGATE = /[\uD800-\uDFFF]/;
const EXCERPT_BEFORE = 60;
const EXCERPT_AFTER = 40;
/** How much of the end of a path a message shows. */
export const MESSAGE_PATH_LENGTH = 200;

function escapeOf(char: string): string {
  return `\\u${char.charCodeAt(0).toString(16).padStart(4, '0')}`;
}

/** `text` as one line, with whatever a terminal or a log would act on written as an escape. */
export function printable(text: string): string {
  if (!BEYOND_PLAIN.test(text)) return text;
  return text.replace(UNPRINTABLE, (char) => {
    if ('\t\n\r'.includes(char)) return JSON.stringify(char).slice(1, -1);
    const hex = escapeOf(char).slice(2).toUpperCase();
    return char < '\u0100' ? `\\x${hex.slice(2)}` : `\\u${hex}`;
  });
}

/** The same for data, which keeps its lines and tabs. JSON stays valid, and keeps its meaning. */
export function printableLines(text: string): string {
  return text.replace(UNPRINTABLE, (char) => (char === '\t' || char === '\n' ? char : escapeOf(char)));
}

/** The start of `text`, short enough to quote in a message. */
export function clip(text: string, length = 80): string {
  return text.length > length ? `${text.slice(0, length)}…` : text;
}

/** Whole characters: `count` from the start of `text`, or with a negative count from its end. */
function charsOf(text: string, count: number): string {
  const range = count < 0 ? [count] : [0, count];
  const near = text.slice(...range.map((index) => 2 * index));
  return SURROGATE.test(near) ? [...near].slice(...range).join('') : near.slice(...range);
}

/** One line of content with a caret under the place where `before` meets `after`. */
export function excerptOf(before: string, after: string): string {
  const left = charsOf(before, -EXCERPT_BEFORE);
  const right = charsOf(after, EXCERPT_AFTER);
  const head = (left.length < before.length ? '…' : '') + printable(left);
  const tail = printable(right) + (right.length < after.length ? '…' : '');
  const width = SURROGATE.test(head) ? [...head].length : head.length;
  // Joining copies, so the excerpt is no slice of a long text.
  return [head, tail, '\n', ' '.repeat(width), '^'].join('');
}

/** The path from the root through the given elements: `/soap:Envelope/soap:Body`. */
export function pathOf(elements: readonly { qname: string }[]): string {
  return `/${elements.map((element) => element.qname).join('/')}`;
}

function messageOf(reason: string, { systemId, line, column, path, excerpt }: XmlErrorDetails): string {
  const place: string[] = [];
  if (systemId !== undefined) place.push(systemId);
  if (line !== undefined) place.push(`line ${line}, column ${column}`);
  if (path !== undefined && path !== '/') {
    place.push(`in ${path.length > MESSAGE_PATH_LENGTH ? `…${path.slice(-MESSAGE_PATH_LENGTH)}` : path}`);
  }
  const lines = [reason];
  if (place.length > 0) lines.push(`(${printable(place.join(', '))})`);
  if (excerpt !== undefined) lines.push(excerpt);
  return lines.join('\n');
}

/** A fault in XML, in a stream of events, in a path or in a stored buffer. Warnings have this type too. */
export class XmlError extends Error {
  /** The kind of fault, in kebab-case. Codes are stable; messages are not. */
  readonly code: string;
  /** The cause alone: the first line of `message`. */
  readonly reason: string;
  /** The line, from 1. */
  readonly line: number | undefined;
  /** The column in characters, from 1. */
  readonly column: number | undefined;
  /** From 0, in the input's own units: bytes, or a string's UTF-16 units. */
  readonly offset: number | undefined;
  readonly systemId: string | undefined;
  /** The open elements from the root, such as `/soap:Envelope/soap:Body`. */
  readonly path: string | undefined;
  /** The element in or at which the fault lies. */
  readonly element: QName | undefined;
  /** The attribute in which the fault lies. */
  readonly attribute: QName | undefined;
  /** A line of the failed content, and a line with a caret under the fault. Safe to print. */
  readonly excerpt: string | undefined;

  constructor(code: string, reason: string, details: XmlErrorDetails = {}) {
    const safeReason = printable(reason);
    super(messageOf(safeReason, details), 'cause' in details ? { cause: details.cause } : undefined);
    this.code = code;
    this.reason = safeReason;
    this.line = details.line;
    this.column = details.column;
    this.offset = details.offset;
    this.systemId = details.systemId;
    this.path = details.path;
    this.element = details.element;
    this.attribute = details.attribute;
    this.excerpt = details.excerpt;
    // Until its stack trace is first read, V8 keeps every object that was on the stack alive, and so the input.
    if (Error.stackTraceLimit !== 0) void this.stack;
  }
}

XmlError.prototype.name = 'XmlError';
