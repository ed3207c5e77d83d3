import { excerptOf, XmlError } from '../model/error.js';
import type { QName } from '../model/name.js';

/** A test on names. An `undefined` part matches anything. */
export interface NameTest {
  readonly uri: string | undefined;
  readonly local: string | undefined;
  /** The prefix that the path used, or `''`. */
  readonly prefix: string;
}

/** The kinds of node, one bit each, so that a number is a set of them. */
export const enum Kind {
  Root = 1,
  Element = 2,
  Attribute = 4,
  Text = 8,
  Comment = 16,
  Instruction = 32,
  Namespace = 64,
  Any = 127,
  /** What can be a child. */
  Content = 58,
}

/** Those from `Descendant` on can lead far, and those from `Ancestor` on count their positions backwards. */
export const enum Axis {
  Self,
  Child,
  Attribute,
  Namespace,
  Parent,
  Descendant,
  DescendantOrSelf,
  FollowingSibling,
  Following,
  Ancestor,
  AncestorOrSelf,
  PrecedingSibling,
  Preceding,
}

export interface Step {
  readonly axis: Axis;
  /** Whether it follows `//`, and so applies at any depth. */
  readonly isDeep: boolean;
  /** The kinds of node that pass. */
  readonly kinds: number;
  readonly test: NameTest;
  readonly predicates: readonly Expression[];
  /** Its index in the text of the path. */
  readonly at: number;
}

/** XPath's four types. Every expression has one that is known before it runs. */
export type Type = 'nodes' | 'string' | 'number' | 'boolean';
export type Scalar = string | number | boolean;

/** What an expression takes from its context besides the node, and whether it holds predicates of its own. */
export const enum Uses {
  Position = 1,
  Size = 2,
  Place = 3,
  Predicates = 4,
}

interface Facts {
  readonly type: Type;
  readonly at: number;
  readonly uses: number;
  /** It depends on the context node only through the ancestor this many levels up. `Infinity` is not at all. */
  readonly up: number;
}

export interface Literal extends Facts {
  readonly kind: 'literal';
  readonly value: Scalar;
}

export interface Location extends Facts {
  readonly kind: 'location';
  readonly start: 'context' | 'root' | Expression;
  /** They filter `start` as one list, in document order. */
  readonly predicates: readonly Expression[];
  readonly steps: readonly Step[];
}

/** A function, or one of `or`, `and` and `|` with any number of operands. */
export interface Call extends Facts {
  readonly kind: 'call';
  readonly name: string;
  readonly operands: readonly Expression[];
}

/** One comparison, or a run of arithmetic from left to right. */
export interface Operation extends Facts {
  readonly kind: 'comparison' | 'arithmetic';
  readonly operators: readonly string[];
  readonly operands: readonly Expression[];
}

export type Expression = Literal | Location | Call | Operation;

export const ANY_NAME: NameTest = { uri: undefined, local: undefined, prefix: '' };

export function passes(test: NameTest, name: QName): boolean {
  return (test.local === undefined || test.local === name.local) && (test.uri === undefined || test.uri === name.uri);
}

/** A step with no name test and no predicate. */
export function bareStep(axis: Axis, kinds: number, at = 0): Step {
  return { axis, isDeep: false, kinds, test: ANY_NAME, predicates: [], at };
}

export function literal(value: Scalar, at: number): Literal {
  return { kind: 'literal', type: typeof value as Type, at, uses: 0, up: Infinity, value };
}

export function location(
  start: Location['start'],
  steps: readonly Step[],
  at: number,
  predicates: readonly Expression[] = [],
): Location {
  let uses = predicates.length > 0 || steps.some((step) => step.predicates.length > 0) ? Uses.Predicates : 0;
  let up = start === 'root' ? Infinity : 0;
  if (start === 'context') {
    while (steps[up]?.axis === Axis.Parent && !steps[up].isDeep) up++;
    // A test on the way depends on more than the ancestor that the run of `..` leads to.
    const tested = steps.findIndex(({ kinds, predicates }) => kinds !== Kind.Any || predicates.length > 0);
    if (tested >= 0) up = Math.min(up, tested + 1);
  } else if (start !== 'root') {
    uses |= start.uses;
    up = start.up;
  }
  return { kind: 'location', type: 'nodes', at, uses, up, start, predicates, steps };
}

/** The facts of an expression that is made of these operands. */
export function factsOf(type: Type, operands: readonly Expression[], at: number, uses = 0): Facts {
  let up = Infinity;
  for (const operand of operands) {
    uses |= operand.uses;
    up = Math.min(up, operand.up);
  }
  return { type, at, uses, up };
}

/** Whether a predicate depends on where its node stands among the others. */
export function isPositional({ type, uses }: Expression): boolean {
  return type === 'number' || (uses & Uses.Place) !== 0;
}

/** The steps of an expression that is a relative path and nothing more. */
export function relativeSteps(expression: Expression): readonly Step[] | undefined {
  return expression.kind === 'location' && expression.start === 'context' ? expression.steps : undefined;
}

/** An error that points at index `at` of a path. */
export function pathError(path: string, at: number, reason: string): XmlError {
  const before = path.slice(0, at);
  const details = { offset: at, line: 1, column: [...before].length + 1, excerpt: excerptOf(before, path.slice(at)) };
  return new XmlError('invalid-path', `Invalid path: ${reason}`, details);
}
