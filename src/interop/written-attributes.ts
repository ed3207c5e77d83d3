import { type Attributes, NO_ATTRIBUTES } from '../model/attributes.js';
import { OutputScope } from '../model/context/output-scope.js';
import type { Binding } from '../model/context/scope.js';
import { declarationName } from '../model/written-names.js';
import { type TagVisitor, visitAsWritten } from '../model/written-order.js';
import type { Cursor } from '../store/format/cursor.js';

/** What the start tag at the cursor declares. A top-level element also declares all that it inherited. */
function declarationsAt({ depth, element, attributes, scope }: Cursor): readonly Binding[] {
  return depth === 1 ? new OutputScope().enter(element, attributes, scope) : scope.own;
}

/**
 * The attributes of a start tag as a parser that reads no DTD sees them: namespace declarations among them, and no
 * defaults. It is reused from tag to tag.
 */
export class WrittenAttributes implements TagVisitor {
  readonly names: string[] = [];
  readonly values: string[] = [];
  /** Entries from here on are stale. */
  length = 0;
  #attributes: Attributes = NO_ATTRIBUTES;

  read(cursor: Cursor): void {
    this.#attributes = cursor.attributes;
    this.length = 0;
    visitAsWritten(declarationsAt(cursor), cursor.scope, cursor.attributes.length, this);
  }

  declaration({ prefix, uri }: Binding): void {
    this.#add(declarationName(prefix), uri);
  }

  attribute(index: number): void {
    const attributes = this.#attributes;
    if (attributes.details?.(index)?.defaulted !== true)
      this.#add(attributes.name(index).qname, attributes.value(index));
  }

  #add(name: string, value: string): void {
    this.names[this.length] = name;
    this.values[this.length++] = value;
  }
}
