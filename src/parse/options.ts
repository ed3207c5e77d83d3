import { checkChars } from '../model/chars.js';
import { NamespaceScope } from '../model/context/scope.js';
import type { XmlError } from '../model/error.js';
import { type Limits, resolveLimits } from '../model/limits.js';
import type { OptionNames } from '../model/options.js';

export const REPAIRS = [
  'ampersands',
  'control-characters',
  'invalid-bytes',
  'undeclared-prefixes',
  'surrogate-references',
  'doctype',
  'surrounding-text',
] as const;

/** A fault that the parser mends on request. Each one mended is reported to `onWarning`. */
export type Repair = (typeof REPAIRS)[number];

/** An external DTD or entity that the document refers to. */
export interface EntityRequest {
  /** As written. */
  readonly systemId: string;
  readonly publicId: string | undefined;
  /** The system id of the document or entity that holds the declaration. */
  readonly baseUri: string | undefined;
}

export interface ParseOptions {
  /** Where the input came from. It appears in errors, and is the base of external entities. */
  systemId?: string;
  /** The encoding of bytes, such as an HTTP charset. It overrides the XML declaration, but not a byte order mark. */
  encoding?: string;
  /** Accepts any balanced content: several roots, bare text, or nothing. */
  fragment?: boolean;
  /** Namespaces that are in force around the input, from prefix to URI, with `''` for the default. */
  inScopeNamespaces?: Readonly<Record<string, string>>;
  /** `false` turns namespaces off: any XML name is allowed, and `xmlns` is an ordinary attribute. */
  xmlns?: boolean;
  /** Records the line and column of every event. It costs speed and memory. */
  locations?: boolean;
  /** Refuses the few harmless faults that are otherwise read with a warning. */
  strict?: boolean;
  repair?: readonly Repair[];
  /** Plain text, not markup, for entities that the document does not declare: `{ nbsp: '\u00A0' }`. */
  entities?: Readonly<Record<string, string>>;
  /** Gives an external DTD or entity, or `undefined` to skip it. Without it, nothing outside the input is read. */
  resolveEntity?: (request: EntityRequest) => ArrayBufferView | string | undefined;
  limits?: Partial<Limits>;
  /** Hears of each repair, skipped entity and tolerated fault. Throw from it to stop the parse. */
  onWarning?: (warning: XmlError) => void;
  signal?: AbortSignal;
  /** `'auto'` uses the WebAssembly kernel where it can start. `'wasm'` is an error where it cannot. */
  engine?: 'auto' | 'wasm' | 'js';
}

export const PARSE_OPTIONS: OptionNames<ParseOptions> = {
  systemId: true,
  encoding: true,
  fragment: true,
  inScopeNamespaces: true,
  xmlns: true,
  locations: true,
  strict: true,
  repair: true,
  entities: true,
  resolveEntity: true,
  limits: true,
  onWarning: true,
  signal: true,
  engine: true,
};

export const HTML_TABLE = "xml-stream-buffer/html-entities has HTML's names";

const NO_REPAIRS: readonly Repair[] = [];

/** `null` counts as absent, since that is what a missing header gives. */
function optional<Value>(value: Value | null | undefined, type: string, name: string): Value | undefined {
  if (value === undefined || value === null) return undefined;
  if (typeof value !== type) throw new TypeError(`The ${name} option must be of type ${type}, not ${typeof value}`);
  return value;
}

/** The options, checked, with every field present. */
export class Settings {
  readonly systemId: string | undefined;
  readonly encoding: string | undefined;
  readonly fragment: boolean;
  readonly context: NamespaceScope;
  readonly xmlns: boolean;
  readonly locations: boolean;
  readonly strict: boolean;
  readonly repair: readonly Repair[];
  readonly entities: Readonly<Record<string, string>> | undefined;
  readonly resolveEntity: ParseOptions['resolveEntity'];
  readonly limits: Limits;
  readonly onWarning: ParseOptions['onWarning'];
  readonly engine: 'auto' | 'wasm' | 'js';
  /** Is asked before each warning is built, so that a caller who shows only a few can count the rest cheaply. */
  wantsWarning: (() => boolean) | undefined = undefined;
  /** Whether a fault in a stream waits for the bytes that complete its excerpt and its advice. */
  explainsFaults = true;

  constructor(options: ParseOptions) {
    const { inScopeNamespaces } = options;
    const repair = options.repair ?? NO_REPAIRS;
    const engine = options.engine ?? 'auto';
    this.systemId = options.systemId === undefined || options.systemId === null ? undefined : String(options.systemId);
    this.encoding = optional(options.encoding || undefined, 'string', 'encoding');
    this.fragment = options.fragment === true;
    this.context = inScopeNamespaces ? NamespaceScope.EMPTY.declare(inScopeNamespaces).inner : NamespaceScope.EMPTY;
    this.xmlns = optional(options.xmlns, 'boolean', 'xmlns') !== false;
    if (!this.xmlns && inScopeNamespaces) throw new TypeError('inScopeNamespaces has no meaning with xmlns: false');
    this.locations = options.locations === true;
    this.strict = options.strict === true;
    this.repair = typeof repair === 'string' ? [repair] : repair;
    if (typeof options.entities === 'string')
      throw new TypeError(`entities must be an object from name to text; ${HTML_TABLE}`);
    this.entities = optional(options.entities, 'object', 'entities');
    if (this.entities !== undefined && Symbol.iterator in this.entities) {
      throw new TypeError('entities must be a plain object from name to text; Object.fromEntries makes one of a Map');
    }
    this.resolveEntity = optional(options.resolveEntity, 'function', 'resolveEntity');
    this.limits = resolveLimits(optional(options.limits, 'object', 'limits'));
    this.onWarning = optional(options.onWarning, 'function', 'onWarning');
    this.engine = engine;
    if (!Array.isArray(this.repair) || !this.repair.every((name) => REPAIRS.includes(name))) {
      throw new TypeError(`repair must be a list of some of: ${REPAIRS.join(', ')}`);
    }
    if (engine !== 'auto' && engine !== 'wasm' && engine !== 'js')
      throw new TypeError("engine must be 'auto', 'wasm' or 'js'");
  }

  /** The caller's text for an entity, if there is one. */
  entity(name: string): string | undefined {
    if (this.entities === undefined || !Object.hasOwn(this.entities, name)) return undefined;
    checkChars(this.entities[name], '1.0', `The value of entities.${name}`);
    return this.entities[name];
  }
}

const DEFAULTS = new Settings({});

export function settingsOf(options: ParseOptions | undefined): Settings {
  if (typeof options === 'string') throw new TypeError(`The options must be an object, such as { encoding: 'utf-8' }`);
  return options === undefined || options === null ? DEFAULTS : new Settings(options);
}
