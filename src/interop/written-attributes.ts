import { OutputScope } from '../events/output-scope.js';
import { type Attributes, NO_ATTRIBUTES } from '../model/attributes.js';
import type { Binding } from '../model/context/scope.js';
import { placeholderNamespace, XMLNS_NAMESPACE } from '../model/name.js';
import { declarationName } from '../model/written-names.js';
import { type TagVisitor, visitAsWritten } from '../model/written-order.js';
import type { Cursor } from '../store/format/cursor.js';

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
  /** Gives what stands in a value for a reference that was not read. */
  readonly #mark: ((name: string) => string) | undefined;
  #attributes: Attributes = NO_ATTRIBUTES;
  #inheritedLeft = 0;

  /** `isWanted` judges the declarations that the tag's source did not have: those inherited, and those of a repair. */
  constructor(isWanted = (binding: Binding) => !isRepair(binding), mark?: (name: string) => string) {
    this.#mark = mark;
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

  declaration(binding: Binding): void {
    const isAdded = this.#inheritedLeft-- > 0 || isRepair(binding);
    if (!isAdded || this.#isWanted(binding)) this.add(declarationName(binding.prefix), XMLNS_NAMESPACE, binding.uri);
  }

  attribute(index: number): void {
    const attributes = this.#attributes;
    const details = attributes.details?.(index);
    if (details?.defaulted === true) return;
    const { qname, uri } = attributes.name(index);
    const value = attributes.value(index);
    const unread = this.#mark && details?.skippedEntities;
    this.add(qname, uri, unread ? this.#marked(value, unread) : value);
  }

  #marked(value: string, starts: readonly number[]): string {
    const unread = new Set(starts);
    return value.replace(/&([^&;]+);/g, (all, name, at) => (unread.has(at) ? (this.#mark?.(name) ?? all) : all));
  }

  add(name: string, uri: string, value: string): void {
    this.names[this.length] = name;
    this.uris[this.length] = uri;
    this.values[this.length++] = value;
  }
}
