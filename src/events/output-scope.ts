import type { Attributes } from '../model/attributes.js';
import { Layer } from '../model/context/layer.js';
import { type Binding, NamespaceScope, NO_BINDINGS } from '../model/context/scope.js';
import { clip, XmlError } from '../model/error.js';
import { isUnsplit, type QName } from '../model/name.js';
import { declarationName } from '../model/written-names.js';
import { TagResolver } from './tag-resolver.js';

const FIRST_SWEEP = 256;

/** An element that was parsed with namespaces off may have, as an attribute, a declaration that its new place needs. */
function checkNotAttributes(declared: readonly Binding[], element: QName, attributes: Attributes): void {
  let written: Set<string> | undefined;
  for (let i = 0; i < attributes.length; i++) {
    const attribute = attributes.name(i);
    if (!isUnsplit(attribute)) continue;
    written ??= new Set(declared.map(({ prefix }) => declarationName(prefix)));
    if (!written.has(attribute.qname)) continue;
    const reason = `"${clip(element.qname)}" was parsed with xmlns: false, so its "${clip(attribute.qname)}" cannot stand among namespaces`;
    throw new XmlError('prefix-conflict', reason, { element, attribute });
  }
}

/**
 * The namespaces that some output has declared so far. For each start tag it works out what to declare, so that
 * elements keep their meaning when a filter has dropped their ancestors, moved them or renamed them.
 */
export class OutputScope {
  readonly #context: Layer;
  /** By prefix, over the context; `''` for one that is no longer bound. */
  readonly #uris = new Map<string, string>();
  #sweepAt = FIRST_SWEEP;
  #defaultUri: string;
  /** Pairs of a prefix and the URI that it had before. */
  readonly #undo: string[] = [];
  readonly #undoLengths: number[] = [];
  /** For each open element, a scope that the output is known to hold in full. */
  readonly #covered: (NamespaceScope | undefined)[] = [];

  /** `context` is what the output has in force before its first element. */
  constructor(context: NamespaceScope = NamespaceScope.EMPTY) {
    this.#context = context.layer;
    this.#defaultUri = this.#inContext('');
    this.#covered.push(context);
  }

  /** The URI that the output binds `prefix` to, or `''`. */
  uriOf(prefix: string): string {
    return prefix === '' ? this.#defaultUri : (this.#uris.get(prefix) ?? this.#inContext(prefix));
  }

  /** Opens an element. Returns what its tag must declare: its own declarations, and whatever the output lacks. */
  enter(name: QName, attributes: Attributes, given: NamespaceScope | undefined): readonly Binding[] {
    const scope = given instanceof NamespaceScope ? given : undefined;
    const covered = this.#covered[this.#covered.length - 1];
    const undoLength = this.#undo.length;
    let declared = NO_BINDINGS;
    if (scope !== undefined && scope !== covered) {
      declared = scope.outer === covered || scope.outer.layer === covered?.layer ? scope.own : this.#withMissing(scope);
      this.#bind(declared);
    }
    const complete = this.#bindsNames(name, attributes);
    if (!complete) {
      this.#unwind(undoLength);
      declared = this.#withNames(declared, name, attributes);
      this.#bind(declared);
    }
    if (declared.length > 0) checkNotAttributes(declared, name, attributes);
    this.#undoLengths.push(undoLength);
    this.#covered.push(complete ? (scope?.inner ?? covered) : undefined);
    return declared;
  }

  /** Closes the innermost element. */
  leave(): void {
    this.#covered.pop();
    this.#unwind(this.#undoLengths.pop() as number);
  }

  #inContext(prefix: string): string {
    return this.#context === Layer.EMPTY ? '' : (this.#context.get(prefix) ?? '');
  }

  #withMissing({ outer, own }: NamespaceScope): readonly Binding[] {
    const missing = outer.all().filter(({ prefix, uri }) => this.uriOf(prefix) !== uri);
    // A default namespace must not leak in either: it would change the meaning of unprefixed names in values.
    if (this.#defaultUri !== '' && outer.resolve('') === '') missing.push({ prefix: '', uri: '' });
    // Its siblings are likely to come from the same place.
    if (missing.length === 0) this.#covered[this.#covered.length - 1] = outer;
    const declared = new Set(own.map(({ prefix }) => prefix));
    return [...missing.filter(({ prefix }) => !declared.has(prefix)), ...own];
  }

  #binds({ prefix, uri }: QName): boolean {
    return this.uriOf(prefix) === uri || prefix === 'xml';
  }

  #bindsNames(name: QName, attributes: Attributes): boolean {
    for (let i = 0; i < attributes.length; i++) {
      const attribute = attributes.name(i);
      if (attribute.uri !== '' && (attribute.prefix === '' || !this.#binds(attribute))) return false;
    }
    return this.#binds(name);
  }

  /** Names win over the scope that came with them. */
  #withNames(declared: readonly Binding[], name: QName, attributes: Attributes): Binding[] {
    const tag = new TagResolver({ resolve: (prefix) => this.uriOf(prefix) }, declared);
    tag.keep(name, attributes);
    return tag.declarations;
  }

  #bind(declared: readonly Binding[]): void {
    if (this.#uris.size > this.#sweepAt) this.#sweep();
    for (const { prefix, uri } of declared) {
      this.#undo.push(prefix, this.uriOf(prefix));
      this.#set(prefix, uri);
    }
  }

  #unwind(length: number): void {
    const undo = this.#undo;
    while (undo.length > length) {
      const uri = undo.pop() as string;
      this.#set(undo.pop() as string, uri);
    }
  }

  #set(prefix: string, uri: string): void {
    if (prefix === '') this.#defaultUri = uri;
    else this.#uris.set(prefix, uri);
  }

  /** Unbound prefixes go in batches: in V8, deleting and adding one key over and over costs time with the map's size. */
  #sweep(): void {
    for (const [prefix, uri] of this.#uris) if (uri === this.#inContext(prefix)) this.#uris.delete(prefix);
    this.#sweepAt = 2 * this.#uris.size + FIRST_SWEEP;
  }
}
