import { Axis, bareStep, isPositional, Kind, type Step } from '../syntax.js';
import type { Nodes } from './axes.js';
import type { Evaluator } from './evaluator.js';
import { type Test, Walk } from './walk.js';

/** Past this many steps, a test for any match does not nest them. */
const MAX_NESTED_STEPS = 4;

/** The same steps with no `//`, in a form that does not list every node of the tree on the way. */
export function lowered(steps: readonly Step[]): Step[] {
  return steps.flatMap((step) => {
    if (!step.isDeep) return step;
    const plain = { ...step, isDeep: false };
    const isDown = step.axis === Axis.Child || step.axis === Axis.Attribute;
    if (!isDown) return [bareStep(Axis.DescendantOrSelf, Kind.Any), plain];
    // The scan of descendants passes over attributes too, and only the kinds of a step keep them out.
    const below = { ...plain, axis: Axis.Descendant };
    if (!step.predicates.some(isPositional)) return below;
    return [{ ...below, predicates: [] }, bareStep(Axis.Parent, Kind.Any), plain];
  });
}

/** `last` is one more predicate, which does not count positions. */
export function walkOf(evaluator: Evaluator, step: Step, level: number, last?: Test): Walk {
  const tests = step.predicates.map((predicate) => evaluator.predicate(predicate, level + 1));
  if (last !== undefined) tests.push(last);
  const first = step.predicates.findIndex(isPositional);
  const counting = first < 0 ? [] : tests.splice(first);
  const window = first < 0 ? undefined : evaluator.window(step.predicates[first], level + 1);
  return new Walk(evaluator.tree, step, tests, counting, window);
}

export function pathOf(evaluator: Evaluator, steps: readonly Step[], level: number): (nodes: Nodes) => Nodes {
  const walks = lowered(steps).map((step) => walkOf(evaluator, step, level));
  return (nodes) => {
    for (const walk of walks) nodes = walk.from(nodes);
    return nodes;
  };
}

/** Whether a relative path selects any node, or any that passes `last`. `a/b` is run as `a[b]`. */
export function someOf(evaluator: Evaluator, steps: readonly Step[], level: number, last?: Test): Test {
  if (steps.length > MAX_NESTED_STEPS) {
    const path = pathOf(evaluator, steps, level);
    return (node) => path([node]).some((found) => last === undefined || last(found, 0, 0));
  }
  const some = lowered(steps).reduceRight((rest: Test | undefined, step) => someOn(evaluator, step, level, rest), last);
  return some ?? (() => true);
}

function someOn(evaluator: Evaluator, step: Step, level: number, rest: Test | undefined): Test {
  const { tree } = evaluator;
  const { axis, kinds, test, predicates } = step;
  if ((axis === Axis.Child || axis === Axis.Attribute) && predicates.length === 0) {
    return (node) => {
      for (let at = tree.find(node, node + 1, kinds, test); at >= 0; at = tree.find(node, tree.ends[at], kinds, test)) {
        if (rest === undefined || rest(at, 0, 0)) return true;
      }
      return false;
    };
  }
  // Many nodes can lead to one parent, or pick one position, and what follows from there must be judged only once.
  const isShared = rest !== undefined && (axis === Axis.Parent || predicates.some(isPositional));
  const walk = walkOf(evaluator, step, level, isShared ? evaluator.remembered(rest, 0) : rest);
  const countsTwice = predicates.filter(isPositional).length > 1;
  return countsTwice ? (node) => walk.from([node]).length > 0 : (node) => walk.some(node);
}
