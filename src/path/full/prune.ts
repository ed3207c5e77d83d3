import type { Cursor } from '../../store/format/cursor.js';
import { Reach } from '../reach.js';
import { ANY_NAME, Axis, type Expression, Kind, location, type NameTest, passes } from '../syntax.js';

/** Says at each start tag whether the element's content can be left out of the index. */
export type Pruner = (cursor: Cursor) => boolean;

/** Past this many names in a stem, or stems in all, pruning is not worth working out. */
const MAX_STEMS = 16;

function staysInside(expression: Expression): boolean {
  const reach = new Reach();
  reach.follow(expression, 0);
  return reach.leavesAt < 0;
}

/** For each path in an expression, the names that lead from the top to the elements inside which it stays. */
function stemsOf(expression: Expression, isDocument: boolean): NameTest[][] {
  if (expression.kind === 'literal') return [];
  if (expression.kind !== 'location') {
    const isId = expression.kind === 'call' && expression.name === 'id';
    return isId ? [[]] : expression.operands.flatMap((operand) => stemsOf(operand, isDocument));
  }
  const { start, steps, predicates } = expression;
  if (typeof start !== 'string') {
    return staysInside(location(location('context', [], 0), steps, 0, predicates)) ? stemsOf(start, isDocument) : [[]];
  }
  let length = 0;
  for (const { axis, kinds, isDeep, predicates } of steps.slice(0, MAX_STEMS)) {
    if (axis !== Axis.Child || kinds !== Kind.Element || isDeep) break;
    length++;
    if (predicates.length > 0) break;
  }
  for (; length > 0; length--) {
    if (!staysInside(location('context', [{ ...steps[length - 1], axis: Axis.Self }, ...steps.slice(length)], 0)))
      continue;
    const stem = steps.slice(0, length).map(({ test }) => test);
    return [start === 'root' || isDocument ? stem : [ANY_NAME, ...stem]];
  }
  return [[]];
}

/** For `count(/a/b[last()]/c)`, only the content of each `/a/b` is needed. Gives nothing where all may be. */
export function prunerOf(expressions: readonly Expression[], isDocument: boolean): Pruner | undefined {
  const stems = expressions.flatMap((expression) => stemsOf(expression, isDocument));
  if (stems.length > MAX_STEMS || stems.some(({ length }) => length === 0)) return undefined;
  /** For each depth, a bit for each stem that the open element is on or inside. */
  const alive = [-1];
  return ({ depth, element }) => {
    let bits = 0;
    for (let i = 0; i < stems.length; i++) {
      if (depth > stems[i].length || passes(stems[i][depth - 1], element)) bits |= 1 << i;
    }
    alive[depth] = bits & alive[depth - 1];
    return alive[depth] === 0;
  };
}
