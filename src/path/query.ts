import { ownString } from '../model/chars.js';
import { Cursor } from '../store/format/cursor.js';
import type { Range } from '../store/store.js';
import type { Path } from './compile.js';
import { Finder, Wanted } from './finder.js';
import type { Nodes } from './full/axes.js';
import { Evaluator, TOP } from './full/evaluator.js';
import { Marker } from './full/follower.js';
import { prunerOf } from './full/prune.js';
import { Tree } from './full/tree.js';
import { Kind, type Scalar } from './syntax.js';
import { matchValues } from './values.js';

/** An element; or with an index of 0 or more, one of its attributes. */
export interface Match {
  readonly element: Range;
  readonly attribute: number;
}

/** The first `limit` matching elements, in document order. */
export function selectRanges(range: Range, path: Path, limit: number): Range[] {
  const cursor = new Cursor(range);
  const finder = new Finder(path, range, Wanted.Tags);
  const found: Range[] = [];
  while (found.length !== limit && finder.next(cursor)) found.push(cursor.markElement());
  return found;
}

/** The matching elements and attributes, in document order. It throws for nodes of any other kind. */
export function matchesOf(range: Range, path: Path): Match[] {
  const cursor = new Cursor(range);
  const finder = new Finder(path, range, Wanted.Tags);
  const matches: Match[] = [];
  while (finder.next(cursor)) {
    const element = cursor.markElement();
    if (finder.isMatch) matches.push({ element, attribute: -1 });
    for (const attribute of finder.attributes) matches.push({ element, attribute });
  }
  return matches;
}

function run(tree: Tree, { type, expression }: Path): Scalar | Nodes {
  const value = new Evaluator(tree).as(type, expression, 0)(TOP, 1, 1) as Scalar | Nodes;
  return typeof value === 'string' ? ownString(value) : value;
}

function indexFor(range: Range, { expression }: Path): Tree {
  return new Tree().load(range, prunerOf([expression], range.document !== undefined));
}

/** A number, string or boolean; or the string value of each node, in document order. */
export function evaluate(range: Range, path: Path): Scalar | string[] {
  if (path.isOnePass) return matchValues(range, path);
  const tree = indexFor(range, path);
  const value = run(tree, path);
  return typeof value === 'object' ? value.map((node) => tree.keep(node)) : value;
}

/** What `evaluate` gives, but with a mark in place of the text of each element, and the range itself for the root. */
export function resultOf(range: Range, path: Path): Scalar | (Range | string)[] {
  const tree = indexFor(range, path);
  const value = run(tree, path);
  if (typeof value !== 'object') return value;
  const isElement = (node: number): boolean => (tree.codes[node] & Kind.Element) !== 0;
  const marker = new Marker(tree, range, 0);
  return value.map((node) => (node === 0 ? range : isElement(node) ? marker.markOf(node) : tree.keep(node)));
}
