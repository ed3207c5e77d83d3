import { PrefixIndex } from '../../events/prefix-index.js';
import type { NamespaceScope } from '../../model/context/scope.js';
import { makeName, type QName } from '../../model/name.js';
import type { Matcher } from '../../path/matcher.js';
import { type NameTest, passes } from '../../path/syntax.js';
import type { Cursor } from '../../store/format/cursor.js';
import { NO_ID } from '../../store/format/visit.js';
import { type KeyTable, setOwn } from './object-keys.js';

/** An element, or the top level, directly under which lists are declared by name. */
export class ListParent {
  readonly declared: readonly { readonly test: NameTest }[];
  readonly scope: NamespaceScope;
  /** The names of its children, in order, by local name. */
  readonly children = new Map<string, Set<QName>>();

  constructor(declared: ListParent['declared'], scope: NamespaceScope) {
    this.declared = declared;
    this.scope = scope;
  }

  add(child: QName): void {
    this.children.set(child.local, (this.children.get(child.local) ?? new Set<QName>()).add(child));
  }
}

/** The `arrays` option: which elements are members of a list, and which lists have none. */
export class Lists {
  readonly #matcher: Matcher;
  readonly #keys: KeyTable;
  readonly #empty: { object: Record<string, unknown>; test: NameTest; scope: NamespaceScope }[] = [];
  /** The name of a member of each list. A path's bare name does not say what prefix that has. */
  readonly #members = new Map<NameTest, QName>();
  #prefixes: PrefixIndex | undefined;
  readonly #names = new Map<NameTest, QName>();

  constructor(matcher: Matcher, keys: KeyTable) {
    this.#matcher = matcher;
    this.#keys = keys;
  }

  /** Takes every start tag. */
  isMember(cursor: Cursor): boolean {
    return this.#matcher.enter(cursor);
  }

  /** The open element at `depth`, if lists are declared under it. */
  parentAt(depth: number, scope: NamespaceScope): ListParent | undefined {
    const declared = this.#matcher.lastStepsAt(depth);
    return declared.length === 0 ? undefined : new ListParent(declared, scope);
  }

  /** At a parent's end: notes the lists that had no member, and returns whether there are any. */
  close({ declared, children, scope }: ListParent, object: Record<string, unknown>): boolean {
    const count = this.#empty.length;
    for (const { test } of declared) {
      const member = [...(children.get(test.local as string) ?? [])].find((name) => passes(test, name));
      if (member === undefined) this.#empty.push({ object, test, scope });
      else if (!this.#members.has(test)) this.#members.set(test, member);
    }
    return this.#empty.length > count;
  }

  /** Gives each list with no member its empty array. */
  finish(): void {
    for (const { object, test, scope } of this.#empty) {
      const { text } = this.#keys.of(this.#members.get(test) ?? this.#nameOf(test, scope), NO_ID);
      if (!Object.hasOwn(object, text)) setOwn(object, text, []);
    }
  }

  /** The name that a member would have had. */
  #nameOf(test: NameTest, scope: NamespaceScope): QName {
    const { uri = '', local = '' } = test;
    const prefix = uri === '' ? '' : (this.#prefixOf(uri, scope) ?? test.prefix);
    let name = this.#names.get(test);
    if (name?.prefix !== prefix) {
      name = makeName(prefix === '' ? local : `${prefix}:${local}`, uri);
      this.#names.set(test, name);
    }
    return name;
  }

  #prefixOf(uri: string, scope: NamespaceScope): string | undefined {
    this.#prefixes ??= new PrefixIndex();
    // Siblings share the outer scope, so the index seldom moves.
    const prefixes = [...this.#prefixes.at(scope.outer).prefixesOf(uri), ...scope.own.map(({ prefix }) => prefix)];
    return prefixes.findLast((prefix) => scope.resolve(prefix) === uri);
  }
}
