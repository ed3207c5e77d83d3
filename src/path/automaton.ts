import type { Branch, Condition, Move } from './one-pass.js';
import { ANY_NAME, type NameTest } from './syntax.js';

/** A set of moves out of one state, of which an element needs to try only those that may have its name. */
export class Choice {
  /** The moves to elements; or, once there are many, those that take any local name. */
  edges: Edge[] = [];
  byName: Map<string, Edge[]> | undefined = undefined;
  readonly attributes: NameTest[] = [];
  /** The local name that all its edges need, `''` if it has none, and `undefined` if they differ. */
  #local: string | undefined = '';

  get reachesElements(): boolean {
    return this.#local !== '';
  }

  /** A quick first test, which most elements fail. */
  mayTake(local: string): boolean {
    return this.#local === undefined || this.#local === local;
  }

  /** The edge for a move. Paths that begin alike share their edges. */
  edgeFor({ test, conditions }: Move, counter: number): Edge {
    this.#local = this.#local === '' || this.#local === test.local ? test.local : undefined;
    if (this.byName === undefined && this.edges.length > 4) {
      const { edges } = this;
      this.edges = [];
      this.byName = new Map();
      for (const edge of edges) this.#listOf(edge.test).push(edge);
    }
    const list = this.#listOf(test);
    const isSame = (edge: Edge): boolean => {
      return edge.conditions.length === 0 && edge.test.local === test.local && edge.test.uri === test.uri;
    };
    let edge = conditions.length === 0 ? list.find(isSame) : undefined;
    if (edge === undefined) {
      edge = { test, conditions, counter, isLast: false, near: undefined, deep: undefined, lastSteps: NO_MOVES };
      list.push(edge);
    }
    return edge;
  }

  #listOf({ local }: NameTest): Edge[] {
    if (this.byName === undefined || local === undefined) return this.edges;
    if (!this.byName.has(local)) this.byName.set(local, []);
    return this.byName.get(local) as Edge[];
  }
}

/** A move, and what may follow an element that took it. */
export interface Edge {
  readonly test: NameTest;
  readonly conditions: readonly Condition[];
  /** Its conditions have the numbers from this one on, among all those of the automaton. */
  readonly counter: number;
  /** Whether a path ends here. */
  isLast: boolean;
  /** What its children and attributes may take, and what anything below it may. */
  near: Choice | undefined;
  deep: Choice | undefined;
  /** Those of `near` that end a path and give a name. */
  lastSteps: Move[];
}

const NO_MOVES: Move[] = [];

/** Joins branches into one tree of moves, and gives the edge that leads to the top. */
export function automatonOf(branches: readonly Branch[], isDocument: boolean): Edge {
  const toTrees: Move = { isDeep: false, isAttribute: false, test: ANY_NAME, conditions: [] };
  const top = new Choice().edgeFor(toTrees, 0);
  let counter = 0;
  for (const { isAbsolute, moves } of branches) {
    let edge = top;
    // In a fragment, a relative path starts at the children of each tree.
    for (const move of isAbsolute || isDocument ? moves : [toTrees, ...moves]) {
      const side = move.isDeep ? 'deep' : 'near';
      const from = edge;
      const choice = from[side] ?? new Choice();
      from[side] = choice;
      if (move.isAttribute) {
        choice.attributes.push(move.test);
        break;
      }
      edge = choice.edgeFor(move, counter);
      counter += move.conditions.length;
      if (move !== moves.at(-1) || edge.isLast) continue;
      edge.isLast = true;
      if (move.isDeep || move.test.local === undefined) continue;
      if (from.lastSteps === NO_MOVES) from.lastSteps = [];
      from.lastSteps.push(move);
    }
  }
  return top;
}
