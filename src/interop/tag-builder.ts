import { Builder } from '../buffer/builder.js';
import { PrefixIndex } from '../events/prefix-index.js';
import { TagResolver } from '../events/tag-resolver.js';
import type { Attribute, AttributeDetails } from '../model/attributes.js';
import { type Binding, checkBinding, NamespaceScope } from '../model/context/scope.js';
import { bindingFault, makeName, type QName } from '../model/name.js';
import { declaredPrefix, isDeclaration } from '../model/written-names.js';

/** A name from another library. With no `uri`, it means what it would mean in XML text. */
export interface ForeignName {
  readonly written: string;
  readonly uri?: string | undefined;
}

export interface ForeignAttribute extends ForeignName {
  readonly value: string;
  readonly details?: AttributeDetails | undefined;
}

/** A start tag in this library's terms. Its `xmlns` attributes have become the scope's own declarations. */
export function resolveTag(
  outer: NamespaceScope,
  index: PrefixIndex,
  element: ForeignName,
  given: readonly ForeignAttribute[],
  declared: readonly Binding[] = [],
): { name: QName; attributes: Attribute[]; scope: NamespaceScope } {
  const tag = new TagResolver(outer, declared);
  /** An attribute gets another prefix if it has none, or if its own is taken. A reserved one is left to be refused. */
  const nameOf = ({ written, uri }: ForeignName, isAttribute: boolean): QName => {
    if (uri === undefined) return tag.read(written, isAttribute);
    const name = makeName(written, uri);
    if (isAttribute && uri === '') return name;
    const isReserved = name.prefix !== '' && bindingFault(name.prefix, uri) && tag.allows(name.prefix, uri);
    if (isAttribute && !isReserved) return tag.fit(name, true, () => index.at(outer));
    tag.use(name);
    return name;
  };
  for (const { written, value } of given) if (isDeclaration(written)) tag.declare(declaredPrefix(written), value);
  const name = nameOf(element, false);
  const attributes = given
    .filter(({ written }) => !isDeclaration(written))
    .map((attribute) => ({ ...attribute.details, name: nameOf(attribute, true), value: attribute.value }));
  const { declarations } = tag;
  declarations.forEach(checkBinding);
  return { name, attributes, scope: outer.child(declarations) };
}

/** A builder that also takes start tags as other libraries give them. */
export class TagBuilder extends Builder {
  readonly #context: NamespaceScope;
  readonly #index = new PrefixIndex();

  /** `context` is what the top-level elements inherit. */
  constructor(context: NamespaceScope = NamespaceScope.EMPTY) {
    super();
    this.#context = context;
  }

  /** How many elements are open. */
  get depth(): number {
    return this.openScopes.length;
  }

  get scope(): NamespaceScope {
    return this.openScopes.at(-1) ?? this.#context;
  }

  /** The prefixes that a namespace has here, or would have after these declarations; outermost first. */
  prefixesOf(uri: string, declared: readonly Binding[] = []): string[] {
    return this.#index.at(this.scope.child(declared)).prefixesOf(uri);
  }

  startTag(element: ForeignName, given: readonly ForeignAttribute[], declared?: readonly Binding[]): void {
    const { name, attributes, scope } = resolveTag(this.scope, this.#index, element, given, declared);
    this.startElement(name, attributes, scope);
  }
}
