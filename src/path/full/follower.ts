import { type QName, sameName } from '../../model/name.js';
import { Cursor, Event } from '../../store/format/cursor.js';
import type { Range } from '../../store/store.js';
import type { Path } from '../compile.js';
import { Kind } from '../syntax.js';
import { inOrder, lowerBound } from './axes.js';
import { Evaluator, TOP } from './evaluator.js';
import { prunerOf } from './prune.js';
import { Tree } from './tree.js';

/** Keeps step with a cursor over the content that a tree indexes, and so tells which node each start tag is. */
export class Follower {
  /** The open elements, after the root. */
  readonly open: number[] = [0];
  readonly #tree: Tree;
  #depth = 0;

  constructor(tree: Tree) {
    this.#tree = tree;
  }

  restart(): this {
    this.#depth = 0;
    return this;
  }

  /** Takes a start tag at this depth, and gives its element; or -1 if that was left out of the tree. */
  enter(depth: number): number {
    const { codes, ends } = this.#tree;
    const parent = this.open[depth - 1];
    const end = parent < 0 ? 0 : ends[parent];
    let node = depth > this.#depth ? parent + 1 : this.open[depth] < 0 ? end : ends[this.open[depth]];
    while (node < end && (codes[node] & Kind.Element) === 0) node++;
    if (node >= end) node = -1;
    this.open[depth] = node;
    this.#depth = depth;
    return node;
  }
}

/** Makes marks on the elements of a tree, with a cursor over the range that it indexes. */
export class Marker {
  readonly #tree: Tree;
  readonly #range: Range;
  readonly #follower: Follower;
  #cursor: Cursor | undefined = undefined;
  /** The element whose start tag the cursor is at. */
  #node = 0;
  /** Every mark so far, kept once they have been asked for out of order. */
  #marks: Map<number, Range> | undefined = undefined;

  /** The range's elements are the children of `top`. */
  constructor(tree: Tree, range: Range, top: number) {
    this.#tree = tree;
    this.#range = range;
    this.#follower = new Follower(tree);
    this.#follower.open[0] = top;
  }

  markOf(element: number): Range {
    if (element < this.#node && this.#marks === undefined) {
      this.#marks = new Map();
      this.#cursor = undefined;
      this.#node = 0;
      this.#follower.restart();
    }
    this.#cursor ??= new Cursor(this.#range);
    const cursor = this.#cursor;
    while (this.#node < element) {
      if (this.#marks === undefined && this.#node > 0 && element >= this.#tree.ends[this.#node]) cursor.skipContent();
      while (cursor.next() !== Event.StartElement);
      this.#node = this.#follower.enter(cursor.depth);
      this.#marks?.set(this.#node, cursor.markElement());
    }
    return this.#marks?.get(element) ?? cursor.markElement();
  }
}

/** What some paths select, worked out beforehand and then asked about as a cursor moves. */
export class Preselection {
  readonly #tree: Tree;
  readonly #follower: Follower;
  readonly #nodes: readonly number[];

  constructor(paths: readonly Path[], range: Range, isDocument: boolean) {
    const expressions = paths.map(({ expression }) => expression);
    const tree = new Tree().load(range, prunerOf(expressions, isDocument));
    tree.isDocument = isDocument;
    const evaluator = new Evaluator(tree);
    const found = paths.flatMap((path) => {
      const nodes = evaluator.nodes(path.ofNodes().expression, 0)(TOP, 1, 1);
      const other = nodes.find((node) => (tree.codes[node] & (Kind.Element | Kind.Attribute)) === 0);
      if (other !== undefined) throw path.wrongKind(tree.codes[other] & Kind.Any);
      return nodes;
    });
    this.#tree = tree;
    this.#follower = new Follower(tree);
    this.#nodes = inOrder(tree, found);
  }

  /** Takes a start tag at this depth, and returns whether its element is selected. */
  enter(depth: number): boolean {
    const node = this.#follower.enter(depth);
    return this.#firstFrom(node) === node;
  }

  reachesBelow(depth: number): boolean {
    const node = this.#follower.open[depth];
    return this.#firstFrom(node + 1) < this.#tree.ends[node];
  }

  selectsAttribute(name: QName, depth: number): boolean {
    const tree = this.#tree;
    const element = this.#follower.open[depth];
    for (let i = lowerBound(this.#nodes, element + 1); tree.parents[this.#nodes[i]] === element; i++) {
      if ((tree.codes[this.#nodes[i]] & Kind.Attribute) === 0) break;
      if (sameName(tree.nameOf(this.#nodes[i]), name)) return true;
    }
    return false;
  }

  #firstFrom(node: number): number {
    const index = lowerBound(this.#nodes, node);
    return index < this.#nodes.length ? this.#nodes[index] : Infinity;
  }
}
