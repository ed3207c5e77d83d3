import { ownString, sizeOfString } from '../../model/chars.js';
import { isPlain } from '../caching/identity.js';

const MAX_DEPTH = 500;
// What V8 on a 64-bit machine spends.
const SLOT_BYTES = 8;
const NUMBER_BYTES = 16;
const MARKER_BYTES = 96;

type Holder = Record<string, unknown>;

/** Says what the next items of a tape make: a record with these keys; or one of the kinds below, from one number. */
interface Marker {
  readonly keys?: readonly string[];
}

/** Before a length, a time, and the number of an object that has come before. */
const LIST: Marker = {};
const DATE: Marker = {};
const SAME: Marker = {};

/** A value, flattened. Each item is a primitive that stands for itself, or a marker. */
export interface Snapshot {
  readonly tape: readonly unknown[];
  /** The memory that it keeps alive. */
  readonly size: number;
}

function sizeOf(item: unknown): number {
  if (typeof item === 'string') return sizeOfString(item);
  if (typeof item === 'bigint') return NUMBER_BYTES + item.toString(16).length;
  return typeof item === 'number' && !Object.is(item, item | 0) ? NUMBER_BYTES : 0;
}

/**
 * A form of a value from which `restore` makes any number of equal ones that share nothing, several times as fast as
 * `JSON.parse` or `structuredClone` would. Gives `undefined` for a value with anything but data and dates.
 */
export function snapshot(root: unknown): Snapshot | undefined {
  const tape: unknown[] = [];
  const numbers = new Map<object, number>();
  const records = new Map<string, Marker>();
  let size = MARKER_BYTES;
  const put = (...items: unknown[]): true => {
    for (const item of items) size += SLOT_BYTES + sizeOf(item);
    tape.push(...items);
    return true;
  };
  const markerOf = (keys: string[]): Marker => {
    const name = JSON.stringify(keys);
    if (!records.has(name)) {
      records.set(name, { keys });
      size += keys.reduce((sum, key) => sum + SLOT_BYTES + sizeOfString(key), MARKER_BYTES);
    }
    return records.get(name) as Marker;
  };
  const add = (value: unknown, depth: number): boolean => {
    if (typeof value === 'function' || typeof value === 'symbol' || depth > MAX_DEPTH) return false;
    if (typeof value !== 'object' || value === null) return put(typeof value === 'string' ? ownString(value) : value);
    if (numbers.has(value)) return put(SAME, numbers.get(value));
    numbers.set(value, numbers.size);
    const keys = Object.keys(value);
    const kind = Object.getPrototypeOf(value)?.constructor?.name;
    if (kind === 'Date' && keys.length === 0) return put(DATE, (value as Date).getTime());
    if (kind === 'Array' && keys.length === (value as unknown[]).length) put(LIST, keys.length);
    else if (kind === 'Object' && isPlain(value) && !keys.includes('__proto__')) put(markerOf(keys));
    else return false;
    return keys.every((key) => add((value as Holder)[key], depth + 1));
  };
  // An array that was pushed to has room to spare, and its copy has none.
  return add(root, 0) ? { tape: tape.slice(), size } : undefined;
}

export function restore({ tape }: Snapshot): unknown {
  const objects: object[] = [];
  let at = 0;
  const next = (): unknown => {
    const item = tape[at++];
    if (typeof item !== 'object' || item === null) return item;
    const { keys } = item as Marker;
    if (keys !== undefined) {
      const record: Holder = {};
      objects.push(record);
      for (let i = 0; i < keys.length; i++) record[keys[i]] = next();
      return record;
    }
    const number = tape[at++] as number;
    if (item === SAME) return objects[number];
    const object = item === DATE ? new Date(number) : ([] as unknown[]);
    objects.push(object);
    if (Array.isArray(object)) for (let i = 0; i < number; i++) object.push(next());
    return object;
  };
  return next();
}
