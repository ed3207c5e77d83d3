import {
  Axis,
  type Expression,
  factsOf,
  isPositional,
  location,
  type Operation,
  relativeSteps,
  Uses,
} from '../syntax.js';
import type { Nodes } from './axes.js';
import { toNumber } from './convert.js';
import type { Evaluator } from './evaluator.js';
import { lowered, someOf, walkOf } from './steps.js';
import type { Run, Test, Window } from './walk.js';

type Key = string | number;
type Relation = (a: Key, b: Key) => boolean;

const RELATIONS: Readonly<Record<string, Relation>> = {
  '=': (a, b) => a === b,
  '!=': (a, b) => a !== b,
  '<': (a, b) => a < b,
  '<=': (a, b) => a <= b,
  '>': (a, b) => a > b,
  '>=': (a, b) => a >= b,
};

/** A set of more nodes than this is summed up once, and not searched for each value that it is compared with. */
const MAX_SEARCHED = 8;

/** The operator that gives the same with its operands swapped. */
function mirrored(operator: string): string {
  return operator.replace(/[<>]/, (sign) => (sign === '<' ? '>' : '<'));
}

function isConstant({ up, uses }: Expression): boolean {
  return up === Infinity && (uses & Uses.Place) === 0;
}

/** Whether a key has the relation to any of these. */
function summaryOf(keys: Key[], operator: string): (key: Key) => boolean {
  const set = new Set(keys);
  if (operator === '=') return (key) => !Number.isNaN(key) && set.has(key);
  if (operator === '!=') return (key) => set.size > 1 || key !== keys[0];
  const relation = RELATIONS[operator];
  const best = keys.reduce((most, key) => (Number.isNaN(most) || relation(most, key) ? key : most));
  return (key) => relation(key, best);
}

/** `key = axis::a/b` on a long axis, by a table from each value to the nodes that have it. */
function join(evaluator: Evaluator, left: Expression, right: Expression, level: number): Test | undefined {
  const [step, ...rest] = lowered(relativeSteps(right) ?? []);
  const isLong = step?.axis >= Axis.Descendant && step.axis !== Axis.Ancestor && step.axis !== Axis.AncestorOrSelf;
  if (!isLong || step.predicates.some(isPositional)) return undefined;
  const walk = walkOf(evaluator, step, level);
  const keys = evaluator.strings(left, level);
  const theirs = evaluator.strings(location('context', rest, right.at), level);
  const keysOf = (node: number): readonly string[] => theirs(node, 0, 0);
  return (node, position, size) => keys(node, position, size).some((key) => walk.hasKey(node, key, keysOf));
}

export function compare(evaluator: Evaluator, { operators, operands, at }: Operation, level: number): Test {
  let [operator] = operators;
  let [left, right] = operands;
  const isEquality = operator === '=' || operator === '!=';
  if (left.type === 'boolean' || right.type === 'boolean') {
    const [a, b] = operands.map((each) =>
      evaluator.as(isEquality || each.type === 'nodes' ? 'boolean' : 'number', each, level),
    );
    const relation = RELATIONS[operator];
    return (node, position, size) => relation(a(node, position, size) as Key, b(node, position, size) as Key);
  }
  const isNumeric = !isEquality || left.type === 'number' || right.type === 'number';
  const isMany = (each: Expression): boolean =>
    each.type === 'nodes' && (level === 0 || relativeSteps(each)?.length !== 0);
  if (level > 0) {
    for (const [path, other, sign] of [
      [left, right, operator],
      [right, left, mirrored(operator)],
    ] as const) {
      const steps = relativeSteps(path);
      if (!steps?.length || !isConstant(other)) continue;
      // `a/b = c` is `a/b[. = c]`, which stops at the first that holds.
      const pair = [location('context', [], at), other];
      const test: Operation = {
        kind: 'comparison',
        ...factsOf('boolean', pair, at),
        operators: [sign],
        operands: pair,
      };
      return someOf(evaluator, steps, level, compare(evaluator, test, level + 1));
    }
    const joined =
      operator === '=' && !isNumeric && (join(evaluator, left, right, level) ?? join(evaluator, right, left, level));
    if (joined) return joined;
  }
  if (isMany(left) && (!isMany(right) || left.up > right.up))
    [left, right, operator] = [right, left, mirrored(operator)];
  const relation = RELATIONS[operator];
  const single = (each: Expression): Run<Key> => evaluator.as(isNumeric ? 'number' : 'string', each, level) as Run<Key>;
  if (!isMany(right)) {
    const [a, b] = [single(left), single(right)];
    return (node, position, size) => relation(a(node, position, size), b(node, position, size));
  }

  const { tree } = evaluator;
  const keyOf = (node: number): Key => (isNumeric ? toNumber(tree.valueOf(node)) : tree.valueOf(node));
  const summaries = new WeakMap<Nodes, (key: Key) => boolean>();
  const holds = (key: Key, nodes: Nodes): boolean => {
    if (nodes.length <= MAX_SEARCHED) return nodes.some((node) => relation(key, keyOf(node)));
    if (!summaries.has(nodes)) summaries.set(nodes, summaryOf(nodes.map(keyOf), operator));
    return (summaries.get(nodes) as (key: Key) => boolean)(key);
  };
  const b = evaluator.nodes(right, level);
  if (!isMany(left)) {
    const a = single(left);
    return (node, position, size) => holds(a(node, position, size), b(node, position, size));
  }
  const a = evaluator.nodes(left, level);
  return (node, position, size) => {
    const others = b(node, position, size);
    return a(node, position, size).some((each) => holds(keyOf(each), others));
  };
}

/** The limits that a predicate such as `[2]`, `[last()]` or `[position() < 4 and @k]` sets on the position. */
function limitsOf(predicate: Expression): [string, Expression][] {
  if (predicate.kind === 'call' && predicate.name === 'and') return predicate.operands.flatMap(limitsOf);
  if (predicate.kind !== 'comparison') return [];
  const [operator] = predicate.operators;
  const side = predicate.operands.findIndex((each) => each.kind === 'call' && each.name === 'position');
  return side < 0 ? [] : [[side === 0 ? operator : mirrored(operator), predicate.operands[1 - side]]];
}

export function windowOf(evaluator: Evaluator, predicate: Expression, level: number): Window {
  const all: [string, Expression][] = predicate.type === 'number' ? [['=', predicate]] : limitsOf(predicate);
  const limits = all
    .filter(([operator, { type, up }]) => operator !== '!=' && type === 'number' && up === Infinity)
    // One with predicates would be compiled twice at each level of nesting.
    .filter(([, { uses }]) => (uses & (Uses.Position | Uses.Predicates)) === 0)
    .map(([operator, limit]) => [operator[0], evaluator.number(limit, level)] as const);
  return (size) => {
    let first = 1;
    let last = size;
    for (const [sign, limit] of limits) {
      const value = limit(0, 0, size);
      if (sign !== '<') first = Math.max(first, Math.ceil(value));
      if (sign !== '>') last = Math.min(last, Math.floor(value));
    }
    return [first, last];
  };
}
