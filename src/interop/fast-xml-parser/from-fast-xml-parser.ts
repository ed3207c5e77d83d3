import type { StreamBuffer } from '../../buffer/stream-buffer.js';
import { clip, XmlError } from '../../model/error.js';
import { warnOfUnknownOptions } from '../../model/options.js';
import { TextFlags } from '../../model/receiver.js';
import { ATTRIBUTE_ESCAPERS } from '../../write/escape.js';
import { readDeclaration } from '../prolog.js';
import { type ForeignAttribute, TagBuilder } from '../tag-builder.js';
import {
  ATTRIBUTES_KEY,
  type FastXmlParserOptions,
  type FxpSettings,
  fxpSettings,
  SHAPE_OPTIONS,
  SOURCE_OPTIONS,
} from './options.js';

/** The options with which the ordered form was made. Only those that name its keys matter. */
export interface FromFastXmlParserOptions extends FastXmlParserOptions {
  cdataPropName?: string | false;
  commentPropName?: string | false;
}

interface OrderedNode {
  readonly key: string;
  readonly content: unknown;
  readonly attributes: object;
}

function notOrdered(why: string): TypeError {
  return new TypeError(`fromFastXmlParser needs the form that preserveOrder: true gives, but ${why}`);
}

function nodeOf(node: unknown): OrderedNode {
  if (typeof node !== 'object' || node === null) throw notOrdered('a node is not an object');
  const fields = node as Record<string, object | undefined>;
  const keys = Object.keys(node).filter((key) => key !== ATTRIBUTES_KEY);
  if (keys.length !== 1) throw notOrdered(`a node has ${keys.length} names`);
  return { key: keys[0], content: fields[keys[0]], attributes: fields[ATTRIBUTES_KEY] ?? {} };
}

function childrenOf({ key, content }: OrderedNode): readonly unknown[] {
  if (!Array.isArray(content)) throw notOrdered(`the content of "${clip(key)}" is not an array`);
  return content;
}

function stringOf(value: unknown, key: string): string {
  if (['string', 'number', 'boolean', 'bigint'].includes(typeof value)) return String(value);
  throw notOrdered(`the value of "${clip(key)}" is not a string, a number or a boolean`);
}

/** The text in a comment or a CDATA section. */
function textIn(node: OrderedNode): string {
  return childrenOf(node)
    .map((child) => stringOf(nodeOf(child).content, node.key))
    .join('');
}

function pseudoAttributes(attributes: readonly ForeignAttribute[]): string {
  return attributes.map(({ written, value }) => `${written}="${ATTRIBUTE_ESCAPERS['1.0'].escape(value)}"`).join(' ');
}

class OrderedReader {
  readonly #builder = new TagBuilder();
  readonly #options: FxpSettings;

  constructor(options: FxpSettings) {
    this.#options = options;
  }

  read(nodes: readonly unknown[]): StreamBuffer {
    const first = nodes.length > 0 ? nodeOf(nodes[0]) : undefined;
    const isDeclared = first?.key === '?xml';
    this.#builder.startDocument(isDeclared ? readDeclaration(this.#declaration(first)) : {});
    const open = [{ nodes, index: isDeclared ? 1 : 0 }];
    const ancestors = new Set([nodes]);
    for (let level = open.at(-1); level !== undefined; level = open.at(-1)) {
      if (level.index === level.nodes.length) {
        open.pop();
        ancestors.delete(level.nodes);
        if (open.length > 0) this.#builder.endElement();
        continue;
      }
      const children = this.#node(nodeOf(level.nodes[level.index++]));
      if (children === undefined) continue;
      if (ancestors.has(children)) throw notOrdered('an element contains itself');
      ancestors.add(children);
      open.push({ nodes: children, index: 0 });
    }
    return this.#builder.finish();
  }

  /** Records a node. If it is an element, it is left open and its children are returned. */
  #node(node: OrderedNode): readonly unknown[] | undefined {
    const { textNodeName, cdataPropName, commentPropName } = this.#options;
    const builder = this.#builder;
    const { key } = node;
    if (key === textNodeName) builder.text(stringOf(node.content, key));
    else if (key === cdataPropName) builder.text(textIn(node), TextFlags.CDATA);
    else if (key === commentPropName) builder.comment(textIn(node));
    else if (key.startsWith('?')) builder.processingInstruction(key.slice(1), pseudoAttributes(this.#attributes(node)));
    else return this.#startElement(node);
    return undefined;
  }

  #startElement(node: OrderedNode): readonly unknown[] {
    const children = childrenOf(node);
    try {
      this.#builder.startTag({ written: node.key }, this.#attributes(node));
    } catch (error) {
      if (!(error instanceof XmlError) || error.code !== 'undeclared-prefix') throw error;
      throw new XmlError(error.code, `${error.reason}; fast-xml-parser keeps xmlns only with ignoreAttributes: false`);
    }
    return children;
  }

  #attributes({ attributes }: OrderedNode): ForeignAttribute[] {
    const { attributeNamePrefix: prefix } = this.#options;
    return Object.entries(attributes).map(([key, value]) => ({
      written: key.startsWith(prefix) ? key.slice(prefix.length) : key,
      value: stringOf(value, key),
    }));
  }

  /** The version may have been ignored, or have become the number 1. */
  #declaration(node: OrderedNode): string {
    const given = new Map(this.#attributes(node).map(({ written, value }) => [written, value]));
    given.set('version', given.get('version') === '1.1' ? '1.1' : '1.0');
    const present = ['version', 'encoding', 'standalone'].filter((written) => given.has(written));
    return pseudoAttributes(present.map((written) => ({ written, value: given.get(written) as string })));
  }
}

/**
 * A buffer from what fast-xml-parser gives with `preserveOrder: true`. Pass the options that the parser had. With one
 * root it is a document, and otherwise a fragment.
 */
export function fromFastXmlParser(ordered: readonly unknown[], options: FromFastXmlParserOptions = {}): StreamBuffer {
  if (!Array.isArray(ordered)) throw notOrdered('this is not an array');
  warnOfUnknownOptions('fromFastXmlParser', options, SHAPE_OPTIONS, SOURCE_OPTIONS);
  return new OrderedReader(fxpSettings(options)).read(ordered);
}
