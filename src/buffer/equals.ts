import type { Attributes } from '../model/attributes.js';
import { sameName } from '../model/name.js';
import { Cursor, Event } from '../store/format/cursor.js';
import type { Range } from '../store/store.js';

/** A cursor that stops only at what equality judges, and gathers the text on the way there. */
class Walker {
  readonly cursor: Cursor;
  text = '';

  constructor(range: Range) {
    this.cursor = new Cursor(range);
  }

  next(): Event {
    const cursor = this.cursor;
    this.text = '';
    for (;;) {
      const event = cursor.next();
      if (event <= Event.EndElement || event === Event.SkippedEntity) return event;
      this.text += cursor.textOf(event);
    }
  }
}

/** An unread `&name;` is not the text that `&amp;name;` gives. No value can hold the NUL. */
function valueAt(attributes: Attributes, index: number): string {
  const references = attributes.details?.(index)?.skippedEntities;
  return references === undefined ? attributes.value(index) : `${attributes.value(index)}\0${references}`;
}

function sameAttributes(a: Attributes, b: Attributes): boolean {
  if (a.length !== b.length) return false;
  let i = 0;
  for (; i < a.length && sameName(a.name(i), b.name(i)); i++) if (valueAt(a, i) !== valueAt(b, i)) return false;
  if (i === a.length) return true;
  const keyOf = (attributes: Attributes, index: number): string =>
    `${attributes.name(index).local} ${attributes.name(index).uri}`;
  const rest = new Map<string, string>();
  for (let j = i; j < b.length; j++) rest.set(keyOf(b, j), valueAt(b, j));
  for (; i < a.length; i++) if (rest.get(keyOf(a, i)) !== valueAt(a, i)) return false;
  return true;
}

/** Deep equality, blind to prefixes, attribute order, comments, instructions and how text was written. */
export function rangesEqual(first: Range, second: Range): boolean {
  const a = new Walker(first);
  const b = new Walker(second);
  for (;;) {
    const event = a.next();
    if (event !== b.next() || a.text !== b.text) return false;
    if (event === Event.None) return true;
    if (event === Event.SkippedEntity && a.cursor.value !== b.cursor.value) return false;
    if (event !== Event.StartElement) continue;
    if (!sameName(a.cursor.element, b.cursor.element)) return false;
    if (!sameAttributes(a.cursor.attributes, b.cursor.attributes)) return false;
  }
}
