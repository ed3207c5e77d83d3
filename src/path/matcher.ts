import type { QName } from '../model/name.js';
import type { Cursor } from '../store/format/cursor.js';
import type { Range } from '../store/store.js';
import { automatonOf, type Choice, type Edge } from './automaton.js';
import { Path } from './compile.js';
import { Preselection } from './full/follower.js';
import { Lookahead } from './lookahead.js';
import { type Branch, Check, type Condition, hasAttribute, type Move } from './one-pass.js';
import { isPositional, type NameTest, passes } from './syntax.js';

const NO_COUNTS: readonly number[] = [];

const branchesIn = ({ branches }: Path): readonly Branch[] => branches;

function passesAny(tests: readonly NameTest[], name: QName): boolean {
  for (let i = 0; i < tests.length; i++) if (passes(tests[i], name)) return true;
  return false;
}

/**
 * Follows paths down a tree. For each open element it keeps the edges that the element took. It must be told of every
 * child of an element that it was told of, and learns from the cursor's depth which elements have ended.
 */
export class Matcher {
  /** The edges of level `d` lie from `bounds[d]` to `bounds[d + 1]`. Level 0 is the top, above any element. */
  readonly #edges: Edge[];
  readonly #bounds: number[] = [0, 1, 0, 0, 0, 0, 0];
  /** The choices that hold at any depth, each once. The first `deepCounts[d]` hold below level `d`. */
  readonly #deep: Choice[];
  readonly #deepCounts: number[];
  /** For each open element, a number that no other has. */
  readonly #serials: number[] = [0];
  #serial = 0;
  /** For each positional condition and depth: the parent's serial, and how many of its children got that far. */
  readonly #tallies: number[][] = [];
  /** What the paths that need more than one pass select. */
  readonly #preselection: Preselection | undefined = undefined;
  #lookahead: Lookahead | undefined = undefined;
  /** Whether any of those four can be in use. The plainest paths must not pay for them at every tag. */
  readonly #isElaborate: boolean;

  /**
   * A stream has no range, and says only whether it is a document. It can take only paths that are one pass. With
   * `isDocument`, relative paths start above the top-level elements; without it, at each of them.
   */
  constructor(
    paths: Path | readonly Path[],
    source: Range | boolean,
    isDocument: boolean = typeof source === 'boolean' ? source : source.document !== undefined,
  ) {
    const list = paths instanceof Path ? [paths] : paths;
    const top = list.length === 1 ? list[0].automaton(isDocument) : automatonOf(list.flatMap(branchesIn), isDocument);
    this.#edges = [top];
    this.#deep = top.deep === undefined ? [] : [top.deep];
    // With room for a few levels, since growing them would be much of the cost of a search in a small message.
    this.#deepCounts = [this.#deep.length, 0, 0, 0, 0, 0];
    this.#isElaborate = list.length === 1 ? !list[0].isPlain : list.some(({ isPlain }) => !isPlain);
    if (!this.#isElaborate || list.every(({ isOnePass }) => isOnePass)) return;
    const others = list.filter(({ isOnePass }) => !isOnePass);
    if (typeof source === 'boolean') others[0].streamable();
    else this.#preselection = new Preselection(others, source, isDocument);
  }

  /** Takes the start tag at the cursor, and returns whether a path selects its element. */
  enter(cursor: Cursor): boolean {
    const { depth } = cursor;
    const { local } = cursor.element;
    const bounds = this.#bounds;
    const start = bounds[depth];
    const deepCount = this.#deepCounts[depth - 1];
    bounds[depth + 1] = start;
    this.#deepCounts[depth] = deepCount;
    let isMatch = this.#isElaborate && this.#keepStep(depth);
    for (let i = bounds[depth - 1]; i < start; i++) {
      const { near } = this.#edges[i];
      if (near?.mayTake(local) && this.#choose(near, cursor)) isMatch = true;
    }
    for (let i = 0; i < deepCount; i++) {
      const choice = this.#deep[i];
      if (choice.mayTake(local) && this.#choose(choice, cursor)) isMatch = true;
    }
    return isMatch;
  }

  /** Whether anything below the open element at `depth` can still match. */
  reachesBelow(depth: number): boolean {
    if (this.#deepCounts[depth] > 0) return true;
    for (let i = this.#bounds[depth]; i < this.#bounds[depth + 1]; i++) {
      if (this.#edges[i].near?.reachesElements) return true;
    }
    return this.#preselection?.reachesBelow(depth) === true;
  }

  /** The steps that end a path at a child of the open element at `depth`, and give that child's name. */
  lastStepsAt(depth: number): readonly Move[] {
    const edges = this.#edges.slice(this.#bounds[depth], this.#bounds[depth + 1]);
    return edges.length === 1 ? edges[0].lastSteps : edges.flatMap(({ lastSteps }) => lastSteps);
  }

  /** Whether a path selects an attribute of this name on the open element at `depth`. */
  selectsAttribute(name: QName, depth: number): boolean {
    for (let i = this.#bounds[depth]; i < this.#bounds[depth + 1]; i++) {
      const { near } = this.#edges[i];
      if (near !== undefined && passesAny(near.attributes, name)) return true;
    }
    for (let i = 0; i < this.#deepCounts[depth]; i++) if (passesAny(this.#deep[i].attributes, name)) return true;
    return this.#preselection?.selectsAttribute(name, depth) === true;
  }

  /** Before `enter`, for an element that is not whole yet: whether judging its start tag means reading its content. */
  looksInside(cursor: Cursor): boolean {
    // Whatever is indexed has ended, and must not answer for this element.
    this.#lookahead?.enter(cursor.depth);
    return this.#someEdge(cursor.element, cursor.depth, (edge) => this.#reachesContent(edge, cursor));
  }

  /** Whether an element of this name at `depth`, below the open elements, is selected if its predicates hold. */
  mayMatch(name: QName, depth: number): boolean {
    return this.#someEdge(name, depth, ({ isLast }) => isLast);
  }

  /** How many children of the open element at `depth` each positional condition has seen. */
  countsAt(depth: number): readonly number[] {
    if (this.#tallies.length === 0) return NO_COUNTS;
    return Array.from(this.#tallies, (_, counter) => this.#position(counter, depth + 1, 0) - 1);
  }

  /** Takes over from the matcher that gave these counts, so that a stream can be read from the middle. */
  setCounts(depth: number, counts: readonly number[]): void {
    counts.forEach((count, counter) => {
      this.#position(counter, depth + 1, count + 1 - this.#position(counter, depth + 1, 0));
    });
  }

  #someEdge(name: QName, depth: number, holds: (edge: Edge) => boolean): boolean {
    const fits = (edge: Edge): boolean => passes(edge.test, name) && holds(edge);
    const has = (choice?: Choice): boolean => {
      return choice !== undefined && (choice.edges.some(fits) || choice.byName?.get(name.local)?.some(fits) === true);
    };
    for (let i = this.#bounds[depth - 1]; i < this.#bounds[depth]; i++) if (has(this.#edges[i].near)) return true;
    for (let i = 0; i < this.#deepCounts[depth - 1]; i++) if (has(this.#deep[i])) return true;
    return false;
  }

  /** Tells of a start tag whatever must follow along, and returns whether the element was selected beforehand. */
  #keepStep(depth: number): boolean {
    this.#serials[depth] = ++this.#serial;
    this.#lookahead?.enter(depth);
    return this.#preselection?.enter(depth) === true;
  }

  #choose({ edges, byName }: Choice, cursor: Cursor): boolean {
    const isMatch = this.#take(edges, cursor);
    const named = byName?.get(cursor.element.local);
    return (named !== undefined && this.#take(named, cursor)) || isMatch;
  }

  #take(edges: readonly Edge[], cursor: Cursor): boolean {
    let isMatch = false;
    for (let i = 0; i < edges.length; i++) {
      const edge = edges[i];
      if (!passes(edge.test, cursor.element) || (edge.conditions.length > 0 && !this.#holds(edge, cursor))) continue;
      if (edge.isLast) isMatch = true;
      if (edge.near !== undefined) this.#edges[this.#bounds[cursor.depth + 1]++] = edge;
      if (edge.deep !== undefined) this.#holdBelow(edge.deep, cursor.depth);
    }
    return isMatch;
  }

  #holdBelow(choice: Choice, depth: number): void {
    const index = this.#deep.indexOf(choice);
    if (index < 0 || index >= this.#deepCounts[depth]) this.#deep[this.#deepCounts[depth]++] = choice;
  }

  #holds({ conditions, counter }: Edge, cursor: Cursor): boolean {
    for (let i = 0; i < conditions.length; i++) {
      if (!this.#meets(conditions[i], counter + i, cursor, 1)) return false;
    }
    return true;
  }

  /** Whether `#holds` would get as far as a condition on the content. It counts nothing. */
  #reachesContent({ conditions, counter }: Edge, cursor: Cursor): boolean {
    const count = conditions.findIndex(({ readsContent }) => readsContent);
    for (let i = 0; i < count; i++) if (!this.#meets(conditions[i], counter + i, cursor, 0)) return false;
    return count >= 0;
  }

  #meets(condition: Condition, counter: number, cursor: Cursor, increment: number): boolean {
    const { check, expression } = condition;
    if (check === Check.Attribute) return hasAttribute(cursor, condition);
    if (check === Check.Position) return this.#position(counter, cursor.depth, increment) === condition.value;
    this.#lookahead ??= new Lookahead();
    if (check === Check.Child) return this.#lookahead.hasChild(cursor, condition);
    const position = isPositional(expression) ? this.#position(counter, cursor.depth, increment) : 0;
    return this.#lookahead.holds(cursor, condition, position);
  }

  #position(counter: number, depth: number, increment: number): number {
    this.#tallies[counter] ??= [];
    const tally = this.#tallies[counter];
    const parent = this.#serials[depth - 1];
    const before = tally[2 * depth] === parent ? tally[2 * depth + 1] : 0;
    tally[2 * depth] = parent;
    tally[2 * depth + 1] = before + increment;
    return before + 1;
  }
}
