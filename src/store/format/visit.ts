import type { NamespaceScope } from '../../model/context/scope.js';
import type { QName } from '../../model/name.js';
import type { Range } from '../store.js';
import { Cursor, Event } from './cursor.js';
import { Op, TagAt } from './opcodes.js';
import { bareName, INDENTS, narrowCount, narrowName } from './records.js';

/** For a name whose id is not at hand. */
export const NO_ID = -1;

/** Takes elements, attributes and text, and wants every value. An `id` is the name's number in its block's table. */
export interface TreeVisitor {
  /** What the top-level elements from here on inherit. */
  inherit(context: NamespaceScope): void;
  open(name: QName, id: number): void;
  attribute(name: QName, id: number, value: string): void;
  /** Never empty. Binary content comes as base64, and an entity that was not read as `&name;`. */
  text(value: string): void;
  /** Text that is known to be a line feed and spaces or tabs. */
  indent(value: string): void;
  close(): void;
}

/** Shows a visitor the cursor's current event. */
export function visitEvent(cursor: Cursor, event: Event, visitor: TreeVisitor): void {
  if (event === Event.StartElement) {
    const { attributes } = cursor;
    if (cursor.depth === 1) visitor.inherit(cursor.scope);
    visitor.open(cursor.element, NO_ID);
    for (let i = 0; i < attributes.length; i++) visitor.attribute(attributes.name(i), NO_ID, attributes.value(i));
  } else if (event === Event.EndElement) {
    visitor.close();
  } else {
    const text = cursor.textOf(event);
    if (text !== '') visitor.text(text);
  }
}

/**
 * Visits plain tags and short text with the position in locals, and stops at the first record that needs the cursor.
 * It repeats a part of `Cursor.next`, which the benchmark of plain objects pays for.
 */
function visitCommonRecords(cursor: Cursor, visitor: TreeVisitor): void {
  const { bytes, names, open } = cursor;
  const floor = Math.max(cursor.frameDepth, 1);
  let { offset, char, depth } = cursor;
  let content = '';
  for (;;) {
    const op = bytes[offset];
    if (op < Op.IndentSpaces) {
      if (char + op > content.length) content = cursor.content(char + op);
      if (op > 0) visitor.text(content.substring(char, char + op));
      char += op;
      offset++;
    } else if (op < Op.StartBare) {
      visitor.indent(INDENTS[op - Op.IndentSpaces]);
      offset++;
    } else if (op < Op.End) {
      const isBare = op < Op.StartNarrow;
      const low = bytes[offset + TagAt.NameLow];
      const id = isBare ? bareName(op, low) : narrowName(op, low);
      const first = char;
      open[depth++] = names[id];
      visitor.open(names[id], id);
      offset += TagAt.Fields;
      for (let left = isBare ? 0 : narrowCount(op); left > 0; left--, offset += 2) {
        const end = first + bytes[offset + 1];
        if (end > content.length) content = cursor.content(end);
        visitor.attribute(names[bytes[offset]], bytes[offset], content.substring(char, end));
        char = end;
      }
    } else if (op <= Op.EndEmpty && depth > floor) {
      depth--;
      offset++;
      visitor.close();
    } else {
      break;
    }
  }
  cursor.offset = offset;
  cursor.char = char;
  cursor.depth = depth;
}

/** Shows a visitor all of a range. */
export function visit(range: Range, visitor: TreeVisitor): void {
  const cursor = new Cursor(range);
  for (;;) {
    if (cursor.depth === 0) visitor.inherit(cursor.inner);
    visitCommonRecords(cursor, visitor);
    const event = cursor.next();
    if (event === Event.None) return;
    visitEvent(cursor, event, visitor);
  }
}
