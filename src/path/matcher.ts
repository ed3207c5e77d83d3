import type { QName } from '../model/name.js';
import { Cursor, Event } from '../store/format/cursor.js';
import type { Path } from './compile.js';
import { type NameTest, type Predicate, passes, type Step } from './syntax.js';

function hasAttribute({ attributes }: Cursor, test: NameTest, value: string | undefined): boolean {
  for (let i = 0; i < attributes.length; i++) {
    if (passes(test, attributes.name(i)) && (value === undefined || attributes.value(i) === value)) return true;
  }
  return false;
}

function hasChild(parent: Cursor, test: NameTest, value: string): boolean {
  const cursor = new Cursor(parent.markChildren());
  for (let event = cursor.next(); event !== Event.None; event = cursor.next()) {
    if (event !== Event.StartElement) continue;
    if (!passes(test, cursor.element)) cursor.skip();
    else if (cursor.readText() === value) return true;
  }
  return false;
}

/**
 * Follows a path down a tree. For each open element it keeps the steps that its children may take. It is told only of
 * start tags, and learns from the cursor's depth which elements have ended.
 */
export class Matcher {
  /** The steps of level `d` lie from `bounds[d]` to `bounds[d + 1]`. Level 0 is the top, above any element. */
  readonly #steps: Step[];
  readonly #bounds: number[];
  /** For each level, how many siblings each positional predicate has seen. */
  readonly #counts: number[] = [];
  readonly #counters: number;

  constructor(path: Path, isDocument: boolean) {
    this.#steps = (isDocument ? path.inDocument : path.inFragment).slice();
    this.#bounds = [0, this.#steps.length];
    this.#counters = path.counters;
    for (let i = 0; i < path.counters; i++) this.#counts.push(0);
  }

  /** Takes the start tag at the cursor, and returns whether the path selects its element. */
  enter(cursor: Cursor): boolean {
    const { depth, element } = cursor;
    const steps = this.#steps;
    const start = this.#bounds[depth];
    let end = start;
    let isMatch = false;
    for (let i = this.#bounds[depth - 1]; i < start; i++) {
      const step = steps[i];
      if (step.isDeep) end = this.#add(step, start, end);
      if (step.isAttribute || !passes(step.test, element) || !this.#holds(step.predicates, cursor)) continue;
      if (step.next === undefined) isMatch = true;
      else end = this.#add(step.next, start, end);
    }
    this.#bounds[depth + 1] = end;
    for (let i = 0; i < this.#counters; i++) this.#counts[depth * this.#counters + i] = 0;
    return isMatch;
  }

  /** Whether anything below the open element at `depth` can still match. */
  reachesBelow(depth: number): boolean {
    for (let i = this.#bounds[depth]; i < this.#bounds[depth + 1]; i++) {
      if (this.#steps[i].isDeep || !this.#steps[i].isAttribute) return true;
    }
    return false;
  }

  /** The steps that apply to the children and attributes of the open element at `depth`. */
  stepsAt(depth: number): Step[] {
    return this.#steps.slice(this.#bounds[depth], this.#bounds[depth + 1]);
  }

  /** After `enter`: the values of the attributes that the path selects on the start tag at the cursor. */
  attributeValues({ attributes, depth }: Cursor): string[] {
    const values: string[] = [];
    for (let i = 0; i < attributes.length; i++) {
      if (this.selectsAttribute(attributes.name(i), depth)) values.push(attributes.value(i));
    }
    return values;
  }

  /** Before `enter`: whether judging the start tag at the cursor means reading its element's content. */
  looksInside(cursor: Cursor): boolean {
    for (let i = this.#bounds[cursor.depth - 1]; i < this.#bounds[cursor.depth]; i++) {
      const { predicates, test } = this.#steps[i];
      if (passes(test, cursor.element) && this.#reachesChildTest(predicates, cursor)) return true;
    }
    return false;
  }

  /** Whether the path selects an attribute of this name on the open element at `depth`. */
  selectsAttribute(name: QName, depth: number): boolean {
    for (let i = this.#bounds[depth]; i < this.#bounds[depth + 1]; i++) {
      if (this.#steps[i].isAttribute && passes(this.#steps[i].test, name)) return true;
    }
    return false;
  }

  /** Whether `#holds` would get as far as a `[child="v"]`. It counts nothing. */
  #reachesChildTest(predicates: readonly Predicate[], cursor: Cursor): boolean {
    for (const predicate of predicates) {
      if (predicate.kind === 'child') return true;
      const holds =
        predicate.kind === 'position'
          ? this.#counts[this.#slotOf(predicate.counter, cursor)] + 1 === predicate.position
          : hasAttribute(cursor, predicate.test, predicate.value);
      if (!holds) return false;
    }
    return false;
  }

  #slotOf(counter: number, { depth }: Cursor): number {
    return (depth - 1) * this.#counters + counter;
  }

  #add(step: Step, start: number, end: number): number {
    for (let i = start; i < end; i++) if (this.#steps[i] === step) return end;
    this.#steps[end] = step;
    return end + 1;
  }

  #holds(predicates: readonly Predicate[], cursor: Cursor): boolean {
    for (let i = 0; i < predicates.length; i++) {
      const predicate = predicates[i];
      if (predicate.kind === 'position') {
        if (++this.#counts[this.#slotOf(predicate.counter, cursor)] !== predicate.position) return false;
      } else if (predicate.kind === 'attribute') {
        if (!hasAttribute(cursor, predicate.test, predicate.value)) return false;
      } else if (!hasChild(cursor, predicate.test, predicate.value)) {
        return false;
      }
    }
    return true;
  }
}
