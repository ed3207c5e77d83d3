import { isQName } from './chars.js';
import { clip, XmlError } from './error.js';
import { localOf, prefixOf } from './written-names.js';

export const XML_NAMESPACE = 'http://www.w3.org/XML/1998/namespace';
export const XMLNS_NAMESPACE = 'http://www.w3.org/2000/xmlns/';
export const XSI_NAMESPACE = 'http://www.w3.org/2001/XMLSchema-instance';

/** The name of an element or attribute. A missing part is `''`. Within one buffer, equal names are one object. */
export interface QName {
  readonly uri: string;
  readonly local: string;
  readonly prefix: string;
  /** The name as written: `prefix:local`, or `local`. */
  readonly qname: string;
}

/** A name from parts that are known to be sound. */
export function makeName(written: string, uri: string): QName {
  return Object.freeze({ uri, local: localOf(written), prefix: prefixOf(written), qname: written });
}

const unsplitNames = new WeakSet<QName>();

/**
 * Whether a name means something else once namespaces are off. `xml:lang` and its like do not, since XML itself defines
 * them.
 */
export function dependsOnNamespaces(written: string): boolean {
  return written === 'xmlns' || (written.includes(':') && !(written.startsWith('xml:') && isQName(written)));
}

/** Such a name as it is read with namespaces off. It is all local, whatever colons it has, and is in no namespace. */
export function unsplitName(written: string): QName {
  const name = Object.freeze({ uri: '', local: written, prefix: '', qname: written });
  unsplitNames.add(name);
  return name;
}

/** Whether the parser made this name with namespaces off. The rules of namespaces do not apply to it. */
export function isUnsplit(name: QName): boolean {
  return name.uri === '' && unsplitNames.has(name);
}

/** Makes a name from its written form and its namespace: `qname('soap:Body', SOAP)`. The `xml` prefix needs no URI. */
export function qname(written: string, uri: string = written.startsWith('xml:') ? XML_NAMESPACE : ''): QName {
  const name = makeName(written, uri);
  checkName(name);
  return name;
}

/** What the repair of an undeclared prefix binds it to. */
export function placeholderNamespace(prefix: string): string {
  return `urn:undeclared-prefix:${encodeURIComponent(prefix)}`;
}

/** Whether two names are the same, whatever their prefixes. */
export function sameName(a: QName, b: QName): boolean {
  return a === b || (a.local === b.local && a.uri === b.uri);
}

/** A name with its namespace, for a message. */
export function describeName(name: QName): string {
  return name.uri === '' ? `"${clip(name.qname)}"` : `"${clip(name.qname)}" (namespace ${clip(name.uri, 200)})`;
}

/** Why Namespaces in XML forbids binding `prefix` to `uri`, or `undefined`. An empty `uri` is the caller's to judge. */
export function bindingFault(prefix: string, uri: string): string | undefined {
  if (prefix === 'xmlns') return 'The prefix "xmlns" is reserved for declaring namespaces';
  if (uri === XMLNS_NAMESPACE) return `Nothing may be bound to ${XMLNS_NAMESPACE}`;
  if (prefix === 'xml' && uri !== XML_NAMESPACE) return `The prefix "xml" is always bound to ${XML_NAMESPACE}`;
  if (prefix !== 'xml' && uri === XML_NAMESPACE) return `Only the prefix "xml" may be bound to ${XML_NAMESPACE}`;
  return undefined;
}

/** Throws unless an element or attribute may have this name. */
export function checkName(name: QName): void {
  if (isUnsplit(name)) return;
  const { uri, local, prefix, qname: written } = name;
  if (typeof written !== 'string' || typeof uri !== 'string') {
    throw new TypeError('A name must have the strings uri, local, prefix and qname; make one with qname()');
  }
  if (!isQName(written)) throw new XmlError('invalid-name', `"${clip(written)}" is not a valid XML name`);
  if (written !== (prefix === '' ? local : `${prefix}:${local}`) || local.includes(':')) {
    throw new XmlError(
      'invalid-name',
      `The name "${clip(written)}" does not match its parts "${prefix}" and "${local}"`,
    );
  }
  if (prefix !== '' && uri === '') {
    throw new XmlError('undeclared-prefix', `The name "${clip(written)}" has a prefix but no namespace`);
  }
  const fault = bindingFault(prefix, uri);
  if (fault !== undefined) throw new XmlError('reserved-namespace', `${fault}, in the name "${clip(written)}"`);
}
