import { asBytes } from '../../model/bytes.js';
import { isSpace } from '../../model/chars.js';
import { clip } from '../../model/error.js';
import { encodeUtf8 } from '../../store/utf8.js';
import { viewOf } from '../../store/workspace.js';
import { type Dtd, describeEntity, type Entity } from '../dtd/dtd.js';
import { InputDecoder } from '../encoding/input-decoder.js';
import { Fault, NEED_MORE } from '../errors/fault.js';
import { NO_DECLARATION, readDeclaration } from './declaration.js';
import type { Scanner } from './scanner.js';

/** An entity that is being read, and what the scanner was reading before. */
export interface Expansion {
  readonly outer: Expansion | undefined;
  readonly entity: Entity;
  /** Where the reference to it begins, in the outer bytes. */
  readonly at: number;
  /** How many elements, or in a DTD conditional sections, were open when it began. */
  readonly depth: number;
  readonly bytes: Uint8Array;
  readonly view: DataView;
  readonly pos: number;
  readonly end: number;
  readonly isFinal: boolean;
  readonly isNormalized: boolean;
  readonly encoding: string;
}

const XML_OPENER = encodeUtf8('<?xml');

/** Finds, loads and expands entities, and guards against their amplification. */
export class Entities {
  dtd: Dtd | undefined = undefined;
  isStandalone = false;
  /** The innermost entity being read, and the one that the document itself refers to. */
  current: Expansion | undefined = undefined;
  outermost: Expansion | undefined = undefined;
  expandedBytes = 0;
  /** Input that lies before the scanner's bytes, and in external entities. */
  earlierBytes = 0;
  readonly #scanner: Scanner;

  constructor(scanner: Scanner) {
    this.#scanner = scanner;
  }

  /** Whether XML makes a reference to an undeclared entity a fatal error here. */
  get mustBeDeclared(): boolean {
    return this.isStandalone || this.dtd?.isOpenEnded !== true;
  }

  /** Counts text that the input did not spell out. */
  spend(bytes: number, at: number): void {
    const scanner = this.#scanner;
    const { entityAllowance, entityExpansion } = scanner.limits;
    this.expandedBytes += bytes;
    const input = this.earlierBytes + (this.outermost?.pos ?? scanner.pos);
    if (this.expandedBytes > entityAllowance && this.expandedBytes > entityExpansion * input) {
      throw scanner.overLimit('Entity expansion, as a multiple of the input,', 'entityExpansion', at);
    }
  }

  /** The entity's content as UTF-8, or `null` if it is external and the caller does not supply it. */
  contentOf(entity: Entity, at: number): Uint8Array | null {
    entity.content ??= entity.value === undefined ? undefined : encodeUtf8(entity.value);
    if (entity.content === undefined) entity.content = this.#fetch(entity, at);
    return entity.content;
  }

  /** Points the scanner at an entity's content, until `leave`. */
  enter(entity: Entity, content: Uint8Array, at: number, depth: number): void {
    const scanner = this.#scanner;
    const { bytes, view, pos, end, isFinal, isNormalized, encoding } = scanner;
    this.spend(content.length, at);
    if (entity.isOpen)
      throw new Fault('recursive-entity', `A reference to "${clip(entity.name)}" makes that entity include itself`, at);
    entity.isOpen = true;
    this.current = { outer: this.current, entity, at, depth, bytes, view, pos, end, isFinal, isNormalized, encoding };
    this.outermost ??= this.current;
    scanner.referenceAt = this.outermost.at;
    entity.view ??= viewOf(content);
    scanner.load(content, 0, content.length, entity.view);
    scanner.isFinal = true;
    scanner.isNormalized = entity.value !== undefined;
    scanner.encoding = 'UTF-8';
  }

  leave(): void {
    const scanner = this.#scanner;
    const { outer, entity, bytes, view, pos, end, isFinal, isNormalized, encoding } = this.current as Expansion;
    entity.isOpen = false;
    scanner.load(bytes, pos, end, view);
    scanner.isFinal = isFinal;
    scanner.isNormalized = isNormalized;
    scanner.encoding = encoding;
    this.current = outer;
    if (outer !== undefined) return;
    this.outermost = undefined;
    scanner.referenceAt = -1;
  }

  /** The fault for the current entity ending inside a token. */
  cutOff(): Fault {
    return new Fault('unbalanced-entity', 'The text ends inside markup', this.#scanner.end);
  }

  leaveAll(): void {
    while (this.current !== undefined) this.leave();
  }

  #fetch(entity: Entity, at: number): Uint8Array | null {
    const { systemId, publicId, baseUri } = entity;
    const scanner = this.#scanner;
    const input = scanner.settings.resolveEntity?.({ systemId: systemId as string, publicId, baseUri });
    // The resolver may have parsed something itself.
    scanner.encoder.claim();
    if (input === undefined || input === null) return null;
    if (typeof input !== 'string' && asBytes(input) === undefined) {
      throw new TypeError('resolveEntity must return bytes, a string or undefined, and cannot be async');
    }
    try {
      const content = this.#decode(input);
      this.earlierBytes += content.length;
      return content;
    } catch (thrown) {
      if (!(thrown instanceof Fault) && thrown !== NEED_MORE) throw thrown;
      const { code, reason } =
        thrown instanceof Fault ? thrown : new Fault('unexpected-end', 'The text declaration never ends', 0);
      const fault = new Fault(code, `In ${describeEntity(entity)}: ${reason}`, at);
      fault.isUrgent = true;
      throw fault;
    }
  }

  /** UTF-8 of an external entity, less its text declaration. */
  #decode(input: string | ArrayBufferView): Uint8Array {
    const { version, settings } = this.#scanner;
    const decoder = new InputDecoder(undefined, settings.strict || version === '1.1');
    const bytes = new Uint8Array(decoder.write(input, true));
    const isDeclared = XML_OPENER.every((byte, i) => bytes[i] === byte) && isSpace(bytes[XML_OPENER.length]);
    const declaration = isDeclared ? readDeclaration(bytes, 0, bytes.length, true) : undefined;
    const info = declaration?.info ?? NO_DECLARATION;
    if (info.version === '1.1' && version === '1.0') {
      throw new Fault('invalid-declaration', 'An XML 1.0 document cannot include XML 1.1', 0);
    }
    const mismatch = decoder.judge(info.encoding, 0);
    if (mismatch !== undefined) this.#scanner.tolerate(mismatch.code, mismatch.reason, this.#scanner.pos);
    return bytes.subarray(declaration?.bytes.length ?? 0);
  }
}
