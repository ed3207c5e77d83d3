import { internString, ownString } from '../../model/chars.js';
import { localOf, PREDEFINED_ENTITIES } from '../../model/written-names.js';
import { put } from '../../write/object/object-keys.js';
import type { FxpSettings } from './options.js';
import type { FxpObject } from './shapes.js';
import { guessValue, trimmed } from './values.js';

/** Names that fast-xml-parser does not use as keys. */
const DANGEROUS = new Set([
  'hasOwnProperty',
  'toString',
  'valueOf',
  '__defineGetter__',
  '__defineSetter__',
  '__lookupGetter__',
  '__lookupSetter__',
]);

/** In an instruction's data: a word, and the quoted value that makes it an attribute. */
const PSEUDO_ATTRIBUTE = /([^\s=]+)(?:\s*=\s*(?:"([^"]*)"|'([^']*)'))?/g;

export function safeKey(name: string, { onDangerousProperty }: FxpSettings): string {
  return DANGEROUS.has(name) ? (onDangerousProperty?.(name) ?? `__${name}`) : name;
}

const MAX_KEYS = 4096;
const MAX_KEY_LENGTH = 100;

/** Keys that are made from names. They outlast a parse, since making one costs more than reading a small element. */
export class KeyCache {
  readonly #keys = new Map<string, string>();
  readonly #make: (name: string) => string;

  constructor(make: (name: string) => string) {
    this.#make = make;
  }

  of(name: string): string {
    let key = this.#keys.get(name);
    if (key !== undefined) return key;
    if (this.#keys.size === MAX_KEYS) this.#keys.clear();
    key = internString(this.#make(name));
    if (name.length <= MAX_KEY_LENGTH) this.#keys.set(internString(name), key);
    return key;
  }
}

const UNPREFIXED = new KeyCache(withoutPrefix);
let latest: { prefix: string; keys: KeyCache } | undefined;

function keysWith(prefix: string): KeyCache {
  if (latest?.prefix !== prefix) latest = { prefix, keys: new KeyCache((name) => prefix + name) };
  return latest.keys;
}

/** How the text of the source has come through the parser. */
export interface Source {
  /** A value as the result has it, trimmed if that is asked for. */
  tidy(value: string): string;
  /** The text for a reference in an instruction, where the parser reads none. */
  entity(name: string): string | undefined;
}

/** The source of a buffer that was parsed as any other is. */
export function plainSource({ trimValues }: FxpSettings): Source {
  return { tidy: (value) => (trimValues ? trimmed(value) : value), entity: (name) => PREDEFINED_ENTITIES.get(name) };
}

/** Makes the attributes of start tags and instructions into objects. */
export class AttributeReader {
  readonly #settings: FxpSettings;
  readonly #source: Source;
  readonly #keys: KeyCache;

  constructor(settings: FxpSettings, source: Source) {
    this.#settings = settings;
    this.#source = source;
    this.#keys = keysWith(settings.attributeNamePrefix);
  }

  ofInstruction(data: string, jPath: string): FxpObject | undefined {
    const { ignoreAttributes, allowBooleanAttributes } = this.#settings;
    if (ignoreAttributes === true) return undefined;
    let attributes: FxpObject | undefined;
    for (const [, name, double, written = double] of data.matchAll(PSEUDO_ATTRIBUTE)) {
      if (written === undefined && !allowBooleanAttributes) continue;
      const value = written === undefined || this.#decoded(this.#source.tidy(written));
      attributes = this.add(attributes, name, value, jPath);
    }
    return this.grouped(attributes);
  }

  #decoded(text: string): string {
    return text.replace(/&(#?[\w.:-]+);/g, (reference, name) => this.#source.entity(name) ?? reference);
  }

  add(given: FxpObject | undefined, written: string, text: string | true, jPath: string): FxpObject | undefined {
    const name = this.#settings.removeNSPrefix ? UNPREFIXED.of(written) : written;
    if (name === '' || this.#isIgnored(name, jPath)) return given;
    const attributes = given ?? {};
    put(attributes, this.#keyOf(name), text === true || this.#valueOf(name, ownString(text), jPath));
    return attributes;
  }

  #keyOf(name: string): string {
    const { transformAttributeName } = this.#settings;
    const key = this.#keys.of(name);
    // Each dangerous name begins with a small letter or a low line, which few prefixes do.
    if (!transformAttributeName && key.charCodeAt(0) < 0x5f) return key;
    return safeKey(transformAttributeName ? transformAttributeName(key) : key, this.#settings);
  }

  #valueOf(name: string, text: string, jPath: string): unknown {
    const { attributeValueProcessor, parseAttributeValue, numberParseOptions } = this.#settings;
    const processed = attributeValueProcessor === undefined ? text : attributeValueProcessor(name, text, jPath);
    if (processed !== text) return processed ?? text;
    return parseAttributeValue ? guessValue(text, numberParseOptions) : text;
  }

  #isIgnored(name: string, jPath: string): boolean {
    const ignored = this.#settings.ignoreAttributes;
    if (typeof ignored === 'function') return ignored(name, jPath);
    if (!Array.isArray(ignored)) return false;
    return ignored.some((pattern) => (typeof pattern === 'string' ? pattern === name : pattern.test(name)));
  }

  grouped(attributes: FxpObject | undefined): FxpObject | undefined {
    const { attributesGroupName, preserveOrder } = this.#settings;
    if (attributes === undefined || !attributesGroupName || preserveOrder) return attributes;
    const group: FxpObject = {};
    put(group, attributesGroupName, attributes);
    return group;
  }
}

/** A declaration becomes `''`, and a name with two colons stays whole. */
function withoutPrefix(name: string): string {
  if (name === 'xmlns' || name.startsWith('xmlns:')) return '';
  const local = localOf(name);
  return local.includes(':') ? name : local;
}
