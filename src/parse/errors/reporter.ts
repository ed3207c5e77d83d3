import { excerptOf, MESSAGE_PATH_LENGTH, XmlError } from '../../model/error.js';
import type { QName } from '../../model/name.js';
import { decodeUtf8 } from '../../store/utf8.js';
import { describeEntity } from '../dtd/dtd.js';
import type { InputDecoder } from '../encoding/input-decoder.js';
import { Ascii } from '../grammar/ascii.js';
import type { Entities, Expansion } from '../grammar/entities.js';
import type { OpenElement } from '../grammar/open-element.js';
import type { Place } from '../grammar/plain-chars.js';
import type { Scanner } from '../grammar/scanner.js';
import { TokenEnd } from '../grammar/token-end.js';
import type { Fault } from './fault.js';
import { type Counter, Position } from './position.js';

/** The bytes that an excerpt may need on either side of a fault. */
export const EXCERPT_BYTES = 256;

function isLineEnd(byte: number): boolean {
  return byte === Ascii.LineFeed || byte === Ascii.Return;
}

interface Path {
  path: string;
  pathEnd: string;
}

/** Engines join strings without copying, so paths share their starts, as long as nothing reads them. */
function pathBelow(parent: Path | undefined, { qname }: QName): Path {
  const step = `/${qname}`;
  return {
    path: (parent?.path ?? '') + step,
    pathEnd: ((parent?.pathEnd ?? '') + step).slice(-MESSAGE_PATH_LENGTH - 1),
  };
}

/** Each element's path is worked out once, so a warning costs the same at any depth. */
function pathOf(innermost: OpenElement | undefined): Path | undefined {
  const waiting: OpenElement[] = [];
  for (let element = innermost; element?.path === ''; element = element.parent) waiting.push(element);
  for (const element of waiting.reverse()) Object.assign(element, pathBelow(element.parent, element.name));
  return innermost;
}

/** What a fault is about, besides its place. */
export interface Subject {
  readonly open: OpenElement | undefined;
  /** The start tag being read, if any, and its attribute. */
  readonly element: QName | undefined;
  readonly attribute: QName | undefined;
}

/** Knows lines and columns, and turns faults into errors. It does no work until it is asked. */
export class Reporter {
  readonly position = new Position();
  /** The bytes of UTF-8 that lie before the scanner's. */
  base = 0;
  readonly #scanner: Scanner;
  readonly #entities: Entities;
  readonly #decoder: InputDecoder;
  readonly #counter: Counter | undefined;

  constructor(scanner: Scanner, entities: Entities, decoder: InputDecoder, counter: Counter | undefined) {
    this.#scanner = scanner;
    this.#entities = entities;
    this.#decoder = decoder;
    this.#counter = counter;
  }

  /** The document's bytes, even while an entity is being read. */
  get #bytes(): Uint8Array {
    return (this.#entities.outermost ?? this.#scanner).bytes;
  }

  /** Gives each open element its line and column, since the position cannot come back for them. */
  locateElements(innermost: OpenElement | undefined): void {
    if (innermost === undefined || innermost.line !== 0) return;
    const waiting: OpenElement[] = [];
    for (let element: OpenElement | undefined = innermost; element?.line === 0; element = element.parent)
      waiting.push(element);
    for (const element of waiting.reverse()) {
      this.#advance(element.offset - this.base);
      element.line = this.position.line;
      element.column = this.position.column;
    }
  }

  /** Moves the position to an index in the document's bytes. */
  locate(at: number, open: OpenElement | undefined): Position {
    this.locateElements(open);
    this.#advance(at);
    return this.position;
  }

  /** Accounts for the first `length` bytes, which are about to be dropped. */
  drop(length: number, open: OpenElement | undefined): void {
    this.#decoder.offsetOf(this.locate(length, open));
    this.base += length;
    this.#entities.earlierBytes += length;
  }

  /**
   * Where the excerpt of a fault ends: with its token, its line or its room. So it is the same for any chunking. It is
   * -1 if the bytes end too soon to tell.
   */
  excerptEnd({ at, isUrgent }: Fault, tokenStart: number, inside: Place | undefined): number {
    const { bytes, pos, end, isFinal, settings } = this.#scanner;
    if (isUrgent) return pos;
    const limit = Math.min(end, at + EXCERPT_BYTES);
    const tokenEnd = new TokenEnd(inside).find(bytes, tokenStart, limit);
    if (tokenEnd > at) return tokenEnd;
    const isKnown = isFinal || limit === at + EXCERPT_BYTES || bytes.subarray(at, limit).some(isLineEnd);
    return isKnown || !settings.explainsFaults ? limit : -1;
  }

  /** Moves a fault that lies in an entity to the document's reference, and says which entity it is. */
  moveToReference(fault: Fault): void {
    const { entity } = this.#entities.current as Expansion;
    const inner = new Position();
    inner.advance(this.#scanner.bytes, 0, Math.min(fault.at, this.#scanner.end));
    const line = entity.systemId === undefined ? '' : `, at its line ${inner.line}`;
    fault.reason = `In ${describeEntity(entity)}${line}: ${fault.reason}`;
    fault.at = this.#scanner.referenceAt;
  }

  errorOf({ code, reason, at }: Fault, excerptEnd: number, { open, element, attribute }: Subject): XmlError {
    const position = this.locate(at, open);
    const place = element === undefined ? pathOf(open) : pathBelow(pathOf(open), element);
    const error = new XmlError(code, reason, {
      line: position.line,
      column: position.column,
      offset: this.#decoder.offsetOf(position),
      systemId: this.#scanner.settings.systemId,
      path: place?.pathEnd ?? '/',
      element: element ?? open?.name,
      attribute,
      excerpt: this.#excerpt(at, Math.min(excerptEnd, at + EXCERPT_BYTES)),
    });
    return Object.assign(error, { path: place?.path ?? '/' });
  }

  /** A warning is not thrown, so it does without a stack trace, which would be most of its cost. */
  warningOf(fault: Fault, excerptEnd: number, subject: Subject): XmlError {
    const limit = Error.stackTraceLimit;
    Reflect.set(Error, 'stackTraceLimit', 0);
    try {
      return this.errorOf(fault, excerptEnd, subject);
    } finally {
      Reflect.set(Error, 'stackTraceLimit', limit);
    }
  }

  #advance(at: number): void {
    const from = this.position.offset - this.base;
    if (at > from) this.position.advance(this.#bytes, from, at, this.#counter);
  }

  #excerpt(at: number, limit: number): string {
    const bytes = this.#bytes;
    const floor = Math.max(0, at - EXCERPT_BYTES);
    let start = at;
    let end = at;
    while (end < limit && !isLineEnd(bytes[end])) end++;
    // An empty line shows nothing, so the one before it comes too.
    if (end === at) while (start > floor && bytes[start - 1] <= Ascii.Space) start--;
    while (start > floor && !isLineEnd(bytes[start - 1])) start--;
    return excerptOf(decodeUtf8(bytes, start, at), decodeUtf8(bytes, at, end));
  }
}
