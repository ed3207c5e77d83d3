import { topLevelElements } from '../buffer/forest.js';
import { joinText } from '../model/chars.js';
import type { EnclosingElement } from '../path/finder.js';
import { Lookahead } from '../path/lookahead.js';
import { Check, type Condition, hasAttribute } from '../path/one-pass.js';
import { passes } from '../path/syntax.js';
import { Cursor, Event } from '../store/format/cursor.js';
import { Extent, type Range } from '../store/store.js';
import { onlyUnusual, type Plan, UNUSUAL } from './plan.js';
import { type Frame, type Site, Slot, type Slots } from './site.js';

function put(slots: Slots, slot: number, value: string): void {
  if (slot === Slot.Unusual || slots[slot] !== undefined) throw UNUSUAL;
  slots[slot] = value;
}

function readAttributes(cursor: Cursor, site: Site, slots: Slots): void {
  const { attributes } = cursor;
  if (site.names !== cursor.names) site.use(cursor.names);
  for (let i = 0; i < attributes.length; i++) {
    const id = attributes.nameId(i);
    const slot = site.slotsById[id] ?? site.slotOf(attributes.name(i), id);
    if (slot !== Slot.None) put(slots, slot, attributes.value(i));
  }
}

function meets(cursor: Cursor, condition: Condition, lookahead: Lookahead): boolean {
  if (condition.check === Check.Attribute) return hasAttribute(cursor, condition);
  lookahead.enter(0);
  return condition.check === Check.Child
    ? lookahead.hasChild(cursor, condition)
    : lookahead.holds(cursor, condition, 0);
}

/** The one site below this that the start tag at the cursor leads to. */
function childOf(cursor: Cursor, site: Site, lookahead: Lookahead): Site | undefined {
  if (site.names !== cursor.names) site.use(cursor.names);
  const sites = site.childrenById[cursor.nameId] ?? site.childrenNamed(cursor.element, cursor.nameId);
  if (sites.length === 0 && site.isStrict) throw UNUSUAL;
  let found: Site | undefined;
  for (let i = 0; i < sites.length; i++) {
    const { conditions } = sites[i];
    let held = 0;
    while (held < conditions.length && meets(cursor, conditions[held], lookahead)) held++;
    if (held < conditions.length) continue;
    if (found !== undefined) throw UNUSUAL;
    found = sites[i];
  }
  return found;
}

/** Reads an element's content, through its end tag. */
function readContent(cursor: Cursor, site: Site, slots: Slots, lookahead: Lookahead): void {
  const { wantsText } = site;
  let text = '';
  for (let event = cursor.next(); event !== Event.EndElement && event !== Event.None; event = cursor.next()) {
    if (event !== Event.StartElement) {
      if (wantsText) text = joinText(text, cursor.textOf(event));
      continue;
    }
    const child = childOf(cursor, site, lookahead);
    if (wantsText) {
      if (child !== undefined || site.isSimple) throw UNUSUAL;
      text = joinText(text, cursor.readText());
    } else if (child === undefined) {
      cursor.skip();
    } else if (child.item === undefined) {
      readElement(cursor, child, slots, lookahead);
    } else {
      const item = readFrame(cursor, child.item, new Array(child.item.size), lookahead);
      const items = slots[child.slot] as unknown[] | undefined;
      if (items === undefined) slots[child.slot] = [item];
      else items.push(item);
    }
  }
  if (site.slot !== Slot.None) put(slots, site.slot, text);
}

function readElement(cursor: Cursor, site: Site, slots: Slots, lookahead: Lookahead): void {
  if (cursor.attributes.length > 0) readAttributes(cursor, site, slots);
  readContent(cursor, site, slots, lookahead);
}

function readFrame(cursor: Cursor, frame: Frame, slots: Slots, lookahead: Lookahead): unknown {
  readElement(cursor, frame.site, slots, lookahead);
  return frame.build(slots);
}

/**
 * Reads the usual shape from the usual content in one pass, with no index, and finds each field by the id of its name.
 * It has no errors of its own: at anything else it gives `UNUSUAL`.
 */
export class DirectReader {
  readonly #plan: Plan;
  readonly #lookahead = new Lookahead();
  /** The slots that the last record's ancestors filled. */
  #parent: EnclosingElement | undefined = undefined;
  #inherited: Slots = [];

  constructor(plan: Plan) {
    this.#plan = plan;
  }

  range(range: Range): unknown {
    const cursor = new Cursor(range);
    if (range.document === undefined) {
      return range.extent === Extent.Element || isOneElement(range) ? this.#first(cursor) : UNUSUAL;
    }
    const { frame } = this.#plan;
    const slots = new Array(frame.size);
    try {
      readContent(cursor, frame.site, slots, this.#lookahead);
      return frame.build(slots);
    } catch (error) {
      return onlyUnusual(error);
    }
  }

  element(cursor: Cursor, parent: EnclosingElement | undefined): unknown {
    const { frame, needsDocument, inherited } = this.#plan;
    if (needsDocument) return UNUSUAL;
    try {
      const slots = parent && inherited.length > 0 ? this.#slotsBelow(parent) : new Array(frame.size);
      return readFrame(cursor, frame, slots, this.#lookahead);
    } catch (error) {
      return onlyUnusual(error);
    }
  }

  #first(cursor: Cursor): unknown {
    while (cursor.next() !== Event.StartElement);
    return this.element(cursor, undefined);
  }

  #slotsBelow(parent: EnclosingElement): Slots {
    if (parent === this.#parent) return this.#inherited.slice();
    const slots = new Array(this.#plan.frame.size);
    for (const { levels, test, slot } of this.#plan.inherited) {
      let ancestor: EnclosingElement | undefined = parent;
      for (let level = 1; level < levels; level++) ancestor = ancestor?.parent;
      const attributes = ancestor?.attributes;
      for (let i = 0; attributes !== undefined && i < attributes.length; i++) {
        if (passes(test, attributes.name(i))) put(slots, slot, attributes.value(i));
      }
    }
    this.#parent = parent;
    this.#inherited = slots;
    return slots.slice();
  }
}

function isOneElement(range: Range): boolean {
  const trees = topLevelElements(range);
  return trees.next().done === false && trees.next().done === true;
}
