import type { Binding, NamespaceScope } from './context/scope.js';

/** Takes the parts of a start tag. */
export interface TagVisitor {
  declaration(binding: Binding): void;
  attribute(index: number): void;
}

/** Visits a tag's declarations and attributes in the order of its source. `declared` ends with the scope's own. */
export function visitAsWritten(
  declared: readonly Binding[],
  scope: NamespaceScope,
  attributeCount: number,
  visitor: TagVisitor,
): void {
  let next = 0;
  for (let i = 0; i < declared.length; i++) {
    const ownIndex = i - (declared.length - scope.own.length);
    const place = ownIndex < 0 ? 0 : (scope.placeOf(ownIndex) ?? 0);
    while (next < place) visitor.attribute(next++);
    visitor.declaration(declared[i]);
  }
  while (next < attributeCount) visitor.attribute(next++);
}
