// With no schema, nothing says which values hold names. These are the signs that one does, or may.

import type { OutputScope } from '../events/output-scope.js';
import type { Attributes } from '../model/attributes.js';
import { isQName, NAME_CHARS, trimSpace } from '../model/chars.js';
import { type QName, XML_NAMESPACE, XSI_NAMESPACE } from '../model/name.js';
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
/** Such as `PrefixList` in a signature, XSLT's `exclude-result-prefixes` and Office's `Ignorable`. */
const LISTS_PREFIXES = /prefix|^Ignorable$/i;

type Name = Pick<QName, 'uri' | 'local'>;

/** The URI bound to a prefix, or `''`. */
export function uriOf(prefix: string, bindings: OutputScope): string {
  return prefix === 'xml' ? XML_NAMESPACE : bindings.uriOf(prefix);
}

/** The name that a whole value stands for, unless it is none or its prefix is unbound. */
export function nameIn(value: string, bindings: OutputScope): Name | undefined {
  const written = trimSpace(value);
  if (!isQName(written)) return undefined;
  const prefix = prefixOf(written);
  const uri = uriOf(prefix, bindings);
  return prefix === '' || uri !== '' ? { uri, local: localOf(written) } : undefined;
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
export function elementHoldsName(element: QName, attributes: Attributes, bindings: OutputScope): boolean {
  if (element.local === 'Value' && element.uri === ENVELOPE_NAMESPACES['1.2']) return true;
  for (let i = 0; i < attributes.length; i++) {
    const type = isTypeAttribute(attributes.name(i)) ? nameIn(attributes.value(i), bindings) : undefined;
    if (type !== undefined && isNameType(type)) return true;
  }
  return element.uri === ENCODING_11 && isNameType(element);
}

/** Whether any part of a value could be a name. */
export function mayHoldName(value: string): boolean {
  return NAME_START_UNIT.test(value);
}

/** Whatever is written like a prefix in a value: in a name, a list of names or a path, say, but not a URL's scheme. */
export function prefixesIn(value: string, attribute: QName | undefined): string[] {
  const isList = attribute !== undefined && LISTS_PREFIXES.test(attribute.local);
  const prefixes: string[] = isList ? (value.match(/[^ \t\r\n]+/g) ?? []) : [];
  for (let colon = value.indexOf(':'); colon >= 0; colon = value.indexOf(':', colon + 1)) {
    if (value.startsWith('//', colon + 1)) continue;
    let start = colon;
    while (start > 0 && NAME_UNIT.test(value[start - 1])) start--;
    if (start < colon) prefixes.push(value.slice(start, colon));
    // A dot or a hyphen can be part of a prefix, or an operator before it, as in `2-p:size`.
    for (let at = Math.max(start, colon - OPERATOR_REACH); at < colon - 1; at++) {
      if (value[at] === '-' || value[at] === '.') prefixes.push(value.slice(at + 1, colon));
    }
  }
  return prefixes.length < 2 ? prefixes : [...new Set(prefixes)];
}
