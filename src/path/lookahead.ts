import { Cursor, Event } from '../store/format/cursor.js';
import { Evaluator } from './full/evaluator.js';
import { Follower } from './full/follower.js';
import { Tree } from './full/tree.js';
import type { Test } from './full/walk.js';
import type { Condition } from './one-pass.js';
import { passes } from './syntax.js';

/** Reading straight from the store is quickest, but each element that is read inside another repeats the work. */
const MAX_NESTED_READS = 3;

/**
 * Answers questions about the content of the element at a matcher's cursor. It indexes that element where it must, and
 * keeps the index for the elements inside, so that nested candidates cost no more than their content.
 */
export class Lookahead {
  /** The depths of the open elements that were read with no index. */
  readonly #reads: number[] = [];
  #evaluator: Evaluator | undefined = undefined;
  #tests: Map<Condition, Test> | undefined = undefined;
  #follower: Follower | undefined = undefined;
  /** The depth of the open element that is indexed, or 0. */
  #indexed = 0;
  #node = 0;

  /** Takes a start tag at this depth. At 0 it forgets all that it has read. */
  enter(depth: number): void {
    const reads = this.#reads;
    while (reads.length > 0 && reads[reads.length - 1] >= depth) reads.pop();
    if (depth <= this.#indexed) this.#indexed = 0;
    else if (this.#indexed > 0) this.#node = (this.#follower as Follower).enter(depth - this.#indexed + 1);
  }

  hasChild(parent: Cursor, condition: Condition): boolean {
    if (!this.#readsDirectly(parent)) return this.holds(parent, condition, 0);
    const cursor = new Cursor(parent.markChildren());
    for (let event = cursor.next(); event !== Event.None; event = cursor.next()) {
      if (event !== Event.StartElement) continue;
      if (!passes(condition.test, cursor.element)) cursor.skip();
      else if (cursor.readText() === condition.value) return true;
    }
    return false;
  }

  holds(cursor: Cursor, condition: Condition, position: number): boolean {
    this.#index(cursor, condition);
    this.#tests ??= new Map();
    let test = this.#tests.get(condition);
    if (test === undefined) {
      test = (this.#evaluator as Evaluator).predicate(condition.expression, 1);
      this.#tests.set(condition, test);
    }
    return test(this.#node, position, 0);
  }

  #readsDirectly({ depth }: Cursor): boolean {
    const reads = this.#reads;
    if (this.#indexed > 0 || reads.length === MAX_NESTED_READS) return false;
    if (reads.length === 0 || reads[reads.length - 1] !== depth) reads.push(depth);
    return true;
  }

  #index(cursor: Cursor, condition: Condition): void {
    this.#evaluator ??= new Evaluator(new Tree());
    const { tree } = this.#evaluator;
    if (this.#indexed > 0) return;
    if (condition.readsContent) {
      tree.load(cursor.markElement());
      this.#follower ??= new Follower(tree);
      this.#node = this.#follower.restart().enter(1);
      this.#indexed = cursor.depth;
    } else if (condition.readsLanguage) {
      // Only a mark knows what its ancestors hand down.
      const inMark = new Cursor(cursor.markElement());
      inMark.next();
      this.#node = tree.loadTag(inMark);
    } else {
      this.#node = tree.loadTag(cursor);
    }
  }
}
