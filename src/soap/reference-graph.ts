import { isBlank } from '../model/chars.js';
import { clip, XmlError } from '../model/error.js';
import { DEFAULT_LIMITS } from '../model/limits.js';
import { describeName, type QName } from '../model/name.js';
import { Cursor, Event } from '../store/format/cursor.js';
import type { Range } from '../store/store.js';
import { idOf, isMarkedRoot, referenceOf } from './encoding.js';
import { versionOf } from './version.js';

/** An element that has an id, refers to one, or holds such an element. */
interface Node {
  readonly name: QName;
  readonly range: Range;
  readonly children: Node[];
  reference: string | undefined;
  /** Its id, if it stands where it does only in case something refers to that. */
  spareId: string | undefined;
  /** About how many characters it takes as XML, and how deep it is: as written at first, and then as resolved. */
  size: number;
  depth: number;
  /** How many declarations are in force in it. Each copy of a target has to look at them all. */
  bindings: number;
  state: 'new' | 'open' | 'measured';
}

function invalid(reason: string, element: QName): XmlError {
  return new XmlError('invalid-reference', reason, { element });
}

/** The references of a message. It refuses those that cannot be resolved before anything is copied. */
export class ReferenceGraph {
  /** The ids that something refers to. */
  readonly referenced: Set<string> = new Set();
  /** `null` stands for an id that several elements have. */
  readonly #targets = new Map<string, Node | null>();

  constructor(range: Range, isForest: boolean) {
    const top = this.#read(range, isForest);
    if (this.referenced.size === 0) return;
    const written = top.size;
    this.#measure(top);
    const { depth, entityAllowance, entityExpansion } = DEFAULT_LIMITS;
    if (top.size > Math.max(entityAllowance, written * entityExpansion)) {
      const reason = `The references would make the message over ${entityExpansion} times as large`;
      throw new XmlError('limit-exceeded', reason);
    }
    if (top.depth > depth + 1) throw new XmlError('limit-exceeded', `The references would nest over ${depth} deep`);
  }

  /** The element with this id, or the one that it refers to in turn. */
  targetOf(id: string): Range {
    let target = this.#targets.get(id) as Node;
    while (target.reference !== undefined) target = this.#targets.get(target.reference) as Node;
    return target.range;
  }

  #read(range: Range, isForest: boolean): Node {
    const cursor = new Cursor(range);
    const newNode = (name: QName, at: Range): Node => ({
      name,
      range: at,
      children: [],
      reference: undefined,
      spareId: undefined,
      size: 0,
      depth: 1,
      bindings: 0,
      state: 'new',
    });
    const open = [newNode(cursor.element, range)];
    for (let event = cursor.next(); event !== Event.None; event = cursor.next()) {
      const parent = open.at(-1) as Node;
      if (event === Event.StartElement) {
        const { element, attributes } = cursor;
        const node = newNode(element, cursor.markElement());
        const id = idOf(attributes);
        if (id !== undefined) this.#targets.set(id, this.#targets.has(id) ? null : node);
        node.reference = referenceOf(attributes);
        if (isSpare(cursor, isForest)) node.spareId = id;
        node.bindings = parent.bindings + cursor.scope.own.length;
        node.size = 2 * element.qname.length + 5;
        for (let i = 0; i < attributes.length; i++)
          node.size += attributes.name(i).qname.length + attributes.value(i).length + 4;
        for (const { prefix, uri } of cursor.scope.own) node.size += prefix.length + uri.length + 10;
        // An element with content of its own, such as a link in XHTML, is no reference.
        parent.reference = undefined;
        open.push(node);
      } else if (event === Event.EndElement) {
        const outer = open[open.length - 2];
        open.pop();
        outer.size += parent.size;
        outer.depth = Math.max(outer.depth, parent.depth + 1);
        if (parent.reference !== undefined) this.referenced.add(parent.reference);
        if (parent.reference !== undefined || parent.children.length > 0) outer.children.push(parent);
      } else {
        parent.size += 1 + (event === Event.Binary ? (cursor.attachment as Uint8Array).length : cursor.value.length);
        if (isContent(event, cursor)) parent.reference = undefined;
      }
    }
    return open[0];
  }

  #targetFor({ name, reference }: Node): Node {
    const target = this.#targets.get(reference as string);
    if (target) return target;
    const problem = target === null ? 'more than one element has' : 'no element has';
    throw invalid(`${describeName(name)} refers to the id "${clip(reference as string)}", which ${problem}`, name);
  }

  /** Goes depth first, with a stack of its own, since a linked list can be longer than the engine's. */
  #measure(top: Node): void {
    const partsOf = (node: Node): Node[] => (node.reference === undefined ? node.children : [this.#targetFor(node)]);
    const enter = (node: Node): { node: Node; parts: Node[]; next: number } => {
      node.state = 'open';
      return { node, parts: partsOf(node), next: 0 };
    };
    const written = new Map<Node, number>();
    const stack = [enter(top)];
    for (let frame = stack.at(-1); frame !== undefined; frame = stack.at(-1)) {
      const { node, parts } = frame;
      if (frame.next < parts.length) {
        const part = parts[frame.next++];
        if (part.state === 'open')
          throw invalid(`The references form a cycle through ${describeName(node.name)}`, node.name);
        if (part.state === 'new') stack.push(enter(part));
        continue;
      }
      written.set(node, node.size);
      for (const part of parts) {
        if (node.reference === undefined && this.referenced.has(part.spareId as string)) continue;
        node.size += part.size - (node.reference === undefined ? (written.get(part) as number) : -part.bindings);
        node.depth = Math.max(node.depth, part.depth + (node.reference === undefined ? 1 : 0));
      }
      node.state = 'measured';
      stack.pop();
    }
  }
}

/** At a start tag: whether the element is there for its own sake only if nothing refers to it, as a `multiRef` is. */
export function isSpare({ attributes, open, depth }: Cursor, isForest: boolean): boolean {
  const isRoot = isMarkedRoot(attributes);
  if (isRoot !== undefined) return !isRoot;
  return depth === 1 ? isForest : open[depth - 2].local === 'Body' && versionOf(open[depth - 2].uri) !== undefined;
}

/** Whether an event between two tags keeps an element from being empty. */
export function isContent(event: Event, cursor: Cursor): boolean {
  if (event === Event.Text) return !isBlank(cursor.value);
  return event !== Event.Comment && event !== Event.Instruction;
}
