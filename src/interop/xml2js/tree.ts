import { ownString } from '../../model/chars.js';
import { clip, XmlError } from '../../model/error.js';
import { TextFlags } from '../../model/receiver.js';
import { localOf, prefixOf } from '../../model/written-names.js';
import { type Cursor, Event } from '../../store/format/cursor.js';
import { put } from '../../write/object/object-keys.js';
import { WrittenAttributes } from '../written-attributes.js';
import type { Xml2jsSettings } from './options.js';

type Node = Record<string, unknown>;
type Processors = readonly ((item: never, key: never) => unknown)[] | undefined;

const NAME_KEY = '#name';

interface Level {
  readonly parent: Level | undefined;
  readonly name: string;
  /** Worked out only for a validator. */
  readonly path: string;
  /** All but the text. */
  node: Node | undefined;
  text: string;
  /** Whether the text has CDATA, or more than white space. */
  hasContent: boolean;
}

function processed<Item>(processors: Processors, item: Item, key?: string): Item {
  let result: unknown = item;
  if (processors) for (const processor of processors) result = processor(result as never, key as never);
  return result as Item;
}

function isBlank(text: string): boolean {
  const first = text.charCodeAt(0);
  return !(first > 0x20 && first < 0x80) && text.trim() === '';
}

function isEmpty(value: unknown): boolean {
  return typeof value === 'object' && value !== null && Object.keys(value).length === 0;
}

function collapsed(text: string): string {
  return text.replace(/\s{2,}/g, ' ').trim();
}

/** Builds xml2js's result from the events at a cursor, as they become available. */
export class ResultTree {
  /** It is set when the root ends. Like that library, this looks no further. */
  result: { readonly value: unknown } | undefined = undefined;
  readonly #settings: Xml2jsSettings;
  readonly #written = new WrittenAttributes();
  /** Whether each node has its name, so that it can stand in its parent's list of children. */
  readonly #isOrdered: boolean;
  #level: Level | undefined = undefined;
  /** The text since the last markup, if runs of text are children too. */
  #run: string | undefined;

  constructor(settings: Xml2jsSettings) {
    this.#settings = settings;
    this.#isOrdered = Boolean(settings.explicitChildren && settings.preserveChildrenOrder);
    this.#run = this.#isOrdered && settings.charsAsChildren ? '' : undefined;
  }

  read(cursor: Cursor): void {
    for (let event = cursor.next(); event !== Event.None; event = cursor.next()) {
      if (event === Event.Text) {
        if (cursor.flags & TextFlags.CDATA) this.#cdata(cursor.value);
        else this.#text(cursor.value);
      } else if (event === Event.StartElement) {
        this.#startElement(cursor);
      } else if (event === Event.EndElement) {
        this.#endElement();
        if (this.result !== undefined) return;
      } else if (event === Event.SkippedEntity) {
        this.#text(cursor.textOf(event));
      } else if (event === Event.Instruction || (event === Event.Comment && cursor.value !== '')) {
        this.#endRun();
      }
    }
  }

  #text(text: string): void {
    const level = this.#level as Level;
    level.text += text;
    level.hasContent ||= !isBlank(text);
    if (this.#run !== undefined) this.#run += text;
  }

  #cdata(text: string): void {
    this.#endRun();
    this.#text(text);
    this.#endRun();
    if (text !== '') (this.#level as Level).hasContent = true;
  }

  #endRun(): void {
    const run = this.#run;
    if (!run) return;
    const { includeWhiteChars, normalize, charkey } = this.#settings;
    this.#run = '';
    // That library takes a backslash and an "n" for white space here.
    if (!includeWhiteChars && isBlank(run.replaceAll('\\n', ''))) return;
    this.#addChild(this.#level as Level, {
      [NAME_KEY]: '__text__',
      [charkey]: ownString(normalize ? collapsed(run) : run),
    });
  }

  #startElement(cursor: Cursor): void {
    const { ignoreAttrs, normalizeTags, tagNameProcessors, xmlns, attrkey, validator } = this.#settings;
    const { qname, uri, local } = cursor.element;
    const parent = this.#level;
    this.#endRun();
    let node = ignoreAttrs ? undefined : this.#attributes(cursor);
    const name = processed(tagNameProcessors, normalizeTags ? qname.toLowerCase() : qname);
    if (this.#isOrdered || xmlns) {
      node ??= {};
      if (this.#isOrdered) node[NAME_KEY] = name;
      if (xmlns) node[`${attrkey}ns`] = { uri, local };
    }
    const path = validator ? `${parent?.path ?? ''}/${name}` : '';
    this.#level = { parent, name, path, node, text: '', hasContent: false };
  }

  #attributes(cursor: Cursor): Node | undefined {
    const { attrkey, mergeAttrs, attrNameProcessors, attrValueProcessors, xmlns } = this.#settings;
    this.#written.read(cursor);
    const { names, uris, values, length } = this.#written;
    if (length === 0) return undefined;
    const attributes: Node = {};
    for (let i = 0; i < length; i++) {
      const name = names[i];
      const text = ownString(values[i]);
      const value = processed(attrValueProcessors, xmlns ? qualified(name, uris[i], text) : text, name);
      const key = processed(attrNameProcessors, name);
      if (mergeAttrs) this.#assign(attributes, key, value);
      else put(attributes, key, value);
    }
    if (mergeAttrs) return attributes;
    const node: Node = {};
    put(node, attrkey, attributes);
    return node;
  }

  #endElement(): void {
    const { validator, explicitChildren, mergeAttrs, explicitRoot } = this.#settings;
    this.#endRun();
    const level = this.#level as Level;
    const { parent, name } = level;
    this.#level = parent;
    let value = this.#valueOf(level);
    if (validator) {
      const siblings = parent?.node;
      value = validator(level.path, siblings && Object.hasOwn(siblings, name) ? siblings[name] : undefined, value);
    }
    if (explicitChildren && !mergeAttrs && typeof value === 'object' && value !== null) {
      if (!this.#isOrdered) value = this.#withChildrenApart(value as Node);
      else if (parent !== undefined) value = this.#listed(parent, value as Node);
    }
    if (parent === undefined) {
      this.result = { value: explicitRoot ? { [name]: value } : value };
    } else {
      parent.node ??= {};
      this.#assign(parent.node, name, value);
    }
  }

  #valueOf({ node, text, hasContent, name }: Level): unknown {
    const { trim, normalize, valueProcessors, charkey, explicitCharkey } = this.#settings;
    if (!hasContent) return node ?? this.#emptyTag(ownString(text));
    const value = processed(valueProcessors, ownString(normalize ? collapsed(text) : trim ? text.trim() : text), name);
    if (node === undefined && !explicitCharkey) return isEmpty(value) ? this.#emptyTag(undefined) : value;
    if (node !== undefined && Object.hasOwn(node, charkey)) {
      throw new XmlError('invalid-name', `"${clip(name)}" has text, and a child with the name that charkey reserves`);
    }
    // The text is the first key.
    const whole: Node = {};
    put(whole, charkey, value);
    if (node !== undefined) for (const key of Object.keys(node)) put(whole, key, node[key]);
    return whole;
  }

  #emptyTag(space: string | undefined): unknown {
    const { emptyTag } = this.#settings;
    return typeof emptyTag === 'function' ? emptyTag() : emptyTag === '' ? space : emptyTag;
  }

  #assign(node: Node, key: string, value: unknown): void {
    if (!Object.hasOwn(node, key)) {
      put(node, key, this.#settings.explicitArray ? [value] : value);
      return;
    }
    const earlier = node[key];
    if (Array.isArray(earlier)) earlier.push(value);
    else node[key] = [earlier, value];
  }

  #withChildrenApart(children: Node): Node {
    const { attrkey, charkey, childkey, charsAsChildren } = this.#settings;
    const node: Node = {};
    for (const key of charsAsChildren ? [attrkey] : [attrkey, charkey]) {
      if (!Object.hasOwn(children, key)) continue;
      put(node, key, children[key]);
      delete children[key];
    }
    if (Object.getOwnPropertyNames(children).length > 0) put(node, childkey, children);
    return node;
  }

  /** Adds a node to its parent's list, and gives what stands under its name. */
  #listed(parent: Level, node: Node): unknown {
    const { charkey, explicitCharkey } = this.#settings;
    const { [NAME_KEY]: _name, ...rest } = node;
    this.#addChild(parent, node);
    return !explicitCharkey && Object.hasOwn(rest, charkey) && Object.keys(rest).length === 1 ? rest[charkey] : rest;
  }

  #addChild(level: Level, child: Node): void {
    const node = level.node as Node;
    const { childkey } = this.#settings;
    if (!Object.hasOwn(node, childkey)) put(node, childkey, []);
    (node[childkey] as Node[]).push(child);
  }
}

/** An attribute as sax gives it with namespaces on. */
function qualified(name: string, uri: string, value: string): unknown {
  const isDefault = name === 'xmlns';
  return { name, value, prefix: isDefault ? name : prefixOf(name), local: isDefault ? '' : localOf(name), uri };
}
