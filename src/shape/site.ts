import { type QName, XSI_NAMESPACE } from '../model/name.js';
import type { Condition } from '../path/one-pass.js';
import { type NameTest, passes } from '../path/syntax.js';
import { isAlwaysAllowed } from './strict.js';

/** What was gathered for one value: the text or the items that each of its fields found. */
export type Slots = unknown[];

/** Makes a value from its slots, or throws for anything unusual. */
export type Build = (slots: Slots) => unknown;

/** The reading of one list's item, or of the whole value. */
export interface Frame {
  readonly site: Site;
  size: number;
  build: Build;
}

/** In place of a slot's index. */
export const enum Slot {
  None = -1,
  /** An attribute that the direct reader must leave to the complete one. */
  Unusual = -2,
}

const NO_SITES: readonly Site[] = [];

/** A place that the paths of a shape lead to, and what they want of an element there. */
export class Site {
  readonly test: NameTest;
  /** None of them counts positions. */
  readonly conditions: readonly Condition[];
  readonly children: Site[] = [];
  readonly attributes: { readonly test: NameTest; readonly slot: number }[] = [];
  /** The slot that notes the element, with its text if that is wanted. */
  slot: number = Slot.None;
  wantsText = false;
  /** Whether the text must stand alone, with no element in it. */
  isSimple = false;
  /** Whether a child or an attribute that leads nowhere is unusual. */
  isStrict = false;
  /** If each element here is an item of the list in `slot`. */
  item: Frame | undefined = undefined;
  /** By the id of a name in `names`: the children that it may be, and the slot of such an attribute. */
  names: readonly QName[] | undefined = undefined;
  childrenById: (readonly Site[] | undefined)[] = [];
  slotsById: (number | undefined)[] = [];

  constructor(test: NameTest, conditions: readonly Condition[]) {
    this.test = test;
    this.conditions = conditions;
  }

  /** Forgets the ids of another table. */
  use(names: readonly QName[]): void {
    this.names = names;
    this.childrenById = [];
    this.slotsById = [];
  }

  childrenNamed(name: QName, id: number): readonly Site[] {
    const sites = this.children.filter(({ test }) => passes(test, name));
    return remember(this.childrenById, id, sites.length === 0 ? NO_SITES : sites);
  }

  slotOf(name: QName, id: number): number {
    const wanted = this.attributes.filter(({ test }) => passes(test, name));
    const isUnusual = wanted.length > 1 || (wanted.length === 0 && this.isStrict && !isAlwaysAllowed(name));
    const isNil = name.local === 'nil' && name.uri === XSI_NAMESPACE;
    return remember(this.slotsById, id, isUnusual || isNil ? Slot.Unusual : (wanted[0]?.slot ?? Slot.None));
  }
}

/** Fills the gap too, since an array with a long one becomes a slow dictionary. */
function remember<Value>(byId: (Value | undefined)[], id: number, value: Value): Value {
  while (byId.length < id) byId.push(undefined);
  byId[id] = value;
  return value;
}
