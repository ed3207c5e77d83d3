import type { Attributes } from '../../model/attributes.js';
import { joinText, ownString } from '../../model/chars.js';
import type { NamespaceScope } from '../../model/context/scope.js';
import { makeName, type QName, XML_NAMESPACE } from '../../model/name.js';
import { contentOf } from '../../store/content.js';
import { Cursor, Event } from '../../store/format/cursor.js';
import type { Block, Range } from '../../store/store.js';
import { Kind, type NameTest, passes } from '../syntax.js';
import { lowerBound } from './axes.js';
import type { Pruner } from './prune.js';

/** A node's code is its kind, and above that the number of its name. */
const NAME_SHIFT = 7;
/** The text of an element with more nodes than this is joined once, for it and all the elements inside it. */
const MAX_SMALL = 32;
/** Listing the nodes by name costs about this many scans of them all. */
const MAX_SCANS = 8;
const NO_NAME = makeName('', '');
/** The most that the engine allocates as cheaply as an object. */
const FIRST_CAPACITY = 16;

/** A slice of a string that owns its characters, copied unless it is most of that. Nested elements share their text. */
export function ownPart(part: string, whole: string): string {
  return 2 * part.length > whole.length ? part : ownString(part);
}

/**
 * XPath's nodes, numbered in document order from the root, which is 0. An element's attributes follow it. Values stay
 * in the store until they are asked for. Namespace nodes are made on demand, and numbered after all the others.
 */
export class Tree {
  /** Changes with each load, which ends whatever was worked out for the one before. */
  serial = 0;
  /** The number of nodes, less namespace nodes. */
  count = 0;
  /** The same with them. */
  size = 0;
  codes = new Int32Array(FIRST_CAPACITY);
  parents = new Int32Array(FIRST_CAPACITY);
  /** The first node that comes after a node and all that is inside it. */
  ends = new Int32Array(FIRST_CAPACITY);
  isDocument = false;
  /** The attributes that the DTD declares to be IDs. */
  ids: number[] = [];
  /** Three for each node: the index of a block and two places in its content; or the complement of a string's index. */
  #values = new Int32Array(3 * FIRST_CAPACITY);
  readonly #blocks: Block[] = [];
  readonly #contents: string[] = [];
  readonly #strings: string[] = [];
  #blockCount = 0;
  #stringCount = 0;
  /** The table of names of the store; or, if its blocks differ in that, a copy of all their tables end to end. */
  #names: readonly QName[] = [];
  #tables: Map<readonly QName[], number> | undefined = undefined;
  #nameBase = 0;
  /** The names that no table has, and each element's namespace nodes. */
  #otherNames: Map<number, QName> | undefined = undefined;
  #namespaces: Map<number, Map<string, number>> | undefined = undefined;
  /** Each scope holds for the elements from its start up to the next one's. */
  #scopes: NamespaceScope[] = [];
  #scopeStarts: number[] = [0];
  #scope: NamespaceScope | undefined = undefined;
  /** The element whose text is joined. The elements inside it have their places in that text as their values. */
  #joined = -1;
  #joinedText = '';
  #visits = 0;
  #byName: Map<string, number[]> | undefined = undefined;

  load(range: Range, isNeedless?: Pruner): this {
    const cursor = new Cursor(range);
    this.start(cursor);
    this.isDocument = range.document !== undefined;
    this.#read(cursor, 0, -1, isNeedless);
    this.finish(0);
    return this;
  }

  /** Loads only the start tag at the cursor, and gives its element. */
  loadTag(cursor: Cursor): number {
    this.start(cursor);
    const element = this.#startTag(cursor, 0);
    this.finish(element);
    return element;
  }

  /** Starts afresh, with only the root. */
  start(cursor: Cursor): void {
    this.serial++;
    this.size = 0;
    this.isDocument = false;
    this.#blockCount = 0;
    this.#stringCount = 0;
    this.#names = cursor.names;
    this.#tables = undefined;
    this.#otherNames = undefined;
    this.#namespaces = undefined;
    this.#joined = -1;
    this.#visits = 0;
    this.#byName = undefined;
    this.#nameBase = 0;
    if (this.ids.length > 0) this.ids = [];
    if (this.#scopes.length > 1) {
      this.#scopes = [];
      this.#scopeStarts = [0];
    }
    this.#scope = cursor.scope;
    this.#scopes[0] = cursor.scope;
    this.#enter(cursor);
    this.#add(Kind.Root, -1);
  }

  /** Adds the element at the cursor, and reads through its end tag. */
  addElement(cursor: Cursor, parent: number): number {
    const element = this.#startTag(cursor, parent);
    this.#read(cursor, element, cursor.depth - 1);
    return element;
  }

  /** Adds an element that is in no store. What is added next is inside it. */
  addTag(name: QName, attributes: Attributes, scope: NamespaceScope, parent: number): number {
    const element = this.#addOther(Kind.Element, parent, name, '');
    this.#noteScope(element, scope);
    for (let i = 0; i < attributes.length; i++) {
      this.#addOther(Kind.Attribute, element, attributes.name(i), attributes.value(i));
    }
    return element;
  }

  /** Ends the load, and with it this node and its ancestors. */
  finish(innermost: number): void {
    this.count = this.size;
    for (let node = innermost; node >= 0; node = this.parents[node]) this.ends[node] = this.count;
  }

  matches(node: number, kinds: number, test: NameTest): boolean {
    return (this.codes[node] & kinds) !== 0 && passes(test, this.nameOf(node));
  }

  /** The first child or attribute of `parent` that matches, from `start` on; or -1. */
  find(parent: number, start: number, kinds: number, test: NameTest): number {
    const { codes, ends } = this;
    for (let node = start, end = ends[parent]; node < end; node = ends[node]) {
      if (this.matches(node, kinds, test)) return node;
      if (kinds === Kind.Attribute && (codes[node] & kinds) === 0) break;
    }
    return -1;
  }

  nameOf(node: number): QName {
    const id = this.codes[node] >>> NAME_SHIFT;
    return id > 0 ? this.#names[id - 1] : (this.#otherNames?.get(node) ?? NO_NAME);
  }

  /** The nodes with a local name; or nothing, as long as visiting this many more nodes to find them is the cheaper way. */
  named(local: string, visits: number): readonly number[] | undefined {
    this.#visits += visits;
    if (this.#visits <= MAX_SCANS * this.count) return undefined;
    if (this.#byName === undefined) {
      this.#byName = new Map();
      for (let node = 1; node < this.count; node++) {
        const key = this.nameOf(node).local;
        this.#byName.get(key)?.push(node) ?? this.#byName.set(key, [node]);
      }
    }
    return this.#byName.get(local) ?? [];
  }

  /** A node's string value. It may be a slice of much more. */
  valueOf(node: number): string {
    if ((this.codes[node] & (Kind.Root | Kind.Element)) === 0) return this.#leafValue(node);
    if (this.#isJoined(node)) return this.#joinedText.substring(this.#values[3 * node + 1], this.#values[3 * node + 2]);
    const end = this.ends[node];
    if (end - node > MAX_SMALL) {
      this.#join(node);
      return this.valueOf(node);
    }
    let text = '';
    for (let inner = node + 1; inner < end; inner++)
      if (this.codes[inner] & Kind.Text) text = joinText(text, this.#leafValue(inner));
    return text;
  }

  /** A node's string value, for a user to keep. */
  keep(node: number): string {
    const value = this.valueOf(node);
    return this.#isJoined(node) && this.codes[node] & Kind.Element
      ? ownPart(value, this.#joinedText)
      : ownString(value);
  }

  /** The namespaces in force at a node. */
  scopeOf(node: number): NamespaceScope {
    const element = this.codes[node] & Kind.Element ? node : this.parents[node];
    return this.#scopes[lowerBound(this.#scopeStarts, Math.max(element, 0) + 1) - 1];
  }

  /** An element's namespace nodes, or only the one of a prefix. Each is made when it is first asked for. */
  namespacesOf(element: number, only: string | undefined): number[] {
    this.#namespaces ??= new Map();
    const made = this.#namespaces.get(element) ?? new Map<string, number>();
    this.#namespaces.set(element, made);
    const scope = this.scopeOf(element);
    const bindings =
      only === undefined
        ? [{ prefix: 'xml', uri: XML_NAMESPACE }, ...scope.all()]
        : [{ prefix: only, uri: scope.resolve(only) }];
    for (const { prefix, uri } of bindings) {
      if (uri === undefined || made.has(prefix)) continue;
      const node = this.#addOther(Kind.Namespace, element, makeName(prefix, ''), uri);
      this.ends[node] = element + 1;
      made.set(prefix, node);
    }
    if (only === undefined) return [...made.values()];
    return made.has(only) ? [made.get(only) as number] : [];
  }

  /** Reads until the cursor is back at `depth`, or at its end. */
  #read(cursor: Cursor, parent: number, depth: number, isNeedless?: Pruner): void {
    let { block } = cursor;
    let text = -1;
    for (let event = cursor.next(); event !== Event.None; event = cursor.next()) {
      if (cursor.block !== block) block = this.#enter(cursor);
      if (event === Event.StartElement) {
        parent = this.#startTag(cursor, parent);
        if (isNeedless?.(cursor)) cursor.skipContent();
        text = -1;
      } else if (event === Event.EndElement) {
        this.ends[parent] = this.size;
        if (cursor.depth === depth) return;
        parent = this.parents[parent];
        text = -1;
      } else if (event === Event.Text && text < 0 && cursor.valueStart >= 0) {
        const start = cursor.valueStart;
        if (start < cursor.char) text = this.#addLeaf(Kind.Text, parent, start, cursor.char);
      } else if (event === Event.Comment) {
        this.#addLeaf(Kind.Comment, parent, cursor.valueStart, cursor.char);
        text = -1;
      } else if (event === Event.Instruction) {
        this.#addOther(Kind.Instruction, parent, makeName(cursor.target, ''), cursor.value);
        text = -1;
      } else {
        text = this.#addText(text, parent, cursor.textOf(event));
      }
    }
  }

  /** Text, CDATA sections, binary content and unread entities that stand together are one node. */
  #addText(node: number, parent: number, text: string): number {
    if (text === '') return node;
    if (node < 0) return this.#setString(this.#add(Kind.Text, parent), text);
    const source = this.#values[3 * node];
    if (source >= 0) return this.#setString(node, this.#leafValue(node) + text);
    this.#strings[~source] += text;
    return node;
  }

  #startTag(cursor: Cursor, parent: number): number {
    const base = this.#nameBase + 1;
    const element = this.#add(((base + cursor.nameId) << NAME_SHIFT) | Kind.Element, parent);
    if (cursor.scope !== this.#scope) this.#noteScope(element, cursor.scope);
    const { attributes } = cursor;
    for (let i = 0, start = attributes.valueStart(0); i < attributes.length; i++) {
      const end = attributes.valueStart(i + 1);
      const node = this.#addLeaf(((base + attributes.nameId(i)) << NAME_SHIFT) | Kind.Attribute, element, start, end);
      if (attributes.details(i)?.type === 'ID') this.ids.push(node);
      start = end;
    }
    return element;
  }

  #noteScope(element: number, scope: NamespaceScope): void {
    this.#scopes.push(scope);
    this.#scopeStarts.push(element);
    this.#scope = scope;
  }

  #enter({ block, names }: Cursor): Block {
    if (this.#blocks[this.#blockCount] !== block) this.#contents[this.#blockCount] = '';
    this.#blocks[this.#blockCount++] = block;
    if (names === this.#names) return block;
    if (this.#tables === undefined) {
      this.#tables = new Map([[this.#names, 0]]);
      this.#names = this.#names.slice();
    }
    if (!this.#tables.has(names)) {
      this.#tables.set(names, this.#names.length);
      for (const name of names) (this.#names as QName[]).push(name);
    }
    this.#nameBase = this.#tables.get(names) as number;
    return block;
  }

  #add(code: number, parent: number): number {
    const node = this.size++;
    if (node === this.codes.length) this.#grow();
    this.codes[node] = code;
    this.parents[node] = parent;
    this.ends[node] = node + 1;
    return node;
  }

  #addLeaf(code: number, parent: number, start: number, end: number): number {
    const node = this.#add(code, parent);
    const values = this.#values;
    values[3 * node] = this.#blockCount - 1;
    values[3 * node + 1] = start;
    values[3 * node + 2] = end;
    return node;
  }

  #addOther(kind: Kind, parent: number, name: QName, value: string): number {
    const node = this.#setString(this.#add(kind, parent), value);
    this.#otherNames ??= new Map();
    this.#otherNames.set(node, name);
    return node;
  }

  #setString(node: number, value: string): number {
    this.#values[3 * node] = ~this.#stringCount;
    this.#strings[this.#stringCount++] = value;
    return node;
  }

  #grow(): void {
    const { length } = this.codes;
    const capacity = length < 1 << 16 ? 8 * length : 2 * length;
    const memory = new Int32Array(6 * capacity);
    const move = (old: Int32Array, start: number, end: number) => {
      memory.set(old, start * capacity);
      return memory.subarray(start * capacity, end * capacity);
    };
    this.codes = move(this.codes, 0, 1);
    this.parents = move(this.parents, 1, 2);
    this.ends = move(this.ends, 2, 3);
    this.#values = move(this.#values, 3, 6);
  }

  #leafValue(node: number): string {
    const values = this.#values;
    const source = values[3 * node];
    if (source < 0) return this.#strings[~source];
    const end = values[3 * node + 2];
    if (end > this.#contents[source].length) this.#contents[source] = contentOf(this.#blocks[source], end);
    return this.#contents[source].substring(values[3 * node + 1], end);
  }

  #isJoined(node: number): boolean {
    return this.#joined >= 0 && node >= this.#joined && node < this.ends[this.#joined];
  }

  #join(top: number): void {
    const { codes, parents, ends } = this;
    const values = this.#values;
    const last = this.#joined;
    // On the way up through ancestors each join at least doubles, so together they cost what the last one does.
    if (last > top && last < ends[top]) while (top > 0 && ends[top] - top < 2 * (ends[last] - last)) top = parents[top];
    let text = '';
    let open = top;
    values[3 * top + 1] = 0;
    for (let node = top + 1; ; node++) {
      for (; open >= top && ends[open] === node; open = parents[open]) values[3 * open + 2] = text.length;
      if (open < top) break;
      if (codes[node] & Kind.Text) text = joinText(text, this.#leafValue(node));
      if ((codes[node] & Kind.Element) === 0) continue;
      values[3 * node + 1] = text.length;
      open = node;
    }
    this.#joined = top;
    this.#joinedText = ownString(text);
  }
}
