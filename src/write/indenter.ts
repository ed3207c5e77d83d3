import type { Attributes } from '../model/attributes.js';
import { isBlank } from '../model/chars.js';
import type { NamespaceScope } from '../model/context/scope.js';
import { inheritsPreservedSpace, preservesSpaceIn } from '../model/context/space.js';
import type { Doctype } from '../model/doctype.js';
import type { QName } from '../model/name.js';
import { type DocumentInfo, type Locator, type Receiver, sendSkippedEntity, TextFlags } from '../model/receiver.js';
import { Cursor, Event } from '../store/format/cursor.js';
import { deliver, locatorOf } from '../store/format/replay.js';
import { Recorder } from '../store/recorder.js';
import type { Range } from '../store/store.js';
import type { WriteOptions } from './serializer.js';

const enum Has {
  Element = 1,
  /** Text, a skipped entity or `xml:space="preserve"`: anything that added white space would change. */
  Significance = 2,
}

/** The white space of one level; `''` for none. */
export function indentUnit(indent: WriteOptions['indent']): string {
  if (typeof indent === 'string' && isBlank(indent)) return indent;
  if (typeof indent === 'number' && Number.isInteger(indent) && indent >= 0) return ' '.repeat(indent);
  if (indent === undefined || typeof indent === 'boolean') return indent ? '  ' : '';
  throw new TypeError('indent must be a whole number of spaces, a string of white space, or a boolean');
}

/** Whether text is only the layout between elements. A space within a line is not: it may part two words. */
export function isLayout(value: string, flags: number): boolean {
  return (
    (flags & TextFlags.CDATA) === 0 && isBlank(value) && (flags & TextFlags.IGNORABLE ? true : /^$|\n/.test(value))
  );
}

function isSignificant(cursor: Cursor, event: Event): boolean {
  if (event === Event.Text) return !isLayout(cursor.value, cursor.flags);
  return event === Event.Binary || event === Event.SkippedEntity;
}

/**
 * Lays out the elements of a range that hold only elements, comments and instructions. Whether an element is mixed is
 * known only at its end, so the range is surveyed first.
 */
export class Layout {
  readonly #unit: string;
  /** Bits of `Has` for the top level, and then for each element in document order. */
  readonly #contents: number[] = [0];
  /** Whether the white space between top-level nodes must stay as it is. */
  #keepsTopLevel: boolean;
  #hasTopLevelNode = false;
  #elements = 0;
  /** How many of the open elements, from the root down, are being laid out. */
  #levels = 0;

  constructor(range: Range, unit: string) {
    this.#unit = unit;
    this.#keepsTopLevel = inheritsPreservedSpace(range.context);
    this.#survey(new Cursor(range));
  }

  /** Sends an event of the range to a receiver, with the white space that it needs. Events must come in order. */
  deliver(cursor: Cursor, event: Event, next: Receiver): void {
    const depth = cursor.depth + (event === Event.EndElement ? 1 : event === Event.StartElement ? -1 : 0);
    const isLaidOut = depth === this.#levels && (this.#contents[0] & Has.Significance) === 0;
    if (isLaidOut && (depth > 0 || !this.#keepsTopLevel)) {
      if (event === Event.Text || event === Event.Space) return;
      if (event === Event.EndElement) this.#levels--;
      if (event !== Event.StartEntity && event !== Event.EndEntity) this.#breakLine(next);
    }
    if (event === Event.StartElement && this.#contents[++this.#elements] === Has.Element && isLaidOut) this.#levels++;
    if (event === Event.StartElement) this.#hasTopLevelNode = true;
    deliver(cursor, event, next);
  }

  #breakLine(next: Receiver): void {
    if (this.#hasTopLevelNode) next.text?.(`\n${this.#unit.repeat(this.#levels)}`, 0);
    this.#hasTopLevelNode = true;
  }

  #survey(cursor: Cursor): void {
    const contents = this.#contents;
    /** By depth, the index in `contents` of the open element. */
    const open = [0];
    for (let event = cursor.next(); event !== Event.None; event = cursor.next()) {
      const { depth } = cursor;
      if (event === Event.StartElement) {
        const inheritsPreserve = depth === 1 && inheritsPreservedSpace(cursor.scope);
        const isKept = preservesSpaceIn(cursor.attributes, inheritsPreserve);
        this.#keepsTopLevel ||= inheritsPreserve;
        contents[open[depth - 1]] |= Has.Element;
        open[depth] = contents.push(isKept ? Has.Significance : 0) - 1;
      } else if ((contents[open[depth]] & Has.Significance) === 0 && isSignificant(cursor, event)) {
        contents[open[depth]] |= Has.Significance;
      }
    }
  }
}

/** A `Layout` for live events. Each top-level tree is held, in the store's encoding, until it is complete. */
export class Indenter implements Receiver {
  readonly #next: Receiver;
  readonly #unit: string;
  #locator: Locator | undefined;
  #tree: Recorder | undefined;
  #hasTopLevelNode = false;
  #isTopLevelMixed = false;
  #keepsTopLevel = false;
  /** Top-level white space, which is dropped unless what follows shows that it matters. */
  #space = '';

  constructor(next: Receiver, unit: string) {
    this.#next = next;
    this.#unit = unit;
  }

  setLocator(locator: Locator): void {
    this.#locator = locator;
    this.#next.setLocator?.(locator);
  }

  startDocument(info: DocumentInfo): void {
    this.#next.startDocument?.(info);
  }

  doctype(doctype: Doctype): void {
    this.#markup().doctype?.(doctype);
  }

  startElement(name: QName, attributes: Attributes, scope: NamespaceScope): void {
    if (this.#tree !== undefined) {
      this.#tree.startElement(name, attributes, scope);
      return;
    }
    const tree = new Recorder();
    if (this.#locator !== undefined) tree.setLocator(this.#locator);
    tree.startElement(name, attributes, scope);
    if (inheritsPreservedSpace(scope)) this.#keepTopLevel();
    this.#markup();
    this.#tree = tree;
  }

  endElement(): void {
    const tree = this.#tree as Recorder;
    tree.endElement();
    if (tree.depth > 0) return;
    this.#tree = undefined;
    this.#writeTree(tree.finish());
  }

  text(value: string, flags: number): void {
    if (this.#tree !== undefined || !isLayout(value, flags)) this.#significant().text?.(value, flags);
    else if (this.#keepsTopLevel) this.#next.text?.(value, flags);
    else this.#space += value;
  }

  comment(value: string): void {
    this.#markup().comment?.(value);
  }

  processingInstruction(target: string, data: string): void {
    this.#markup().processingInstruction?.(target, data);
  }

  startEntity(name: string): void {
    (this.#tree ?? this.#next).startEntity?.(name);
  }

  endEntity(name: string): void {
    (this.#tree ?? this.#next).endEntity?.(name);
  }

  skippedEntity(name: string): void {
    sendSkippedEntity(this.#significant(), name);
  }

  endDocument(): void {
    this.#next.endDocument?.();
  }

  /** Where a node that may stand on its own line goes. */
  #markup(): Receiver {
    if (this.#tree !== undefined) return this.#tree;
    if (this.#hasTopLevelNode && !this.#keepsTopLevel) this.#next.text?.('\n', 0);
    this.#hasTopLevelNode = true;
    this.#space = '';
    return this.#next;
  }

  /** Where content that makes its parent mixed goes. */
  #significant(): Receiver {
    if (this.#tree !== undefined) return this.#tree;
    this.#isTopLevelMixed = true;
    this.#keepTopLevel();
    return this.#next;
  }

  #keepTopLevel(): void {
    if (this.#space !== '') this.#next.text?.(this.#space, 0);
    this.#space = '';
    this.#keepsTopLevel = true;
  }

  #writeTree(tree: Range): void {
    const next = this.#next;
    const cursor = new Cursor(tree);
    const layout = this.#isTopLevelMixed ? undefined : new Layout(tree, this.#unit);
    if (this.#locator !== undefined) next.setLocator?.(locatorOf(cursor));
    for (let event = cursor.next(); event !== Event.None; event = cursor.next()) {
      if (layout === undefined) deliver(cursor, event, next);
      else layout.deliver(cursor, event, next);
    }
    if (this.#locator !== undefined) next.setLocator?.(this.#locator);
  }
}
