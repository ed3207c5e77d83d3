import type { NamespaceScope } from '../../model/context/scope.js';
import { type QName, XML_NAMESPACE } from '../../model/name.js';
import type { NameTest } from '../../path/syntax.js';

/** Sets an own property, even one named `__proto__` or one that a frozen prototype has too. */
export function setOwn(target: Record<string, unknown>, key: string, value: unknown): void {
  Object.defineProperty(target, key, { value, writable: true, enumerable: true, configurable: true });
}

/** Assigns a key, even `__proto__`, as an own property of an ordinary object. */
export function put(target: Record<string, unknown>, key: string, value: unknown): void {
  if (key === '__proto__') setOwn(target, key, value);
  else target[key] = value;
}

function keyOf(uri: string, local: string, prefixes: Map<string, string> | undefined): string {
  const prefix = uri === '' ? '' : prefixes?.get(uri);
  if (prefix === undefined) return `Q{${uri}}${local}`;
  return prefix === '' ? local : `${prefix}:${local}`;
}

/** Turns names into the keys of plain objects: as written, or with the caller's own prefixes. */
export class ObjectKeys {
  /** From URI to the caller's first prefix for it. Attributes have no use for `''`. */
  readonly #prefixes: Map<string, string> | undefined;
  readonly #attributePrefixes: Map<string, string> | undefined;
  /** A key that is made once is hashed once. */
  readonly #elementKeys: Map<QName, string> | undefined;

  constructor(namespaces: Readonly<Record<string, string>> | undefined) {
    if (namespaces === undefined) return;
    const pairs = Object.entries({ ...namespaces, xml: XML_NAMESPACE })
      .map(([prefix, uri]): [string, string] => [uri, prefix])
      .reverse();
    if (typeof namespaces !== 'object' || pairs.some(([uri]) => typeof uri !== 'string')) {
      throw new TypeError('namespaces must be a record from prefix to URI');
    }
    this.#prefixes = new Map(pairs);
    this.#attributePrefixes = new Map(pairs.filter(([, prefix]) => prefix !== ''));
    this.#elementKeys = new Map();
  }

  /** Whether elements of some namespace get the same keys as elements of none. */
  get hasDefault(): boolean {
    return [...(this.#prefixes ?? [])].some(([uri, prefix]) => prefix === '' && uri !== '');
  }

  element(name: QName): string {
    if (this.#elementKeys === undefined) return name.qname;
    let key = this.#elementKeys.get(name);
    if (key === undefined) {
      key = keyOf(name.uri, name.local, this.#prefixes);
      this.#elementKeys.set(name, key);
    }
    return key;
  }

  attribute(name: QName): string {
    return this.#prefixes === undefined ? name.qname : keyOf(name.uri, name.local, this.#attributePrefixes);
  }

  /** The key of a declared list that has no member to take it from. */
  absent({ uri, prefix }: NameTest, local: string, scope: NamespaceScope): string {
    if (uri === undefined || uri === '') return local;
    if (this.#prefixes !== undefined) return keyOf(uri, local, this.#prefixes);
    const bound = scope.all().findLast((binding) => binding.uri === uri)?.prefix ?? prefix;
    return bound === '' ? local : `${bound}:${local}`;
  }
}
