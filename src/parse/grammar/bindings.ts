import type { NamespaceScope } from '../../model/context/scope.js';
import { XML_NAMESPACE } from '../../model/name.js';
import type { NameTable } from '../../store/names.js';
import { type NameSymbol, Use } from './symbols.js';

/** How many prefixes that are no longer bound may stay in the map. */
const MAX_UNBOUND = 1024;

let stampCount = 0;

/** The namespace bindings in force at the parser's position. */
export class Bindings {
  /** Changes whenever a name might resolve differently. No two states, of any parser, have the same one. */
  stamp: number = ++stampCount;
  readonly #context: NamespaceScope;
  #uris: Map<string, string | undefined> | undefined = undefined;
  /** Pairs of a prefix and what `#uris` had for it before. */
  readonly #undo: (string | undefined)[] = [];

  constructor(context: NamespaceScope) {
    this.#context = context;
  }

  /** What to pass to `unwind` to return to this state. */
  get mark(): number {
    return this.#undo.length;
  }

  /** The URI bound to a prefix, or `''`. */
  uriOf(prefix: string): string {
    return prefix === 'xml' ? XML_NAMESPACE : (this.#uris?.get(prefix) ?? this.#context.resolve(prefix) ?? '');
  }

  /** The id of a valid name under these bindings, or -1 if its prefix is not bound. */
  idOf(symbol: NameSymbol, names: NameTable): number {
    return symbol.stamp === this.stamp ? symbol.id : this.#resolve(symbol, names);
  }

  #resolve(symbol: NameSymbol, names: NameTable): number {
    const { prefix, use } = symbol;
    const uri = prefix === '' && use === Use.Attribute ? '' : this.uriOf(prefix);
    if (uri === '' && prefix !== '') return -1;
    symbol.id = names.idOf(symbol.termIn(uri));
    symbol.stamp = this.stamp;
    return symbol.id;
  }

  bind(prefix: string, uri: string): void {
    this.#uris ??= new Map();
    const before = this.#uris.get(prefix);
    if (before === uri) return;
    this.#undo.push(prefix, before);
    this.#uris.set(prefix, uri);
    this.restamp();
  }

  unwind(mark: number): void {
    const undo = this.#undo;
    if (undo.length === mark) return;
    const uris = this.#uris as Map<string, string | undefined>;
    while (undo.length > mark) {
      const before = undo.pop();
      // Deleting one key and adding it again, over and over, takes V8 time in proportion to the size of the map.
      uris.set(undo.pop() as string, before);
    }
    if (uris.size > mark + MAX_UNBOUND) this.#uris = new Map([...uris].filter(([, uri]) => uri !== undefined));
    this.restamp();
  }

  restamp(): void {
    this.stamp = ++stampCount;
  }
}
