import { asBytes } from '../../model/bytes.js';
import { XmlError } from '../../model/error.js';
import { parseWith } from '../../parse/parse.js';
import type { EntityTable } from '../html4-entities.js';
import { LookupSettings } from '../lookup-settings.js';
import { type FxpSettings, fxpSettings, refuseUnsupported, type X2jOptions } from './options.js';
import { FxpReader } from './reader.js';
import { TextSource } from './text-source.js';

/** The options of `XMLValidator.validate`. */
export interface ValidationOptions {
  /** It changes nothing: an attribute with no value is not XML. */
  allowBooleanAttributes?: boolean;
  /** It is refused unless it is empty. */
  unpairedTags?: string[];
}

/** What `XMLValidator.validate` gives for input that is not well-formed. */
export interface ValidationError {
  err: { code: string; msg: string; line: number; col: number };
}

function inputOf(xml: unknown): string | Uint8Array {
  if (xml === undefined || xml === null) throw new TypeError(`XML must be a string or bytes, not ${xml}`);
  return typeof xml === 'string' ? xml : (asBytes(xml) ?? String(xml));
}

/** Which of that library's four codes a fault has. */
function codeOf({ code, reason, attribute, path, excerpt = '' }: XmlError): string {
  const [line, caret = ''] = excerpt.split('\n');
  const isInTag = !/<\/?$/.test([...line].slice(0, caret.length - 1).join(''));
  const isAfterName = code === 'invalid-tag' ? reason.includes('in the start tag') : code === 'invalid-name' && isInTag;
  if (attribute !== undefined || code === 'invalid-attribute' || isAfterName) return 'InvalidAttr';
  if (code === 'unexpected-end') return path?.lastIndexOf('/') === 0 && path !== '/' ? 'InvalidTag' : 'InvalidXml';
  if (code === 'text-outside-root') return reason.includes('before') ? 'InvalidChar' : 'InvalidXml';
  if (code === 'invalid-reference' || code === 'invalid-character' || code === 'not-xml') return 'InvalidChar';
  return code.endsWith('-tag') || code === 'invalid-name' ? 'InvalidTag' : 'InvalidXml';
}

/** The parser forgives white space before the declaration. XML and that library's validator do not. */
function refuseLateDeclaration(warning: XmlError): void {
  if (warning.code === 'invalid-declaration') throw warning;
}

/** Stands in for fast-xml-parser's `XMLValidator`. */
// biome-ignore lint/complexity/noStaticOnlyClass: it is a class in that library's types.
export class XMLValidator {
  /** `true`, or the first fault. Neither prefixes nor entities need a declaration. */
  static validate(xml: string | Uint8Array, options?: ValidationOptions): true | ValidationError {
    refuseUnsupported({ unpairedTags: options?.unpairedTags });
    try {
      parseWith(inputOf(xml), new LookupSettings({ xmlns: false, onWarning: refuseLateDeclaration }, () => ''));
      return true;
    } catch (error) {
      if (!(error instanceof XmlError)) throw error;
      return { err: { code: codeOf(error), msg: error.reason, line: error.line ?? 1, col: error.column ?? 1 } };
    }
  }
}

/** Stands in for fast-xml-parser's `XMLParser`: the same options give the same result. */
export class XMLParser {
  readonly #options: X2jOptions;
  readonly #settings: FxpSettings;
  readonly #entities: EntityTable = Object.create(null);

  /** It throws a `TypeError` for an option that cannot be honoured, such as `stopNodes`. */
  constructor(options?: X2jOptions) {
    this.#options = { ...options };
    refuseUnsupported(this.#options);
    this.#settings = fxpSettings(this.#options);
  }

  /** Input that is not well-formed gets an `XmlError`, or with `validation` an error in that library's form. */
  // biome-ignore lint/suspicious/noExplicitAny: that library returns any, and code written for it must still compile.
  parse(xml: string | Uint8Array, validation?: ValidationOptions | boolean): any {
    const input = inputOf(xml);
    const verdict = !validation || XMLValidator.validate(input, validation === true ? {} : validation);
    if (verdict !== true) throw new Error(`${verdict.err.msg}:${verdict.err.line}:${verdict.err.col}`);
    const source = new TextSource(this.#settings, this.#options, this.#entities);
    const range = source.parse(input);
    return new FxpReader(range, this.#settings, source, source.declaration).read();
  }

  /** Gives the text for `&name;`, in documents that do not declare it. */
  addEntity(name: string, text: string): void {
    if (text.includes('&')) throw new TypeError('The text of an entity cannot have "&"');
    if (/[&;]/.test(name)) throw new TypeError('Give the name of an entity without "&" and ";"');
    this.#entities[name] = text;
  }
}
