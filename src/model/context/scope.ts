import { checkChars, isNcName, isQName, trimSpace } from '../chars.js';
import { clip, XmlError } from '../error.js';
import { bindingFault, makeName, type QName, XML_NAMESPACE } from '../name.js';
import { prefixOf } from '../written-names.js';
import { InheritedAttributes } from './inherited.js';
import { Layer } from './layer.js';

/** A namespace declaration. The prefix `''` is the default namespace, and the URI `''` undeclares. */
export interface Binding {
  readonly prefix: string;
  readonly uri: string;
}

export const NO_BINDINGS: readonly Binding[] = Object.freeze([]);

/** A lookup reads this many scopes and declarations at most, and then asks the layers. */
const SCAN_LIMIT = 24;
const SCOPE_BYTES = 96;
const BINDING_BYTES = 56;

/** The `bindings` of the large context that was asked last. A forest has too many for each to keep its own. */
let lastBindings: WeakMap<Layer, Readonly<Record<string, string>>> | undefined;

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
  static readonly EMPTY: NamespaceScope = NamespaceScope.of(Layer.EMPTY, InheritedAttributes.NONE);

  readonly #parent: NamespaceScope | undefined;
  readonly #own: readonly Binding[];
  readonly #inherited: InheritedAttributes;
  #places: readonly (number | undefined)[] | undefined;
  #inner: NamespaceScope | undefined;
  #flat: NamespaceScope | undefined;
  /** A scope with no parent always has it. */
  #layer: Layer | undefined;
  #bindings: Readonly<Record<string, string>> | undefined;
  #declarations: readonly Binding[] | undefined;

  private constructor(parent: NamespaceScope | undefined, own: readonly Binding[], inherited: InheritedAttributes) {
    this.#parent = parent;
    this.#own = own;
    this.#inherited = inherited;
  }

  /** @internal The context with these bindings and attributes, and no ancestors. */
  static of(layer: Layer, inherited: InheritedAttributes): NamespaceScope {
    const scope = new NamespaceScope(undefined, NO_BINDINGS, inherited);
    scope.#layer = layer;
    return scope;
  }

  /** Every binding in force, from prefix to URI, with `''` for the default. `xml` is left out. */
  get bindings(): Readonly<Record<string, string>> {
    if (this.#own.length === 0 && this.#parent !== undefined) return this.#parent.bindings;
    const known = this.#bindings ?? lastBindings?.get(this.layer);
    if (known !== undefined) return known;
    const map = this.layer.toMap();
    const bindings = Object.freeze(Object.fromEntries(map));
    if (this.#parent === undefined && map.size > SCAN_LIMIT) lastBindings = new WeakMap([[this.layer, bindings]]);
    else this.#bindings = bindings;
    return bindings;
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
    return this.#find(prefix) || (prefix === '' ? '' : prefix === 'xml' ? XML_NAMESPACE : undefined);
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

  /** @internal The scope to which this one adds its own declarations, unless it is a whole context. */
  get parent(): NamespaceScope | undefined {
    return this.#parent;
  }

  /** @internal `declarations` with no copy made. */
  get own(): readonly Binding[] {
    return this.#own;
  }

  /** @internal The bindings in force, without the elements that made them. */
  get layer(): Layer {
    if (this.#layer !== undefined) return this.#layer;
    const chain: NamespaceScope[] = [];
    let known: NamespaceScope = this;
    for (; known.#layer === undefined; known = known.#parent as NamespaceScope) chain.push(known);
    let layer = known.#layer;
    for (const scope of chain.reverse()) {
      const entries: (string | undefined)[] = [];
      for (const { prefix, uri } of scope.#own) if (prefix !== 'xml') entries.push(prefix, uri || undefined);
      if (entries.length > 0) layer = layer.with(entries);
      scope.#layer = layer;
    }
    return layer;
  }

  /** @internal `bindings` as a list, outermost first. */
  all(): Binding[] {
    const all: Binding[] = [];
    if (this.layer !== Layer.EMPTY) for (const [prefix, uri] of this.layer.toMap()) all.push({ prefix, uri });
    return all;
  }

  /** @internal The same context for a copy to keep, which holds on to no ancestor and little that is shadowed. */
  get flat(): NamespaceScope {
    if (this.#parent === undefined) return this;
    if (this.layer === Layer.EMPTY && this.#inherited === InheritedAttributes.NONE) return NamespaceScope.EMPTY;
    this.#flat ??= NamespaceScope.of(this.layer, this.#inherited);
    return this.#flat;
  }

  /** @internal The same bindings, for a subtree that inherits these attributes. */
  inheriting(inherited: InheritedAttributes): NamespaceScope {
    if (inherited === this.#inherited) return this.inner;
    // Scopes that declare nothing never stack up, so a lookup does not pay for them.
    const scope = new NamespaceScope(this.#own.length === 0 ? this.#parent : this, NO_BINDINGS, inherited);
    scope.#layer = this.#layer;
    return scope;
  }

  /** @internal The bytes that it keeps alive, less the parts in `seen`, to which it adds its own. */
  size(seen: Set<object>): number {
    let size = 0;
    for (let scope: NamespaceScope | undefined = this; scope !== undefined; scope = scope.#parent) {
      if (scope === NamespaceScope.EMPTY || seen.has(scope)) break;
      seen.add(scope);
      size += SCOPE_BYTES + BINDING_BYTES * scope.#own.length + scope.layer.size(seen) + scope.#inherited.size(seen);
    }
    return size;
  }

  #find(prefix: string): string | undefined {
    let scope: NamespaceScope = this;
    for (let left = SCAN_LIMIT; scope.#parent !== undefined; scope = scope.#parent) {
      const own = scope.#own;
      left -= 1 + own.length;
      if (left < 0) break;
      for (let i = 0; i < own.length; i++) if (own[i].prefix === prefix) return own[i].uri;
    }
    return scope.layer.get(prefix);
  }
}
