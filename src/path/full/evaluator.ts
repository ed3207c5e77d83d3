import {
  Axis,
  bareStep,
  type Call,
  type Expression,
  isPositional,
  Kind,
  type Location,
  type Operation,
  relativeSteps,
  type Scalar,
  type Step,
  type Type,
  Uses,
} from '../syntax.js';
import { along, inOrder, type Nodes } from './axes.js';
import { compare, windowOf } from './compare.js';
import { toNumber, toText } from './convert.js';
import { library } from './functions.js';
import { lowered, pathOf, someOf, walkOf } from './steps.js';
import type { Tree } from './tree.js';
import { filter, type Run, type Test, type Window } from './walk.js';

/** As a context node at level 0: where a relative path on the buffer starts. In a forest that is every tree. */
export const TOP = -1;

const ROOT: Nodes = [0];

const ARITHMETIC: Readonly<Record<string, (a: number, b: number) => number>> = {
  '+': (a, b) => a + b,
  '-': (a, b) => a - b,
  '*': (a, b) => a * b,
  div: (a, b) => a / b,
  mod: (a, b) => a % b,
};

/** The nodes that `TOP` stands for. */
export function topsOf(tree: Tree): Nodes {
  const trees = tree.isDocument ? [] : along(tree, bareStep(Axis.Child, Kind.Element), ROOT);
  return trees.length > 0 ? trees : ROOT;
}

/**
 * Turns expressions into functions over one tree, which may be loaded again and again. A level is the number of
 * predicates around an expression: at 0 it runs once, and from 1 on once for each of many nodes.
 */
export class Evaluator {
  readonly tree: Tree;

  constructor(tree: Tree) {
    this.tree = tree;
  }

  /** An expression's value, converted to a type. Only nodes can be had as nodes. */
  as(type: Type, expression: Expression, level: number): Run<unknown> {
    if (expression.kind === 'literal') {
      const value = convert(type, expression.value);
      return () => value;
    }
    const run = this.#converted(type, expression, level);
    if (level === 0 || expression.uses & Uses.Place) return run;
    const { up, uses } = expression;
    if (up === Infinity) return this.once(() => run(0, 0, 0));
    // Without this, each level of predicates would multiply the cost.
    return up > 0 || (level > 1 && uses & Uses.Predicates) ? this.remembered(run, up) : run;
  }

  nodes(expression: Expression, level: number): Run<Nodes> {
    return this.as('nodes', expression, level) as Run<Nodes>;
  }

  string(expression: Expression, level: number): Run<string> {
    return this.as('string', expression, level) as Run<string>;
  }

  number(expression: Expression, level: number): Run<number> {
    return this.as('number', expression, level) as Run<number>;
  }

  /** The value of each node, or the one string. */
  strings(expression: Expression, level: number): Run<readonly string[]> {
    if (expression.type === 'nodes') {
      const nodes = this.nodes(expression, level);
      return (node, position, size) => nodes(node, position, size).map((each) => this.tree.valueOf(each));
    }
    const text = this.string(expression, level);
    return (node, position, size) => [text(node, position, size)];
  }

  predicate(expression: Expression, level: number): Test {
    if (expression.type !== 'number') return this.as('boolean', expression, level) as Test;
    const wanted = this.number(expression, level);
    return (node, position, size) => wanted(node, position, size) === position;
  }

  window(predicate: Expression, level: number): Window {
    return windowOf(this, predicate, level);
  }

  /** The first node in document order, or -1. */
  first(expression: Expression, level: number): Run<number> {
    if (level > 0 && relativeSteps(expression)?.length === 0) return (node) => node;
    const step = onlyStep(expression, level);
    if (step === undefined) {
      const nodes = this.nodes(expression, level);
      return (node, position, size) => nodes(node, position, size)[0] ?? -1;
    }
    const { axis, kinds, test } = step;
    if ((axis === Axis.Child || axis === Axis.Attribute) && step.predicates.length === 0) {
      return (node) => this.tree.find(node, node + 1, kinds, test);
    }
    const walk = walkOf(this, step, level);
    return (node) => {
      const size = walk.aim(node);
      return size === 0 ? -1 : walk.at(axis >= Axis.Ancestor ? size : 1);
    };
  }

  count(expression: Expression, level: number): Run<number> {
    const step = onlyStep(expression, level);
    if (step === undefined) {
      const nodes = this.nodes(expression, level);
      return (node, position, size) => nodes(node, position, size).length;
    }
    const walk = walkOf(this, step, level);
    return (node) => walk.aim(node);
  }

  /** Makes a value when it is first wanted, and again for each load of the tree. */
  once<Value>(make: () => Value): () => Value {
    let serial = -1;
    let value: Value;
    return () => {
      if (serial !== this.tree.serial) value = make();
      serial = this.tree.serial;
      return value;
    };
  }

  /** Runs once for all the nodes that have the same ancestor `up` levels above them. */
  remembered<Value>(run: Run<Value>, up: number): Run<Value> {
    const known = this.once(() => new Map<number, Value>());
    return (node) => {
      let key = node;
      for (let i = 0; i < up && key >= 0; i++) key = this.tree.parents[key];
      const values = known();
      let value = values.get(key);
      if (value === undefined) {
        value = run(node, 0, 0);
        values.set(key, value);
      }
      return value;
    };
  }

  #converted(type: Type, expression: Exclude<Expression, { kind: 'literal' }>, level: number): Run<unknown> {
    if (expression.type === type || expression.type !== 'nodes') {
      const run = this.#compile(expression, level);
      return expression.type === type
        ? run
        : (node, position, size) => convert(type, run(node, position, size) as Scalar);
    }
    if (type === 'boolean') {
      const steps = relativeSteps(expression);
      if (steps !== undefined && level > 0) return someOf(this, steps, level);
      if (expression.kind === 'call' && expression.name === '|')
        return this.#call({ ...expression, name: 'or' }, level);
      const nodes = this.nodes(expression, level);
      return (node, position, size) => nodes(node, position, size).length > 0;
    }
    const first = this.first(expression, level);
    const text: Run<string> = (node, position, size) => {
      const found = first(node, position, size);
      return found < 0 ? '' : this.tree.valueOf(found);
    };
    return type === 'string' ? text : (node, position, size) => toNumber(text(node, position, size));
  }

  #compile(expression: Location | Call | Operation, level: number): Run<unknown> {
    if (expression.kind === 'location') return this.#location(expression, level);
    if (expression.kind === 'call') return this.#call(expression, level);
    if (expression.kind === 'comparison') return compare(this, expression, level);
    const [first, ...others] = expression.operands.map((operand) => this.number(operand, level));
    const operations = expression.operators.map((operator) => ARITHMETIC[operator]);
    return (node, position, size) => {
      let value = first(node, position, size);
      for (let i = 0; i < others.length; i++) value = operations[i](value, others[i](node, position, size));
      return value;
    };
  }

  #location({ start, predicates, steps }: Location, level: number): Run<Nodes> {
    const path = pathOf(this, steps, level);
    if (start === 'root') return () => path(ROOT);
    if (start === 'context') return (node) => path(node === TOP ? topsOf(this.tree) : [node]);
    const nodes = this.nodes(start, level);
    const tests = predicates.map((predicate) => this.predicate(predicate, level + 1));
    return (node, position, size) => path(filter(nodes(node, position, size), tests));
  }

  #call({ name, operands }: Call, level: number): Run<unknown> {
    if (name === '|') {
      const parts = operands.map((operand) => this.nodes(operand, level));
      return (node, position, size) => {
        let all: number[] = [];
        for (const part of parts) {
          for (const each of part(node, position, size)) all.push(each);
          if (all.length > 2 * this.tree.size) all = inOrder(this.tree, all) as number[];
        }
        return inOrder(this.tree, all);
      };
    }
    if (name !== 'or' && name !== 'and') return library()[name][4](this, operands, level);
    const tests = operands.map((operand) => this.as('boolean', operand, level));
    const decisive = name === 'or';
    return (node, position, size) => {
      for (const test of tests) if (test(node, position, size) === decisive) return decisive;
      return !decisive;
    };
  }
}

function convert(type: Type, value: Scalar): Scalar {
  return type === 'string' ? toText(value) : type === 'number' ? toNumber(value) : Boolean(value);
}

/** The step of a path in a predicate that has only one, unless it counts positions. */
function onlyStep(expression: Expression, level: number): Step | undefined {
  const steps = lowered(relativeSteps(expression) ?? []);
  return level > 0 && steps.length === 1 && !steps[0].predicates.some(isPositional) ? steps[0] : undefined;
}
