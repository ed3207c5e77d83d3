import type { NamespaceScope } from '../model/context/scope.js';

interface Bound {
  readonly prefix: string;
  readonly uri: string;
  /** Its place in `scope.all()`, in which a prefix that is bound anew stays where it was. */
  readonly rank: number;
}

const FIRST_SWEEP = 256;

/** Finds the prefixes of a namespace. It follows a walk through a tree, so a step costs only what has changed. */
export class PrefixIndex {
  /** The scopes down to the last one asked about, each with the prefixes that it changed and what they had been. */
  readonly #chain: { scope: NamespaceScope; undo: [string, Bound | undefined][] }[] = [];
  readonly #inChain = new Set<NamespaceScope>();
  readonly #byPrefix = new Map<string, Bound | undefined>();
  readonly #byUri = new Map<string, Set<Bound>>();
  #rank = 0;
  #sweepAt = FIRST_SWEEP;

  isBound(prefix: string): boolean {
    return this.#byPrefix.get(prefix) !== undefined;
  }

  /** In the order of `scope.all()`. */
  prefixesOf(uri: string): string[] {
    return [...(this.#byUri.get(uri) ?? [])].sort((a, b) => a.rank - b.rank).map(({ prefix }) => prefix);
  }

  /** Makes it answer for this scope. */
  at(target: NamespaceScope): this {
    const missing: NamespaceScope[] = [];
    let common: NamespaceScope | undefined = target;
    for (; common !== undefined && !this.#inChain.has(common); common = common.parent) missing.push(common);
    for (let last = this.#chain.at(-1); last !== undefined && last.scope !== common; last = this.#chain.at(-1)) {
      for (const [prefix, bound] of last.undo.reverse()) this.#set(prefix, bound);
      this.#inChain.delete(last.scope);
      this.#chain.pop();
    }
    for (const scope of missing.reverse()) {
      const undo = (scope.parent === undefined ? scope.all() : scope.own).map(({ prefix, uri }) => {
        const old = this.#byPrefix.get(prefix);
        this.#set(prefix, uri === '' ? undefined : { prefix, uri, rank: old?.rank ?? this.#rank++ });
        return [prefix, old] as [string, Bound | undefined];
      });
      this.#chain.push({ scope, undo });
      this.#inChain.add(scope);
    }
    return this;
  }

  /** Keys go in batches: in V8, deleting and adding one key over and over costs time with the map's size. */
  #set(prefix: string, bound: Bound | undefined): void {
    const old = this.#byPrefix.get(prefix);
    if (old !== undefined) this.#byUri.get(old.uri)?.delete(old);
    this.#byPrefix.set(prefix, bound);
    if (bound !== undefined) this.#byUri.set(bound.uri, (this.#byUri.get(bound.uri) ?? new Set<Bound>()).add(bound));
    if (this.#byPrefix.size + this.#byUri.size <= this.#sweepAt) return;
    for (const [key, value] of this.#byPrefix) if (value === undefined) this.#byPrefix.delete(key);
    for (const [key, value] of this.#byUri) if (value.size === 0) this.#byUri.delete(key);
    this.#sweepAt = 2 * (this.#byPrefix.size + this.#byUri.size) + FIRST_SWEEP;
  }
}
