import { codePointName, isSpace, isXmlChar } from '../../model/chars.js';
import { clip } from '../../model/error.js';
import type { Entity } from '../dtd/dtd.js';
import { Fault, NEED_MORE } from '../errors/fault.js';
import { HTML_TABLE, type Repair } from '../options.js';
import { Ascii } from './ascii.js';
import type { Entities } from './entities.js';
import { Place } from './plain-chars.js';
import { END, LONG_RUN, PAUSE, REPLACEMENT_CHARACTER, type Scanner } from './scanner.js';
import { symbolAt, Use } from './symbols.js';

const PREDEFINED: [text: string, code: number][] = [
  ['&amp;', Ascii.Ampersand],
  ['&lt;', Ascii.Less],
  ['&gt;', Ascii.Greater],
  ['&quot;', Ascii.Quote],
  ['&apos;', Ascii.Apostrophe],
];

const NO_CODE_POINT = 0x110000;

/** A reference that is not just characters: to a declared entity, or to an undeclared one that must be skipped. */
export interface EntityReference {
  readonly name: string;
  readonly entity: Entity | undefined;
  /** The index just past it. */
  readonly end: number;
}

function digitOf(byte: number, radix: number): number {
  const letter = (byte | 0x20) - Ascii.LowerA;
  const digit = byte >= Ascii.Zero && byte <= Ascii.Zero + 9 ? byte - Ascii.Zero : letter >= 0 ? letter + 10 : radix;
  return digit < radix ? digit : -1;
}

/** Reads the things that hold characters: text, attribute values, and sections with a closing mark. */
export class Values {
  /** After `attributeValue`: where in the value the references to skipped entities begin. */
  skippedEntities: number[] | undefined = undefined;
  isInDtd = false;
  /** What the `entities` option has supplied to attribute defaults, by name. */
  suppliedToDtd: Map<string, string> | undefined = undefined;
  /** After `section`: whether it stopped at the end of a piece. */
  isUnfinished = false;
  readonly #scanner: Scanner;
  readonly #entities: Entities;

  constructor(scanner: Scanner, entities: Entities) {
    this.#scanner = scanner;
    this.#entities = entities;
  }

  /** Copies a run of text. If it ends at a reference to an entity, returns that, with the position still before it. */
  charData(): EntityReference | undefined {
    const scanner = this.#scanner;
    scanner.beginValue();
    for (;;) {
      const byte = scanner.copy(Place.Text);
      if (byte === Ascii.Less || byte === PAUSE) return undefined;
      if (byte === END) {
        if (scanner.isFinal) return undefined;
        throw NEED_MORE;
      }
      if (byte === Ascii.Ampersand) {
        const reference = this.#reference(false);
        if (reference !== undefined) return reference;
      } else if (scanner.sees(']]>')) {
        throw new Fault('invalid-text', '"]]>" is not allowed in text; write it as "]]&gt;"', scanner.pos);
      } else {
        scanner.replaceByte(byte);
      }
    }
  }

  /** Copies the value in quotes at the position, normalized as for CDATA. */
  attributeValue(isDeclaredOutside = false): void {
    const scanner = this.#scanner;
    const entities = this.#entities;
    const quote = scanner.peek();
    if (quote !== Ascii.Quote && quote !== Ascii.Apostrophe)
      throw scanner.expected("the attribute's value in quotes", 'invalid-attribute');
    const home = entities.current;
    const start = scanner.encoder.chars;
    this.skippedEntities = undefined;
    scanner.pos++;
    scanner.beginValue();
    for (;;) {
      const byte = scanner.copy(Place.Attribute);
      if (byte === quote && entities.current === home) break;
      if (byte === END) {
        if (entities.current === home) throw NEED_MORE;
        entities.leave();
      } else if (byte === Ascii.Ampersand) {
        const reference = this.#reference(true, isDeclaredOutside);
        if (reference !== undefined) this.#expandInAttribute(reference, start);
      } else if (byte === Ascii.Less) {
        throw new Fault(
          'invalid-attribute',
          '"<" is not allowed in an attribute value; write it as "&lt;"',
          scanner.pos,
        );
      } else {
        scanner.replaceByte(isSpace(byte) ? Ascii.Space : byte);
      }
    }
    scanner.pos++;
  }

  /** At `<!--`: copies the comment, and returns its length. */
  comment(): number {
    this.#scanner.pos += '<!--'.length;
    return this.section(Place.Comment);
  }

  /** At `<?`: reads an instruction's target, and moves to its data. */
  target(): string {
    const scanner = this.#scanner;
    const at = scanner.pos;
    scanner.pos += '<?'.length;
    const target = scanner.name(Use.Other).qname;
    if (target === 'xml') {
      const rule = isSpace(scanner.peek()) ? 'must come first in the input' : 'must give its version, as version="1.0"';
      throw new Fault('invalid-declaration', `The XML declaration ${rule}`, at);
    }
    if (/^xml$/i.test(target))
      throw new Fault(
        'invalid-processing-instruction',
        `The target "${target}" is reserved; an XML declaration begins with "<?xml", in lower case`,
        at,
      );
    if (!scanner.skipSpace() && !scanner.sees('?>'))
      throw scanner.expected('white space or "?>" after the target', 'invalid-processing-instruction');
    return target;
  }

  /** Copies up to the closing mark of a comment, instruction or CDATA section, and moves past the mark. */
  section(place: Place): number {
    const scanner = this.#scanner;
    const closer = place === Place.Comment ? '--' : place === Place.Cdata ? ']]>' : '?>';
    const start = scanner.encoder.chars;
    scanner.beginValue();
    let byte = scanner.copy(place);
    for (; byte >= 0 && !scanner.sees(closer); byte = scanner.copy(place)) scanner.replaceByte(byte);
    if (byte === END) throw NEED_MORE;
    this.isUnfinished = byte === PAUSE;
    if (!this.isUnfinished) {
      if (place === Place.Comment && scanner.peek(2) !== Ascii.Greater)
        throw new Fault('invalid-comment', '"--" is not allowed in a comment', scanner.pos);
      scanner.pos += place === Place.Instruction ? 2 : 3;
    }
    return scanner.encoder.chars - start;
  }

  /** Reports an entity that is not expanded. */
  warnOfSkipped({ name, entity }: EntityReference, at: number): void {
    const why =
      entity === undefined
        ? `no declaration of it was read; ${name.startsWith('%') ? '' : 'the entities option or '}resolveEntity may supply one`
        : `"${clip(entity.systemId as string, 200)}" was not read; resolveEntity can supply it`;
    this.#scanner.warn(new Fault('skipped-entity', `The entity "${clip(name)}" was skipped, because ${why}`, at));
  }

  #expandInAttribute(reference: EntityReference, valueStart: number): void {
    const scanner = this.#scanner;
    const { name, entity, end } = reference;
    const at = scanner.pos;
    scanner.pos = end;
    if (entity === undefined) {
      this.warnOfSkipped(reference, at);
      this.skippedEntities ??= [];
      this.skippedEntities.push(scanner.encoder.chars - valueStart);
      scanner.encoder.putString(`&${name};`);
    } else if (entity.value === undefined) {
      throw new Fault(
        'invalid-reference',
        `An attribute value cannot refer to the external entity "${clip(name)}"`,
        at,
      );
    } else {
      this.#entities.enter(entity, this.#entities.contentOf(entity, at) as Uint8Array, at, 0);
    }
  }

  /** At `&`: copies the characters that the reference stands for, or returns it if it is more than characters. */
  #reference(inAttribute: boolean, isDeclaredOutside = false): EntityReference | undefined {
    const scanner = this.#scanner;
    if (scanner.peekOrEnd(1) === Ascii.Hash) return this.characterReference();
    for (const [text, code] of PREDEFINED) {
      if (!scanner.sees(text)) continue;
      scanner.put(code);
      scanner.pos += text.length;
      return undefined;
    }
    const at = scanner.pos++;
    const end = scanner.nameEnd();
    scanner.pos = at;
    const symbol =
      end > at + 1 && scanner.peekOrEnd(end - at) === Ascii.Semicolon
        ? symbolAt(scanner.bytes, at + 1, end, Use.Other | scanner.naming)
        : undefined;
    if (symbol === undefined || !symbol.isValid || symbol.hasInvalidBytes) {
      return this.#bareAmpersand('invalid-reference', '"&" must begin a reference such as "&amp;"');
    }
    return this.#namedReference(symbol.qname, end + 1, inAttribute, isDeclaredOutside);
  }

  #namedReference(
    name: string,
    end: number,
    inAttribute: boolean,
    isDeclaredOutside: boolean,
  ): EntityReference | undefined {
    const scanner = this.#scanner;
    const entities = this.#entities;
    const entity = entities.dtd?.entities.get(name);
    if (entity?.isUnparsed) {
      throw new Fault('invalid-reference', `The unparsed entity "${clip(name)}" cannot be referred to`, scanner.pos);
    }
    if (entity?.isDeclaredOutside && entities.isStandalone && !isDeclaredOutside) {
      const reason = `A standalone document cannot use the entity "${clip(name)}", which is declared outside it`;
      throw new Fault('undeclared-entity', reason, scanner.pos);
    }
    const text = entity === undefined ? scanner.settings.entity(name) : undefined;
    if (text !== undefined) {
      entities.spend(text.length, scanner.pos);
      if (this.isInDtd) this.suppliedToDtd = (this.suppliedToDtd ?? new Map()).set(name, text);
      scanner.encoder.putString(inAttribute ? text.replace(/[\t\n\r]/g, ' ') : text);
      scanner.pos = end;
      return undefined;
    }
    if (entity !== undefined || !entities.mustBeDeclared || isDeclaredOutside) return { name, entity, end };
    const reason = `The entity "${clip(name)}" is not declared, nor given in the entities option`;
    // The repair would spell the reference out, where its writer meant a character.
    if (scanner.mends('ampersands')) return this.#bareAmpersand('undeclared-entity', reason);
    throw new Fault('undeclared-entity', `${reason} (${HTML_TABLE})`, scanner.pos);
  }

  /** At `&#`: copies the character. */
  characterReference(): undefined {
    const scanner = this.#scanner;
    let { code, end } = this.#numberAt(0);
    if (end < 0) {
      const reason = 'A character reference must look like "&#38;" or "&#x26;"';
      // The repair would spell out what its writer meant for a character.
      const isMeant = code > 0 || scanner.peekOrEnd(2) === Ascii.LowerX - 0x20;
      if (isMeant && !scanner.mends('ampersands')) throw new Fault('invalid-reference', reason, scanner.pos);
      return this.#bareAmpersand('invalid-reference', reason);
    }
    if (!isXmlChar(code, scanner.version)) {
      const isHalf =
        code >> 10 === 0x36 && scanner.peekOrEnd(end) === Ascii.Ampersand && scanner.peekOrEnd(end + 1) === Ascii.Hash;
      const low = isHalf ? this.#numberAt(end) : undefined;
      const isPair = low !== undefined && low.end > 0 && low.code >> 10 === 0x37;
      if (isPair && (scanner.mends('surrogate-references') || !scanner.mends('control-characters'))) {
        code = 0x10000 + ((code & 0x3ff) << 10) + (low.code & 0x3ff);
        end = low.end;
        const reason = `The character ${codePointName(code)} is written as references to its two UTF-16 halves`;
        this.#repair('surrogate-references', 'invalid-character', reason);
      } else {
        const what = code >= NO_CODE_POINT ? 'a number beyond Unicode' : `the character ${codePointName(code)}`;
        const reason = `A reference names ${what}, which is not allowed in XML ${scanner.version}`;
        this.#repair('control-characters', 'invalid-character', reason);
        code = REPLACEMENT_CHARACTER;
      }
    }
    scanner.put(code);
    scanner.pos += end;
    return undefined;
  }

  /** The number in the `&#` reference that stands so far ahead, and how far ahead it ends: -1 if it is malformed. */
  #numberAt(ahead: number): { code: number; end: number } {
    const scanner = this.#scanner;
    const radix = scanner.peekOrEnd(ahead + 2) === Ascii.LowerX ? 16 : 10;
    const first = ahead + (radix === 16 ? 3 : 2);
    let at = first;
    let code = 0;
    for (
      let digit = digitOf(scanner.peekOrEnd(at), radix);
      digit >= 0;
      digit = digitOf(scanner.peekOrEnd(++at), radix)
    ) {
      if (code < NO_CODE_POINT) code = code * radix + digit;
      if (at > LONG_RUN) scanner.checkRun(at, scanner.pos);
    }
    return { code, end: at > first && scanner.peekOrEnd(at) === Ascii.Semicolon ? at + 1 : -1 };
  }

  /** A DTD is written back as it came, so a reference in one cannot be mended. */
  #repair(name: Repair, code: string, reason: string): void {
    if (this.isInDtd) throw new Fault(code, reason, this.#scanner.pos);
    this.#scanner.repair(name, code, reason, this.#scanner.pos);
  }

  #bareAmpersand(code: string, reason: string): undefined {
    this.#repair('ampersands', code, reason);
    this.#scanner.replaceByte(Ascii.Ampersand);
    return undefined;
  }
}
