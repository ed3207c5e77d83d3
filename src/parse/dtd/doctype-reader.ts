import type { Doctype, DoctypeChild } from '../../model/doctype.js';
import { Fault, NEED_MORE } from '../errors/fault.js';
import { seesInAnyCase } from '../errors/not-xml.js';
import { recommend } from '../errors/wording.js';
import { Ascii } from '../grammar/ascii.js';
import type { Content } from '../grammar/content.js';
import type { Entities, Expansion } from '../grammar/entities.js';
import { Place } from '../grammar/plain-chars.js';
import { END, type Scanner } from '../grammar/scanner.js';
import { TokenEnd } from '../grammar/token-end.js';
import type { EntityReference, Values } from '../grammar/values.js';
import { type DoctypeExtent, doctypeExtent } from '../repairs/doctype-extent.js';
import { markupDeclaration } from './declarations.js';
import { Dtd, EXTERNAL_SUBSET } from './dtd.js';
import { DtdLexer, type ExternalId, INSIDE_DECLARATION, INVALID_DTD, UNREADABLE } from './lexer.js';

/** What a child of the doctype counts for against the limit on expansion, when an entity brings it in. */
const CHILD_BYTES = 64;
/** A doctype is stored as one string, which so many children would overflow. */
const MAX_CHILDREN = 1 << 22;
/** How far past a fault the root may be for the repair to apply, since a stream must wait for it. */
const REPAIR_RANGE = 1 << 22;

function tooLarge(at: number): Fault {
  const reason = 'The doctype is too large to store: with its comments and instructions it must fit in one string';
  return new Fault('limit-exceeded', reason, at);
}

/** Declares an entity that gives this text in an attribute's value. */
function declarationOf([name, text]: [string, string]): string {
  const value = text.replace(/[\t\n\r]/g, ' ').replace(/[^\w ]/gu, (char) => `&#38;#${char.codePointAt(0)};`);
  return `<!ENTITY ${name} "${value}">`;
}

/** Reads one document type declaration, with its internal and external subsets. */
class DoctypeReader {
  readonly #scanner: Scanner;
  readonly #entities: Entities;
  readonly #lexer: DtdLexer;
  readonly #children: DoctypeChild[] = [];
  /** How many INCLUDE sections are open. */
  #sections = 0;

  constructor(scanner: Scanner, entities: Entities, values: Values) {
    this.#scanner = scanner;
    this.#entities = entities;
    entities.dtd = new Dtd();
    this.#lexer = new DtdLexer(scanner, entities, values, entities.dtd);
  }

  read(): Doctype {
    const scanner = this.#scanner;
    const lexer = this.#lexer;
    lexer.require('<!DOCTYPE');
    const headerStart = scanner.pos;
    lexer.requireSpace();
    const name = lexer.qname();
    const id: ExternalId = lexer.space() && !scanner.sees('[') && !scanner.sees('>') ? lexer.externalId() : {};
    lexer.space();
    const header = this.#textSince(headerStart);
    lexer.dtd.isOpenEnded = id.systemId !== undefined;
    const internalSubset = lexer.takes('[') ? this.#internalSubset() : undefined;
    lexer.require('>');
    if (id.systemId !== undefined) this.#externalSubset(id);
    return { name, ...id, internalSubset, children: this.#children, header };
  }

  #internalSubset(): string {
    const scanner = this.#scanner;
    const start = scanner.pos;
    for (
      scanner.skipSpace();
      this.#entities.current !== undefined || scanner.peek() !== Ascii.CloseBracket;
      scanner.skipSpace()
    ) {
      this.#item();
    }
    const text = this.#textSince(start);
    scanner.pos++;
    scanner.skipSpace();
    // The subset is written back, and must then be readable without the caller's entities.
    return Array.from(this.#lexer.values.suppliedToDtd ?? [], declarationOf).join('') + text;
  }

  #externalSubset(id: ExternalId): void {
    const scanner = this.#scanner;
    const entity = {
      name: EXTERNAL_SUBSET,
      value: undefined,
      ...id,
      baseUri: this.#lexer.baseUri,
      isDeclaredOutside: false,
    };
    this.#enter({ name: EXTERNAL_SUBSET, entity, end: scanner.pos }, scanner.pos - 1);
    while (this.#entities.current !== undefined) {
      scanner.skipSpace();
      this.#item();
    }
  }

  /** Whatever stands between declarations. */
  #item(): void {
    const scanner = this.#scanner;
    const lexer = this.#lexer;
    const at = scanner.pos;
    const byte = scanner.peekOrEnd(0);
    if (byte === END) {
      this.#leave();
    } else if (byte === Ascii.Percent) {
      this.#enter(lexer.reference(), at);
    } else if (scanner.sees('<!--')) {
      lexer.values.comment();
      const value = scanner.takeValue();
      if (!lexer.isInExternal) this.#add({ kind: 'comment', value });
    } else if (scanner.sees('<?')) {
      const target = lexer.values.target();
      lexer.values.section(Place.Instruction);
      this.#add({ kind: 'processingInstruction', target, data: scanner.takeValue() });
    } else if (lexer.takes('<![')) {
      if (this.#entities.current === undefined)
        throw new Fault(INVALID_DTD, 'The internal subset cannot have a conditional section', at);
      this.#conditionalSection();
    } else if (lexer.takes('<!')) {
      this.#add(this.#unlessUnreadable(markupDeclaration, Ascii.Greater));
    } else if (this.#sections > 0 && lexer.takes(']]>')) {
      this.#sections--;
    } else {
      throw lexer.expected('a declaration');
    }
  }

  #unlessUnreadable<Result>(read: (lexer: DtdLexer) => Result, closer: Ascii): Result | undefined {
    try {
      return read(this.#lexer);
    } catch (thrown) {
      if (thrown !== UNREADABLE) throw thrown;
      this.#lexer.skipTo(closer);
      return undefined;
    }
  }

  #conditionalSection(): void {
    const keyword = this.#unlessUnreadable((lexer) => {
      lexer.space();
      const word = lexer.keyword(['INCLUDE', 'IGNORE']);
      lexer.space();
      lexer.require('[');
      return word;
    }, Ascii.OpenBracket);
    if (keyword === 'INCLUDE') this.#sections++;
    else this.#ignoredSection();
  }

  #ignoredSection(): void {
    const scanner = this.#scanner;
    const lexer = this.#lexer;
    scanner.beginValue();
    for (let depth = 1; depth > 0; ) {
      if (scanner.copy(Place.Text) === END) {
        if (this.#entities.current?.depth !== INSIDE_DECLARATION) throw NEED_MORE;
        lexer.leave();
      } else if (lexer.takes('<![')) depth++;
      else if (lexer.takes(']]>')) depth--;
      else scanner.pos++;
    }
    scanner.takeValue();
  }

  #enter(reference: EntityReference, at: number): void {
    const isRead = this.#lexer.enter(reference, at, this.#sections);
    this.#add({ kind: isRead ? 'startEntity' : 'skippedEntity', name: reference.name });
  }

  #leave(): void {
    if (this.#entities.current === undefined) throw NEED_MORE;
    const { depth, entity }: Expansion = this.#entities.current;
    if (depth !== INSIDE_DECLARATION) {
      if (depth !== this.#sections)
        throw new Fault(INVALID_DTD, 'A conditional section must end where it began', this.#scanner.pos);
      this.#add({ kind: 'endEntity', name: entity.name });
    }
    this.#lexer.leave();
  }

  #add(child: DoctypeChild | undefined): void {
    if (child === undefined) return;
    if (this.#entities.current !== undefined) this.#entities.spend(CHILD_BYTES, this.#scanner.pos);
    if (this.#children.push(child) > MAX_CHILDREN) throw tooLarge(this.#scanner.pos);
  }

  #textSince(start: number): string {
    this.#scanner.copyAgain(start);
    return this.#scanner.takeValue();
  }
}

/** Passes over a malformed doctype if the caller asked for that, as if the document had none. Otherwise throws. */
function passOver(
  fault: Fault,
  start: number,
  extent: DoctypeExtent | undefined,
  { scanner, entities, reporter }: Content,
): void {
  const place = entities.outermost?.at ?? fault.at;
  const { end, isFinal } = entities.outermost ?? scanner;
  const isWorthWaiting = scanner.mends('doctype') || entities.current === undefined;
  if (extent === undefined && isWorthWaiting && !isFinal && end <= place + 2 * REPAIR_RANGE) {
    entities.leaveAll();
    throw NEED_MORE;
  }
  if (extent === undefined || extent.root > place + REPAIR_RANGE) throw fault;
  if (!scanner.mends('doctype')) {
    if (entities.current !== undefined || extent.hasValues) throw fault;
    scanner.pos = start;
    throw seesInAnyCase(scanner, '<!doctype html') ? fault : recommend('doctype', fault);
  }
  if (entities.current !== undefined) reporter.moveToReference(fault);
  entities.leaveAll();
  entities.dtd = undefined;
  scanner.warnings = undefined;
  scanner.repair('doctype', fault.code, fault.reason, Math.min(fault.at, extent.end));
  scanner.pos = extent.end;
}

/**
 * Reads the doctype at the position, and gives it as it is stored; or `undefined` if the repair has passed over it. It
 * waits for all of it, so that the resolver is asked only once for each entity.
 */
export function readDoctype(content: Content): string | undefined {
  const { scanner, entities, values, encoder } = content;
  const { bytes, pos, end, limits, isFinal } = scanner;
  const { contentLength, chars } = encoder;
  const extent = doctypeExtent(bytes, pos, end, isFinal);
  const tokenEnd = extent?.end ?? new TokenEnd().find(bytes, pos, end);
  if ((tokenEnd < 0 ? end : tokenEnd) - pos > limits.valueBytes)
    throw scanner.overLimit('The size in bytes of the doctype', 'valueBytes', pos);
  if (tokenEnd < 0 && !isFinal) throw NEED_MORE;
  let doctype: Doctype;
  try {
    values.isInDtd = true;
    doctype = new DoctypeReader(scanner, entities, values).read();
  } catch (thrown) {
    let fault = thrown;
    if (thrown === NEED_MORE && entities.current !== undefined) fault = entities.cutOff();
    else if (thrown === NEED_MORE && isFinal && extent !== undefined)
      fault = new Fault(INVALID_DTD, 'The doctype has a quote that is never closed', pos);
    if (!(fault instanceof Fault) || fault.code === 'limit-exceeded') throw fault;
    if (extent !== undefined) scanner.hasSeenEnd = false;
    passOver(fault, pos, extent, content);
    encoder.contentLength = contentLength;
    encoder.chars = chars;
    return undefined;
  } finally {
    values.isInDtd = false;
  }
  try {
    return JSON.stringify(doctype);
  } catch {
    throw tooLarge(pos);
  }
}
