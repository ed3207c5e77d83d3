import type { XmlAttributes } from './inherited.js';
import type { NamespaceScope } from './scope.js';

/** An open element that hands something down. What a mark inside it inherits is worked out when one first asks. */
export class Ancestor {
  /** The nearest one above it. The topmost stands for what the whole tree inherits, and its scope has all of that. */
  readonly parent: Ancestor | undefined;
  readonly depth: number;
  readonly scope: NamespaceScope;
  readonly #xmlAttributes: (() => XmlAttributes) | undefined;
  #context: NamespaceScope | undefined;

  constructor(parent: Ancestor | undefined, depth: number, scope: NamespaceScope, xmlAttributes?: () => XmlAttributes) {
    this.parent = parent;
    this.depth = depth;
    this.scope = scope;
    this.#xmlAttributes = xmlAttributes;
    this.#context = parent === undefined ? scope : undefined;
  }

  /** What a mark on one of its children inherits. */
  get context(): NamespaceScope {
    if (this.#context !== undefined) return this.#context;
    const chain: Ancestor[] = [];
    let known: Ancestor = this;
    for (; known.#context === undefined; known = known.parent as Ancestor) chain.push(known);
    let context = known.#context;
    for (const ancestor of chain.reverse()) {
      const own = ancestor.#xmlAttributes?.();
      context = ancestor.scope.inheriting(own === undefined ? context.inherited : context.inherited.with(own));
      ancestor.#context = context;
    }
    return context;
  }
}
