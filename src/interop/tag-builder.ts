import { Builder } from '../buffer/builder.js';
import type { Attribute, AttributeDetails } from '../model/attributes.js';
import { type Binding, checkBinding, NamespaceScope } from '../model/context/scope.js';
import { clip, XmlError } from '../model/error.js';
import { makeName, type QName } from '../model/name.js';
import { isDeclaration, localOf, prefixOf } from '../model/written-names.js';

/** A name from another library. With no `uri`, it means what it would mean in XML text. */
export interface ForeignName {
  readonly written: string;
  readonly uri?: string | undefined;
}

export interface ForeignAttribute extends ForeignName {
  readonly value: string;
  readonly details?: AttributeDetails | undefined;
}

/** The namespaces of one start tag, while they are being settled. */
class TagBindings {
  readonly #outer: NamespaceScope;
  readonly #own = new Map<string, string>();
  /** The prefixes that names on this tag rely on. */
  readonly #used = new Set<string>();

  constructor(outer: NamespaceScope) {
    this.#outer = outer;
  }

  get scope(): NamespaceScope {
    const own = Array.from(this.#own, ([prefix, uri]) => ({ prefix, uri }));
    own.forEach(checkBinding);
    return this.#outer.child(own);
  }

  declare(prefix: string, uri: string): void {
    this.#own.set(prefix, uri);
  }

  element({ written, uri }: ForeignName): QName {
    return this.#use(written, uri ?? this.#resolved(written));
  }

  /** An attribute in a namespace gets another prefix if it has none, or if its own is taken. */
  attribute({ written, uri }: ForeignName): QName {
    const prefix = prefixOf(written);
    if (uri === undefined && prefix !== '') return this.#use(written, this.#resolved(written));
    if (uri === undefined || uri === '') return makeName(written, '');
    const isFree = !this.#used.has(prefix) && !this.#own.has(prefix);
    if (prefix !== '' && (isFree || this.#uriOf(prefix) === uri)) return this.#use(written, uri);
    return this.#use(`${this.#prefixFor(uri)}:${localOf(written)}`, uri);
  }

  #uriOf(prefix: string): string | undefined {
    return this.#own.get(prefix) ?? this.#outer.resolve(prefix);
  }

  #resolved(written: string): string {
    const prefix = prefixOf(written);
    const uri = this.#uriOf(prefix) ?? '';
    if (uri !== '' || prefix === '') return uri;
    throw new XmlError('undeclared-prefix', `The prefix "${clip(prefix)}" of "${clip(written)}" is not declared`);
  }

  #use(written: string, uri: string): QName {
    const name = makeName(written, uri);
    if (this.#uriOf(name.prefix) !== uri) this.#own.set(name.prefix, uri);
    this.#used.add(name.prefix);
    return name;
  }

  #prefixFor(uri: string): string {
    const known = ['xml', ...this.#own.keys(), ...Object.keys(this.#outer.bindings)];
    const bound = known.find((prefix) => prefix !== '' && this.#uriOf(prefix) === uri);
    if (bound !== undefined) return bound;
    let number = 1;
    while (this.#uriOf(`ns${number}`) !== undefined) number++;
    return `ns${number}`;
  }
}

/** A start tag in this library's terms. Its `xmlns` attributes have become the scope's own declarations. */
export function resolveTag(
  outer: NamespaceScope,
  element: ForeignName,
  given: readonly ForeignAttribute[],
  declared: readonly Binding[] = [],
): { name: QName; attributes: Attribute[]; scope: NamespaceScope } {
  const bindings = new TagBindings(outer);
  for (const { prefix, uri } of declared) bindings.declare(prefix, uri);
  for (const { written, value } of given) {
    if (isDeclaration(written)) bindings.declare(written.slice('xmlns:'.length), value);
  }
  const name = bindings.element(element);
  const attributes = given
    .filter(({ written }) => !isDeclaration(written))
    .map((attribute) => ({ ...attribute.details, name: bindings.attribute(attribute), value: attribute.value }));
  return { name, attributes, scope: bindings.scope };
}

/** A builder that also takes start tags as other libraries give them. */
export class TagBuilder extends Builder {
  readonly #scopes: NamespaceScope[];

  /** `context` is what the top-level elements inherit. */
  constructor(context: NamespaceScope = NamespaceScope.EMPTY) {
    super();
    this.#scopes = [context];
  }

  /** How many elements are open. */
  get depth(): number {
    return this.#scopes.length - 1;
  }

  get scope(): NamespaceScope {
    return this.#scopes[this.depth];
  }

  startTag(element: ForeignName, given: readonly ForeignAttribute[], declared?: readonly Binding[]): void {
    const { name, attributes, scope } = resolveTag(this.scope, element, given, declared);
    this.startElement(name, attributes, scope);
    this.#scopes.push(scope);
  }

  override endElement(name?: QName | string): void {
    super.endElement(name);
    this.#scopes.pop();
  }
}
