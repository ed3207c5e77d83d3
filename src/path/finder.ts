import { type Cursor, Event } from '../store/format/cursor.js';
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

const NO_VALUES: readonly string[] = [];

/** Moves a cursor from match to match, past subtrees that hold none. The cursor's store may still be growing. */
export class Finder {
  /** Whether the path selects the element at the cursor, and not only some of its attributes. */
  isMatch = false;
  /** The values of the attributes that the path selects there. */
  values: readonly string[] = NO_VALUES;
  readonly #path: Path;
  readonly #matcher: Matcher;
  readonly #wanted: Wanted;
  #state = State.Passed;

  constructor(path: Path, isDocument: boolean, wanted: Wanted) {
    this.#path = path;
    this.#matcher = new Matcher(path, isDocument);
    this.#wanted = wanted;
  }

  /** Whether the cursor stays at a start tag until the end of its element has been written. */
  get isWaiting(): boolean {
    return this.#state === State.Candidate || this.#state === State.Selected;
  }

  /** Moves to the next start tag with a match. After `false` it may be called again, once more has been written. */
  next(cursor: Cursor): boolean {
    if (this.#state === State.Delivered) this.#pass(cursor, this.#wanted === Wanted.Records);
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
    }
    if (this.#path.testsChildren && this.#matcher.looksInside(cursor)) this.#state = State.Candidate;
    return true;
  }

  #judge(cursor: Cursor): void {
    this.isMatch = this.#matcher.enter(cursor);
    if (this.#path.selectsAttributes) this.values = this.#matcher.attributeValues(cursor);
    if (this.isMatch || this.values.length > 0) this.#state = State.Selected;
    else this.#pass(cursor, false);
  }

  #pass(cursor: Cursor, withContent: boolean): void {
    this.#state = State.Passed;
    if (withContent || !this.#matcher.reachesBelow(cursor.depth)) cursor.skipContent();
  }
}
