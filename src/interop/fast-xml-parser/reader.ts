import { ownString } from '../../model/chars.js';
import { clip, XmlError } from '../../model/error.js';
import type { QName } from '../../model/name.js';
import { TextFlags } from '../../model/receiver.js';
import { localOf, prefixOf } from '../../model/written-names.js';
import { Cursor, Event } from '../../store/format/cursor.js';
import type { Range } from '../../store/store.js';
import { AttributeReader, type Source, safeKey } from './attributes.js';
import type { FxpSettings } from './options.js';
import { CompactShape, type FxpObject, type FxpShape, NO_SHAPE, OrderedShape } from './shapes.js';
import { guessValue } from './values.js';

/** What the caller's functions are told of an open element. */
interface Parent {
  readonly outer: Parent | undefined;
  readonly name: string;
  readonly jPath: string;
  readonly hasAttributes: boolean;
  /** Where its content goes. */
  readonly shape: FxpShape;
  /** Whether its parent has no node yet, and `updateTag` has left this one out. */
  readonly isFirstLeftOut: boolean;
}

const RESERVING_OPTIONS = ['textNodeName', 'attributesGroupName', 'commentPropName', 'cdataPropName'] as const;

/** Reads a range as fast-xml-parser reads text: where it breaks text, trims it, guesses types and names things. */
export class FxpReader {
  readonly #cursor: Cursor;
  readonly #declaration: string | undefined;
  readonly #settings: FxpSettings;
  readonly #source: Source;
  readonly #attributes: AttributeReader;
  readonly #keys = new Map<QName, string>();
  /** Without a function to tell, `#parent` stays at the top. */
  readonly #hasCallbacks: boolean;
  #parent: Parent;
  /** Whether the innermost element has no node yet. */
  #isEmpty = true;
  /** Neither the edge of an entity nor a comment that is left out breaks it. */
  #text = '';

  constructor(range: Range, settings: FxpSettings, source: Source, declaration = range.document?.declaration) {
    const { tagValueProcessor, attributeValueProcessor, updateTag, ignoreAttributes } = settings;
    const shape = settings.preserveOrder ? new OrderedShape(settings) : new CompactShape(settings);
    this.#cursor = new Cursor(range);
    this.#declaration = declaration;
    this.#settings = settings;
    this.#source = source;
    this.#attributes = new AttributeReader(settings, source);
    this.#hasCallbacks =
      typeof (tagValueProcessor ?? attributeValueProcessor ?? updateTag ?? ignoreAttributes) === 'function';
    this.#parent = { outer: undefined, name: '!xml', jPath: '', hasAttributes: false, shape, isFirstLeftOut: false };
  }

  read(): unknown {
    const cursor = this.#cursor;
    if (this.#declaration !== undefined && !this.#settings.ignoreDeclaration)
      this.#instruction('?xml', this.#declaration);
    for (let event = cursor.next(); event !== Event.None; event = cursor.next()) {
      if (event === Event.Text && cursor.flags & TextFlags.CDATA) this.#cdata(ownString(cursor.value));
      else if (event === Event.Text || event === Event.Space) this.#text += cursor.value;
      else if (event === Event.StartElement) this.#startElement();
      else if (event === Event.EndElement) this.#endElement();
      else if (event === Event.Instruction) this.#instruction(`?${cursor.target}`, cursor.value);
      else if (event === Event.Comment) this.#comment();
      else this.#text += cursor.textOf(event);
    }
    return this.#parent.shape.result();
  }

  #startElement(): void {
    const cursor = this.#cursor;
    const { element, depth } = cursor;
    const { maxNestedTags, transformTagName } = this.#settings;
    const key = this.#keys.get(element) ?? this.#keyOf(element);
    if (depth === 1) this.#text = '';
    else this.#flushText(false);
    if (maxNestedTags !== undefined && depth - 1 > maxNestedTags && !cursor.isSelfClosing) {
      throw new XmlError('limit-exceeded', `The depth of elements exceeds maxNestedTags, which is ${maxNestedTags}`);
    }
    // The library transforms the name of `<a/>` twice.
    const name = transformTagName && cursor.isSelfClosing ? safeKey(transformTagName(key), this.#settings) : key;
    const outer = this.#parent;
    if (!this.#hasCallbacks) {
      outer.shape.start(name, this.#attributes.ofElement(cursor, ''));
      return;
    }
    // The library puts the prefix before a name that may have it already.
    const prefix = prefixOf(element.qname);
    const step = prefix === '' ? key : `${prefix}:${key}`;
    const jPath = depth === 1 ? step : `${outer.jPath}.${step}`;
    this.#open(name, jPath, this.#attributes.ofElement(cursor, jPath));
  }

  #endElement(): void {
    this.#flushText(this.#isEmpty);
    if (this.#hasCallbacks) this.#close();
    else this.#parent.shape.end();
  }

  #keyOf(element: QName): string {
    const settings = this.#settings;
    const { removeNSPrefix, transformTagName, strictReservedNames } = settings;
    const name = removeNSPrefix ? localOf(element.qname) : element.qname;
    const key = safeKey(transformTagName ? transformTagName(name) : name, settings);
    const option = RESERVING_OPTIONS.find((reserving) => settings[reserving] === key);
    if (option !== undefined && (strictReservedNames || option === 'textNodeName')) {
      throw new XmlError('invalid-name', `The element "${clip(key)}" has the name that ${option} reserves`, {
        element,
      });
    }
    if (!transformTagName) this.#keys.set(element, key);
    return key;
  }

  /** Opens an element or an instruction, as `updateTag` wants it. */
  #open(key: string, jPath: string, given: FxpObject | undefined): void {
    const { updateTag } = this.#settings;
    const outer = this.#parent;
    let attributes = given;
    let verdict: string | boolean = true;
    if (updateTag !== undefined) {
      attributes ??= (this.#settings.preserveOrder ? Object.create(null) : {}) as FxpObject;
      verdict = updateTag(key, jPath, attributes as Record<string, string>);
      if (Object.keys(attributes).length === 0) attributes = undefined;
    }
    const name = typeof verdict === 'string' ? verdict : key;
    const shape = verdict === false ? NO_SHAPE : outer.shape;
    shape.start(name, attributes);
    const isFirstLeftOut = verdict === false && this.#isEmpty;
    this.#parent = { outer, name, jPath, hasAttributes: attributes !== undefined, shape, isFirstLeftOut };
    this.#isEmpty = true;
  }

  #close(): void {
    const { outer, shape, isFirstLeftOut } = this.#parent;
    shape.end();
    this.#parent = outer as Parent;
    this.#isEmpty = isFirstLeftOut;
  }

  #instruction(key: string, data: string): void {
    const { jPath } = this.#parent;
    this.#flushText(this.#isEmpty);
    if (this.#settings.ignorePiTags) return;
    this.#open(key, jPath, this.#attributes.ofInstruction(data, jPath));
    this.#add('');
    this.#close();
  }

  #comment(): void {
    const { commentPropName } = this.#settings;
    if (!commentPropName) return;
    this.#flushText(this.#isEmpty);
    this.#addNode(commentPropName, ownString(this.#cursor.value));
  }

  #cdata(text: string): void {
    const { cdataPropName } = this.#settings;
    this.#flushText(this.#isEmpty);
    const value = text === '' ? '' : this.#valueOf(text, false, true);
    if (cdataPropName) this.#addNode(cdataPropName, text);
    else this.#add(value === null ? '' : value);
  }

  #flushText(isLeaf: boolean): void {
    if (this.#text === '') return;
    const text = ownString(this.#source.tidy(this.#text));
    this.#text = '';
    const value = text === '' ? '' : this.#valueOf(text, this.#parent.hasAttributes, isLeaf);
    if (value !== '') this.#add(value);
  }

  #valueOf(text: string, hasAttributes: boolean, isLeaf: boolean): unknown {
    const { tagValueProcessor, parseTagValue, trimValues, numberParseOptions } = this.#settings;
    if (tagValueProcessor !== undefined) {
      const processed = tagValueProcessor(this.#parent.name, text, this.#parent.jPath, hasAttributes, isLeaf);
      if (processed !== text) return processed ?? text;
    }
    return parseTagValue && (trimValues || text.trim() === text) ? guessValue(text, numberParseOptions) : text;
  }

  #add(value: unknown): void {
    this.#parent.shape.value(value);
    this.#isEmpty = false;
  }

  #addNode(key: string, text: string): void {
    const { shape } = this.#parent;
    shape.start(key, undefined);
    this.#add(text);
    shape.end();
  }
}
