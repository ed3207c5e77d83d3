// fast-xml-parser trims a value first and reads its references afterwards, or not at all. This gets the same from ours.
import { rangeOf } from '../../buffer/stream-buffer.js';
import { isXmlChar } from '../../model/chars.js';
import { XmlError } from '../../model/error.js';
import { PREDEFINED_ENTITIES } from '../../model/written-names.js';
import type { ParseOptions } from '../../parse/options.js';
import { parseWith } from '../../parse/parse.js';
import type { Range } from '../../store/store.js';
import { ChunkDecoder } from '../chunk-decoder.js';
import { isRootless } from '../faults.js';
import { type EntityTable, html4Entities } from '../html4-entities.js';
import { LookupSettings, marked, resolveMarks } from '../lookup-settings.js';
import type { Source } from './attributes.js';
import { checkEntityLimits, LITERAL } from './entity-limits.js';
import type { FxpSettings, ProcessEntitiesOptions, X2jOptions } from './options.js';
import { trimmed } from './values.js';

/** What `htmlEntities` adds: these names of HTML, and signs of currencies. */
const HTML_NAMES =
  /^(?:nbsp|copy|reg|trade|[mn]dash|hellip|[lr][asd]quo|bull|para|sect|deg|frac(?:12|14|34)|cent|pound|curren|yen|euro|fnof|cedil)$/;
const CURRENCIES = new Map(
  Object.entries({ dollar: '$', inr: '₹', af: '؋', birr: 'ብር', peso: '₱', rub: '₽', won: '₩', yuan: '¥' }),
);

const AMPERSAND = new RegExp(`${LITERAL}|(&)`, 'gs');
const EDGE_REFERENCE = new RegExp(`${LITERAL}|&(#x[\\da-fA-F]+|#\\d+);(?:(?=\\s*[<"'])|(?<=[>"']\\s*&#\\w+;))`, 'gs');
/** Begins the name under which a character reference comes to `#lookUp`. */
const REFERENCE_NAME = '_.character.';

/** What a document cannot have, but a fragment and that library can. */
const FRAGMENT_CODES = ['multiple-roots', 'text-outside-root'];

/** That library leaves an `&` alone unless it knows the reference, and has no namespaces. */
const OPTIONS: ParseOptions = { xmlns: false, repair: ['ampersands'] };

function textOf(input: string | Uint8Array): string {
  return typeof input === 'string' ? input : new ChunkDecoder().write(input, true);
}

function characterOf(reference: string): string | undefined {
  const code = Number(`0${reference.slice(1)}`);
  return isXmlChar(code, '1.0') ? String.fromCodePoint(code) : undefined;
}

/** One text on its way through the parser. */
export class TextSource implements Source {
  /** The XML declaration of a fragment, which the buffer does not keep. */
  declaration: string | undefined = undefined;
  readonly #settings: FxpSettings;
  readonly #added: EntityTable;
  readonly #html: boolean | EntityTable | undefined;
  readonly #readsReferences: boolean;
  readonly #limits: ProcessEntitiesOptions | undefined;
  #hasMarks = false;

  constructor(settings: FxpSettings, { htmlEntities, processEntities }: X2jOptions, added: EntityTable) {
    this.#settings = settings;
    this.#added = added;
    this.#html = htmlEntities;
    this.#limits = typeof processEntities === 'object' ? processEntities : undefined;
    this.#readsReferences = (this.#limits?.enabled ?? processEntities) !== false;
  }

  parse(input: string | Uint8Array): Range {
    if (this.#limits && this.#readsReferences) checkEntityLimits(textOf(input), this.#limits);
    const prepared = this.#prepared(input);
    try {
      return this.#parse(prepared);
    } catch (error) {
      // The error must show the caller's text.
      if (prepared !== input) this.#parse(input);
      throw error;
    }
  }

  tidy(value: string): string {
    const text = this.#settings.trimValues ? trimmed(value) : value;
    return this.#hasMarks ? resolveMarks(text, (name) => this.entity(name) as string) : text;
  }

  entity(name: string): string | undefined {
    if (!this.#readsReferences) return undefined;
    const html = this.#html;
    if (name[0] === '#') return html ? characterOf(name) : undefined;
    if (Object.hasOwn(this.#added, name)) return this.#added[name];
    if (html && typeof html === 'object' && Object.hasOwn(html, name)) return html[name];
    if (html === true && HTML_NAMES.test(name)) return html4Entities()[name];
    return (html === true ? CURRENCIES.get(name) : undefined) ?? PREDEFINED_ENTITIES.get(name);
  }

  #parse(input: string | Uint8Array): Range {
    const { maxNestedTags } = this.#settings;
    const options = maxNestedTags === undefined ? OPTIONS : { ...OPTIONS, limits: { depth: Number.POSITIVE_INFINITY } };
    const lookUp = (name: string) => this.#lookUp(name);
    try {
      return rangeOf(parseWith(input, new LookupSettings(options, lookUp)));
    } catch (error) {
      if (!(error instanceof XmlError && (FRAGMENT_CODES.includes(error.code) || isRootless(error)))) throw error;
      this.declaration = /^\s*<\?xml\s+(.*?)\?>/s.exec(textOf(input))?.[1];
      return rangeOf(parseWith(input, new LookupSettings({ ...options, fragment: true }, lookUp)));
    }
  }

  /** An entity with white space waits until its value has been normalized and trimmed. */
  #lookUp(written: string): string | undefined {
    const name = written.startsWith(REFERENCE_NAME) ? `#${written.slice(REFERENCE_NAME.length)}` : written;
    const text = this.entity(name);
    if (text === undefined || /^\S+$/.test(text)) return text;
    this.#hasMarks = true;
    return marked(name);
  }

  #prepared(input: string | Uint8Array): string | Uint8Array {
    if (this.#readsReferences && !(this.#html && this.#settings.trimValues)) return input;
    const text = textOf(input);
    if (!text.includes(this.#readsReferences ? '&#' : '&')) return input;
    if (!this.#readsReferences) return text.replace(AMPERSAND, (all, ampersand) => (ampersand ? '&amp;' : all));
    return text.replace(EDGE_REFERENCE, (all, reference) =>
      reference && characterOf(reference)?.trim() === '' ? `&${REFERENCE_NAME}${reference.slice(1)};` : all,
    );
  }
}
