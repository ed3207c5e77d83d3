import type { Cursor } from '../store/format/cursor.js';
import { Reach } from './reach.js';
import {
  Axis,
  type Expression,
  isPositional,
  Kind,
  type Location,
  type NameTest,
  passes,
  relativeSteps,
  type Step,
  Uses,
} from './syntax.js';

export const enum Check {
  Position,
  /** `[@a]` or `[@a="v"]`. */
  Attribute,
  /** `[c="v"]`. */
  Child,
  /** Any other, which the evaluator judges. */
  Other,
}

/** A predicate that looks only inside its element. */
export interface Condition {
  readonly check: Check;
  readonly test: NameTest;
  /** The position, or the text that is wanted. */
  readonly value: string | number | undefined;
  readonly readsContent: boolean;
  readonly readsLanguage: boolean;
  readonly expression: Expression;
}

/** A step down to a child or an attribute. */
export interface Move {
  readonly isDeep: boolean;
  readonly isAttribute: boolean;
  readonly test: NameTest;
  readonly conditions: readonly Condition[];
}

/** One alternative of a union. */
export interface Branch {
  readonly isAbsolute: boolean;
  readonly moves: readonly Move[];
}

/** Why one pass cannot match a path, and where in its text. */
export class Obstacle {
  readonly at: number;
  readonly reason: string;

  constructor(at: number, reason: string) {
    this.at = at;
    this.reason = reason;
  }
}

/** Whether the start tag at the cursor meets a condition on an attribute. */
export function hasAttribute({ attributes }: Cursor, { test, value }: Condition): boolean {
  for (let i = 0; i < attributes.length; i++) {
    if (passes(test, attributes.name(i)) && (value === undefined || attributes.value(i) === value)) return true;
  }
  return false;
}

/** The one step of a path such as `c` or `@a`. */
function plainStep(expression: Expression): Step | undefined {
  const [step, second] = relativeSteps(expression) ?? [];
  if (step === undefined || second !== undefined || step.isDeep || step.predicates.length > 0) return undefined;
  return step.kinds === Kind.Attribute || (step.axis === Axis.Child && step.kinds === Kind.Element) ? step : undefined;
}

function conditionOf(expression: Expression, own: NameTest): Condition | Obstacle {
  const reach = new Reach();
  reach.follow(expression, 0);
  if (reach.leavesAt >= 0) return new Obstacle(reach.leavesAt, 'this looks outside the element that is tested');
  if (expression.uses & Uses.Size) return new Obstacle(expression.at, 'last() is not known until the parent has ended');
  const make = (check: Check, test: NameTest, value?: string | number): Condition => {
    return { check, test, value, readsContent: reach.readsContent, readsLanguage: reach.readsLanguage, expression };
  };
  if (expression.kind === 'literal' && typeof expression.value === 'number') {
    return make(Check.Position, own, expression.value);
  }
  if (expression.kind === 'comparison' && expression.operators[0] === '=') {
    const [left, right] = expression.operands;
    const step = plainStep(left);
    if (step !== undefined && right.kind === 'literal' && typeof right.value === 'string') {
      return make(step.axis === Axis.Child ? Check.Child : Check.Attribute, step.test, right.value);
    }
  }
  const step = plainStep(expression);
  return step?.axis === Axis.Attribute ? make(Check.Attribute, step.test) : make(Check.Other, own);
}

function movesOf(steps: readonly Step[]): Move[] | Obstacle {
  const moves: Move[] = [];
  let isBelow = false;
  for (const [index, { axis, isDeep, kinds, test, predicates, at }] of steps.entries()) {
    const isLast = index === steps.length - 1;
    if (axis === Axis.DescendantOrSelf && kinds === Kind.Any && predicates.length === 0 && !isLast) {
      isBelow = true;
      continue;
    }
    const isAttribute = axis === Axis.Attribute && kinds !== 0 && isLast && predicates.length === 0;
    const isDescendant = axis === Axis.Descendant && !predicates.some(isPositional);
    if (!isAttribute && !(kinds === Kind.Element && (axis === Axis.Child || isDescendant))) {
      return new Obstacle(at, 'this step does more than go down to an element by its name');
    }
    const conditions: Condition[] = [];
    for (const predicate of predicates) {
      const condition = conditionOf(predicate, test);
      if (condition instanceof Obstacle) return condition;
      conditions.push(condition);
    }
    moves.push({ isDeep: isDeep || isBelow || isDescendant, isAttribute, test, conditions });
    isBelow = false;
  }
  return moves;
}

/** `(a | b)[p]/c` is `a[p]/c | b[p]/c`, unless `p` counts. Past this many steps in all it is left as it is. */
const MAX_SPREAD = 256;

function alternativesOf(expression: Expression): Location[] | undefined {
  if (expression.kind === 'call' && expression.name === '|') {
    const all = expression.operands.map(alternativesOf);
    return all.includes(undefined) ? undefined : (all.flat() as Location[]);
  }
  if (expression.kind !== 'location') return undefined;
  const { start, predicates, steps } = expression;
  if (typeof start === 'string') return steps.length > 0 ? [expression] : undefined;
  const inner = predicates.some(isPositional) ? undefined : alternativesOf(start);
  if (inner === undefined || inner.length * (steps.length + predicates.length) > MAX_SPREAD) return undefined;
  return inner.map((each) => {
    const last = each.steps.at(-1) as Step;
    const tested = { ...last, predicates: [...last.predicates, ...predicates] };
    return { ...each, steps: [...each.steps.slice(0, -1), tested, ...steps] };
  });
}

/** An expression in the form that the matcher follows, or what stands in the way. */
export function branchesOf(expression: Expression): Branch[] | Obstacle {
  const alternatives = alternativesOf(expression);
  if (alternatives === undefined) return new Obstacle(expression.at, 'this is no path from the top down to elements');
  const branches: Branch[] = [];
  for (const { start, steps } of alternatives) {
    const moves = movesOf(steps);
    if (moves instanceof Obstacle) return moves;
    branches.push({ isAbsolute: start === 'root', moves });
  }
  return branches;
}
