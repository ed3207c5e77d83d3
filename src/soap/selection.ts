import type { QName } from '../model/name.js';
import { compilePath, type Path, type PathOptions } from '../path/compile.js';
import { Matcher } from '../path/matcher.js';
import { Axis, type Expression, relativeSteps } from '../path/syntax.js';
import type { Cursor } from '../store/format/cursor.js';
import type { Range } from '../store/store.js';

/** Whether each alternative names its first step, so that it can match from only one place: the Envelope, or above it. */
function namesItsStart(expression: Expression): boolean {
  if (expression.kind === 'call' && expression.name === '|') return expression.operands.every(namesItsStart);
  if (expression.kind === 'location' && expression.start === 'root') return true;
  const first = relativeSteps(expression)?.find(({ axis }) => axis !== Axis.Self);
  if (first === undefined || first.isDeep) return false;
  return first.axis === Axis.Attribute || (first.axis === Axis.Child && first.test.local !== undefined);
}

/**
 * A relative path starts above a document's root, but at a mark's. `Header/M` and `Envelope/Header/M` can each mean
 * only one thing, so they work on both. One that begins with `*` could select two things, and keeps to the rule.
 */
function matchersOf(path: Path, range: Range): Matcher[] {
  const { expression } = path;
  const isAbsolute = expression.kind === 'location' && expression.start === 'root';
  const starts = !isAbsolute && namesItsStart(expression) ? [true, false] : [range.document !== undefined];
  return starts.map((isAbove) => new Matcher(path, range, isAbove));
}

/** The elements and attributes that any of some paths select, found as a cursor moves. */
export class Selection {
  readonly #matchers: Matcher[];

  constructor(paths: string | readonly string[], { namespaces, variables }: PathOptions, range: Range) {
    const list = typeof paths === 'string' ? [paths] : [...paths];
    this.#matchers = list.flatMap((path) => matchersOf(compilePath(path, namespaces, variables).ofNodes(), range));
  }

  /** Takes the start tag at the cursor, and returns whether its element is selected. */
  enter(cursor: Cursor): boolean {
    let isSelected = false;
    for (const matcher of this.#matchers) if (matcher.enter(cursor)) isSelected = true;
    return isSelected;
  }

  /** After `enter`: whether an attribute of that start tag is selected. */
  hasAttribute({ depth }: Cursor, name: QName): boolean {
    for (const matcher of this.#matchers) if (matcher.selectsAttribute(name, depth)) return true;
    return false;
  }
}
