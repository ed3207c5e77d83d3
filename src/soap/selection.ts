import type { QName } from '../model/name.js';
import { compilePath, type PathOptions } from '../path/compile.js';
import { Matcher } from '../path/matcher.js';
import type { Cursor } from '../store/format/cursor.js';

/** The elements and attributes that any of some paths select, found as a cursor moves. */
export class Selection {
  readonly #matchers: Matcher[];

  constructor(paths: string | readonly string[] | undefined, { namespaces }: PathOptions, isDocument: boolean) {
    const list = typeof paths === 'string' ? [paths] : [...(paths ?? [])];
    this.#matchers = list.map((path) => new Matcher(compilePath(path, namespaces), isDocument));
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
