import { ownString, sizeOfString } from '../chars.js';

/** Keys and values in turn. The value `undefined` takes its key away. */
export type Entries = readonly (string | undefined)[];

/** About what an entry costs besides its characters. */
const ENTRY_WEIGHT = 48;
/** Up to this weight a layer is always merged with its parent, so that small equal contexts have equal entries. */
const SMALL_WEIGHT = 1024;
/** A lookup that passes more layers than this leaves its answer behind. */
const LONG_WALK = 16;
const MAX_ANSWERS = 64;
/** Above this many keys and values, a lookup goes through a map. */
const SCAN_LIMIT = 32;
const LAYER_BYTES = 152;

function weightOf(entries: Entries): number {
  let weight = 0;
  for (const text of entries) weight += ENTRY_WEIGHT / 2 + (text?.length ?? 0);
  return weight;
}

/**
 * An immutable ordered map, as what one element adds to the map of its parent. A chain is merged each time that its
 * weight has doubled, so it costs in proportion to what is in force, however much of it is shadowed.
 */
export class Layer {
  static readonly EMPTY: Layer = new Layer(undefined, [], 0, 0);

  readonly parent: Layer | undefined;
  readonly own: Entries;
  /** Of the whole chain. */
  readonly #weight: number;
  /** The weight beyond which a descendant is merged. */
  readonly #budget: number;
  /** The same map in the chain that began when a descendant passed the budget. */
  #successor: Layer | undefined;
  #bytes = 0;
  #index: Map<string, string | undefined> | undefined;
  #answers: Map<string, string | undefined> | undefined;

  private constructor(parent: Layer | undefined, own: Entries, weight: number, budget: number) {
    this.parent = parent;
    this.own = own;
    this.#weight = weight;
    this.#budget = budget;
  }

  /** The map of a child that adds these entries. It copies arrays, since one that was pushed to has spare room. */
  with(own: Entries): Layer {
    const linked = new Layer(this, own.slice(), this.#weight + weightOf(own), this.#budget);
    if (linked.#weight <= this.#budget) return linked;
    // The merge is made half-way down the chain. At its end, each of many siblings would make its own.
    const later: Layer[] = [];
    let layer = linked;
    for (; layer.#successor === undefined && (layer.parent as Layer).#isLate; layer = layer.parent as Layer) {
      later.push(layer);
    }
    if (layer.#successor === undefined) {
      const merged: string[] = [];
      for (const [key, value] of layer.toMap()) merged.push(key, value);
      const weight = weightOf(merged);
      const budget = weight > SMALL_WEIGHT ? 2 * weight : 0;
      layer.#successor = weight === 0 ? Layer.EMPTY : new Layer(undefined, merged.slice(), weight, budget);
    }
    let successor = layer.#successor;
    for (const next of later.reverse()) successor = next.#successor = successor.with(next.own);
    return successor;
  }

  /** The same map, linked to an equal of its parent. */
  onto(parent: Layer | undefined): Layer {
    return parent === this.parent ? this : new Layer(parent, this.own, this.#weight, this.#budget);
  }

  get(key: string): string | undefined {
    let steps = 0;
    let value: string | undefined;
    for (let layer: Layer | undefined = this; layer !== undefined; layer = layer.parent, steps++) {
      const known = layer.#answers?.has(key) ? layer.#answers : layer.#indexed();
      const at = known === undefined ? layer.#find(key) : -1;
      if (at < 0 && !known?.has(key)) continue;
      value = at < 0 ? known?.get(key) : layer.own[at + 1];
      break;
    }
    if (steps > LONG_WALK) (this.parent as Layer).#remember(key, value);
    return value;
  }

  /** Every entry in force, outermost first. A key that was taken away holds no place, as in a stored form. */
  toMap(): Map<string, string> {
    const chain: Entries[] = [];
    for (let layer: Layer | undefined = this; layer !== undefined; layer = layer.parent) chain.push(layer.own);
    const map = new Map<string, string>();
    for (const own of chain.reverse()) {
      for (let i = 0; i < own.length; i += 2) {
        const value = own[i + 1];
        if (value === undefined) map.delete(own[i] as string);
        else map.set(own[i] as string, value);
      }
    }
    return map;
  }

  /** The bytes that the chain keeps alive, less the layers in `seen`, to which it adds its own. */
  size(seen: Set<object>): number {
    let size = 0;
    for (
      let layer: Layer | undefined = this;
      layer && layer !== Layer.EMPTY && !seen.has(layer);
      layer = layer.parent
    ) {
      seen.add(layer);
      layer.#bytes ||= layer.own.reduce((sum, text) => sum + 8 + sizeOfString(text), LAYER_BYTES);
      size += layer.#bytes;
    }
    return size;
  }

  /** Whether the chain has used over half of the room that it began with. */
  get #isLate(): boolean {
    return this.parent !== undefined && this.#weight > 0.75 * this.#budget;
  }

  #find(key: string): number {
    for (let i = 0; i < this.own.length; i += 2) if (this.own[i] === key) return i;
    return -1;
  }

  #indexed(): Map<string, string | undefined> | undefined {
    const { own } = this;
    if (this.#index === undefined && own.length > SCAN_LIMIT) {
      this.#index = new Map();
      for (let i = 0; i < own.length; i += 2) this.#index.set(own[i] as string, own[i + 1]);
    }
    return this.#index;
  }

  #remember(key: string, value: string | undefined): void {
    if (this.#answers === undefined || this.#answers.size === MAX_ANSWERS) this.#answers = new Map();
    this.#answers.set(ownString(key), value);
  }
}
