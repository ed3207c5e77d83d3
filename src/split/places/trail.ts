import type { Attributes } from '../../model/attributes.js';
import type { Binding } from '../../model/context/scope.js';
import type { QName } from '../../model/name.js';
import { declarationName } from '../../model/written-names.js';
import type { Matcher } from '../../path/matcher.js';
import { type Cursor, Event } from '../../store/format/cursor.js';
import type { Range } from '../../store/store.js';

/** For each positional predicate, how many children of one element it has seen. */
export type Counts = readonly number[];

/** What would not come back from an attribute's value, in either version of XML. */
const UNSAFE = /[<&"\0-\x1F\x7F-\x9F\u2028]/g;

function written(name: string, value: string): string {
  return ` ${name}="${value.replace(UNSAFE, (char) => `&#${char.charCodeAt(0)};`)}"`;
}

/** A start tag, less its `>`, that means the same under the same DTD. */
export function tagOf(name: QName, declared: readonly Binding[], attributes: Attributes): string {
  let tag = `<${name.qname}`;
  for (const { prefix, uri } of declared) tag += written(declarationName(prefix), uri);
  for (let i = 0; i < attributes.length; i++) {
    if (!attributes.details?.(i)?.defaulted) tag += written(attributes.name(i).qname, attributes.value(i));
  }
  return tag;
}

/**
 * Watches a finder, and keeps what another would need to take over at a start tag. It also sets up such another, which
 * reads the same start tags again with the counts that they first had.
 */
export class Trail {
  /** By depth, the counts before the open element below it was entered. */
  readonly counts: Counts[] = [];
  /** The depth at the outermost entity that is open, or -1; and the counts at its start. */
  entityDepth = -1;
  entityCounts: Counts = [];
  /** The outermost open element whose content the path had to look at, and its depth. */
  held: Range | undefined = undefined;
  heldDepth = 0;
  readonly #matcher: Matcher;
  readonly #notesHeld: boolean;
  readonly #restored: readonly Counts[];
  #level = 0;
  #entities = 0;

  constructor(matcher: Matcher, notesHeld: boolean, restored: readonly Counts[]) {
    this.#matcher = matcher;
    this.#notesHeld = notesHeld;
    this.#restored = restored;
  }

  /** The counts among the children of the innermost open element, which has this depth. */
  countsNow(depth: number): Counts {
    return this.#level < this.#restored.length ? this.#restored[depth] : this.#matcher.countsAt(depth);
  }

  see(cursor: Cursor, event: Event): void {
    const matcher = this.#matcher;
    const { depth } = cursor;
    const level = this.#level;
    if (level < this.#restored.length) {
      matcher.setCounts(level, this.#restored[level]);
      if (event === Event.StartElement || level + 1 === this.#restored.length) this.#level++;
    }
    if (event === Event.StartElement) {
      this.counts[depth - 1] = matcher.countsAt(depth - 1);
      if (!this.#notesHeld || (this.held !== undefined && this.heldDepth < depth)) return;
      this.held = matcher.looksInside(cursor) ? cursor.markElement() : undefined;
      this.heldDepth = depth;
    } else if (event === Event.StartEntity && this.#entities++ === 0) {
      this.entityDepth = depth;
      this.entityCounts = matcher.countsAt(depth);
    } else if (event === Event.EndEntity && --this.#entities === 0) {
      this.entityDepth = -1;
    }
  }
}
