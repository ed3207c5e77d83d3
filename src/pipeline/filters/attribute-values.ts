import { referenceAt } from '../../events/checks.js';
import { type Attribute, type Attributes, attributesOf, listAttributes } from '../../model/attributes.js';

/** A part of an attribute's value: text, or a reference `&name;` that writers copy as it is. */
export type ValuePart = string | { readonly reference: string };

type Rewrite = (text: string) => ValuePart[];

function partsOf({ value, skippedEntities = [] }: Attribute): ValuePart[] {
  const parts: ValuePart[] = [];
  let from = 0;
  for (const at of skippedEntities) {
    const reference = at < from ? undefined : referenceAt(value, at);
    if (reference === undefined) continue;
    parts.push(value.slice(from, at), { reference });
    from = at + reference.length;
  }
  return [...parts, value.slice(from)];
}

function withParts({ skippedEntities: _old, ...attribute }: Attribute, parts: readonly ValuePart[]): Attribute {
  const skippedEntities: number[] = [];
  let value = '';
  for (const part of parts) {
    if (typeof part !== 'string') skippedEntities.push(value.length);
    value += typeof part === 'string' ? part : part.reference;
  }
  return skippedEntities.length === 0 ? { ...attribute, value } : { ...attribute, value, skippedEntities };
}

function changesAny(attributes: Attributes, rewrite: Rewrite): boolean {
  for (let i = 0; i < attributes.length; i++) {
    const value = attributes.value(i);
    const parts = rewrite(value);
    if (parts.length !== 1 || parts[0] !== value) return true;
  }
  return false;
}

/** Attributes with the text of their values rewritten. References to skipped entities stay references. */
export function rewriteValues(attributes: Attributes, rewrite: Rewrite): Attributes {
  if (!changesAny(attributes, rewrite)) return attributes;
  const list = listAttributes(attributes).map((attribute) =>
    withParts(
      attribute,
      partsOf(attribute).flatMap((part) => (typeof part === 'string' ? rewrite(part) : part)),
    ),
  );
  return attributesOf(list, attributes.elementAnnotation);
}
