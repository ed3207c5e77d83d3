import type { PrefixIndex } from '../../events/prefix-index.js';
import { type TagPolicy, TagResolver } from '../../events/tag-resolver.js';
import { type Attribute, type Attributes, attributesOf, type TypeAnnotation } from '../../model/attributes.js';
import { checkChars, isNcName, isQName } from '../../model/chars.js';
import type { NamespaceScope } from '../../model/context/scope.js';
import { clip } from '../../model/error.js';
import { bindingFault, checkName, describeName, isUnsplit, type QName, XMLNS_NAMESPACE } from '../../model/name.js';
import { isDeclaration } from '../../model/written-names.js';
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
  if (!isQName(written) && (typeof name === 'string' || !isUnsplit(name))) {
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

function withName(attribute: PendingAttribute, name: QName): Attribute {
  return name === attribute.name ? (attribute as Attribute) : { ...attribute, name };
}

/** XSLT's codes, and the prefixes that Saxon makes. */
const XSLT_POLICY: TagPolicy = {
  unbound: (written, isAttribute) =>
    specError(isAttribute ? 'XTDE0860' : 'XTDE0830', `The prefix of the name "${clip(written)}" is not bound`),
  stem: (wanted) => (wanted === '' ? 'ns' : `${wanted}_`),
  firstNumber: 0,
};

/** A start tag that is being written piece by piece. `settle` does what XSLT calls namespace fixup. */
export class PendingTag {
  readonly #name: QName | string;
  readonly #given: NamespaceScope;
  readonly #annotation: TypeAnnotation | undefined;
  readonly #refusesDuplicates: boolean;
  readonly #resolver: TagResolver;
  readonly #attributes = new Map<string, PendingAttribute>();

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
    this.#resolver = new TagResolver(scope.outer, scope.own, XSLT_POLICY);
  }

  namespace(prefix: string, uri: string): void {
    checkNamespaceNode(prefix, uri);
    if (!this.#resolver.allows(prefix, uri)) {
      const bound = this.#resolver.resolve(prefix);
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
    this.#resolver.use({ prefix, uri });
  }

  attribute(attribute: PendingAttribute): void {
    const { name } = attribute;
    const declares =
      typeof name === 'string' ? isDeclaration(name) : name.qname === 'xmlns' && !name.uri && !isUnsplit(name);
    if (declares) throw specError('XTDE0855', '"xmlns" is not an attribute; call namespace(prefix, uri)');
    checkMendable(name, 'XTDE0850', 'XTDE0865');
    this.#put(this.#attributes, attribute);
  }

  settle(index: PrefixIndex): SettledTag {
    const resolver = this.#resolver;
    const read = (name: QName | string, isAttribute: boolean) =>
      typeof name === 'string' ? resolver.read(name, isAttribute) : name;
    const around = () => index.at(this.#given.outer);
    // Names given as strings go first: they mean what the prefixes meant before any was rebound.
    const given = read(this.#name, false);
    const resolved = new Map<string, Attribute>();
    for (const attribute of this.#attributes.values())
      this.#put(resolved, withName(attribute, read(attribute.name, true)));
    const name = resolver.fit(given, false, around);
    const list = Array.from(resolved.values(), (attribute) =>
      withName(attribute, resolver.fit(attribute.name, true, around)),
    );
    return { name, attributes: attributesOf(list, this.#annotation), scope: this.#scope() };
  }

  /** The given scope itself if it is still right, because then the scopes of copied children follow from it. */
  #scope(): NamespaceScope {
    const { own, outer } = this.#given;
    const { declarations } = this.#resolver;
    const isSame = own.length === declarations.length && own.every(({ uri }, i) => declarations[i].uri === uri);
    return isSame ? this.#given : outer.child(declarations);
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
}
