import { isBlank, ownString } from '../../model/chars.js';
import type { NamespaceScope } from '../../model/context/scope.js';
import { inheritsPreservedSpace, preservesSpace } from '../../model/context/space.js';
import type { QName } from '../../model/name.js';
import { type TreeVisitor, visit } from '../../store/format/visit.js';
import type { Range } from '../../store/store.js';
import { LocalAttributes, nilOf } from './attributes.js';
import type { KeyTable } from './object-keys.js';
import { keysFor, matcherFor, type ObjectOptions, visitByPaths } from './options.js';

/** An element in the ordered object form. */
export interface OrderedElement {
  name: string;
  attributes: Record<string, string>;
  /** Text and elements in document order. With the `nil` option, `null` for a nil element. */
  children: (OrderedElement | string)[] | null;
}

type Content = (OrderedElement | string)[];

/** What is known of an open element, as bits. */
const enum Is {
  Preserving = 1,
  /** It has text that may be more than white space. */
  WithText = 2,
  Nil = 4,
}

class OrderedBuilder implements TreeVisitor {
  readonly #elementKeys: KeyTable;
  readonly #attributeKeys: KeyTable;
  readonly #nil: boolean;
  readonly #locals: LocalAttributes | undefined;
  /** The content of all the open elements, so that each gets an array of just its size. */
  readonly #nodes: Content = [''];
  #count = 0;
  /** Of the innermost element: where its content begins, its bits, and its attributes. */
  #first = 0;
  #bits = 0;
  #attributes: Record<string, string> = {};
  /** `first` and `bits` of each of the others. */
  readonly #outer: number[] = [];
  #isAfterText = false;

  constructor(options: ObjectOptions) {
    const keys = keysFor(options, '');
    this.#elementKeys = keys.elements;
    this.#attributeKeys = keys.attributes;
    this.#nil = Boolean(options.nil);
    this.#locals = options.prefixes === false ? new LocalAttributes('') : undefined;
  }

  inherit(context: NamespaceScope): void {
    this.#preserve(inheritsPreservedSpace(context));
  }

  open(name: QName, id: number): void {
    const attributes = {};
    this.#nodes[this.#count++] = { name: this.#elementKeys.of(name, id).text, attributes, children: null };
    this.#outer.push(this.#first, this.#bits);
    this.#first = this.#count;
    this.#bits &= Is.Preserving;
    this.#attributes = attributes;
    this.#isAfterText = false;
  }

  attribute(name: QName, id: number, value: string): void {
    if (name.qname === 'xml:space') this.#preserve(preservesSpace(value, (this.#bits & Is.Preserving) !== 0));
    const isNil = this.#nil ? nilOf(name, value) : undefined;
    if (isNil !== undefined) {
      if (isNil) this.#bits |= Is.Nil;
      return;
    }
    const key = this.#attributeKeys.of(name, id);
    if (this.#locals === undefined) key.set(this.#attributes, ownString(value));
    else this.#locals.set(this.#attributes, key, name, ownString(value));
  }

  text(value: string): void {
    this.#bits |= Is.WithText;
    this.indent(value);
  }

  indent(value: string): void {
    if (this.#isAfterText) this.#nodes[this.#count - 1] += value;
    else this.#nodes[this.#count++] = value;
    this.#isAfterText = true;
  }

  close(): void {
    const first = this.#first;
    if ((this.#bits & Is.Nil) === 0) (this.#nodes[first - 1] as OrderedElement).children = this.content();
    this.#count = first;
    this.#bits = this.#outer.pop() as number;
    this.#first = this.#outer.pop() as number;
    this.#isAfterText = false;
  }

  /** The innermost element's content, less the layout, unless there is text among the elements or no element at all. */
  content(): Content {
    const nodes = this.#nodes;
    const first = this.#first;
    if (this.#count === first) return [];
    if (this.#count === first + 1) {
      const only = nodes[first];
      return [typeof only === 'string' ? ownString(only) : only];
    }
    let keepsAll = (this.#bits & Is.Preserving) !== 0;
    for (let i = first; !keepsAll && (this.#bits & Is.WithText) !== 0 && i < this.#count; i++) {
      const node = nodes[i];
      keepsAll = typeof node === 'string' && !isBlank(node);
    }
    let end = first;
    for (let i = first; i < this.#count; i++) {
      const node = nodes[i];
      if (typeof node !== 'string') nodes[end++] = node;
      else if (keepsAll || (node[0] !== '\n' && !node.includes('\n'))) nodes[end++] = ownString(node);
    }
    return nodes.slice(first, end);
  }

  #preserve(preserves: boolean): void {
    this.#bits = preserves ? this.#bits | Is.Preserving : this.#bits & ~Is.Preserving;
  }
}

/** The ordered form: the one element, or the list of the top level if it holds anything else. */
export function toOrdered(range: Range, options: ObjectOptions): OrderedElement | Content {
  const builder = new OrderedBuilder(options);
  const texts = matcherFor(range, options, 'text');
  if (texts === undefined) visit(range, builder);
  else visitByPaths(range, builder, texts);
  builder.inherit(range.context);
  const top = builder.content();
  return top.length === 1 && typeof top[0] !== 'string' ? top[0] : top;
}
