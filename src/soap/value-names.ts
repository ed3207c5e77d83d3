// With no schema, nothing says which values hold names. These are the signs that one does, or may.

import type { Attributes } from '../model/attributes.js';
import { isQName, NAME_CHARS, trimSpace } from '../model/chars.js';
import type { NamespaceScope } from '../model/context/scope.js';
import { type QName, XSI_NAMESPACE } from '../model/name.js';
import { localOf, prefixOf } from '../model/written-names.js';
import { ENCODING_11, ENCODING_12 } from './encoding.js';
import { ENVELOPE_NAMESPACES } from './version.js';

/** The namespaces of `xsi:type`. SOAP 1.1 was written against the drafts of XML Schema. */
const INSTANCE_NAMESPACES = [
  XSI_NAMESPACE,
  'http://www.w3.org/2000/10/XMLSchema-instance',
  'http://www.w3.org/1999/XMLSchema-instance',
];

/** The namespaces that have the types `QName` and `NOTATION`. */
const SCHEMA_NAMESPACES = [...INSTANCE_NAMESPACES.map((uri) => uri.replace('-instance', '')), ENCODING_11];

/** Tests one UTF-16 unit, so it takes either half of a surrogate pair. */
const NAME_UNIT = new RegExp(`[${NAME_CHARS}\\uD800-\\uDFFF]`, 'u');
const NAME_START_UNIT = /[A-Z_a-z\u00C0-\uFFFF]/;
/** How far before a colon to look for an operator. With no bound, a long run of hyphens would take quadratic time. */
const OPERATOR_REACH = 64;
/** Up to this many, a search beats a set. */
const FEW = 8;
/** Such as `PrefixList` in a signature, XSLT's `exclude-result-prefixes` and Office's `Ignorable`. */
const LISTS_PREFIXES = /prefix|^Ignorable$/i;

type Name = Pick<QName, 'uri' | 'local'>;

/** The name that a whole value stands for, unless it is none or its prefix is unbound. */
export function nameIn(value: string, scope: NamespaceScope): Name | undefined {
  const written = trimSpace(value);
  if (!isQName(written)) return undefined;
  const prefix = prefixOf(written);
  const uri = scope.resolve(prefix);
  return uri === undefined ? undefined : { uri, local: localOf(written) };
}

function isTypeAttribute({ uri, local }: QName): boolean {
  return local === 'type' && INSTANCE_NAMESPACES.includes(uri);
}

function isNameType({ uri, local }: Name): boolean {
  return (local === 'QName' || local === 'NOTATION') && SCHEMA_NAMESPACES.includes(uri);
}

/** Whether a specification says that this attribute's value is a name. */
export function attributeHoldsName(attribute: QName, element: QName): boolean {
  const { uri, local } = attribute;
  if (local === 'arrayType') return uri === ENCODING_11;
  if (local === 'itemType') return uri === ENCODING_12;
  // As on the header blocks NotUnderstood and Upgrade.
  if (local === 'qname') return uri === '' && element.uri === ENVELOPE_NAMESPACES['1.2'];
  return isTypeAttribute(attribute);
}

/** Whether a specification or the start tag says that an element's text is a name. */
export function elementHoldsName(element: QName, attributes: Attributes, scope: NamespaceScope): boolean {
  if (element.local === 'Value' && element.uri === ENVELOPE_NAMESPACES['1.2']) return true;
  for (let i = 0; i < attributes.length; i++) {
    const type = isTypeAttribute(attributes.name(i)) ? nameIn(attributes.value(i), scope) : undefined;
    if (type !== undefined && isNameType(type)) return true;
  }
  return element.uri === ENCODING_11 && isNameType(element);
}

/** Whether any part of a value could be a name. */
export function mayHoldName(value: string): boolean {
  return NAME_START_UNIT.test(value);
}

/** Whether an attribute's name suggests that its value lists prefixes. */
export function listsPrefixes({ local }: QName): boolean {
  return local.length >= 'prefix'.length && LISTS_PREFIXES.test(local);
}

function isLetter(code: number): boolean {
  return ((code | 0x20) >= 0x61 && (code | 0x20) <= 0x7a) || code === 0x5f;
}

function isOperator(code: number): boolean {
  return code === 0x2d || code === 0x2e;
}

function isNameUnit(code: number): boolean {
  if (code >= 0x80) return NAME_UNIT.test(String.fromCharCode(code));
  return isLetter(code) || (code >= 0x30 && code <= 0x39) || isOperator(code);
}

/** Whatever is written like a prefix in a value: in a name, a list of names or a path, say, but not a URL's scheme. */
export function prefixesIn(value: string, isList: boolean): string[] {
  const prefixes: string[] = isList ? (value.match(/[^ \t\r\n]+/g) ?? []) : [];
  for (let colon = value.indexOf(':'); colon >= 0; colon = value.indexOf(':', colon + 1)) {
    if (value.startsWith('//', colon + 1)) continue;
    let start = colon;
    while (start > 0 && isNameUnit(value.charCodeAt(start - 1))) start--;
    for (let at = start; at < colon; at = Math.max(at + 1, colon - OPERATOR_REACH + 1)) {
      // A dot or a hyphen can be part of a prefix, or an operator before it, as in `2-p:size`.
      if (at > start && !isOperator(value.charCodeAt(at - 1))) continue;
      const first = value.charCodeAt(at);
      if (isLetter(first) || first >= 0x80) prefixes.push(value.slice(at, colon));
    }
  }
  if (prefixes.length > FEW) return [...new Set(prefixes)];
  return prefixes.length < 2 ? prefixes : prefixes.filter((prefix, i) => prefixes.indexOf(prefix) === i);
}
