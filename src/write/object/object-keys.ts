import { clip, XmlError } from '../../model/error.js';
import { type QName, XML_NAMESPACE } from '../../model/name.js';
import { NO_ID } from '../../store/format/visit.js';

/** A power of two. */
const SLOTS = 1024;
/**
 * Each `Q{uri}local` key is a copy of its namespace name, and V8 compares a long key with every other of its length.
 * So the keys of namespace names longer than this share a budget of characters.
 */
const LONG_URI = 1000;
const MAX_LONG_KEY_CHARS = 20_000_000;

/** Sets an own property, even one named `__proto__` or one that a frozen prototype has too. */
export function setOwn(target: Record<string, unknown>, key: string, value: unknown): void {
  Object.defineProperty(target, key, { value, writable: true, enumerable: true, configurable: true });
}

/** Assigns a key, even `__proto__`, as an own property of an ordinary object. */
export function put(target: Record<string, unknown>, key: string, value: unknown): void {
  if (key === '__proto__') setOwn(target, key, value);
  else target[key] = value;
}

/** Throws unless the option is a record of strings. */
export function checkNamespaces(namespaces: Readonly<Record<string, string>>): void {
  if (typeof namespaces !== 'object' || Object.values(namespaces ?? {}).some((uri) => typeof uri !== 'string')) {
    throw new TypeError('namespaces must be a record from prefix to URI');
  }
}

/** A property's name, with what makes it quick to assign. */
export class Key {
  /** The name that it stands for, as written. */
  readonly written: string;
  readonly text: string;
  /** One bit, the same for equal texts. */
  readonly bit: number;
  /** Whether every object inherits it, so that plain assignment may not make it an own property. */
  readonly isInherited: boolean;

  constructor(written: string, text: string) {
    let hash = text.length;
    for (let i = Math.max(0, text.length - 8); i < text.length; i++) hash = (31 * hash + text.charCodeAt(i)) % 65_521;
    // This gives the engine's one copy of the text. Plain assignment would search for that twice.
    const holder = {};
    setOwn(holder, text, 0);
    this.written = written;
    this.text = Object.keys(holder)[0];
    this.bit = 1 << (hash % 30);
    this.isInherited = this.text in Object.prototype;
  }

  set(target: Record<string, unknown>, value: unknown): void {
    if (this.isInherited) setOwn(target, this.text, value);
    else target[this.text] = value;
  }
}

/** The key of each name, made once. */
export class KeyTable {
  readonly #spell: (name: QName) => string;
  readonly #keys = new WeakMap<QName, Key>();
  /** By id, the key that was last asked for; only where a key follows from the name as written. */
  readonly #slots: Key[] | undefined;

  constructor(spell: (name: QName) => string, hasSlots: boolean) {
    this.#spell = spell;
    this.#slots = hasSlots ? new Array(SLOTS).fill(new Key('', '')) : undefined;
  }

  of(name: QName, id: number): Key {
    const slots = this.#slots;
    if (slots === undefined || id === NO_ID) return this.#find(name);
    const slot = id & (SLOTS - 1);
    if (slots[slot].written !== name.qname) slots[slot] = this.#find(name);
    return slots[slot];
  }

  #find(name: QName): Key {
    let key = this.#keys.get(name);
    if (key === undefined) {
      key = new Key(name.qname, this.#spell(name));
      this.#keys.set(name, key);
    }
    return key;
  }
}

/** How names become keys. */
export interface ObjectKeys {
  readonly elements: KeyTable;
  readonly attributes: KeyTable;
  /** Whether elements of some namespace get the same keys as elements of none, and must be told apart. */
  readonly hasDefault: boolean;
}

/** The keys that need no option but these two, which serve every call. */
const shared: (ObjectKeys | undefined)[] = [];

/** Keys that are names as written, or local names. `mark` goes before those of attributes. */
export function writtenKeys(mark: '@' | '', isLocal: boolean): ObjectKeys {
  const index = 2 * mark.length + Number(isLocal);
  shared[index] ??= {
    elements: new KeyTable((name) => (isLocal ? name.local : name.qname), !isLocal),
    attributes: new KeyTable((name) => mark + (isLocal ? name.local : name.qname), !isLocal),
    hasDefault: false,
  };
  return shared[index];
}

/** The last keys with a caller's prefixes, since the records of a `split` ask for the same again and again. */
let lastPrefixed: { readonly signature: string; readonly keys: ObjectKeys } | undefined;

/** Keys with the caller's own prefixes. */
export function prefixedKeys(mark: '@' | '', namespaces: Readonly<Record<string, string>>): ObjectKeys {
  const signature = mark + JSON.stringify(namespaces);
  if (lastPrefixed?.signature === signature) return lastPrefixed.keys;
  const pairs = Object.entries({ ...namespaces, xml: XML_NAMESPACE })
    .map(([prefix, uri]): [string, string] => [uri, prefix])
    .reverse();
  let longChars = 0;
  /** `prefixes` goes from URI to the caller's first prefix for it. */
  const spell = ({ uri, local }: QName, prefixes: Map<string, string>): string => {
    const prefix = uri === '' ? '' : prefixes.get(uri);
    if (prefix !== undefined) return prefix === '' ? local : `${prefix}:${local}`;
    if (uri.length > LONG_URI) {
      longChars += uri.length;
      lastPrefixed = undefined;
    }
    if (longChars <= MAX_LONG_KEY_CHARS) return `Q{${uri}}${local}`;
    const reason = `Too many keys would repeat the long namespace "${clip(uri)}"; give it a prefix in namespaces`;
    throw new XmlError('limit-exceeded', reason);
  };
  const ofElements = new Map(pairs);
  const ofAttributes = new Map(pairs.filter(([, prefix]) => prefix !== ''));
  const keys = {
    elements: new KeyTable((name) => spell(name, ofElements), false),
    attributes: new KeyTable((name) => mark + spell(name, ofAttributes), false),
    hasDefault: [...ofElements].some(([uri, prefix]) => prefix === '' && uri !== ''),
  };
  lastPrefixed = { signature, keys };
  return keys;
}
