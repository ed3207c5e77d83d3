import { Axis, Kind, type Step } from '../syntax.js';
import { along, inOrder, lowerBound, type Nodes, placeOf } from './axes.js';
import type { Tree } from './tree.js';

/** An expression that is ready to run, given its context. */
export type Run<Value> = (node: number, position: number, size: number) => Value;
export type Test = Run<boolean>;

/** The first and last position at which a predicate can hold, in a list of this size. */
export type Window = (size: number) => [number, number];

const NONE: Nodes = [];

/** Applies predicates in turn. The nodes are in the order in which their positions count. */
export function filter(nodes: Nodes, tests: readonly Test[]): Nodes {
  for (const test of tests) {
    const size = nodes.length;
    nodes = nodes.filter((node, index) => test(node, index + 1, size));
  }
  return nodes;
}

/**
 * Takes one step. From a set of nodes it goes in one sweep. Asked about node after node on a long axis, it would visit
 * the same nodes again and again, so it keeps the list of all that pass, in which each answer is a run.
 */
export class Walk {
  readonly #tree: Tree;
  readonly #step: Step;
  /** The predicates before the first that counts positions, and the rest. */
  readonly #tests: readonly Test[];
  readonly #counting: readonly Test[];
  readonly #window: Window | undefined;

  #serial = -1;
  /** How many nodes were visited for single answers. */
  #spent = 0;
  /** The nodes that pass: among the children of a parent, or under -1 in the whole tree. */
  #pools: Map<number, Nodes> | undefined = undefined;
  #groups: WeakMap<Nodes, Map<string, number[]>> | undefined = undefined;
  /** The ancestors of the node last asked about, and those of them that pass. */
  #chain: number[] = [];
  #passing: number[] = [];
  /** The last question, which a path in a predicate often repeats, and its answer. */
  #asked = NONE;
  #answer = NONE;
  /** What `aim` found: a run of a list, less the holes. */
  #list = NONE;
  #from = 0;
  #to = 0;
  #holes = NONE;

  constructor(tree: Tree, step: Step, tests: readonly Test[], counting: readonly Test[], window: Window | undefined) {
    this.#tree = tree;
    this.#step = step;
    this.#tests = tests;
    this.#counting = counting;
    this.#window = window;
  }

  /** The nodes that the step selects from any of these. */
  from(nodes: Nodes): Nodes {
    this.#refresh();
    const asked = this.#asked;
    if (nodes === asked || (nodes.length === 1 && asked.length === 1 && nodes[0] === asked[0])) return this.#answer;
    const isSweep = this.#counting.length === 0 && (nodes.length !== 1 || this.#step.axis < Axis.Descendant);
    this.#answer = isSweep ? this.#sweep(this.#step, nodes) : this.#fromEach(nodes);
    this.#asked = nodes;
    return this.#answer;
  }

  /** Whether the step selects anything from a node. Of its predicates, only the first that counts may do so. */
  some(node: number): boolean {
    const size = this.aim(node);
    if (this.#window === undefined) return size > 0;
    const [first, last] = this.#window(size);
    for (let position = first; position <= last; position++) {
      const candidate = this.at(position);
      if (this.#counting.every((test) => test(candidate, position, size))) return true;
    }
    return false;
  }

  /** Finds the nodes on the axis that pass the leading predicates, and gives their number. */
  aim(node: number): number {
    this.#narrow(this.#candidates(node), node);
    this.#holes = this.#step.axis === Axis.Preceding ? this.#ancestors(placeOf(this.#tree, node)) : NONE;
    return this.#to - this.#from - this.#holes.length;
  }

  /** After `aim`: the node at a position, as the axis counts. */
  at(position: number): number {
    const list = this.#list;
    if (this.#step.axis < Axis.Ancestor) return list[this.#from + position - 1];
    const holes = this.#holes;
    let index = this.#to - position;
    for (let i = holes.length - 1; i >= 0 && holes[i] >= list[index]; i--) index--;
    return list[index];
  }

  /** Whether a node on the axis, which is not one of ancestors, has this value among its keys. */
  hasKey(node: number, key: string, keysOf: (node: number) => readonly string[]): boolean {
    const candidates = this.#candidates(node);
    this.#groups ??= new WeakMap();
    let groups = this.#groups.get(candidates);
    if (groups === undefined) {
      groups = new Map();
      for (const candidate of candidates) {
        for (const each of keysOf(candidate)) groups.get(each)?.push(candidate) ?? groups.set(each, [candidate]);
      }
      this.#groups.set(candidates, groups);
    }
    this.#narrow(groups.get(key) ?? NONE, node);
    const before = this.#step.axis === Axis.Preceding ? placeOf(this.#tree, node) : Infinity;
    for (let i = this.#from; i < this.#to; i++) if (this.#tree.ends[this.#list[i]] <= before) return true;
    return false;
  }

  #refresh(): void {
    if (this.#serial === this.#tree.serial) return;
    this.#serial = this.#tree.serial;
    this.#spent = 0;
    this.#pools = undefined;
    this.#asked = NONE;
    this.#answer = NONE;
    if (this.#chain.length === 0) return;
    this.#chain = [];
    this.#passing = [];
  }

  #sweep(step: Step, nodes: Nodes): Nodes {
    return filter(along(this.#tree, step, nodes), this.#tests);
  }

  #fromEach(nodes: Nodes): Nodes {
    const [test, ...others] = this.#counting;
    let found: number[] = [];
    for (const node of nodes) {
      const size = this.aim(node);
      const [first, last] = this.#window?.(size) ?? [1, size];
      const passed: number[] = [];
      for (let position = first; position <= last; position++) {
        const candidate = this.at(position);
        if (test === undefined || test(candidate, position, size)) passed.push(candidate);
      }
      const kept = filter(passed, others);
      const isBackward = this.#step.axis >= Axis.Ancestor;
      for (let i = 0; i < kept.length; i++) found.push(kept[isBackward ? kept.length - 1 - i : i]);
      if (found.length > 2 * this.#tree.size) found = inOrder(this.#tree, found) as number[];
    }
    return inOrder(this.#tree, found);
  }

  /** A list in document order that holds all the answers for a node. */
  #candidates(node: number): Nodes {
    this.#refresh();
    const tree = this.#tree;
    const step = this.#step;
    const { axis } = step;
    if (axis === Axis.Ancestor) return this.#ancestors(node);
    const isContent = (tree.codes[node] & Kind.Content) !== 0;
    if (axis === Axis.AncestorOrSelf) return this.#ancestors(node, true);
    const isSibling = axis === Axis.FollowingSibling || axis === Axis.PrecedingSibling;
    if (isSibling && !isContent) return NONE;
    const isDown = axis === Axis.Descendant || axis === Axis.DescendantOrSelf;
    if (axis < Axis.Descendant || (isDown && !isContent)) return this.#sweep(step, [node]);
    // Subtrees that do not overlap cost no more than the tree, and may cost far less.
    if (isDown && this.#spent <= tree.count) {
      this.#spent += tree.ends[node] - node;
      return this.#sweep(step, [node]);
    }
    const key = isSibling ? tree.parents[node] : -1;
    this.#pools ??= new Map();
    let pool = this.#pools.get(key);
    if (pool === undefined) {
      const kinds = axis === Axis.DescendantOrSelf ? step.kinds & Kind.Content : step.kinds;
      pool = this.#sweep({ ...step, kinds, axis: isSibling ? Axis.Child : Axis.Descendant }, [Math.max(key, 0)]);
      this.#pools.set(key, pool);
    }
    return pool;
  }

  #narrow(list: Nodes, node: number): void {
    const { axis } = this.#step;
    const end = this.#tree.ends[node];
    this.#list = list;
    this.#from = 0;
    this.#to = list.length;
    if (axis === Axis.Following || axis === Axis.FollowingSibling) {
      this.#from = lowerBound(list, end);
    } else if (axis >= Axis.PrecedingSibling) {
      this.#to = lowerBound(list, placeOf(this.#tree, node));
    } else if ((axis === Axis.Descendant || axis === Axis.DescendantOrSelf) && node < end) {
      this.#from = lowerBound(list, axis === Axis.Descendant ? node + 1 : node);
      this.#to = lowerBound(list, end);
    }
  }

  /** The ancestors that pass. It works only on those that the last node did not have. */
  #ancestors(node: number, withSelf = false): Nodes {
    const tree = this.#tree;
    const chain = this.#chain;
    const passing = this.#passing;
    const added: number[] = [];
    for (let above = withSelf ? node : tree.parents[node]; ; above = tree.parents[above]) {
      while (chain.length > 0 && chain[chain.length - 1] > above) {
        if (chain.pop() === passing[passing.length - 1]) passing.pop();
      }
      if (above < 0 || above === chain[chain.length - 1]) break;
      added.push(above);
    }
    for (const above of added.reverse()) {
      chain.push(above);
      const isCandidate = tree.matches(above, this.#step.kinds, this.#step.test);
      if (isCandidate && this.#tests.every((test) => test(above, 0, 0))) passing.push(above);
    }
    return passing;
  }
}
