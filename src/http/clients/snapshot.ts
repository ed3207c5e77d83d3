import { isPlain } from '../caching/identity.js';

type Path = readonly string[];
/** What JSON cannot hold, and where it goes. `same` is an object that also stands at another path. */
type Patch =
  | readonly [at: Path, kind: 'date' | 'number' | 'bigint' | 'undefined', text: string]
  | readonly [at: Path, kind: 'same', from: Path];
type Holder = Record<string, unknown>;

const MAX_DEPTH = 500;

/** Where an object first stands. */
interface Place {
  readonly parent: Place | undefined;
  readonly key: string;
}

function pathOf(place: Place | undefined): string[] {
  return place === undefined ? [] : [...pathOf(place.parent), place.key];
}

/**
 * A value as text, from which `restore` makes any number of equal values that share nothing. Text is the quickest form
 * to copy from, and its size is known. Gives `undefined` for a value with anything but data and dates.
 */
export function snapshot(root: unknown): string | undefined {
  const patches: Patch[] = [];
  const places = new Map<object, Place>();
  let isData = true;
  const toJson = (value: unknown, parent: Place | undefined, key: string, depth: number): unknown => {
    if (typeof value === 'string' || typeof value === 'boolean' || value === null) return value;
    if (Number.isFinite(value) && !Object.is(value, -0)) return value;
    const place = { parent, key };
    const kind = typeof value;
    if (kind === 'number' || kind === 'bigint' || kind === 'undefined') {
      patches.push([pathOf(place), kind, Object.is(value, -0) ? '-0' : String(value)]);
      return null;
    }
    const object = value as Holder;
    if (places.has(object)) {
      patches.push([pathOf(place), 'same', pathOf(places.get(object))]);
      return null;
    }
    places.set(object, place);
    if (
      object.constructor?.name === 'Date' &&
      Object.keys(object).length === 0 &&
      typeof object.getTime === 'function'
    ) {
      patches.push([pathOf(place), 'date', String(object.getTime())]);
      return null;
    }
    const keys = Object.keys(object);
    const isList = Array.isArray(object) && keys.length === object.length;
    const isRecord =
      kind === 'object' && Object.getPrototypeOf(object) !== null && isPlain(object) && !keys.includes('__proto__');
    isData &&= (isList || isRecord) && depth < MAX_DEPTH;
    if (!isData) return null;
    const copy = (isList ? [] : {}) as Holder;
    for (const name of keys) copy[name] = toJson(object[name], place, name, depth + 1);
    return copy;
  };
  const json = toJson(root, undefined, 'value', 0);
  return isData ? JSON.stringify({ value: json, patches }) : undefined;
}

export function restore(text: string): unknown {
  const top: Holder = JSON.parse(text);
  const follow = (path: Path, length: number): Holder => {
    let holder = top;
    for (let i = 0; i < length; i++) holder = holder[path[i]] as Holder;
    return holder;
  };
  for (const [at, kind, detail] of top.patches as Patch[]) {
    let value: unknown;
    if (kind === 'same') value = follow(detail, detail.length);
    else if (kind === 'date') value = new Date(Number(detail));
    else if (kind === 'number') value = Number(detail);
    else if (kind === 'bigint') value = BigInt(detail);
    follow(at, at.length - 1)[at[at.length - 1]] = value;
  }
  return top.value;
}
