import { bindingFault, type QName, XML_NAMESPACE } from '../../model/name.js';
import { declarationOf, type Term } from '../../store/names.js';
import { decodeUtf8 } from '../../store/utf8.js';
import type { Content } from '../grammar/content.js';
import { NameSymbol, symbolAt, Use } from '../grammar/symbols.js';
import { Address, Capacity, Entry, IdBit, Register, Table } from './layout.js';

const DECLARATION = /^xmlns:?([^=\t\n\r ]*)[^"']*.(.*)$/s;
const MAX_URIS = 8192;
const SLOTS = Table.Count << Capacity.TableBits;

/** A namespace declaration that the kernel has in its table. */
export class Declaration {
  /** The length of its attribute's name. */
  readonly length: number;
  #term: Term;

  constructor(prefix: string, uri: string) {
    this.length = 'xmlns:'.length + prefix.length;
    this.#term = declarationOf(prefix, uri);
  }

  termIn(): Term {
    if (!this.#term.isCurrent) this.#term = declarationOf(this.#term.name.prefix, this.#term.name.uri);
    return this.#term;
  }
}

/** Answers the kernel's questions, and keeps what its entries, prefixes and URI numbers stand for. */
export class Host {
  /** The parse on whose behalf the kernel is running, unless it reads a whole root alone. */
  content: Content | undefined = undefined;
  readonly #bytes: Uint8Array;
  readonly #words: Int32Array;
  /** For each entry, the index of its key. */
  readonly #indexes = new Uint16Array(SLOTS);
  readonly #keys: (NameSymbol | Declaration)[] = [];
  /** The first of each stands for no namespace. */
  readonly #prefixes: string[] = [''];
  readonly #uris: string[] = [''];
  readonly #prefixNumbers = new Map<string, number>();
  readonly #uriNumbers = new Map<string, number>();
  /** The terms that the kernel knows by number, from 1, and their names. */
  readonly #termNumbers = new Map<Term, number>();
  readonly #termNames: QName[] = [];
  #firstTerm: Term | undefined = undefined;
  readonly #halves: Uint16Array;

  constructor(memory: ArrayBuffer) {
    this.#halves = new Uint16Array(memory);
    this.#bytes = new Uint8Array(memory);
    this.#words = new Int32Array(memory);
  }

  get prefixCount(): number {
    return this.#prefixes.length;
  }

  keyOf(entry: number): NameSymbol | Declaration {
    return this.#keys[this.#indexes[(entry - Address.Tables) >> Entry.SizeBits]];
  }

  /** Whether the cache of names has started afresh since terms were numbered, so that equal names might have two. */
  get hasStaleTerms(): boolean {
    return this.#firstTerm?.isCurrent === false;
  }

  /** The names that the kernel has numbered by itself. */
  ownNames(): QName[] {
    const names = new Array<QName>(this.#words[Register.NameCount >> 2]);
    for (let id = 0; id < names.length; id++) names[id] = this.#termNames[this.#halves[(Address.Names >> 1) + id] - 1];
    return names;
  }

  forget(): void {
    this.#keys.length = 0;
    this.#prefixes.length = 1;
    this.#uris.length = 1;
    this.#prefixNumbers.clear();
    this.#uriNumbers.clear();
    this.#termNumbers.clear();
    this.#termNames.length = 0;
    this.#firstTerm = undefined;
  }

  describe(entry: number, table: Table, at: number, length: number): boolean {
    if (table === Table.Declarations) {
      const [, prefix, uri] = DECLARATION.exec(decodeUtf8(this.#bytes, at, at + length)) as RegExpExecArray;
      if (bindingFault(prefix, uri) !== undefined || (uri === '' && prefix !== '')) return false;
      const declaration = new Declaration(prefix, uri);
      const { name } = declaration.termIn();
      return this.#enter(entry, declaration, this.#prefixNumber(name.prefix), this.#uriNumber(name.uri));
    }
    const isAttribute = table % Table.Unsplit === Table.Attributes;
    const use = (isAttribute ? Use.Attribute : Use.Element) | (table < Table.Unsplit ? 0 : Use.Unsplit);
    const symbol = symbolAt(this.#bytes, at, at + length, use);
    if (!symbol.isValid || symbol.hasInvalidBytes) return false;
    const prefix = isAttribute && symbol.prefix === '' ? 0 : this.#prefixNumber(symbol.prefix);
    return this.#enter(entry, symbol, prefix, symbol.declares === undefined ? 0 : 1);
  }

  uriOf(prefix: number): number {
    const written = this.#prefixes[(prefix - Address.Prefixes) >> 3];
    const uri = this.content?.bindings.uriOf(written) ?? (written === 'xml' ? XML_NAMESPACE : '');
    return uri.length > Capacity.KeyLength ? -1 : this.#uriNumber(uri);
  }

  termOf(entry: number, uri: number): number {
    const key = this.keyOf(entry);
    if (uri === 0 && key instanceof NameSymbol && key.prefix !== '') return 0;
    const term = key.termIn(this.#uris[uri]);
    const known = this.#termNumbers.get(term);
    if (known !== undefined) return known;
    if (this.#termNames.length + 1 === Capacity.Terms) {
      this.#words[Register.IsFull >> 2] = 1;
      return 0;
    }
    this.#firstTerm ??= term;
    this.#termNumbers.set(term, this.#termNames.push(term.name));
    return this.#termNames.length;
  }

  idOf(entry: number, uri: number): number {
    const { encoder, entities, scanner } = this.content as Content;
    const key = this.keyOf(entry);
    if (key.length > scanner.limits.nameLength) return -1;
    let bits = 0;
    if (key instanceof NameSymbol) {
      if (uri === 0 && key.prefix !== '') return -1;
      const declared = (key.use & ~Use.Unsplit) === Use.Element ? entities.dtd?.elements.get(key.qname) : undefined;
      if (declared?.changesAttributes) return -1;
      if (declared?.hasElementContent) bits = IdBit.ElementContent;
    } else if (entities.dtd !== undefined && this.#uris[uri].includes(' ')) {
      // The DTD may give the attribute a type that loses its spaces.
      return -1;
    }
    return encoder.names.idOf(key.termIn(this.#uris[uri])) | bits;
  }

  #enter(entry: number, key: NameSymbol | Declaration, prefix: number, declares: number): boolean {
    if (prefix < 0 || declares < 0) return false;
    this.#indexes[(entry - Address.Tables) >> Entry.SizeBits] = this.#keys.push(key) - 1;
    // The kernel fills in the length, which shares this word, afterwards.
    this.#words[(entry + Entry.Prefix) >> 2] = Address.Prefixes + 8 * prefix;
    this.#words[(entry + Entry.Declares) >> 2] = declares;
    return true;
  }

  #prefixNumber(prefix: string): number {
    return this.#numberOf(prefix, this.#prefixes, this.#prefixNumbers, Capacity.Prefixes);
  }

  #uriNumber(uri: string): number {
    return uri === '' ? 0 : this.#numberOf(uri, this.#uris, this.#uriNumbers, MAX_URIS);
  }

  #numberOf(text: string, list: string[], numbers: Map<string, number>, capacity: number): number {
    const known = numbers.get(text);
    if (known !== undefined) return known;
    if (list.length === capacity) {
      this.#words[Register.IsFull >> 2] = 1;
      return -1;
    }
    numbers.set(text, list.length);
    return list.push(text) - 1;
  }
}
