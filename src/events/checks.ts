import type { Attributes } from '../model/attributes.js';
import { checkChars, isNcName, PUBLIC_ID, type XmlVersion } from '../model/chars.js';
import { type Doctype, isDoctype } from '../model/doctype.js';
import { clip, pathOf, XmlError } from '../model/error.js';
import { checkName, describeName, isUnsplit, type QName } from '../model/name.js';
import type { DocumentInfo } from '../model/receiver.js';

/** Frozen names that pass in either version, so that a stream of events pays for each name once. */
const soundNames = new WeakSet<QName>();
const RESTRICTED_IN_1_1 = /[\x01-\x08\v\f\x0E-\x1F\x7F-\x84\x86-\x9F]/;
/** Above this many attributes, duplicates are found through a set. */
const PAIRWISE_LIMIT = 12;
const DOCUMENT_PARTS = [
  ['encoding', 'string'],
  ['standalone', 'boolean'],
  ['declaration', 'string'],
  ['systemId', 'string'],
] as const;

function checkNameOnce(name: QName, version: XmlVersion): void {
  if (soundNames.has(name)) return;
  checkName(name);
  checkChars(name.uri, version, `The namespace of "${clip(name.qname)}"`);
  if (Object.isFrozen(name) && !RESTRICTED_IN_1_1.test(name.uri)) soundNames.add(name);
}

function findDuplicate(attributes: Attributes): QName | undefined {
  const seen = attributes.length > PAIRWISE_LIMIT ? new Set<string>() : undefined;
  for (let i = 0; i < attributes.length; i++) {
    const name = attributes.name(i);
    if (seen !== undefined) {
      if (seen.add(`${name.local} ${name.uri}`).size === i) return name;
      continue;
    }
    for (let j = 0; j < i; j++) {
      const other = attributes.name(j);
      if (other.local === name.local && other.uri === name.uri) return name;
    }
  }
  return undefined;
}

/** Throws unless a start tag may have these names. It does not look at the values. */
export function checkTagNames(element: QName, attributes: Attributes, version: XmlVersion = '1.1'): void {
  checkNameOnce(element, version);
  for (let i = 0; i < attributes.length; i++) {
    const attribute = attributes.name(i);
    checkNameOnce(attribute, version);
    if (attribute.qname === 'xmlns' && !isUnsplit(attribute)) {
      const reason = '"xmlns" is not an attribute; put the namespace in the name or the scope';
      throw new XmlError('reserved-namespace', reason, { element, attribute });
    }
  }
  const attribute = findDuplicate(attributes);
  if (attribute !== undefined) {
    const reason = `The attribute ${describeName(attribute)} appears twice on ${describeName(element)}`;
    throw new XmlError('duplicate-attribute', reason, { element, attribute });
  }
}

/** Throws unless XML can hold a start tag's values, and its annotations and references are sound. */
export function checkTagValues(element: QName, attributes: Attributes, version: XmlVersion): void {
  if (attributes.elementAnnotation !== undefined) checkNameOnce(attributes.elementAnnotation.name, version);
  for (let i = 0; i < attributes.length; i++) {
    const value = attributes.value(i);
    const attribute = attributes.name(i);
    checkChars(value, version, `The attribute "${clip(attribute.qname)}"`);
    const details = attributes.details?.(i);
    if (details?.annotation !== undefined) checkNameOnce(details.annotation.name, version);
    let from = 0;
    for (const at of details?.skippedEntities ?? []) {
      const reference = at >= from ? referenceAt(value, at) : undefined;
      if (reference === undefined) {
        const reason = `The attribute ${describeName(attribute)} has no further entity reference at index ${at}`;
        throw new XmlError('invalid-reference', reason, { element, attribute });
      }
      from = at + reference.length;
    }
  }
}

/** The reference `&name;` that begins at an index of `value`, if one does. */
export function referenceAt(value: string, index: number): string | undefined {
  const end = value.indexOf(';', index);
  return value[index] === '&' && end > 0 && isNcName(value.slice(index + 1, end))
    ? value.slice(index, end + 1)
    : undefined;
}

/** Throws unless each part that is present has its type. */
export function checkDocumentInfo(info: DocumentInfo): void {
  for (const [part, type] of DOCUMENT_PARTS) {
    if (info[part] !== undefined && typeof info[part] !== type) {
      throw new TypeError(`The document's ${part} must be a ${type}`);
    }
  }
}

/** Throws unless an end tag with this name, if it has one, may close `open`. */
export function checkEndTag(open: QName | undefined, name: QName | string | undefined): asserts open is QName {
  if (name === open && open !== undefined) return;
  const written = typeof name === 'string' ? name : name?.qname;
  if (open === undefined) {
    const what = written === undefined ? 'An element' : `The element "${clip(written)}"`;
    throw new XmlError('unbalanced-end', `${what} ends, but none is open`);
  }
  if (name === undefined || (written === open.qname && (typeof name === 'string' || name.uri === open.uri))) return;
  const reason = `The end of "${clip(String(written))}" does not match the open element ${describeName(open)}`;
  throw new XmlError('mismatched-end-tag', reason, { element: open });
}

/** For content in which a character reference cannot stand. */
function checkLiteral(text: string, version: XmlVersion, what: string): void {
  checkChars(text, version, what);
  if (version === '1.1' && RESTRICTED_IN_1_1.test(text)) {
    throw new XmlError('invalid-character', `${what} has a control character that XML 1.1 allows only as a reference`);
  }
}

export function checkComment(value: string, version: XmlVersion): void {
  checkLiteral(value, version, 'A comment');
  if (value.includes('--') || value.endsWith('-')) {
    throw new XmlError('invalid-comment', `A comment may not contain "--" or end with "-": "${clip(value)}"`);
  }
}

export function checkInstruction(target: string, data: string, version: XmlVersion): void {
  if (!isNcName(target) || target.toLowerCase() === 'xml') {
    const reason = `"${clip(String(target))}" cannot be the target of a processing instruction`;
    throw new XmlError('invalid-processing-instruction', reason);
  }
  checkLiteral(data, version, 'A processing instruction');
  if (data.includes('?>')) {
    throw new XmlError('invalid-processing-instruction', `The processing instruction "${clip(target)}" contains "?>"`);
  }
}

export function checkEntityName(name: string): void {
  if (!isNcName(name)) throw new XmlError('invalid-name', `"${clip(String(name))}" is not a valid entity name`);
}

/** Whether the text is a run of whole declarations, comments, instructions and references, so that it ends nothing. */
function isSelfContained(subset: string): boolean {
  const next = /[ \t\r\n]+|%[^;<>\]\s]+;|<!--.*?-->|<\?.*?\?>|(<![A-Z])/sy;
  const inDeclaration = /[^"'<>]+|"[^"]*"|'[^']*'|(>)/y;
  let pattern = next;
  for (let at = 0; at < subset.length; ) {
    pattern.lastIndex = at;
    const match = pattern.exec(subset);
    if (match === null) return false;
    at += match[0].length;
    if (match[1] !== undefined) pattern = pattern === next ? inDeclaration : next;
  }
  return pattern === next;
}

function checkExternalId({ publicId, systemId }: { publicId?: string; systemId?: string }, version: XmlVersion): void {
  checkLiteral(systemId ?? '', version, 'A system identifier');
  if (!PUBLIC_ID.test(publicId ?? '') || (systemId?.includes('"') && systemId.includes("'"))) {
    throw new XmlError('invalid-doctype', 'The doctype has a public or system identifier that XML cannot write');
  }
}

export function checkDoctype(doctype: Doctype, version: XmlVersion): void {
  if (!isDoctype(doctype))
    throw new XmlError('invalid-doctype', 'A doctype needs a valid name, and strings as its parts');
  checkExternalId(doctype, version);
  checkLiteral(doctype.internalSubset ?? '', version, 'The internal subset');
  if (!isSelfContained(doctype.internalSubset ?? '')) {
    throw new XmlError('invalid-doctype', 'The internal subset is not a run of whole declarations');
  }
  for (const child of doctype.children ?? []) {
    if (child.kind === 'comment') checkComment(child.value, version);
    else if (child.kind === 'processingInstruction') checkInstruction(child.target, child.data, version);
    else if (child.kind === 'notation' || child.kind === 'unparsedEntity') {
      checkEntityName(child.name);
      if (child.kind === 'unparsedEntity') checkEntityName(child.notation);
      checkExternalId(child, version);
    }
  }
}

/** The error for an end that comes while these elements are open. */
export function unclosedError(open: readonly QName[]): XmlError {
  const element = open[open.length - 1];
  const reason = `The element ${describeName(element)} was never ended`;
  return new XmlError('unclosed-element', reason, { element, path: pathOf(open) });
}
