import type { Attribute } from '../model/attributes.js';
import { isQName } from '../model/chars.js';
import type { NamespaceScope } from '../model/context/scope.js';
import { type QName, qname } from '../model/name.js';

// Callers may give a start tag as they would write it: names as strings, and declarations among the attributes.

type Written = Readonly<Record<string, string>>;

function isDeclaration(name: string): boolean {
  return name === 'xmlns' || (name.startsWith('xmlns:') && isQName(name));
}

/** An element's name. It throws if the name is not valid, or its prefix is not bound. */
export function elementName(written: string, scope: NamespaceScope): QName {
  return (isQName(written) ? scope.resolveQName(written) : undefined) ?? qname(written);
}

/** `scope` with the record's `xmlns` entries declared; `undefined` if it has none. */
export function scopeWith(record: Written, scope: NamespaceScope): NamespaceScope | undefined {
  const declarations = Object.entries(record).filter(([name]) => isDeclaration(name));
  if (declarations.length === 0) return undefined;
  return scope.declare(Object.fromEntries(declarations.map(([name, uri]) => [name.slice('xmlns:'.length), uri])));
}

/** The record's other entries. A name with no prefix has no namespace. */
export function attributesIn(record: Written, scope: NamespaceScope): Attribute[] {
  return Object.entries(record)
    .filter(([name]) => !isDeclaration(name))
    .map(([name, value]) => ({ name: name.includes(':') ? elementName(name, scope) : qname(name), value }));
}

/** `scope`, with the prefix of an element's name bound as that name has it. */
export function scopeBinding({ prefix, uri }: QName, scope: NamespaceScope): NamespaceScope {
  return scope.resolve(prefix) === uri ? scope : scope.child([{ prefix, uri }]);
}
