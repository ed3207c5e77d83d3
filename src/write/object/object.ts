import { isBlank, joinText, ownString } from '../../model/chars.js';
import type { NamespaceScope } from '../../model/context/scope.js';
import { inheritsPreservedSpace, preservesSpace } from '../../model/context/space.js';
import type { QName } from '../../model/name.js';
import { type TreeVisitor, visit } from '../../store/format/visit.js';
import type { Range } from '../../store/store.js';
import { LocalAttributes, nilOf } from './attributes.js';
import { type ListParent, Lists } from './lists.js';
import { Key, type KeyTable } from './object-keys.js';
import { keysFor, matcherFor, type ObjectOptions, visitByPaths } from './options.js';

/** An element: its text alone, `null` if it is nil, or an object. */
export type XmlValue = string | null | XmlObject;

/** Attributes under `@name`, children under their names, and text under `#text`. */
export interface XmlObject {
  [key: string]: XmlValue | XmlValue[];
}

/** An open element, or the top level. One serves all the elements of its depth. */
class Level {
  readonly parent: Level | undefined;
  child: Level | undefined = undefined;
  key: Key | undefined = undefined;
  object: XmlObject | undefined = undefined;
  /** Where its pieces of text begin. */
  firstPiece = 0;
  /** Whether a piece may be more than white space. */
  hasText = false;
  /** The bits of its children's keys. A key whose bit is not here is new, with no need to look. */
  keyBits = 0;
  /** The key of its last child, and the array that holds that child, if one does. */
  lastKey: Key | undefined = undefined;
  lastList: XmlValue[] | undefined = undefined;
  isNil = false;
  isMember = false;
  preserves = false;
  lists: ListParent | undefined = undefined;
  /** With a default namespace: for each bare key, whether a child in no namespace holds it. */
  bareKeys: Map<string, boolean> | undefined = undefined;

  constructor(parent: Level | undefined) {
    this.parent = parent;
  }
}

class ObjectBuilder implements TreeVisitor {
  readonly #elementKeys: KeyTable;
  readonly #attributeKeys: KeyTable;
  readonly #hasDefault: boolean;
  readonly #nil: boolean;
  readonly #locals: LocalAttributes | undefined;
  #lists: Lists | undefined = undefined;
  #level = new Level(undefined);
  /** The text of the open elements. Most of it is indentation, which is never joined. */
  readonly #pieces = [''];
  #pieceCount = 0;

  constructor(options: ObjectOptions) {
    const keys = keysFor(options, '@');
    this.#elementKeys = keys.elements;
    this.#attributeKeys = keys.attributes;
    this.#hasDefault = keys.hasDefault;
    this.#nil = Boolean(options.nil);
    this.#locals = options.prefixes === false ? new LocalAttributes('@') : undefined;
  }

  build(range: Range, options: ObjectOptions): XmlObject {
    const top = this.#level;
    const arrays = matcherFor(range, options, 'arrays');
    const texts = matcherFor(range, options, 'text');
    top.object = {};
    if (arrays !== undefined) {
      const lists = new Lists(arrays, this.#elementKeys);
      this.#lists = lists;
      top.lists = lists.parentAt(0, range.context);
      visitByPaths(range, this, texts, (cursor, isText) => {
        const level = this.#level;
        level.parent?.lists?.add(cursor.element);
        level.isMember = lists.isMember(cursor);
        level.lists = isText ? undefined : lists.parentAt(cursor.depth, cursor.scope);
      });
    } else if (texts !== undefined) {
      visitByPaths(range, this, texts);
    } else {
      visit(range, this);
    }
    if (this.#pieceCount > 0) this.inherit(range.context);
    this.#valueOf(top);
    this.#lists?.finish();
    return top.object;
  }

  inherit(context: NamespaceScope): void {
    this.#level.preserves = inheritsPreservedSpace(context);
  }

  open(name: QName, id: number): void {
    const parent = this.#level;
    parent.child ??= new Level(parent);
    const level = parent.child;
    const key = this.#elementKeys.of(name, id);
    level.key = this.#hasDefault && key.text === name.local ? this.#distinctKey(parent, key, name.uri === '') : key;
    level.object = undefined;
    level.firstPiece = this.#pieceCount;
    level.hasText = false;
    level.keyBits = 0;
    level.lastKey = undefined;
    level.isNil = false;
    level.preserves = parent.preserves;
    level.bareKeys = undefined;
    this.#level = level;
  }

  attribute(name: QName, id: number, value: string): void {
    const level = this.#level;
    if (name.qname === 'xml:space') level.preserves = preservesSpace(value, level.preserves);
    const isNil = this.#nil ? nilOf(name, value) : undefined;
    if (isNil !== undefined) {
      level.isNil = isNil;
      return;
    }
    const key = this.#attributeKeys.of(name, id);
    level.object ??= {};
    if (this.#locals === undefined) level.object[key.text] = ownString(value);
    else this.#locals.set(level.object, key, name, ownString(value));
  }

  text(value: string): void {
    this.#pieces[this.#pieceCount++] = value;
    this.#level.hasText = true;
  }

  indent(value: string): void {
    this.#pieces[this.#pieceCount++] = value;
  }

  close(): void {
    const level = this.#level;
    const parent = level.parent as Level;
    const key = level.key as Key;
    const value = this.#valueOf(level);
    this.#pieceCount = level.firstPiece;
    this.#level = parent;
    if (parent.lastKey === key && parent.lastList !== undefined) {
      parent.lastList.push(value);
      return;
    }
    parent.object ??= {};
    const { object } = parent;
    const mayBePresent = (parent.keyBits & key.bit) !== 0 && (!key.isInherited || Object.hasOwn(object, key.text));
    const present = mayBePresent ? object[key.text] : undefined;
    let list: XmlValue[] | undefined;
    if (Array.isArray(present)) {
      list = present;
      list.push(value);
    } else {
      list = present !== undefined ? [present, value] : level.isMember ? [value] : undefined;
      key.set(object, list ?? value);
    }
    parent.keyBits |= key.bit;
    parent.lastKey = key;
    parent.lastList = list;
  }

  /** Siblings in no namespace keep their bare names, unless the default namespace has one of the same name. */
  #distinctKey(parent: Level, key: Key, isUnqualified: boolean): Key {
    parent.bareKeys ??= new Map();
    const holderIsUnqualified = parent.bareKeys.get(key.text) ?? isUnqualified;
    if (holderIsUnqualified === isUnqualified) {
      parent.bareKeys.set(key.text, isUnqualified);
      return key;
    }
    const expanded = new Key(key.written, `Q{}${key.text}`);
    if (isUnqualified) return expanded;
    const object = parent.object as XmlObject;
    object[expanded.text] = object[key.text];
    delete object[key.text];
    parent.keyBits |= expanded.bit;
    parent.lastKey = undefined;
    parent.bareKeys.set(key.text, false);
    return key;
  }

  #valueOf(level: Level): XmlValue {
    if (level.lists !== undefined) this.#closeLists(level, level.lists);
    const { object, firstPiece } = level;
    if (level.isNil) return null;
    if (firstPiece === this.#pieceCount || (level.keyBits !== 0 && this.#hasOnlyLayout(level))) return object ?? '';
    let text = this.#pieces[firstPiece];
    for (let i = firstPiece + 1; i < this.#pieceCount; i++) text = joinText(text, this.#pieces[i]);
    if (object === undefined) return ownString(text);
    object['#text'] = ownString(text);
    return object;
  }

  #hasOnlyLayout({ preserves, hasText, firstPiece }: Level): boolean {
    for (let i = firstPiece; hasText && i < this.#pieceCount; i++) if (!isBlank(this.#pieces[i])) return false;
    return !preserves;
  }

  /** An empty list counts as a child. */
  #closeLists(level: Level, lists: ListParent): void {
    const object = level.object ?? {};
    if (!this.#lists?.close(lists, object)) return;
    level.object = object;
    level.keyBits |= 1;
  }
}

export function toObject(range: Range, options: ObjectOptions): XmlObject {
  return new ObjectBuilder(options).build(range, options);
}
