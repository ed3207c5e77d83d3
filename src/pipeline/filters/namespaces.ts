import { StreamBuffer } from '../../buffer/stream-buffer.js';
import { OutputScope } from '../../events/output-scope.js';
import { type Attributes, toAttributes } from '../../model/attributes.js';
import { type Binding, NamespaceScope } from '../../model/context/scope.js';
import { type QName, XSI_NAMESPACE } from '../../model/name.js';
import { warnOfUnknownOptions } from '../../model/options.js';
import type { Item, Receiver } from '../../model/receiver.js';
import { oneOf } from '../errors.js';
import { flatten } from '../items.js';
import { ProxyReceiver } from '../proxy-receiver.js';

/** How an appended buffer is copied. */
export interface CopyOptions {
  /**
   * Which namespaces its elements keep: `'all'` that are in scope (the default), their `'own'` declarations, or only
   * those `'used'`. A namespace that a name or an `xsi:type` needs is always kept.
   */
  namespaces?: 'all' | 'own' | 'used';
}

/** Options of `dropUnusedNamespaces`. */
export interface DropUnusedNamespacesOptions {
  /** Prefixes to keep wherever they are in scope, because text or attribute values use them. `''` is the default. */
  keep?: readonly string[];
}

type CopyMode = NonNullable<CopyOptions['namespaces']>;

/** The bindings of an element's parent in the output, if it has one, with the `xml:` attributes that it inherited. */
export function outerScope(parent: NamespaceScope | undefined, given: NamespaceScope): NamespaceScope {
  return (parent ?? NamespaceScope.EMPTY).inheriting(given.inherited);
}

function isLacking(scope: NamespaceScope, { prefix, uri }: Binding): boolean {
  return (scope.resolve(prefix) ?? '') !== uri;
}

/** The bindings that the names of a start tag rely on, the one in `xsi:type` among them. */
function usedBindings(name: QName, attributes: Attributes, scope: NamespaceScope): Binding[] {
  const type = scope.resolveQName(attributes.get('type', XSI_NAMESPACE) ?? '');
  const used = type === undefined ? [name] : [name, type];
  for (let i = 0; i < attributes.length; i++) if (attributes.name(i).prefix !== '') used.push(attributes.name(i));
  return used;
}

/** Gives each element a scope of its own making, in place of the one that it came with. */
abstract class Rescoper extends ProxyReceiver {
  readonly #scopes: NamespaceScope[] = [];

  /** What an element is to declare, where `outer` is in force. */
  protected abstract declarations(
    name: QName,
    attributes: Attributes,
    scope: NamespaceScope,
    outer: NamespaceScope,
  ): readonly Binding[];

  override startElement(name: QName, given: Attributes, givenScope: NamespaceScope): void {
    const attributes = toAttributes(given);
    const parent = this.#scopes.at(-1);
    const scope = givenScope instanceof NamespaceScope ? givenScope : (parent ?? NamespaceScope.EMPTY);
    const outer = outerScope(parent, scope);
    const output = outer.child(this.declarations(name, attributes, scope, outer));
    this.#scopes.push(output.inner);
    super.startElement(name, attributes, output);
  }

  override endElement(name: QName): void {
    this.#scopes.pop();
    super.endElement(name);
  }
}

class UnusedNamespaceDropper extends Rescoper {
  readonly #keep: readonly string[] | 'own';

  constructor(next: Receiver, keep: readonly string[] | 'own') {
    super(next, keep);
    this.#keep = keep;
  }

  protected declarations(name: QName, attributes: Attributes, scope: NamespaceScope, outer: NamespaceScope): Binding[] {
    const keep = this.#keep;
    const kept = keep === 'own' ? scope.own : keep.map((prefix) => ({ prefix, uri: scope.resolve(prefix) ?? '' }));
    const wanted = new Map([...kept, ...usedBindings(name, attributes, scope)].map(({ prefix, uri }) => [prefix, uri]));
    return Array.from(wanted, ([prefix, uri]) => ({ prefix, uri })).filter((binding) => isLacking(outer, binding));
  }
}

class RedundantNamespaceDropper extends Rescoper {
  readonly #output = new OutputScope();

  protected declarations(
    name: QName,
    attributes: Attributes,
    scope: NamespaceScope,
    outer: NamespaceScope,
  ): readonly Binding[] {
    const declared = this.#output.enter(name, attributes, scope);
    return declared.length === 0 ? declared : declared.filter((binding) => isLacking(outer, binding));
  }

  override endElement(name: QName): void {
    this.#output.leave();
    super.endElement(name);
  }
}

export function copyMode({ namespaces = 'all' }: CopyOptions): CopyMode {
  return oneOf('namespaces', namespaces, ['all', 'own', 'used']);
}

/** The receiver to which to replay a buffer, so that `target` gets a copy of this kind. */
export function copying(target: Receiver, mode: CopyMode): Receiver {
  return mode === 'all' ? target : new UnusedNamespaceDropper(target, mode === 'own' ? mode : []);
}

class Decomposer extends ProxyReceiver {
  readonly #mode: CopyMode;

  constructor(next: Receiver, mode: CopyMode) {
    super(next, mode);
    this.#mode = mode;
  }

  override append(item: Item): void {
    for (const member of flatten(item)) {
      this.decompose(member, member instanceof StreamBuffer ? copying(this, this.#mode) : this);
    }
  }
}

/** Turns appended buffers and atomic values into events, even for a receiver that takes items. */
export function decomposeItems(next: Receiver, options: CopyOptions = {}): ProxyReceiver {
  warnOfUnknownOptions('decomposeItems', options, { namespaces: true });
  return new Decomposer(next, copyMode(options));
}

/** Declares each namespace on the outermost elements whose names, attributes or `xsi:type` use it, and nowhere else. */
export function dropUnusedNamespaces(next: Receiver, options: DropUnusedNamespacesOptions = {}): ProxyReceiver {
  warnOfUnknownOptions('dropUnusedNamespaces', options, { keep: true });
  const { keep = [] } = options;
  if (!Array.isArray(keep)) throw new TypeError('keep must be an array of prefixes');
  return new UnusedNamespaceDropper(next, [...keep]);
}

/** Drops the declarations that repeat what is already in force in the output. */
export function dropRedundantNamespaces(next: Receiver): ProxyReceiver {
  return new RedundantNamespaceDropper(next);
}
