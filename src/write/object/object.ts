import type { Attributes } from '../../model/attributes.js';
import { internString, isBlank, trimSpace } from '../../model/chars.js';
import { type QName, XSI_NAMESPACE } from '../../model/name.js';
import { compilePath } from '../../path/compile.js';
import { Matcher } from '../../path/matcher.js';
import type { Move } from '../../path/one-pass.js';
import { passes } from '../../path/syntax.js';
import { Cursor, Event } from '../../store/format/cursor.js';
import type { Range } from '../../store/store.js';
import { ObjectKeys, setOwn } from './object-keys.js';

/** How XML becomes plain objects. */
export interface ObjectOptions {
  /** Paths of elements that are always arrays, whether they occur many times, once or never. */
  arrays?: readonly string[];
  /**
   * Your own prefixes for keys and for `arrays`, with `''` for the namespace that needs none. A name in a namespace
   * that is not listed gets the key `Q{uri}local`.
   */
  namespaces?: Readonly<Record<string, string>>;
  /** Makes an element with `xsi:nil="true"` into `null`. */
  nil?: boolean;
  /** Gives `{ name, attributes, children }` nodes, which keep mixed content in order. */
  ordered?: boolean;
}

/** An element: its text alone, `null` if it is nil, or an object. */
export type XmlValue = string | null | XmlObject;

/** Attributes under `@name`, children under their names, and text under `#text`. */
export interface XmlObject {
  [key: string]: XmlValue | XmlValue[];
}

const BOOLEANS = new Map(Object.entries({ true: true, 1: true, false: false, 0: false }));

/** What an attribute says, if it is `xsi:nil` with a boolean value. Any other value stays an ordinary attribute. */
export function nilOf({ uri, local }: QName, value: string): boolean | undefined {
  return local === 'nil' && uri === XSI_NAMESPACE ? BOOLEANS.get(trimSpace(value)) : undefined;
}

const ATTRIBUTE_KEYS = new WeakMap<QName, string>();

/** An open element, or the top level. */
class Level {
  object: XmlObject | undefined = undefined;
  text = '';
  hasChildren = false;
  isNil = false;
  isList = false;
  preserves = false;
  /** The declared lists that have had no member yet. */
  missing: readonly Move[] | undefined = undefined;
  /** With a default namespace: for each bare key, whether a child in no namespace holds it. */
  bareKeys: Map<string, boolean> | undefined = undefined;
}

class ObjectBuilder {
  readonly #cursor: Cursor;
  readonly #keys: ObjectKeys;
  readonly #isPlain: boolean;
  readonly #hasDefault: boolean;
  readonly #nil: boolean;
  readonly #lists: Matcher | undefined;
  readonly #levels: Level[] = [new Level()];
  /** The lists that had no member, with the key that each gets if the same list has none anywhere else either. */
  readonly #emptyLists: { object: XmlObject; step: Move; key: string }[] = [];
  /** The key of each list's first member. A path's bare name does not say what prefix that has. */
  #memberKeys: Map<Move, string> | undefined;

  constructor(range: Range, { arrays = [], namespaces, nil = false }: ObjectOptions) {
    this.#cursor = new Cursor(range);
    this.#keys = new ObjectKeys(namespaces);
    this.#isPlain = namespaces === undefined;
    this.#hasDefault = !this.#isPlain && this.#keys.hasDefault;
    this.#nil = nil;
    this.#levels[0].preserves = range.context.inherited.values.space === 'preserve';
    if (!Array.isArray(arrays)) throw new TypeError('arrays must be an array of paths');
    const paths = arrays.map((path) => compilePath(path, namespaces).ofElements());
    if (arrays.length > 0) this.#lists = new Matcher(paths, range);
  }

  build(): XmlObject {
    const cursor = this.#cursor;
    const top = this.#levels[0];
    top.missing = this.#listsBelow(0);
    let level = top;
    for (let event = cursor.next(); event !== Event.None; event = cursor.next()) {
      if (event === Event.Text) level.text += cursor.value;
      else if (event === Event.StartElement) level = this.#start(level);
      else if (event === Event.EndElement) level = this.#end(level);
      else if (event === Event.Binary) level.text += cursor.base64;
    }
    top.object ??= {};
    this.#valueOf(top);
    for (const { object, step, key } of this.#emptyLists) {
      const known = this.#memberKeys?.get(step) ?? key;
      if (!Object.hasOwn(object, known)) setOwn(object, known, []);
    }
    return top.object;
  }

  #start(parent: Level): Level {
    const cursor = this.#cursor;
    const { attributes, depth } = cursor;
    if (depth === this.#levels.length) this.#levels.push(new Level());
    const level = this.#levels[depth];
    level.object = undefined;
    level.text = '';
    level.hasChildren = false;
    level.isNil = false;
    level.bareKeys = undefined;
    level.preserves = depth === 1 ? cursor.scope.inherited.values.space === 'preserve' : parent.preserves;
    if (attributes.length > 0) this.#takeAttributes(level, attributes);
    if (this.#lists !== undefined) {
      level.isList = this.#lists.enter(cursor);
      level.missing = this.#listsBelow(depth);
      parent.missing = parent.missing?.filter((step) => !this.#isMember(step, cursor.element));
    }
    return level;
  }

  #isMember(step: Move, element: QName): boolean {
    if (!passes(step.test, element)) return false;
    this.#memberKeys ??= new Map();
    if (!this.#memberKeys.has(step)) this.#memberKeys.set(step, this.#keys.element(element));
    return true;
  }

  #takeAttributes(level: Level, attributes: Attributes): void {
    for (let i = 0; i < attributes.length; i++) {
      const name = attributes.name(i);
      const value = attributes.value(i);
      if (name.qname === 'xml:space') level.preserves = value === 'preserve';
      const isNil = this.#nil ? nilOf(name, value) : undefined;
      if (isNil !== undefined) {
        level.isNil = isNil;
      } else {
        level.object ??= {};
        level.object[this.#attributeKey(name)] = value;
      }
    }
  }

  #attributeKey(name: QName): string {
    if (!this.#isPlain) return `@${this.#keys.attribute(name)}`;
    let key = ATTRIBUTE_KEYS.get(name);
    if (key === undefined) {
      key = internString(`@${name.qname}`);
      ATTRIBUTE_KEYS.set(name, key);
    }
    return key;
  }

  #end(level: Level): Level {
    const { element, depth } = this.#cursor;
    const parent = this.#levels[depth];
    const value = this.#valueOf(level);
    parent.hasChildren = true;
    parent.object ??= {};
    const object = parent.object;
    const key = this.#hasDefault ? this.#distinctKey(parent, element) : this.#keys.element(element);
    const present = object[key];
    if (present === undefined) object[key] = level.isList ? [value] : value;
    else if (!Object.hasOwn(object, key)) setOwn(object, key, level.isList ? [value] : value);
    else if (Array.isArray(present)) present.push(value);
    else object[key] = [present, value];
    return parent;
  }

  /** Siblings in no namespace keep their bare names, unless the default namespace has one of the same name. */
  #distinctKey(parent: Level, name: QName): string {
    const key = this.#keys.element(name);
    if (key !== name.local) return key;
    const isUnqualified = name.uri === '';
    parent.bareKeys ??= new Map();
    const holderIsUnqualified = parent.bareKeys.get(key) ?? isUnqualified;
    if (isUnqualified && !holderIsUnqualified) return `Q{}${key}`;
    if (holderIsUnqualified && !isUnqualified) {
      const object = parent.object as XmlObject;
      object[`Q{}${key}`] = object[key];
      delete object[key];
    }
    parent.bareKeys.set(key, isUnqualified);
    return key;
  }

  #valueOf(level: Level): XmlValue {
    if (level.isNil) return null;
    if (level.missing !== undefined) this.#addEmptyLists(level, level.missing);
    const { object, text } = level;
    if (object === undefined) return text;
    if (text !== '' && (!level.hasChildren || level.preserves || !isBlank(text))) object['#text'] = text;
    return object;
  }

  #addEmptyLists(level: Level, missing: readonly Move[]): void {
    for (const step of missing) {
      level.object ??= {};
      level.hasChildren = true;
      const key = this.#keys.absent(step.test, step.test.local as string, this.#cursor.scope);
      this.#emptyLists.push({ object: level.object, step, key });
    }
  }

  /** The lists that are declared, by name, directly under the open element at `depth`. */
  #listsBelow(depth: number): readonly Move[] | undefined {
    return this.#lists?.lastStepsAt(depth);
  }
}

export function toObject(range: Range, options: ObjectOptions): XmlObject {
  return new ObjectBuilder(range, options).build();
}
