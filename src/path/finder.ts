import { type Attributes, attributesOf, listAttributes } from '../model/attributes.js';
import { ownString } from '../model/chars.js';
import type { NamespaceScope } from '../model/context/scope.js';
import type { Doctype } from '../model/doctype.js';
import type { QName } from '../model/name.js';
import { Cursor, Event } from '../store/format/cursor.js';
import type { Range } from '../store/store.js';
import type { Path } from './compile.js';
import { Matcher } from './matcher.js';

/** What the caller of a finder goes on to read. */
export const enum Wanted {
  /** The start tag of every match. */
  Tags,
  /** Every match, whole. */
  Elements,
  /** Whole matches, less those inside another. */
  Records,
}

/** What is known of the start tag at the cursor. */
const enum State {
  Passed,
  /** Its content decides whether it matches. */
  Candidate,
  Selected,
  Delivered,
}

const NO_INDEXES: readonly number[] = [];

/** An element around a match. Most never turn out to be one, so their attributes are copied only on demand. */
export class EnclosingElement {
  readonly parent: EnclosingElement | undefined;
  readonly name: QName;
  readonly scope: NamespaceScope;
  readonly mark: Range;
  #attributes: Attributes | undefined = undefined;

  constructor(parent: EnclosingElement | undefined, cursor: Cursor) {
    this.parent = parent;
    this.name = cursor.element;
    this.scope = cursor.scope;
    this.mark = cursor.markElement();
  }

  /** They own their strings. */
  get attributes(): Attributes {
    if (this.#attributes === undefined) {
      const cursor = new Cursor(this.mark);
      cursor.next();
      const list = listAttributes(cursor.attributes);
      this.#attributes = attributesOf(list.map((attribute) => ({ ...attribute, value: ownString(attribute.value) })));
    }
    return this.#attributes;
  }
}

/** Moves a cursor from match to match, past subtrees that hold none. The cursor's store may still be growing. */
export class Finder {
  /** Whether the path selects the element at the cursor, and not only some of its attributes. */
  isMatch = false;
  /** The indexes of the attributes that the path selects there. */
  attributes: readonly number[] = NO_INDEXES;
  /** The last doctype that was passed in a stream. */
  doctype: Doctype | undefined = undefined;
  readonly matcher: Matcher;
  /** The open elements by depth, if they are kept. Entries beyond the cursor's depth are stale. */
  readonly open: EnclosingElement[] | undefined;
  /** Sees each event outside the matches, before the matcher does. */
  watcher: { see(cursor: Cursor, event: Event): void } | undefined = undefined;
  readonly #path: Path;
  readonly #wanted: Wanted;
  readonly #isStream: boolean;
  #ancestors: readonly EnclosingElement[] = [];
  #state = State.Passed;
  #cursor: Cursor | undefined = undefined;
  #depth = 0;

  /** A stream has no range, and says only whether it is a document. */
  constructor(path: Path, source: Range | boolean, wanted: Wanted, keepsAncestors = false) {
    this.#path = path;
    this.matcher = new Matcher(path, source);
    this.#wanted = wanted;
    this.#isStream = typeof source === 'boolean';
    this.open = keepsAncestors ? [] : undefined;
  }

  /** Whether the cursor stays at a start tag until the end of its element has been written. */
  get isWaiting(): boolean {
    return this.#state === State.Candidate || this.#state === State.Selected;
  }

  /** The values of `attributes`. */
  get values(): string[] {
    return this.attributes.map((index) => ownString((this.#cursor as Cursor).attributes.value(index)));
  }

  /** The element around the match, if ancestors are kept. */
  get parent(): EnclosingElement | undefined {
    return this.#depth > 1 ? this.open?.[this.#depth - 2] : undefined;
  }

  /** All those around it, root first. Siblings share the list. */
  get ancestors(): readonly EnclosingElement[] {
    if (this.#ancestors.at(-1) !== this.parent) this.#ancestors = this.open?.slice(0, this.#depth - 1) ?? [];
    return this.#ancestors;
  }

  /**
   * Moves to the next start tag with a match. After `false` it may be called again, once more has been written. The
   * caller may read on through the match's end tag, and then gets no match inside it.
   */
  next(cursor: Cursor): boolean {
    this.#cursor = cursor;
    if (this.#state === State.Delivered) {
      if (cursor.depth < this.#depth) this.#state = State.Passed;
      else this.#pass(cursor, this.#wanted === Wanted.Records);
    }
    while (this.#state !== State.Selected) {
      if (this.#state === State.Passed && !this.#nextTag(cursor)) return false;
      if (this.#state === State.Candidate && !cursor.isWhole) return false;
      this.#judge(cursor);
    }
    if (this.isMatch && this.#wanted !== Wanted.Tags && !cursor.isWhole) return false;
    this.#state = State.Delivered;
    return true;
  }

  #nextTag(cursor: Cursor): boolean {
    for (let event = cursor.next(); event !== Event.StartElement; event = cursor.next()) {
      if (event === Event.None) return false;
      this.watcher?.see(cursor, event);
      if (event === Event.Doctype && this.#isStream) this.doctype = cursor.doctype;
    }
    this.watcher?.see(cursor, Event.StartElement);
    this.#depth = cursor.depth;
    const mayWait = this.#isStream && this.#path.readsContent && !cursor.isWhole;
    if (mayWait && this.matcher.looksInside(cursor)) this.#state = State.Candidate;
    return true;
  }

  #judge(cursor: Cursor): void {
    this.isMatch = this.matcher.enter(cursor);
    if (this.#path.selectsAttributes) this.attributes = this.#selectedAttributes(cursor);
    if (this.isMatch || this.attributes.length > 0) this.#state = State.Selected;
    else this.#pass(cursor, false);
  }

  #selectedAttributes({ attributes, depth }: Cursor): readonly number[] {
    let indexes: number[] | undefined;
    for (let i = 0; i < attributes.length; i++) {
      if (!this.matcher.selectsAttribute(attributes.name(i), depth)) continue;
      if (indexes === undefined) indexes = [i];
      else indexes.push(i);
    }
    return indexes ?? NO_INDEXES;
  }

  #pass(cursor: Cursor, withContent: boolean): void {
    this.#state = State.Passed;
    if ((withContent || !this.matcher.reachesBelow(cursor.depth)) && cursor.skipContent()) return;
    if (this.open !== undefined) this.open[cursor.depth - 1] = new EnclosingElement(this.parent, cursor);
  }
}
