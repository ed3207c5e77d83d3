import { joinText, ownString } from '../model/chars.js';
import { Cursor, Event } from '../store/format/cursor.js';
import type { Range } from '../store/store.js';
import type { Path } from './compile.js';
import { ownPart } from './full/tree.js';
import { Matcher } from './matcher.js';

/** A match inside another: its place among the values, and that of its text in the text of the outermost. */
interface Nested {
  readonly index: number;
  readonly depth: number;
  readonly start: number;
  end: number;
}

/** The text of each element and the value of each attribute that a path selects. It reads nothing twice. */
export function matchValues(range: Range, path: Path): string[] {
  const cursor = new Cursor(range);
  const matcher = new Matcher(path, range);
  const values: string[] = [];

  const enter = (): number => {
    const index = matcher.enter(cursor) ? values.push('') - 1 : -1;
    const { attributes, depth } = cursor;
    for (let i = 0; path.selectsAttributes && i < attributes.length; i++) {
      if (matcher.selectsAttribute(attributes.name(i), depth)) values.push(ownString(attributes.value(i)));
    }
    return index;
  };

  const readMatch = (): string => {
    const { depth } = cursor;
    let text = '';
    let all: Nested[] | undefined;
    let open: Nested[] | undefined;
    for (let event = cursor.next(); cursor.depth >= depth && event !== Event.None; event = cursor.next()) {
      if (event === Event.StartElement) {
        const index = enter();
        if (index < 0) continue;
        const nested = { index, depth: cursor.depth, start: text.length, end: 0 };
        all ??= [];
        open ??= [];
        all.push(nested);
        open.push(nested);
      } else if (event !== Event.EndElement) {
        text = joinText(text, cursor.textOf(event));
      } else if (open?.length && open[open.length - 1].depth > cursor.depth) {
        (open.pop() as Nested).end = text.length;
      }
    }
    text = ownString(text);
    if (all !== undefined)
      for (const { index, start, end } of all) values[index] = ownPart(text.slice(start, end), text);
    return text;
  };

  for (let event = cursor.next(); event !== Event.None; event = cursor.next()) {
    if (event !== Event.StartElement) continue;
    const index = enter();
    if (index >= 0) values[index] = readMatch();
    else if (!matcher.reachesBelow(cursor.depth)) cursor.skipContent();
  }
  return values;
}
