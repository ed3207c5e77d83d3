import { internString } from '../model/chars.js';
import { isUnsplit, type QName, unsplitName } from '../model/name.js';

// The cache starts afresh at either bound. Buffers hold their own names, so they never notice.
const MAX_TERMS = 16_384;
const MAX_CHARS = 1 << 20;
/** About what a name costs in memory besides its characters. */
const NAME_BYTES = 100;

/** Stands for a namespace in keys, so that the unsplit name `a:` is not taken for a declaration. No URI has a NUL. */
const UNSPLIT = '\0';

function namespaceKey(name: QName): string {
  return isUnsplit(name) ? UNSPLIT : name.uri;
}

/** A name that buffers share, with a note of its id in the table that used it last. */
export class Term {
  readonly name: QName;
  /** Within one generation of the cache, equal names have one term. */
  readonly generation: number = generation;
  table = 0;
  id = 0;
  // Worked out once, so that entering a name in a table need not fetch the name and its strings from memory.
  readonly isXml: boolean;
  readonly isUnsplit: boolean;
  readonly bytes: number;

  constructor(name: QName) {
    this.name = name;
    this.isXml = name.prefix === 'xml';
    this.isUnsplit = isUnsplit(name);
    // A namespace is counted at its declaration, which has no local name.
    this.bytes = NAME_BYTES + name.qname.length + (name.local === '' ? name.uri.length : 0);
  }

  get isCurrent(): boolean {
    return this.generation === generation;
  }
}

let namespaces = new Map<string, { uri: string; terms: Map<string, Term> }>();
let generation = 0;
let termCount = 0;
let charCount = 0;

function addTerm(written: string, uri: string): Term {
  if (termCount >= MAX_TERMS || charCount >= MAX_CHARS) {
    namespaces = new Map();
    generation++;
    termCount = 0;
    charCount = 0;
  }
  let namespace = namespaces.get(uri);
  if (namespace === undefined) {
    namespace = { uri: internString(uri), terms: new Map() };
    namespaces.set(namespace.uri, namespace);
    charCount += uri.length;
  }
  const qname = internString(written);
  const colon = qname.indexOf(':');
  const local = colon < 0 ? qname : internString(qname.slice(colon + 1));
  const prefix = colon < 0 ? '' : internString(qname.slice(0, colon));
  const term = new Term(
    uri === UNSPLIT ? unsplitName(qname) : Object.freeze({ uri: namespace.uri, local, prefix, qname }),
  );
  namespace.terms.set(qname, term);
  termCount++;
  charCount += qname.length;
  return term;
}

/** The shared term for a name that is known to be sound. */
export function termOf(written: string, uri: string): Term {
  return namespaces.get(uri)?.terms.get(written) ?? addTerm(written, uri);
}

/** The term for a name that depends on namespaces, read with them off. */
export function unsplitTermOf(written: string): Term {
  return termOf(written, UNSPLIT);
}

/** The term for a name from an event or from another table, of any kind. */
export function termLike(name: QName): Term {
  return termOf(name.qname, namespaceKey(name));
}

/** The term for a namespace declaration: a name with a prefix and a URI, but no local part. */
export function declarationOf(prefix: string, uri: string): Term {
  return termOf(`${prefix}:`, uri);
}

let tableCount = 0;
/** The table that last wrote its ids on terms. */
let lastWriter = 0;

/**
 * The names of one store, numbered in order of first use. As long as it works alone, a table keeps its ids on the
 * shared terms and needs no map, whose cost would rule a small message.
 */
export class NameTable {
  /** Unique among tables, and never 0. */
  readonly serial: number = ++tableCount;
  readonly names: QName[] = [];
  hasXmlNames = false;
  hasUnsplitNames = false;
  /** What the names that came as terms count for against the limit on a buffer's size. */
  bytes = 0;
  #generation = 0;
  #index: Map<string, Map<string, number>> | undefined = undefined;

  idOf(term: Term): number {
    return term.table === this.serial ? term.id : this.#enter(term);
  }

  /** Adds a name that the caller knows to be new. */
  push(name: QName): number {
    if (name.prefix === 'xml') this.hasXmlNames = true;
    if (this.#index !== undefined) this.#lookUp(this.#index, name, this.names.length);
    return this.names.push(name) - 1;
  }

  #enter(term: Term): number {
    if (this.names.length === 0) this.#generation = term.generation;
    else if (lastWriter !== this.serial || term.generation !== this.#generation) this.#index ??= this.#buildIndex();
    const id = this.#index === undefined ? this.names.length : this.#lookUp(this.#index, term.name, this.names.length);
    if (id === this.names.length) {
      this.names.push(term.name);
      this.hasXmlNames ||= term.isXml;
      this.hasUnsplitNames ||= term.isUnsplit;
      this.bytes += term.bytes;
    }
    lastWriter = this.serial;
    term.table = this.serial;
    term.id = id;
    return id;
  }

  #buildIndex(): Map<string, Map<string, number>> {
    const index = new Map<string, Map<string, number>>();
    for (const [id, name] of this.names.entries()) this.#lookUp(index, name, id);
    return index;
  }

  /** Finds a name in the index, or enters it under `newId`. */
  #lookUp(index: Map<string, Map<string, number>>, name: QName, newId: number): number {
    let ids = index.get(namespaceKey(name));
    if (ids === undefined) {
      ids = new Map();
      index.set(namespaceKey(name), ids);
    }
    const id = ids.get(name.qname);
    if (id === undefined) ids.set(name.qname, newId);
    return id ?? newId;
  }
}
