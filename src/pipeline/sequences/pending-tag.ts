import { type Attribute, type Attributes, attributesOf, type TypeAnnotation } from '../../model/attributes.js';
import { checkChars, isNcName, isQName } from '../../model/chars.js';
import type { NamespaceScope } from '../../model/context/scope.js';
import { clip } from '../../model/error.js';
import {
  bindingFault,
  checkName,
  describeName,
  makeName,
  type QName,
  XML_NAMESPACE,
  XMLNS_NAMESPACE,
} from '../../model/name.js';
import { isDeclaration, prefixOf } from '../../model/written-names.js';
import { specError } from '../errors.js';

/** An attribute whose name may be a string, with a prefix that is declared later in the same tag. */
type PendingAttribute = Omit<Attribute, 'name'> & { readonly name: QName | string };

/** A start tag whose names and scope agree. */
interface SettledTag {
  readonly name: QName;
  readonly attributes: Attributes;
  readonly scope: NamespaceScope;
}

/** Throws unless a name can stand, if need be under another prefix. */
function checkMendable(name: QName | string, code: string, namespaceCode: string): void {
  const written = typeof name === 'string' ? name : name.qname;
  if (typeof name !== 'string' && (typeof written !== 'string' || typeof name.uri !== 'string')) checkName(name);
  if (!isQName(written)) {
    throw specError(code, `"${clip(written)}" is not a valid XML name`);
  }
  if (typeof name !== 'string' && name.uri === XMLNS_NAMESPACE) {
    throw specError(namespaceCode, `No name may be in the namespace ${XMLNS_NAMESPACE}; call namespace(prefix, uri)`);
  }
}

function checkNamespaceNode(prefix: string, uri: string): void {
  checkChars(uri, '1.1', 'A namespace');
  if (typeof prefix !== 'string' || prefix === 'xmlns' || (prefix !== '' && !isNcName(prefix))) {
    throw specError('XTDE0920', `"${clip(String(prefix))}" cannot be a namespace prefix`);
  }
  if (uri === '' && prefix !== '') throw specError('XTDE0930', `The prefix "${clip(prefix)}" needs a namespace`);
  const fault = bindingFault(prefix, uri);
  if (fault !== undefined) throw specError(uri === XMLNS_NAMESPACE ? 'XTDE0905' : 'XTDE0925', fault);
}

function withPrefix(name: QName, prefix: string): QName {
  if (prefix === name.prefix) return name;
  return makeName(prefix === '' ? name.local : `${prefix}:${name.local}`, name.uri);
}

function withName(attribute: PendingAttribute, name: QName): Attribute {
  return name === attribute.name ? (attribute as Attribute) : { ...attribute, name };
}

/** A start tag that is being written piece by piece. `settle` does what XSLT calls namespace fixup. */
export class PendingTag {
  readonly #name: QName | string;
  readonly #given: NamespaceScope;
  readonly #annotation: TypeAnnotation | undefined;
  readonly #refusesDuplicates: boolean;
  /** What the tag declares. */
  readonly #declared = new Map<string, string>();
  /** The prefixes whose meaning a name or a namespace node relies on, so that nothing may bind them anew. */
  readonly #taken = new Set<string>();
  readonly #attributes = new Map<string, PendingAttribute>();
  #suffix = 0;

  constructor(
    name: QName | string,
    scope: NamespaceScope,
    annotation: TypeAnnotation | undefined,
    refusesDuplicates: boolean,
  ) {
    checkMendable(name, 'XTDE0820', 'XTDE0835');
    this.#name = name;
    this.#given = scope;
    this.#annotation = annotation;
    this.#refusesDuplicates = refusesDuplicates;
    for (const { prefix, uri } of scope.own) this.#bind(prefix, uri);
  }

  namespace(prefix: string, uri: string): void {
    checkNamespaceNode(prefix, uri);
    const bound = this.#taken.has(prefix) ? this.#uriOf(prefix) : uri;
    if (bound !== uri) {
      const what = prefix === '' ? 'The default namespace' : `The prefix "${clip(prefix)}"`;
      throw specError(
        'XTDE0430',
        `${what} cannot be both "${clip(bound, 200)}" and "${clip(uri, 200)}" on one element`,
      );
    }
    const name = this.#name;
    if (prefix === '' && uri !== '' && typeof name !== 'string' && name.uri === '') {
      const reason = `The element ${describeName(name)} has no namespace, so it cannot declare a default one`;
      throw specError('XTDE0440', reason, { element: name });
    }
    this.#use(prefix, uri);
  }

  attribute(attribute: PendingAttribute): void {
    const { name } = attribute;
    const declares = typeof name === 'string' ? isDeclaration(name) : name.qname === 'xmlns' && !name.uri;
    if (declares) throw specError('XTDE0855', '"xmlns" is not an attribute; call namespace(prefix, uri)');
    checkMendable(name, 'XTDE0850', 'XTDE0865');
    this.#put(this.#attributes, attribute);
  }

  settle(): SettledTag {
    // Names given as strings go first: they mean what the prefixes meant before any was rebound.
    const given = typeof this.#name === 'string' ? this.#resolve(this.#name, 'XTDE0830') : this.#name;
    const resolved = new Map<string, Attribute>();
    for (const attribute of this.#attributes.values()) {
      this.#put(resolved, withName(attribute, this.#attributeName(attribute.name)));
    }
    const name = withPrefix(given, this.#prefixFor(given, false));
    const list = Array.from(resolved.values(), (attribute) =>
      withName(attribute, withPrefix(attribute.name, this.#prefixFor(attribute.name, true))),
    );
    return { name, attributes: attributesOf(list, this.#annotation), scope: this.#scope() };
  }

  /** The given scope itself if it is still right, because then the scopes of copied children follow from it. */
  #scope(): NamespaceScope {
    const { own, outer } = this.#given;
    const isSame = own.length === this.#declared.size && own.every(({ prefix, uri }) => this.#uriOf(prefix) === uri);
    return isSame ? this.#given : outer.child(Array.from(this.#declared, ([prefix, uri]) => ({ prefix, uri })));
  }

  #put<Kind extends PendingAttribute>(attributes: Map<string, Kind>, attribute: Kind): void {
    const { name } = attribute;
    const key = typeof name === 'string' ? name : name.uri === '' ? name.local : `${name.local} ${name.uri}`;
    if (this.#refusesDuplicates && attributes.has(key)) {
      const written = typeof name === 'string' ? name : name.qname;
      throw specError('XQDY0025', `The attribute "${clip(written)}" is written twice on one element`);
    }
    // Two keys with a namespace may prove equal in `settle`, and then their order must say which came last.
    if (/[: ]/.test(key)) attributes.delete(key);
    attributes.set(key, attribute);
  }

  #attributeName(name: QName | string): QName {
    if (typeof name !== 'string') return name;
    return name.includes(':') ? this.#resolve(name, 'XTDE0860') : makeName(name, '');
  }

  #resolve(written: string, code: string): QName {
    const prefix = prefixOf(written);
    const uri = this.#uriOf(prefix);
    if (prefix !== '' && uri === '') throw specError(code, `The prefix of the name "${clip(written)}" is not bound`);
    this.#taken.add(prefix);
    return makeName(written, uri);
  }

  #uriOf(prefix: string): string {
    return this.#declared.get(prefix) ?? this.#given.outer.resolve(prefix) ?? '';
  }

  #bind(prefix: string, uri: string): void {
    this.#declared.set(prefix, uri);
    this.#taken.add(prefix);
  }

  /** Relies on a binding, and declares it unless it is in force. */
  #use(prefix: string, uri: string): string {
    if (this.#uriOf(prefix) === uri) this.#taken.add(prefix);
    else this.#bind(prefix, uri);
    return prefix;
  }

  /** The name's own prefix if it can have it, and else one that has or is given the name's namespace. */
  #prefixFor({ prefix, uri }: QName, isAttribute: boolean): string {
    if (uri === XML_NAMESPACE) return 'xml';
    if (uri === '') return isAttribute ? '' : this.#use('', '');
    const isAllowed = prefix !== 'xml' && prefix !== 'xmlns' && !(isAttribute && prefix === '');
    if (isAllowed && (!this.#taken.has(prefix) || this.#uriOf(prefix) === uri)) return this.#use(prefix, uri);
    return this.#use(this.#boundPrefix(uri) ?? this.#freePrefix(isAllowed && prefix !== '' ? `${prefix}_` : 'ns'), uri);
  }

  #boundPrefix(uri: string): string | undefined {
    const prefixes = [...this.#declared.keys(), ...Object.keys(this.#given.outer.bindings)];
    return prefixes.find((prefix) => prefix !== '' && this.#uriOf(prefix) === uri);
  }

  #freePrefix(stem: string): string {
    while (this.#uriOf(stem + this.#suffix) !== '') this.#suffix++;
    return stem + this.#suffix;
  }
}
