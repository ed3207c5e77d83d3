// The two shapes of fast-xml-parser's result.
import { put } from '../../write/object/object-keys.js';
import { ATTRIBUTES_KEY, type FxpSettings } from './options.js';

export type FxpObject = Record<string, unknown>;

/** Takes elements and values in document order. Instructions, comments and CDATA may come as elements. */
export interface FxpShape {
  start(name: string, attributes: FxpObject | undefined): void;
  value(value: unknown): void;
  end(): void;
  result(): unknown;
}

/** For what `updateTag` leaves out. */
export const NO_SHAPE: FxpShape = { start() {}, value() {}, end() {}, result() {} };

/** With `preserveOrder`: a list of nodes for each element. */
export class OrderedShape implements FxpShape {
  readonly #textKey: string;
  readonly #outer: FxpObject[][] = [];
  #nodes: FxpObject[] = [];

  constructor({ textNodeName }: FxpSettings) {
    this.#textKey = textNodeName;
  }

  start(name: string, attributes: FxpObject | undefined): void {
    const children: FxpObject[] = [];
    this.#outer.push(this.#nodes);
    const node = this.#add(name, children);
    if (attributes !== undefined) node[ATTRIBUTES_KEY] = attributes;
    this.#nodes = children;
  }

  value(value: unknown): void {
    this.#add(this.#textKey, value);
  }

  end(): void {
    this.#nodes = this.#outer.pop() as FxpObject[];
  }

  result(): FxpObject[] {
    return this.#nodes;
  }

  #add(key: string, value: unknown): FxpObject {
    const node: FxpObject = {};
    put(node, key, value);
    this.#nodes.push(node);
    return node;
  }
}

interface Level {
  readonly parent: Level | undefined;
  readonly name: string;
  /** Worked out only if `isArray` will ask. */
  readonly jPath: string;
  readonly attributes: FxpObject | undefined;
  children: FxpObject | undefined;
  text: unknown;
}

/** The default: one object for each element, with repeated children in arrays. */
export class CompactShape implements FxpShape {
  readonly #settings: FxpSettings;
  /** For an element the library passes no fourth argument, whatever its types say. */
  readonly #isArray: ((name: string, jPath: string, isLeaf: boolean) => boolean) | undefined;
  #level: Level = { parent: undefined, name: '', jPath: '', attributes: undefined, children: {}, text: undefined };

  constructor(settings: FxpSettings) {
    this.#settings = settings;
    this.#isArray = settings.isArray as never;
  }

  start(name: string, attributes: FxpObject | undefined): void {
    const parent = this.#level;
    const jPath = this.#isArray === undefined || parent.parent === undefined ? name : `${parent.jPath}.${name}`;
    this.#level = { parent, name, jPath, attributes, children: undefined, text: undefined };
  }

  value(value: unknown): void {
    const level = this.#level;
    level.text = level.text === undefined ? value : `${level.text}${value}`;
  }

  end(): void {
    const { name, jPath, parent, children, text } = this.#level;
    const value = this.#valueOf(this.#level);
    this.#level = parent as Level;
    this.#level.children ??= {};
    const siblings = this.#level.children;
    if (!Object.hasOwn(siblings, name)) {
      const isList = this.#isArray?.(name, jPath, children === undefined && text !== null && !Number.isNaN(text));
      put(siblings, name, isList ? [value] : value);
      return;
    }
    const earlier = siblings[name];
    if (Array.isArray(earlier)) earlier.push(value);
    else siblings[name] = [earlier, value];
  }

  result(): unknown {
    return this.#valueOf(this.#level);
  }

  #valueOf({ parent, children, attributes, jPath, text = '' }: Level): unknown {
    const { textNodeName, attributeNamePrefix: prefix, isArray, alwaysCreateTextNode } = this.#settings;
    const hasText = text !== '' || (alwaysCreateTextNode && children === undefined && parent !== undefined);
    if (children === undefined) {
      if (attributes === undefined && !alwaysCreateTextNode) return text;
      if (!hasText && isArray === undefined) return attributes;
    }
    const object = children ?? {};
    if (hasText) put(object, textNodeName, text);
    if (attributes === undefined) return object;
    for (const key of Object.keys(attributes)) {
      const isList = isArray?.(key, `${jPath}.${key.startsWith(prefix) ? key.slice(prefix.length) : key}`, true, true);
      put(object, key, isList ? [attributes[key]] : attributes[key]);
    }
    return object;
  }
}
