import { Axis, Kind, type NameTest, type Step } from '../syntax.js';
import type { Tree } from './tree.js';

/** Nodes in document order, each once. Nobody changes such a list after it is made. */
export type Nodes = readonly number[];

/** The index of the first number in a rising list that is `least` or more. */
export function lowerBound(list: readonly number[], least: number): number {
  let low = 0;
  for (let high = list.length; low < high; ) {
    const middle = (low + high) >> 1;
    if (list[middle] < least) low = middle + 1;
    else high = middle;
  }
  return low;
}

/** Sorts nodes that may be out of order or repeated. */
export function inOrder(tree: Tree, nodes: number[]): Nodes {
  let sorted: ArrayLike<number> = nodes;
  if (tree.size > tree.count) {
    const placeOf = (node: number): number => (node < tree.count ? node : tree.parents[node] + 0.5);
    nodes.sort((a, b) => placeOf(a) - placeOf(b) || a - b);
  } else {
    let i = 1;
    while (i < nodes.length && nodes[i - 1] < nodes[i]) i++;
    if (i >= nodes.length) return nodes;
    sorted = new Int32Array(nodes).sort();
  }
  const unique: number[] = [];
  for (let i = 0; i < sorted.length; i++) if (i === 0 || sorted[i] !== sorted[i - 1]) unique.push(sorted[i]);
  return unique;
}

/** The nodes that pass a step's test, on its axis from any of `nodes`. It visits no node of the tree twice. */
export function along(tree: Tree, { axis, kinds, test }: Step, nodes: Nodes): Nodes {
  const found: number[] = [];
  if (nodes.length === 0) return found;
  const { codes, parents, ends, count } = tree;
  const offer = (node: number): void => {
    if (tree.matches(node, kinds, test)) found.push(node);
  };
  if (axis === Axis.Self || axis === Axis.DescendantOrSelf || axis === Axis.AncestorOrSelf) nodes.forEach(offer);
  switch (axis) {
    case Axis.Child:
      for (const node of nodes) for (let child = node + 1; child < ends[node]; child = ends[child]) offer(child);
      break;
    case Axis.Attribute:
      for (const node of nodes) for (let at = node + 1; at < ends[node] && codes[at] & Kind.Attribute; at++) offer(at);
      break;
    case Axis.Namespace:
      for (const node of nodes) if (codes[node] & Kind.Element) tree.namespacesOf(node, test.local).forEach(offer);
      break;
    case Axis.Parent:
      for (const node of nodes) if (node > 0 && parents[node] !== found[found.length - 1]) offer(parents[node]);
      break;
    case Axis.Descendant:
    case Axis.DescendantOrSelf: {
      let covered = 0;
      for (const node of nodes) {
        if (node < covered || node >= count) continue;
        covered = ends[node];
        scan(tree, node + 1, covered, axis === Axis.Descendant ? kinds : kinds & Kind.Content, test, found);
      }
      break;
    }
    case Axis.Following: {
      const first = nodes.reduce((least, node) => Math.min(least, ends[node]), count);
      scan(tree, first, count, kinds, test, found);
      break;
    }
    case Axis.Preceding: {
      const last = placeOf(tree, nodes[nodes.length - 1]);
      scan(tree, 0, last, kinds, test, found);
      return found.filter((node) => ends[node] <= last);
    }
    case Axis.Ancestor:
    case Axis.AncestorOrSelf: {
      // What lies before the previous node is its ancestor too, and has been offered.
      let offered = 0;
      for (const node of nodes) {
        for (let above = parents[node]; above >= offered; above = parents[above]) offer(above);
        offered = node < count ? node : parents[node];
      }
      break;
    }
    case Axis.FollowingSibling:
    case Axis.PrecedingSibling: {
      const isForward = axis === Axis.FollowingSibling;
      const seen = new Set<number>();
      for (const node of isForward ? nodes : nodes.toReversed()) {
        const parent = parents[node];
        if ((codes[node] & Kind.Content) === 0 || seen.has(parent)) continue;
        seen.add(parent);
        const end = isForward ? ends[parent] : node;
        for (let sibling = isForward ? ends[node] : parent + 1; sibling < end; sibling = ends[sibling]) offer(sibling);
      }
    }
  }
  return inOrder(tree, found);
}

/** A node; or for a namespace node, whose number is out of order, its element. */
export function placeOf(tree: Tree, node: number): number {
  return node < tree.count ? node : tree.parents[node];
}

function scan(tree: Tree, start: number, end: number, kinds: number, test: NameTest, found: number[]): void {
  const named = test.local === undefined ? undefined : tree.named(test.local, end - start);
  if (named === undefined) {
    for (let node = start; node < end; node++) if (tree.matches(node, kinds, test)) found.push(node);
    return;
  }
  for (let i = lowerBound(named, start); i < named.length && named[i] < end; i++) {
    if (tree.matches(named[i], kinds, test)) found.push(named[i]);
  }
}
