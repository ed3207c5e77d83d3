import { internString, isName, isQName } from '../../model/chars.js';
import { dependsOnNamespaces } from '../../model/name.js';
import { type Term, termOf, unsplitTermOf } from '../../store/names.js';
import { decodeUtf8, encodeUtf8 } from '../../store/utf8.js';

/** An unprefixed name means one thing on an element and another on an attribute, so each use has its own symbols. */
export const enum Use {
  Element,
  Attribute,
  /** Entities and instruction targets. */
  Other,
  /** Added to the others where namespaces are off. */
  Unsplit = 4,
}

const SLOTS = 1 << 14;
const PROBES = 4;
export const MAX_CACHED_LENGTH = 128;
/** A symbol outlives its parse, so it must not keep a long namespace name alive. */
const MAX_KEPT_URI = 256;

/** A name as it is written, with what is known of it whatever the document. */
export class NameSymbol {
  readonly use: Use;
  readonly qname: string;
  readonly prefix: string;
  /** For `xmlns` and `xmlns:p` as attributes, the prefix that they declare. */
  readonly declares: string | undefined;
  /** Whether namespaces are off, and would have made something else of it. */
  readonly isUnsplit: boolean;
  readonly isValid: boolean;
  /** Whether its bytes were not UTF-8, so that `qname` has U+FFFD in their place. */
  readonly hasInvalidBytes: boolean;
  /** Its length in bytes, and the bytes as little-endian words. The last word has `length % 4` of them. */
  readonly length: number;
  readonly words: Int32Array;
  readonly hash: number;
  /** Its place in the table, or 0. */
  slot = 0;

  // The slots of the names that came next when this one was last seen. Documents repeat themselves, so trying those
  // first saves hashing. They are slots and not references, or a chain of them could keep every old symbol alive.
  nextAttribute = 0;
  firstChild = 0;
  nextSibling = 0;

  /** Its name id, valid while `stamp` is the stamp of the parser's bindings. */
  id = 0;
  stamp = 0;
  #term: Term | undefined = undefined;

  constructor(bytes: Uint8Array, start: number, end: number, use: Use, hash: number) {
    const qname = internString(decodeUtf8(bytes, start, end));
    this.isUnsplit = use >= Use.Unsplit && dependsOnNamespaces(qname);
    const colon = this.isUnsplit ? -1 : qname.indexOf(':');
    this.use = use;
    this.qname = qname;
    this.prefix = colon < 0 ? '' : internString(qname.slice(0, colon));
    const isDeclaration = use === Use.Attribute && (qname === 'xmlns' || this.prefix === 'xmlns');
    this.declares = isDeclaration ? internString(qname.slice('xmlns:'.length)) : undefined;
    this.isValid = this.isUnsplit ? isName(qname) : isQName(qname) && (use !== Use.Other || colon < 0);
    this.hasInvalidBytes = qname.includes('\uFFFD') && encodeUtf8(qname).some((byte, i) => byte !== bytes[start + i]);
    this.length = end - start;
    this.words = new Int32Array((this.length >> 2) + 1);
    for (let i = 0; i < this.length; i++) this.words[i >> 2] |= bytes[start + i] << (8 * (i & 3));
    this.hash = hash;
  }

  /** Whether its bytes stand at `at`. The view must go on for at least four bytes past them. */
  standsAt(view: DataView, at: number): boolean {
    const { words, length } = this;
    const last = length >> 2;
    for (let i = 0; i < last; i++) if (view.getInt32(at + 4 * i, true) !== words[i]) return false;
    return (view.getInt32(at + 4 * last, true) & ~(-1 << (8 * (length & 3)))) === words[last];
  }

  termIn(uri: string): Term {
    if (this.#term?.name.uri === uri && this.#term.isCurrent) return this.#term;
    const term = this.isUnsplit ? unsplitTermOf(this.qname) : termOf(this.qname, uri);
    if (uri.length <= MAX_KEPT_URI) this.#term = term;
    return term;
  }
}

/** A cache for all parses. A full neighbourhood loses an entry, so colliding names cost a constant each. */
export const SYMBOLS: (NameSymbol | undefined)[] = new Array(SLOTS + PROBES + 1).fill(undefined);
let evictions = 0;

function spells({ words }: NameSymbol, bytes: Uint8Array, start: number, end: number): boolean {
  for (let i = 0; i < end - start; i++)
    if (((words[i >> 2] >>> (8 * (i & 3))) & 0xff) !== bytes[start + i]) return false;
  return true;
}

export function symbolAt(bytes: Uint8Array, start: number, end: number, use: Use): NameSymbol {
  let hash: number = use;
  for (let i = start; i < end; i++) hash = (Math.imul(hash, 31) + bytes[i]) | 0;
  hash = Math.imul(hash, 0x9e3779b1) >>> 2;
  const first = (hash >>> 16) + 1;
  let slot = first;
  for (; slot < first + PROBES; slot++) {
    const known = SYMBOLS[slot];
    if (known === undefined) break;
    if (known.hash === hash && known.length === end - start && known.use === use && spells(known, bytes, start, end)) {
      return known;
    }
  }
  const symbol = new NameSymbol(bytes, start, end, use, hash);
  if (symbol.length <= MAX_CACHED_LENGTH && symbol.isValid && !symbol.hasInvalidBytes) {
    symbol.slot = slot < first + PROBES ? slot : first + (evictions++ % PROBES);
    SYMBOLS[symbol.slot] = symbol;
  }
  return symbol;
}
