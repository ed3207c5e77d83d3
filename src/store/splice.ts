import { type Attributes, attributesOf, listAttributes } from '../model/attributes.js';
import type { NamespaceScope } from '../model/context/scope.js';
import { Copier } from './format/copy.js';
import { Cursor, Event } from './format/cursor.js';
import { Encoder } from './format/encoder.js';
import { recordStartTag } from './format/record-start-tag.js';
import { deliver, locatorOf, replay } from './format/replay.js';
import { Recorder } from './recorder.js';
import { Extent, type Position, Range } from './store.js';
import { plainWorkspace } from './workspace.js';

/** A change to one element. */
export interface Edit {
  readonly element: Range;
  /** New values for attributes, by index. */
  values?: string[];
  /** Its new content; or what takes its place, which is nothing for `null`. */
  replacement?: string | Range | null;
}

const NO_EDITS: readonly Edit[] = [];

/**
 * Makes a store from ranges and changes to them. The top level, and the events at each change, go through a recorder,
 * which joins text and declares namespaces. All between is copied as records, or shared as blocks.
 */
export class Splicer {
  readonly recorder: Recorder;
  readonly #copier: Copier;

  /** No caller's code may run between this and the recorder's `finish`. `context` is what the result inherits. */
  constructor(context: NamespaceScope) {
    const encoder = new Encoder(plainWorkspace());
    encoder.claim();
    this.recorder = new Recorder(encoder, context);
    this.#copier = new Copier(encoder);
  }

  /** Adds a range. The edits are in document order, and none lies within what another replaces. */
  add(range: Range, keepsDoctype: boolean, edits: readonly Edit[] = NO_EDITS): void {
    const { recorder } = this;
    const { store } = range;
    const shares = this.#copier.open(store, range.extent === Extent.Whole);
    recorder.encoder.store.hasSpareNames ||= shares && (edits.length > 0 || store.hasSpareNames);
    recorder.encoder.store.xmlns &&= store.xmlns;
    let cursor = this.#read(range);
    let { context } = range;
    let done = 0;
    for (;;) {
      const { block, offset, char } = cursor;
      const event = cursor.next();
      const edit: Edit | undefined = edits[done];
      const isTop = recorder.depth === 0;
      const tree = isTop && event === Event.StartElement ? cursor.markElement() : undefined;
      if (tree !== undefined) context = tree.context;
      if (
        event === Event.StartElement &&
        edit?.element.block === cursor.block &&
        edit.element.offset === cursor.eventOffset
      ) {
        this.#apply(edit, cursor);
        done++;
      } else if (isTop ? tree !== undefined : event !== Event.Text) {
        const end = this.#copy(tree ?? { block, offset, char }, context, edit?.element);
        if (recorder.depth === 0 && range.extent === Extent.Element) return;
        const inner = recorder.depth === 0 ? context : edits[done].element.context;
        cursor = this.#read(new Range(store, end.block, end.offset, end.char, Extent.Children, inner));
      } else if (event === Event.None) {
        return;
      } else if (keepsDoctype || event !== Event.Doctype) {
        deliver(cursor, event, recorder);
      }
    }
  }

  #read(range: Range): Cursor {
    const cursor = new Cursor(range);
    this.recorder.setLocator(locatorOf(cursor));
    return cursor;
  }

  /** Copies up to `stop`, or to the end of the tree if that comes first. Returns how far it came. */
  #copy(from: Position, context: NamespaceScope, stop: Position | undefined): Position {
    const { recorder } = this;
    const copier = this.#copier;
    recorder.makeWay(context);
    copier.depth = recorder.depth;
    copier.copy(from, 1, stop);
    recorder.depth = copier.depth;
    return copier;
  }

  /** The cursor is at the element's start tag, and moves past whatever is replaced. */
  #apply({ element, values, replacement }: Edit, cursor: Cursor): void {
    const { recorder } = this;
    if (typeof replacement === 'object') {
      if (replacement !== null) this.#insert(replacement, element.context);
      recorder.setLocator(locatorOf(cursor));
      cursor.skip();
      return;
    }
    const { encoder } = recorder;
    recorder.makeWay(element.context);
    if (cursor.line !== undefined) encoder.location(cursor.line, cursor.column as number);
    recordStartTag(encoder, cursor.element, values ? withValues(cursor, values) : cursor.attributes, cursor.scope.own);
    if (replacement === undefined) {
      recorder.depth++;
      return;
    }
    if (replacement !== '') encoder.textString(replacement, 0);
    encoder.sealIfFull();
    encoder.endElement();
    cursor.skip();
  }

  /** Records a range where `context` is in force. */
  #insert(range: Range, context: NamespaceScope): void {
    const { recorder } = this;
    recorder.encoder.store.xmlns &&= range.store.xmlns;
    if (recorder.depth === 0) replay(range, recorder, false);
    else recorder.within(context, () => replay(range, recorder, false));
  }
}

function withValues({ attributes }: Cursor, values: readonly (string | undefined)[]): Attributes {
  const list = listAttributes(attributes).map((old, index) => {
    const value = values[index];
    return value === undefined ? old : { name: old.name, value, type: old.type };
  });
  return attributesOf(list, attributes.elementAnnotation);
}
