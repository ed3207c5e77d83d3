// The attributes by which SOAP encoding writes a graph as a tree.

import type { Attributes } from '../model/attributes.js';
import { trimSpace } from '../model/chars.js';
import type { QName } from '../model/name.js';

export const ENCODING_11 = 'http://schemas.xmlsoap.org/soap/encoding/';
export const ENCODING_12 = 'http://www.w3.org/2003/05/soap-encoding';

/** What an element's `root` says, if it has one. Axis writes it in SOAP 1.2 as well. */
export function isMarkedRoot(attributes: Attributes): boolean | undefined {
  const value = attributes.get('root', ENCODING_11) ?? attributes.get('root', ENCODING_12);
  return value === undefined ? undefined : !['0', 'false'].includes(trimSpace(value));
}

export function idOf(attributes: Attributes): string | undefined {
  const id = attributes.get('id', ENCODING_12) ?? attributes.get('id');
  return id === undefined ? undefined : trimSpace(id);
}

/** The id that an element refers to. An `href` that leads out of the message, as to an attachment, is none. */
export function referenceOf(attributes: Attributes): string | undefined {
  const ref = attributes.get('ref', ENCODING_12);
  // SOAP 1.2 has no `#` here, but some senders write one.
  if (ref !== undefined) return trimSpace(ref).replace(/^#/, '');
  const href = trimSpace(attributes.get('href') ?? '');
  return href.length > 1 && href.startsWith('#') ? href.slice(1) : undefined;
}

/** Whether this is the attribute that `idOf` or `referenceOf` reads. */
export function isLink(what: 'id' | 'ref', { uri, local }: QName, attributes: Attributes): boolean {
  if (uri === ENCODING_12) return local === what;
  return uri === '' && local === (what === 'id' ? 'id' : 'href') && attributes.get(what, ENCODING_12) === undefined;
}
