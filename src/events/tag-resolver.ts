import { type Attribute, type Attributes, type AttributesInit, isRecord, toAttributes } from '../model/attributes.js';
import { isQName } from '../model/chars.js';
import { type Binding, NamespaceScope } from '../model/context/scope.js';
import { clip, XmlError, type XmlErrorDetails } from '../model/error.js';
import { describeName, makeName, type QName, XML_NAMESPACE } from '../model/name.js';
import { declaredPrefix, isDeclaration, prefixOf } from '../model/written-names.js';
import type { PrefixIndex } from './prefix-index.js';

/** What differs in public between those who put start tags together. */
export interface TagPolicy {
  /** The error for a name whose prefix is not bound. */
  unbound(written: string, isAttribute: boolean): XmlError;
  /** A new prefix is a stem and a number. `wanted` is the one that the name cannot have, or `''`. */
  stem(wanted: string): string;
  readonly firstNumber: number;
}

interface Bindings {
  resolve(prefix: string): string | undefined;
}

const PLAIN_POLICY: TagPolicy = {
  unbound: (written) =>
    isQName(written)
      ? new XmlError(
          'undeclared-prefix',
          `The prefix "${clip(prefixOf(written))}" of "${clip(written)}" is not declared`,
        )
      : new XmlError('invalid-name', `"${clip(written)}" is not a valid XML name`),
  stem: () => 'ns',
  firstNumber: 1,
};

/** Up to this number, the search for a free prefix tries each in turn. */
const PATIENCE = 64;

/** What a name means in XML text. */
function nameIn(bindings: Bindings, written: string, isAttribute: boolean, policy = PLAIN_POLICY): QName {
  const prefix = prefixOf(written);
  const uri = isAttribute && prefix === '' ? '' : (bindings.resolve(prefix) ?? '');
  if (uri === '' && prefix !== '') throw policy.unbound(written, isAttribute);
  return makeName(written, uri);
}

/** Settles the namespaces of one start tag: what its names mean, and what it must declare for them. */
export class TagResolver implements Bindings {
  readonly #outer: Bindings;
  readonly #policy: TagPolicy;
  readonly #declared = new Map<string, string>();
  /** By URI, the prefixes that have been declared for it. */
  readonly #declaredFor = new Map<string, string[]>();
  /** The prefixes whose meaning a name relies on. */
  readonly #used = new Set<string>();
  #number: number;

  constructor(outer: Bindings, declared: readonly Binding[], policy = PLAIN_POLICY) {
    this.#outer = outer;
    this.#policy = policy;
    this.#number = policy.firstNumber;
    for (const { prefix, uri } of declared) this.declare(prefix, uri);
  }

  get declarations(): Binding[] {
    return Array.from(this.#declared, ([prefix, uri]) => ({ prefix, uri }));
  }

  /** The URI of a prefix on this tag, or `''`. */
  resolve(prefix: string): string {
    return this.#declared.get(prefix) ?? this.#outer.resolve(prefix) ?? '';
  }

  /** Whether a prefix has this URI, or can be given it with no harm to the rest of the tag. */
  allows(prefix: string, uri: string): boolean {
    return !(this.#used.has(prefix) || this.#declared.has(prefix)) || this.resolve(prefix) === uri;
  }

  declare(prefix: string, uri: string): void {
    this.#declared.set(prefix, uri);
    const prefixes = this.#declaredFor.get(uri);
    if (prefixes === undefined) this.#declaredFor.set(uri, [prefix]);
    else prefixes.push(prefix);
  }

  /** Relies on a binding, and declares it unless it is in force. It wins over a declaration. */
  use({ prefix, uri }: Binding): void {
    if (this.resolve(prefix) !== uri && !(prefix === 'xml' && uri === XML_NAMESPACE)) this.declare(prefix, uri);
    this.#used.add(prefix);
  }

  /** A name as it is written. */
  read(written: string, isAttribute: boolean): QName {
    const name = nameIn(this, written, isAttribute, this.#policy);
    if (!isAttribute || name.prefix !== '') this.#used.add(name.prefix);
    return name;
  }

  /** Binds the names of a tag, which must keep their prefixes. It throws if they cannot. */
  keep(element: QName, attributes: Attributes): void {
    this.use(element);
    for (let i = 0; i < attributes.length; i++) {
      const attribute = attributes.name(i);
      const { prefix, uri } = attribute;
      if (uri === '') continue;
      const details: XmlErrorDetails = { element, attribute };
      if (prefix === '') {
        throw new XmlError('invalid-name', `The attribute ${describeName(attribute)} needs a prefix`, details);
      }
      if (prefix !== 'xml' && this.#used.has(prefix) && this.resolve(prefix) !== uri) {
        const reason = `The prefix "${clip(prefix)}" stands for two namespaces on ${describeName(element)}`;
        throw new XmlError('prefix-conflict', reason, details);
      }
      this.use(attribute);
    }
  }

  /**
   * Binds a name under its own prefix if it can have that, and else under one that has or is given its namespace.
   * `around` gives the index of what is in force around the tag.
   */
  fit(name: QName, isAttribute: boolean, around: () => PrefixIndex): QName {
    const { uri, local } = name;
    let prefix = uri === XML_NAMESPACE ? 'xml' : uri === '' ? '' : name.prefix;
    const isBarred = /^xml(?:ns)?$/.test(prefix) || (isAttribute && prefix === '');
    if (uri !== '' && uri !== XML_NAMESPACE && (isBarred || !this.allows(prefix, uri))) {
      const isBound = (known: string) => known !== '' && (this.#declared.get(known) ?? uri) === uri;
      prefix =
        this.#declaredFor.get(uri)?.find(isBound) ??
        around().prefixesOf(uri).find(isBound) ??
        this.#newPrefix(this.#policy.stem(isBarred ? '' : prefix), uri, around());
    }
    if (!isAttribute || uri !== '') this.use({ prefix, uri });
    return prefix === name.prefix ? name : makeName(prefix === '' ? local : `${prefix}:${local}`, uri);
  }

  /** Deep in a tree that has needed a new prefix at each level, it halves its way to the end of those. */
  #newPrefix(stem: string, uri: string, outer: PrefixIndex): string {
    const isBound = (number: number) =>
      this.#declared.has(stem + number) ? this.resolve(stem + number) !== '' : outer.isBound(stem + number);
    while (isBound(this.#number)) {
      let step = 1;
      while (this.#number > PATIENCE && isBound(this.#number + 2 * step)) step *= 2;
      this.#number += step;
    }
    this.declare(stem + this.#number, uri);
    return stem + this.#number;
  }
}

/** A start tag with whole names. */
export interface ResolvedTag {
  readonly name: QName;
  readonly attributes: Attributes;
  /** The scope that came with it, with its declarations; `undefined` if it had neither. */
  readonly given: NamespaceScope | undefined;
  /** All that is known to be in force at it. */
  readonly scope: NamespaceScope;
}

/**
 * Takes a start tag as a caller may write it: names as strings, and declarations in a record of attributes. A scope
 * that is passed on binds the element's name even beside such declarations, since a receiver may rely on that.
 */
export function resolveWrittenTag(
  written: QName | string,
  init: AttributesInit | undefined,
  givenScope: NamespaceScope | undefined,
  outer: NamespaceScope,
  isScopePassedOn = false,
): ResolvedTag {
  const entries = isRecord(init) ? Object.entries(init) : undefined;
  const declarations = entries?.filter(([key]) => isDeclaration(key)).map(([key, uri]) => [declaredPrefix(key), uri]);
  let given = givenScope instanceof NamespaceScope ? givenScope : undefined;
  if (declarations?.length) given = (given ?? outer).declare(Object.fromEntries(declarations));
  let scope = given ?? outer;
  const name = typeof written === 'string' ? nameIn(scope, written, false) : written;
  if (
    name === written &&
    (isScopePassedOn ? scope !== givenScope : given === undefined) &&
    scope.resolve(name.prefix) !== name.uri
  ) {
    scope = scope.child([{ prefix: name.prefix, uri: name.uri }]);
  }
  if (entries === undefined) return { name, attributes: toAttributes(init), given, scope };
  const list: Attribute[] = [];
  for (const [key, value] of entries) if (!isDeclaration(key)) list.push({ name: nameIn(scope, key, true), value });
  return { name, attributes: toAttributes(list), given, scope };
}
