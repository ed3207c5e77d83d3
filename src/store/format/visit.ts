import type { NamespaceScope } from '../../model/context/scope.js';
import type { QName } from '../../model/name.js';
import type { Range } from '../store.js';
import { Cursor, Event } from './cursor.js';
import { Op, TagAt } from './opcodes.js';
import { bareName, INDENTS, narrowCount, narrowName, readField } from './records.js';

/** For a name whose id is not at hand. */
export const NO_ID = -1;

/** Takes elements, attributes and text, and wants every value. An `id` is the name's number in its block's table. */
export interface RecordVisitor {
  open(name: QName, id: number): void;
  attribute(name: QName, id: number, value: string): void;
  /** Comes after the attributes of a tag that `visitCommonRecords` reads. */
  opened?(isSelfClosing: boolean): void;
  /** Never empty. Binary content comes as base64, and an entity that was not read as `&name;`. */
  text(value: string): void;
  /** Text that is known to be a line feed and spaces or tabs. */
  indent(value: string): void;
  close(): void;
}

export interface TreeVisitor extends RecordVisitor {
  /** What the top-level elements from here on inherit. */
  inherit(context: NamespaceScope): void;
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

/** After `startTag`, for a tag whose values begin at `first` in the content. */
function visitWideTag(cursor: Cursor, first: number, visitor: RecordVisitor): void {
  const { bytes, names, width, offset } = cursor;
  const content = cursor.content(first + cursor.chars);
  visitor.open(names[cursor.name], cursor.name);
  for (let field = cursor.fields, start = first; field < offset; field += 2 * width) {
    const id = readField(bytes, field, width);
    const end = first + readField(bytes, field + width, width);
    visitor.attribute(names[id], id, content.substring(start, end));
    start = end;
  }
  visitor.opened?.(bytes[offset] === Op.EndEmpty);
}

/**
 * Visits tags and plain text with the position in locals, and stops at the first record that needs the cursor.
 * It repeats a part of `Cursor.next`, which the benchmarks of plain objects and of the drop-ins pay for.
 */
export function visitCommonRecords(cursor: Cursor, visitor: RecordVisitor, needsScopes: boolean): void {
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
      visitor.opened?.(bytes[offset] === Op.EndEmpty);
    } else if (op <= Op.EndEmpty && depth > floor) {
      depth--;
      offset++;
      visitor.close();
    } else if (op === Op.Text || (!needsScopes && (op === Op.Declare || op === Op.DeclareAfter))) {
      // Where no scope is asked for, the cursor need not learn of declarations.
      cursor.offset = offset + 1;
      const operand = cursor.varint(bytes);
      offset = cursor.offset;
      if (op !== Op.Text || operand === 0) continue;
      if (char + operand > content.length) content = cursor.content(char + operand);
      visitor.text(content.substring(char, char + operand));
      char += operand;
    } else if (op === Op.StartWide) {
      cursor.startTag(bytes, offset);
      open[depth++] = names[cursor.name];
      visitWideTag(cursor, char, visitor);
      offset = cursor.offset;
      char += cursor.chars;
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
    visitCommonRecords(cursor, visitor, false);
    const event = cursor.next();
    if (event === Event.None) return;
    visitEvent(cursor, event, visitor);
  }
}
