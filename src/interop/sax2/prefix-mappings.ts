import { OutputScope } from '../../events/output-scope.js';
import type { Attributes } from '../../model/attributes.js';
import { type Binding, NamespaceScope } from '../../model/context/scope.js';
import type { QName } from '../../model/name.js';

interface OpenElement {
  readonly parent: OpenElement | undefined;
  /** The scope that came with the start tag, and the one that the handler has been told of. */
  readonly given: NamespaceScope | undefined;
  readonly mapped: NamespaceScope;
  readonly mappings: readonly Binding[];
}

/** Works out the prefix mappings that begin and end with each element, inherited ones too. */
export class PrefixMappings {
  readonly #output = new OutputScope();
  readonly #undeclares: boolean;
  #innermost: OpenElement | undefined;

  /** With `undeclares`, a prefix that goes out of scope is mapped to `''`. The default namespace always is. */
  constructor(undeclares: boolean) {
    this.#undeclares = undeclares;
  }

  enter(name: QName, attributes: Attributes, given: NamespaceScope | undefined): readonly Binding[] {
    const parent = this.#innermost;
    const scope = this.#undeclares && given !== undefined ? this.#withUndeclarations(given) : given;
    const declared = this.#output.enter(name, attributes, scope);
    const mappings = declared.length === 0 ? declared : declared.filter((binding) => this.#isMapped(binding));
    const mapped = (parent?.mapped ?? NamespaceScope.EMPTY).child(mappings);
    this.#innermost = { parent, given, mapped, mappings };
    return mappings;
  }

  leave(): readonly Binding[] {
    const { parent, mappings } = this.#innermost as OpenElement;
    this.#output.leave();
    this.#innermost = parent;
    return mappings;
  }

  /** SAX2 never maps `xml`. */
  #isMapped({ prefix, uri }: Binding): boolean {
    return prefix !== 'xml' && (uri !== '' || prefix === '' || this.#undeclares);
  }

  /** An element that was moved here may lack prefixes that its new parent has. */
  #withUndeclarations(scope: NamespaceScope): NamespaceScope {
    const parent = this.#innermost;
    if (parent === undefined || scope.outer === parent.given?.inner) return scope;
    const own = new Set(scope.own.map(({ prefix }) => prefix));
    const lost = parent.mapped.all().filter(({ prefix }) => !own.has(prefix) && scope.resolve(prefix) === undefined);
    return scope.outer.child([...scope.own, ...lost.map(({ prefix }) => ({ prefix, uri: '' }))]);
  }
}
