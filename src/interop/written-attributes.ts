import { type Attributes, NO_ATTRIBUTES } from '../model/attributes.js';
import { OutputScope } from '../model/context/output-scope.js';
import type { Binding } from '../model/context/scope.js';
import { placeholderNamespace, XMLNS_NAMESPACE } from '../model/name.js';
import { declarationName } from '../model/written-names.js';
import { type TagVisitor, visitAsWritten } from '../model/written-order.js';
import type { Cursor } from '../store/format/cursor.js';
import { put } from '../write/object/object-keys.js';

/** What the start tag at the cursor declares. A top-level element also declares all that it inherited. */
function declarationsAt({ depth, element, attributes, scope }: Cursor): readonly Binding[] {
  return depth === 1 ? new OutputScope().enter(element, attributes, scope) : scope.own;
}

/** Whether the repair of an undeclared prefix made this declaration. */
export function isRepair({ prefix, uri }: Binding): boolean {
  return uri === placeholderNamespace(prefix);
}

/**
 * The attributes of a start tag as a parser that reads no DTD sees them: namespace declarations among them, and no
 * defaults. It is reused from tag to tag.
 */
export class WrittenAttributes implements TagVisitor {
  readonly names: string[] = [];
  readonly uris: string[] = [];
  readonly values: string[] = [];
  /** Entries from here on are stale. */
  length = 0;
  readonly #isWanted: (binding: Binding) => boolean;
  #attributes: Attributes = NO_ATTRIBUTES;
  #inheritedLeft = 0;

  /** `isWanted` judges the declarations that the tag's source did not have: those inherited, and those of a repair. */
  constructor(isWanted: (binding: Binding) => boolean = (binding) => !isRepair(binding)) {
    this.#isWanted = isWanted;
  }

  read(cursor: Cursor): void {
    const { attributes, scope } = cursor;
    const declared = declarationsAt(cursor);
    this.#attributes = attributes;
    this.length = 0;
    this.#inheritedLeft = declared.length - scope.own.length;
    if (declared.length > 0) visitAsWritten(declared, scope, attributes.length, this);
    else for (let i = 0; i < attributes.length; i++) this.attribute(i);
  }

  /** The same attributes, from name to value. */
  recordOf(cursor: Cursor): Record<string, string> {
    const { attributes, scope, depth } = cursor;
    const record: Record<string, string> = {};
    if (depth === 1 || scope.own.length > 0) {
      this.read(cursor);
      for (let i = 0; i < this.length; i++) put(record, this.names[i], this.values[i]);
      return record;
    }
    for (let i = 0; i < attributes.length; i++) {
      if (attributes.details(i)?.defaulted !== true) put(record, attributes.name(i).qname, attributes.value(i));
    }
    return record;
  }

  declaration(binding: Binding): void {
    const isAdded = this.#inheritedLeft-- > 0 || isRepair(binding);
    if (!isAdded || this.#isWanted(binding)) this.add(declarationName(binding.prefix), XMLNS_NAMESPACE, binding.uri);
  }

  attribute(index: number): void {
    const attributes = this.#attributes;
    if (attributes.details?.(index)?.defaulted === true) return;
    const { qname, uri } = attributes.name(index);
    this.add(qname, uri, attributes.value(index));
  }

  add(name: string, uri: string, value: string): void {
    this.names[this.length] = name;
    this.uris[this.length] = uri;
    this.values[this.length++] = value;
  }
}
