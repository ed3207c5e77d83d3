import { Axis, type Expression, Kind, type Step } from './syntax.js';

/**
 * How far an expression looks from an element. Levels count down from that element, which is at 0; a negative one is
 * outside it. A level is the highest at which a set of nodes can lie.
 */
export class Reach {
  /** Where in the text it first leaves the element, or -1. */
  leavesAt = -1;
  /** Where it first needs more from outside than the start tags of ancestors, or -1. */
  straysAt = -1;
  /** Whether it needs more of the element than its start tag. */
  readsContent = false;
  /** Whether it needs the `xml:lang` that the element inherits. */
  readsLanguage = false;

  /** Follows an expression from nodes at `level`, and gives the level of the nodes that it selects. */
  follow(expression: Expression, level: number): number {
    if (expression.kind === 'literal') return level;
    if (expression.kind === 'location') {
      const { start, at } = expression;
      if (start === 'root') level = this.#arrive(-Infinity, at);
      else if (start !== 'context') level = this.follow(start, level);
      for (const predicate of expression.predicates) this.follow(predicate, level);
      for (const [index, step] of expression.steps.entries()) {
        // The root's only child element is an ancestor.
        const isToTop = start === 'root' && index === 0 && step.axis === Axis.Child && step.kinds === Kind.Element;
        level = this.#step(step, level, isToTop);
      }
      return level;
    }
    const name = expression.kind === 'call' ? expression.name : '';
    const readsValues = !/^(\||or|and|not|boolean|count|lang|(local-)?name|namespace-uri)$/.test(name);
    if (name === 'lang') this.readsLanguage = true;
    let highest = Infinity;
    for (const operand of expression.operands) {
      const reached = this.follow(operand, level);
      highest = Math.min(highest, reached);
      if (readsValues) this.readValues(operand, reached);
    }
    if (name === 'id') this.#readContent(-Infinity, expression.at);
    return name === 'id' ? this.#arrive(-Infinity, expression.at) : highest;
  }

  /** Notes that the values are wanted of the nodes that an expression selects at this level. */
  readValues(expression: Expression, level: number): void {
    if (expression.type !== 'nodes') return;
    if (kindsOf(expression) & (Kind.Element | Kind.Root)) this.#readContent(level, expression.at);
  }

  #step({ axis, isDeep, predicates, at }: Step, level: number, isToTop: boolean): number {
    const isUp = axis === Axis.Ancestor || axis === Axis.AncestorOrSelf;
    const isOnTags = isToTop || isUp || axis === Axis.Self || (axis >= Axis.Attribute && axis <= Axis.Parent);
    if (isDeep || !isOnTags) this.#readContent(level, at);
    if (axis === Axis.Parent) level--;
    else if (axis >= Axis.Child && axis <= Axis.Descendant) level++;
    else if (axis === Axis.FollowingSibling || axis === Axis.PrecedingSibling) this.#readContent(level - 1, at);
    else if (axis >= Axis.Following) level = -Infinity;
    if (axis === Axis.Following || axis === Axis.Preceding) this.#readContent(level, at);
    this.#arrive(level, at);
    for (const predicate of predicates) this.follow(predicate, level);
    return level;
  }

  #readContent(level: number, at: number): void {
    this.readsContent = true;
    if (this.#arrive(level, at) < 0 && this.straysAt < 0) this.straysAt = at;
  }

  #arrive(level: number, at: number): number {
    if (level < 0 && this.leavesAt < 0) this.leavesAt = at;
    return level;
  }
}

/** The kinds of node that an expression can select from an element or the root. */
export function kindsOf(expression: Expression): number {
  if (expression.kind === 'call' && expression.name === '|') {
    return expression.operands.reduce((kinds, operand) => kinds | kindsOf(operand), 0);
  }
  if (expression.kind !== 'location') return Kind.Element;
  const { start, steps } = expression;
  let kinds: number = start === 'root' ? Kind.Root : start === 'context' ? Kind.Root | Kind.Element : kindsOf(start);
  for (const step of steps) {
    const { axis } = step;
    if (step.isDeep || axis === Axis.DescendantOrSelf) kinds |= Kind.Content;
    if (axis === Axis.Parent || axis === Axis.Ancestor) kinds = Kind.Root | Kind.Element;
    else if (axis === Axis.AncestorOrSelf) kinds |= Kind.Root | Kind.Element;
    else if (axis !== Axis.Self && axis !== Axis.DescendantOrSelf) kinds = Kind.Any;
    kinds &= step.kinds;
  }
  return kinds;
}
