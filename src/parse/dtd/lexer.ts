import { isName, isNcName, isQName, NAME_CHARS, PUBLIC_ID } from '../../model/chars.js';
import { resolveUri } from '../../model/context/uri.js';
import { clip } from '../../model/error.js';
import { decodeUtf8 } from '../../store/utf8.js';
import { Fault, NEED_MORE } from '../errors/fault.js';
import { invalidName } from '../errors/wording.js';
import { Ascii } from '../grammar/ascii.js';
import type { Entities } from '../grammar/entities.js';
import { Place } from '../grammar/plain-chars.js';
import { END, type Scanner, sequenceLength } from '../grammar/scanner.js';
import type { EntityReference, Values } from '../grammar/values.js';
import { type Dtd, type Entity, EXTERNAL_SUBSET } from './dtd.js';

export const INVALID_DTD = 'invalid-dtd';
/** In place of a depth, for a parameter entity that is expanded inside a declaration. */
export const INSIDE_DECLARATION = -1;
/** Thrown when a declaration depends on a parameter entity that was not read. */
export const UNREADABLE: object = Object.freeze({});

const NAME_TOKEN = new RegExp(`^[${NAME_CHARS}:]+$`, 'u');

export interface ExternalId {
  readonly publicId?: string;
  readonly systemId?: string;
}

/** The words of a DTD. It expands parameter entities wherever white space may stand. */
export class DtdLexer {
  readonly scanner: Scanner;
  readonly entities: Entities;
  readonly values: Values;
  readonly dtd: Dtd;
  /** False once a parameter entity was not read, since that one might have declared the same names first. */
  isProcessing = true;
  /** The system ids of the external entities being read. */
  readonly #bases: string[] = [];

  constructor(scanner: Scanner, entities: Entities, values: Values, dtd: Dtd) {
    this.scanner = scanner;
    this.entities = entities;
    this.values = values;
    this.dtd = dtd;
  }

  get isInExternal(): boolean {
    return this.#bases.length > 0;
  }

  get baseUri(): string | undefined {
    return this.#bases.at(-1) ?? this.scanner.settings.systemId;
  }

  /** Moves past the ASCII text if it stands here. */
  takes(text: string): boolean {
    if (!this.scanner.sees(text)) return false;
    this.scanner.pos += text.length;
    return true;
  }

  require(text: string): void {
    if (!this.takes(text)) throw this.expected(`"${text}"`);
  }

  expected(what: string): Fault {
    return this.scanner.expected(`${what} in the DTD`, INVALID_DTD);
  }

  /** Skips white space inside a declaration, where both edges of a parameter entity count as some. */
  space(): boolean {
    const { scanner } = this;
    for (let isSpaced = false; ; isSpaced = true) {
      if (scanner.skipSpace()) isSpaced = true;
      const byte = scanner.peekOrEnd(0);
      if (byte === END && this.entities.current?.depth === INSIDE_DECLARATION) this.leave();
      else if (byte !== Ascii.Percent || scanner.peekOrEnd(1) <= Ascii.Space || scanner.peek(1) === Ascii.Percent)
        return isSpaced;
      else if (!this.#expandInDeclaration()) throw UNREADABLE;
    }
  }

  requireSpace(): void {
    if (!this.space()) throw this.expected('white space');
  }

  /** The name of an element or attribute. */
  qname(): string {
    return this.#name(true);
  }

  /** The name of an entity or notation. */
  ncName(): string {
    return this.#name(false);
  }

  nameToken(): string {
    const at = this.scanner.pos;
    const word = this.#word('a name token');
    if (!NAME_TOKEN.test(word)) throw invalidName(word, true, at);
    return word;
  }

  /** Reads one of the given words. */
  keyword<Word extends string>(words: readonly Word[]): Word {
    const { scanner } = this;
    const end = scanner.nameEnd();
    const word = words.find((known) => known.length === end - scanner.pos && scanner.sees(known));
    if (word === undefined) throw this.expected(words.length === 1 ? words[0] : `one of ${words.join(', ')}`);
    scanner.pos = end;
    return word;
  }

  get isAtQuote(): boolean {
    const byte = this.scanner.peekOrEnd(0);
    return byte === Ascii.Quote || byte === Ascii.Apostrophe;
  }

  /** A notation may have a public id alone. */
  externalId(isNotation = false): ExternalId {
    const keyword = this.keyword(['SYSTEM', 'PUBLIC']);
    this.requireSpace();
    if (keyword === 'SYSTEM') return { systemId: this.#literal() };
    const at = this.scanner.pos;
    const written = this.#literal();
    if (!PUBLIC_ID.test(written))
      throw new Fault(INVALID_DTD, `The public id "${clip(written)}" has a character that is not allowed`, at);
    const publicId = written.replace(/[ \r\n]+/g, ' ').trim();
    const isSpaced = this.space();
    if (isNotation && !this.isAtQuote) return { publicId };
    if (!isSpaced) throw this.expected('white space and a system id');
    return { publicId, systemId: this.#literal() };
  }

  /** The replacement text of an internal entity. */
  entityValue(): string {
    const { scanner, entities } = this;
    const home = entities.current;
    const quote = scanner.bytes[scanner.pos++];
    scanner.beginValue();
    for (
      let byte = scanner.copy(Place.Literal);
      byte !== quote || entities.current !== home;
      byte = scanner.copy(Place.Literal)
    ) {
      if (byte === END && entities.current === home) throw NEED_MORE;
      if (byte === END) this.leave();
      else if (byte === Ascii.Percent) this.#expandInDeclaration();
      else if (byte !== Ascii.Ampersand) scanner.replaceByte(byte);
      else if (scanner.peek(1) === Ascii.Hash) this.values.characterReference();
      else scanner.encoder.putString(`&${this.#referenceName()};`);
    }
    scanner.pos++;
    return scanner.takeValue();
  }

  /** At `%`: reads a reference to a parameter entity. */
  reference(): EntityReference {
    const at = this.scanner.pos;
    const name = `%${this.#referenceName()}`;
    const entity = this.dtd.entities.get(name);
    if (
      entity === undefined &&
      this.entities.isStandalone &&
      this.entities.current === undefined &&
      this.isProcessing
    ) {
      throw new Fault('undeclared-entity', `The entity "${clip(name)}" is not declared`, at);
    }
    this.dtd.isOpenEnded = true;
    return { name, entity, end: this.scanner.pos };
  }

  /** Starts to read a parameter entity. If it cannot be had, tells of that and returns false. */
  enter(reference: EntityReference, at: number, depth: number): boolean {
    const { entity } = reference;
    const content = entity === undefined ? null : this.entities.contentOf(entity, at);
    if (content === null) {
      // Most doctypes name a DTD that nothing needs. A reference that did need it gets its own warning.
      if (reference.name !== EXTERNAL_SUBSET) this.values.warnOfSkipped(reference, at);
      this.isProcessing &&= this.entities.isStandalone;
      return false;
    }
    const { systemId, baseUri } = entity as Entity;
    this.entities.enter(entity as Entity, content, at, depth);
    if (systemId !== undefined) this.#bases.push(resolveUri(systemId, baseUri));
    return true;
  }

  leave(): void {
    if (this.entities.current?.entity.systemId !== undefined) this.#bases.pop();
    this.entities.leave();
  }

  /** Moves past the rest of a declaration that cannot be understood, up to and including `closer`. */
  skipTo(closer: Ascii): void {
    const { scanner } = this;
    for (let byte = scanner.peekOrEnd(0); byte !== closer; byte = scanner.peekOrEnd(0)) {
      if (byte === END && this.entities.current?.depth !== INSIDE_DECLARATION) throw NEED_MORE;
      if (byte === END) this.leave();
      else if (this.isAtQuote) this.#literal();
      else scanner.pos++;
    }
    scanner.pos++;
  }

  #expandInDeclaration(): boolean {
    const at = this.scanner.pos;
    const reference = this.reference();
    if (this.isInExternal) return this.enter(reference, at, INSIDE_DECLARATION);
    throw new Fault(
      INVALID_DTD,
      'In the internal subset, a parameter entity can only be used between declarations',
      at,
    );
  }

  #referenceName(): string {
    this.scanner.pos++;
    const name = this.ncName();
    this.require(';');
    return name;
  }

  #literal(): string {
    const { scanner } = this;
    if (!this.isAtQuote) throw this.expected('a value in quotes');
    const quote = scanner.bytes[scanner.pos++];
    scanner.beginValue();
    for (let byte = scanner.copy(Place.Literal); byte !== quote; byte = scanner.copy(Place.Literal)) {
      if (byte === END) throw NEED_MORE;
      scanner.replaceByte(byte);
    }
    scanner.pos++;
    return scanner.takeValue();
  }

  #name(mayHavePrefix: boolean): string {
    const at = this.scanner.pos;
    const word = this.#word('a name');
    const isValid = !this.scanner.settings.xmlns ? isName(word) : mayHavePrefix ? isQName(word) : isNcName(word);
    if (!isValid) throw invalidName(word, mayHavePrefix, at);
    return word;
  }

  #word(what: string): string {
    const { scanner } = this;
    const { bytes, pos: start } = scanner;
    const end = scanner.nameEnd();
    if (end === start) throw this.expected(what);
    for (; scanner.pos < end; scanner.pos += sequenceLength(bytes, scanner.pos, end)) {
      if (sequenceLength(bytes, scanner.pos, end) < 0) throw this.expected(what);
    }
    return decodeUtf8(bytes, start, end);
  }
}
