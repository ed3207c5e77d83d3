import type { Attributes } from '../attributes.js';
import { trimSpace } from '../chars.js';
import { XML_NAMESPACE } from '../name.js';
import type { NamespaceScope } from './scope.js';

/**
 * Whether white space is preserved under an `xml:space` with this value. A value other than `preserve` and `default`
 * is ignored, as XML allows and XSLT requires, so what holds `outside` goes on.
 */
export function preservesSpace(value: string | undefined, outside: boolean): boolean {
  if (value === undefined) return outside;
  const word = trimSpace(value);
  return word === 'preserve' || (word !== 'default' && outside);
}

/** Whether white space is preserved inside the element that has these attributes. */
export function preservesSpaceIn(attributes: Attributes, outside: boolean): boolean {
  return attributes.length === 0 ? outside : preservesSpace(attributes.get('space', XML_NAMESPACE), outside);
}

/** Whether white space was preserved at the place that a subtree was cut from. */
export function inheritsPreservedSpace(scope: NamespaceScope | undefined): boolean {
  return preservesSpace(scope?.inherited?.space, false);
}
