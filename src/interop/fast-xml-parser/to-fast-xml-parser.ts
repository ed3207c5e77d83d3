import { rangeOf, type StreamBuffer } from '../../buffer/stream-buffer.js';
import { XmlError } from '../../model/error.js';
import { TextFlags } from '../../model/receiver.js';
import { isDeclaration, localOf, PREDEFINED_ENTITIES } from '../../model/written-names.js';
import { Cursor, Event } from '../../store/format/cursor.js';
import type { Range } from '../../store/store.js';
import { put } from '../../write/object/object-keys.js';
import { WrittenAttributes } from '../written-attributes.js';
import { type FastXmlParserOptions, type FxpSettings, fxpSettings } from './options.js';
import { CompactShape, type FxpObject, type FxpShape, OrderedShape } from './shapes.js';
import { guessValue } from './values.js';

/** Keys that fast-xml-parser gives two leading underscores. */
const RENAMED = new Set([
  'hasOwnProperty',
  'toString',
  'valueOf',
  '__defineGetter__',
  '__defineSetter__',
  '__lookupGetter__',
  '__lookupSetter__',
]);

/** In an instruction's data: a word, and the quoted value that makes it an attribute. */
const PSEUDO_ATTRIBUTE = /([^\s=]+)(?:\s*=\s*(?:"([^"]*)"|'([^']*)'))?/g;

function keyOf(name: string): string {
  return RENAMED.has(name) ? `__${name}` : name;
}

function pseudoAttributesOf(data: string): { names: string[]; values: string[]; length: number } {
  const pairs = [...data.matchAll(PSEUDO_ATTRIBUTE)].filter((match) => (match[2] ?? match[3]) !== undefined);
  const values = pairs.map((match) =>
    (match[2] ?? match[3]).replace(/&(\w+);/g, (reference, name) => PREDEFINED_ENTITIES.get(name) ?? reference),
  );
  return { names: pairs.map((match) => match[1]), values, length: pairs.length };
}

/** Reads a range as fast-xml-parser reads text: where it breaks text, trims it, guesses types and names things. */
class FxpReader {
  readonly #cursor: Cursor;
  readonly #settings: FxpSettings;
  readonly #shape: FxpShape;
  readonly #written = new WrittenAttributes();
  /** By depth, the path that an `ignoreAttributes` function is given. */
  readonly #paths: string[] = [''];
  /** Comments and the edges of entities do not break it. */
  #text = '';

  constructor(range: Range, settings: FxpSettings) {
    this.#cursor = new Cursor(range);
    this.#settings = settings;
    this.#shape = settings.preserveOrder ? new OrderedShape(settings) : new CompactShape(settings);
  }

  read(declaration: string | undefined): unknown {
    const cursor = this.#cursor;
    if (declaration !== undefined && !this.#settings.ignoreDeclaration) this.#instruction('xml', declaration);
    for (let event = cursor.next(); event !== Event.None; event = cursor.next()) {
      if (event === Event.Text && cursor.flags & TextFlags.CDATA) this.#cdata(cursor.value);
      else if (event === Event.Text || event === Event.Space) this.#text += cursor.value;
      else if (event === Event.StartElement) this.#startElement();
      else if (event === Event.EndElement) this.#endElement();
      else if (event === Event.Instruction) this.#instruction(cursor.target, cursor.value);
      else if (event === Event.Binary) this.#text += cursor.base64;
      else if (event === Event.SkippedEntity) this.#text += `&${cursor.value};`;
    }
    return this.#shape.result();
  }

  #startElement(): void {
    const { element, depth } = this.#cursor;
    const { removeNSPrefix, ignoreAttributes, textNodeName, attributesGroupName } = this.#settings;
    const name = keyOf(removeNSPrefix ? element.local : element.qname);
    if (name === textNodeName || name === attributesGroupName) {
      const option = name === textNodeName ? 'textNodeName' : 'attributesGroupName';
      throw new XmlError('invalid-name', `The element "${name}" has the name that ${option} reserves`, { element });
    }
    if (depth === 1) this.#text = '';
    else this.#flushText();
    if (typeof ignoreAttributes === 'function') {
      // The library puts the prefix before a name that may have it already.
      const step = element.prefix === '' ? name : `${element.prefix}:${name}`;
      this.#paths[depth] = depth === 1 ? step : `${this.#paths[depth - 1]}.${step}`;
    }
    if (ignoreAttributes !== true) this.#written.read(this.#cursor);
    this.#shape.start(name, this.#attributes(this.#written));
  }

  #endElement(): void {
    this.#flushText();
    this.#shape.end();
  }

  #instruction(target: string, data: string): void {
    this.#flushText();
    const attributes =
      this.#settings.ignoreAttributes === true ? undefined : this.#attributes(pseudoAttributesOf(data));
    this.#shape.start(`?${target}`, attributes);
    this.#shape.value('');
    this.#shape.end();
  }

  #cdata(value: string): void {
    this.#flushText();
    this.#addValue(value);
  }

  #flushText(): void {
    if (this.#text === '') return;
    const text = this.#settings.trimValues ? this.#text.trim() : this.#text;
    this.#text = '';
    if (text !== '') this.#addValue(text);
  }

  #addValue(text: string): void {
    const { parseTagValue, trimValues } = this.#settings;
    this.#shape.value(parseTagValue && (trimValues || text.trim() === text) ? guessValue(text) : text);
  }

  #attributes({
    names,
    values,
    length,
  }: Pick<WrittenAttributes, 'names' | 'values' | 'length'>): FxpObject | undefined {
    const { removeNSPrefix, attributeNamePrefix, trimValues, parseAttributeValue } = this.#settings;
    let attributes: FxpObject | undefined;
    for (let i = 0; i < length; i++) {
      if (removeNSPrefix && isDeclaration(names[i])) continue;
      const name = removeNSPrefix ? localOf(names[i]) : names[i];
      if (this.#isIgnored(name)) continue;
      const value = trimValues ? values[i].trim() : values[i];
      attributes ??= {};
      put(attributes, keyOf(attributeNamePrefix + name), parseAttributeValue ? guessValue(value) : value);
    }
    return attributes;
  }

  #isIgnored(name: string): boolean {
    const ignored = this.#settings.ignoreAttributes;
    if (typeof ignored === 'function') return ignored(name, this.#paths[this.#cursor.depth]);
    if (!Array.isArray(ignored)) return false;
    return ignored.some((pattern) => (typeof pattern === 'string' ? pattern === name : pattern.test(name)));
  }
}

/**
 * What `new XMLParser(options).parse(xml)` returns, with the same defaults. An option that is not supported is refused
 * by name. The root of a subtree declares the namespaces that it inherited.
 */
// biome-ignore lint/suspicious/noExplicitAny: that library returns any, and code written for it must still compile.
export function toFastXmlParser(buffer: StreamBuffer, options?: FastXmlParserOptions): any {
  const range = rangeOf(buffer);
  return new FxpReader(range, fxpSettings(options)).read(range.document?.declaration);
}
