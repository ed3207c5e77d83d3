import { checkChars, isNcName, isQName, trimSpace } from '../chars.js';
import { clip, XmlError } from '../error.js';
import { bindingFault, makeName, type QName, XML_NAMESPACE } from '../name.js';
import { prefixOf } from '../written-names.js';
import { type InheritedAttributes, NOTHING_INHERITED } from './inherited.js';

/** A namespace declaration. The prefix `''` is the default namespace, and the URI `''` undeclares. */
export interface Binding {
  readonly prefix: string;
  readonly uri: string;
}

export const NO_BINDINGS: readonly Binding[] = Object.freeze([]);

/** Above this many declarations on one element, a lookup goes through a map. */
const SCAN_LIMIT = 16;

/** Throws unless a document may declare this. */
export function checkBinding({ prefix, uri }: Binding): void {
  if (prefix !== '' && !isNcName(prefix)) {
    throw new XmlError('invalid-name', `"${clip(prefix)}" is not a valid namespace prefix`);
  }
  checkChars(uri, '1.1', `The namespace of the prefix "${clip(prefix)}"`);
  const fault = bindingFault(prefix, uri);
  if (fault !== undefined) throw new XmlError('reserved-namespace', fault);
}

/** The namespaces in force at an element. It is immutable, so a receiver may keep it. */
export class NamespaceScope {
  /** The scope in which nothing is declared. */
  static readonly EMPTY: NamespaceScope = new NamespaceScope(undefined, NO_BINDINGS, NOTHING_INHERITED);

  readonly #parent: NamespaceScope | undefined;
  readonly #own: readonly Binding[];
  readonly #inherited: InheritedAttributes;
  #places: readonly (number | undefined)[] | undefined;
  #inner: NamespaceScope | undefined;
  #flat: NamespaceScope | undefined;
  #index: Map<string, string> | undefined;
  #bindings: Readonly<Record<string, string>> | undefined;
  #declarations: readonly Binding[] | undefined;

  private constructor(parent: NamespaceScope | undefined, own: readonly Binding[], inherited: InheritedAttributes) {
    this.#parent = parent;
    this.#own = own;
    this.#inherited = inherited;
  }

  /** Every binding in force, from prefix to URI, with `''` for the default. `xml` is left out. */
  get bindings(): Readonly<Record<string, string>> {
    if (this.#own.length === 0 && this.#parent !== undefined) return this.#parent.bindings;
    this.#bindings ??= Object.freeze(Object.fromEntries(this.all().map(({ prefix, uri }) => [prefix, uri])));
    return this.#bindings;
  }

  /** What this element itself declares, in the order written, redundant declarations too. */
  get declarations(): readonly Binding[] {
    if (this.#own.length === 0) return NO_BINDINGS;
    this.#declarations ??= Object.freeze(this.#own.map(({ prefix, uri }) => Object.freeze({ prefix, uri })));
    return this.#declarations;
  }

  /** @internal The `xml:` attributes that the tree being replayed took from outside itself. A document has none. */
  get inherited(): InheritedAttributes {
    return this.#inherited;
  }

  /** The URI bound to `prefix`, or `undefined`. With no default namespace, `resolve('')` is `''`. */
  resolve(prefix: string): string | undefined {
    for (let scope: NamespaceScope | undefined = this; scope !== undefined; scope = scope.#parent) {
      const uri = scope.#find(prefix);
      if (uri !== undefined) return uri === '' && prefix !== '' ? undefined : uri;
    }
    return prefix === '' ? '' : prefix === 'xml' ? XML_NAMESPACE : undefined;
  }

  /** Resolves a name inside a value, as in `xsi:type`. Gives `undefined` for no name or an unbound prefix. */
  resolveQName(text: string): QName | undefined {
    const written = trimSpace(text);
    if (!isQName(written)) return undefined;
    const uri = this.resolve(prefixOf(written));
    return uri === undefined ? undefined : makeName(written, uri);
  }

  /** The scope of a child element that makes these declarations, from prefix to URI. */
  declare(declarations: Readonly<Record<string, string>>): NamespaceScope {
    const own = Object.entries(declarations).map(([prefix, uri]) => ({ prefix, uri }));
    own.forEach(checkBinding);
    return this.child(own);
  }

  /**
   * @internal `declare` for bindings that are known to be sound. It keeps the arrays. `places` says for a declaration
   * how many attributes were written before it, where that differs from the declaration before.
   */
  child(own: readonly Binding[], places?: readonly (number | undefined)[]): NamespaceScope {
    if (own.length === 0) return this.inner;
    const child = new NamespaceScope(this.inner, own, this.#inherited);
    child.#places = places;
    return child;
  }

  /** @internal Where the declaration `own[index]` stood among the attributes, if later than the one before it. */
  placeOf(index: number): number | undefined {
    return this.#places?.[index];
  }

  /** @internal The scope of a child that declares nothing. All such children share it. */
  get inner(): NamespaceScope {
    if (this.#own.length === 0) return this;
    this.#inner ??= new NamespaceScope(this, NO_BINDINGS, this.#inherited);
    return this.#inner;
  }

  /** @internal The scope less this element's own declarations: the parent element's `inner`. */
  get outer(): NamespaceScope {
    return this.#own.length === 0 ? this : (this.#parent as NamespaceScope);
  }

  /** @internal `declarations` with no copy made. */
  get own(): readonly Binding[] {
    return this.#own;
  }

  /** @internal `bindings` as a list, outermost first. */
  all(): Binding[] {
    const chain: (readonly Binding[])[] = [];
    for (let scope: NamespaceScope | undefined = this; scope !== undefined; scope = scope.#parent) {
      if (scope.#own.length > 0) chain.push(scope.#own);
    }
    const nearest = new Map<string, Binding>();
    for (const own of chain.reverse()) {
      for (const binding of own) {
        // An undeclaration holds no place, so the order is the same in a stored form, which leaves it out.
        if (binding.uri === '') nearest.delete(binding.prefix);
        else nearest.set(binding.prefix, binding);
      }
    }
    return [...nearest.values()].filter(({ prefix }) => prefix !== 'xml');
  }

  /** @internal The same context for a copy to keep, which holds on to no ancestor and no shadowed declaration. */
  get flat(): NamespaceScope {
    if (this === NamespaceScope.EMPTY) return this;
    if (this.#flat === undefined) {
      const flat = NamespaceScope.EMPTY.child(this.all()).inheriting(this.#inherited);
      flat.#flat = flat;
      this.#flat = flat;
    }
    return this.#flat;
  }

  /** @internal The same bindings, for a subtree that inherits these attributes. */
  inheriting(inherited: InheritedAttributes): NamespaceScope {
    if (inherited === this.#inherited) return this.inner;
    // Scopes that declare nothing never stack up, so a lookup does not pay for them.
    return new NamespaceScope(this.#own.length === 0 ? this.#parent : this, NO_BINDINGS, inherited);
  }

  #find(prefix: string): string | undefined {
    const own = this.#own;
    if (own.length <= SCAN_LIMIT) {
      for (let i = 0; i < own.length; i++) if (own[i].prefix === prefix) return own[i].uri;
      return undefined;
    }
    this.#index ??= new Map(own.map((binding) => [binding.prefix, binding.uri]));
    return this.#index.get(prefix);
  }
}
