import { bufferOf, rangeOf, type StreamBuffer } from '../buffer/stream-buffer.js';
import { type Attribute, attributesOf, listAttributes } from '../model/attributes.js';
import { trimSpace } from '../model/chars.js';
import type { NamespaceScope } from '../model/context/scope.js';
import { makeName, type QName, sameName } from '../model/name.js';
import { Cursor, Event } from '../store/format/cursor.js';
import { deliver } from '../store/format/replay.js';
import type { Recorder } from '../store/recorder.js';
import { Extent, type Range } from '../store/store.js';
import { ENCODING_11, ENCODING_12, idOf, isLink, referenceOf } from './encoding.js';
import { isContent, isSpare, ReferenceGraph } from './reference-graph.js';
import { rewrite } from './rewrite.js';
import { attributeHoldsName } from './value-names.js';

/** At a start tag: the id that it refers to, if it has no content of its own. */
function accessorAt(cursor: Cursor): string | undefined {
  const id = referenceOf(cursor.attributes);
  if (id === undefined) return undefined;
  const inside = new Cursor(cursor.markChildren());
  for (let event = inside.next(); event !== Event.None; event = inside.next()) {
    if (isContent(event, inside)) return undefined;
  }
  return id;
}

/** A start tag in the making, in the scope of a target. What comes from another scope gets prefixes that fit. */
class MergedTag {
  readonly #base: NamespaceScope;
  readonly #added = new Map<string, string>();

  constructor(base: NamespaceScope) {
    this.#base = base;
  }

  get scope(): NamespaceScope {
    return this.#base.child(Array.from(this.#added, ([prefix, uri]) => ({ prefix, uri })));
  }

  /** The element keeps its name as written, even if the target binds that prefix otherwise. */
  element(name: QName): QName {
    if (this.#base.resolve(name.prefix) !== name.uri) this.#added.set(name.prefix, name.uri);
    return name;
  }

  name(name: QName): QName {
    return name.uri === '' ? name : makeName(this.#written(name), name.uri);
  }

  attribute(attribute: Attribute, element: QName, scope: NamespaceScope): Attribute {
    // An array's type has its dimensions after the name.
    const [, written, rest] = /^([^[]*)(.*)$/s.exec(trimSpace(attribute.value)) as RegExpExecArray;
    const named = attributeHoldsName(attribute.name, element) ? scope.resolveQName(written) : undefined;
    const value = named?.uri ? this.#written(named) + rest : attribute.value;
    return { ...attribute, name: this.name(attribute.name), value };
  }

  #written({ uri, local, prefix: wanted }: QName): string {
    let prefix = wanted;
    for (let n = 1; (this.#added.get(prefix) ?? this.#base.resolve(prefix) ?? uri) !== uri; n++) prefix = `ns${n}`;
    if (prefix !== 'xml' && this.#base.resolve(prefix) === undefined) this.#added.set(prefix, uri);
    return prefix === '' ? local : `${prefix}:${local}`;
  }
}

class Resolver {
  readonly #graph: ReferenceGraph;
  readonly #out: Recorder;
  readonly #isForest: boolean;

  constructor(graph: ReferenceGraph, out: Recorder, isForest: boolean) {
    this.#graph = graph;
    this.#out = out;
    this.#isForest = isForest;
  }

  copy(range: Range): void {
    const cursors = [new Cursor(range)];
    for (let cursor = cursors.at(-1); cursor !== undefined; cursor = cursors.at(-1)) {
      const event = cursor.next();
      if (event === Event.None) cursors.pop();
      else if (event !== Event.StartElement) deliver(cursor, event, this.#out);
      else if (this.#isTarget(cursor) && isSpare(cursor, this.#isForest)) cursor.skip();
      else {
        const id = accessorAt(cursor);
        if (id === undefined) this.#startElement(cursor);
        else cursors.push(this.#startAccessor(cursor, id));
      }
    }
  }

  #isTarget({ attributes }: Cursor): boolean {
    const id = idOf(attributes);
    return id !== undefined && this.#graph.referenced.has(id);
  }

  /** The id of a target goes, since its content may come to stand in many places. */
  #attributesAt(cursor: Cursor): Attribute[] {
    const { attributes } = cursor;
    const isTarget = this.#isTarget(cursor);
    return listAttributes(attributes).filter(({ name }) => !(isTarget && isLink('id', name, attributes)));
  }

  #startElement(cursor: Cursor): void {
    const attributes = this.#isTarget(cursor) ? attributesOf(this.#attributesAt(cursor)) : cursor.attributes;
    this.#out.startElement(cursor.element, attributes, cursor.scope);
  }

  /** Gives a cursor inside the target, whose end tag will end the element. */
  #startAccessor(accessor: Cursor, id: string): Cursor {
    const target = new Cursor(this.#graph.targetOf(id));
    target.next();
    const tag = new MergedTag(target.scope);
    const name = tag.element(accessor.element);
    const isRootMark = ({ uri, local }: QName): boolean => local === 'root' && [ENCODING_11, ENCODING_12].includes(uri);
    const theirs = this.#attributesAt(target).filter((attribute) => !isRootMark(attribute.name));
    const own = this.#attributesAt(accessor).filter(
      (one) => !isLink('ref', one.name, accessor.attributes) && !theirs.some((other) => sameName(one.name, other.name)),
    );
    const attributes = [
      ...own.map((attribute) => tag.attribute(attribute, name, accessor.scope)),
      ...theirs.map((attribute) => tag.attribute(attribute, name, target.scope)),
    ];
    this.#out.startElement(name, attributesOf(attributes), tag.scope);
    accessor.skip();
    return target;
  }
}

/**
 * A copy of an rpc/encoded message in which each element with an `href="#id"` (SOAP 1.1) or a `ref` (SOAP 1.2) has the
 * attributes and content of its target. The `multiRef` elements are gone. A missing target or a cycle is an `XmlError`.
 */
export function resolveReferences(buffer: StreamBuffer): StreamBuffer {
  const range = rangeOf(buffer);
  const graph = new ReferenceGraph(range, buffer.isForest);
  if (graph.referenced.size === 0) return range.extent === Extent.Whole ? buffer : buffer.detach();
  return bufferOf(rewrite(range, (out) => new Resolver(graph, out, buffer.isForest).copy(range)));
}
