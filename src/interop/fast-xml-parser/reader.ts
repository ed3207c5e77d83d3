import { ownString } from '../../model/chars.js';
import { clip, XmlError } from '../../model/error.js';
import type { QName } from '../../model/name.js';
import { TextFlags } from '../../model/receiver.js';
import { localOf, prefixOf } from '../../model/written-names.js';
import { Cursor, Event } from '../../store/format/cursor.js';
import { NO_ID, type RecordVisitor, visitCommonRecords } from '../../store/format/visit.js';
import type { Range } from '../../store/store.js';
import { WrittenAttributes } from '../written-attributes.js';
import { AttributeReader, KeyCache, type Source, safeKey } from './attributes.js';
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

const LOCAL_NAMES = new KeyCache(localOf);

function reservingOption(key: string, settings: FxpSettings): string | undefined {
  if (key === settings.textNodeName) return 'textNodeName';
  if (key === settings.attributesGroupName) return 'attributesGroupName';
  if (key === settings.commentPropName) return 'commentPropName';
  return key === settings.cdataPropName ? 'cdataPropName' : undefined;
}

/** Reads a range as fast-xml-parser reads text: where it breaks text, trims it, guesses types and names things. */
export class FxpReader implements RecordVisitor {
  readonly #cursor: Cursor;
  readonly #declaration: string | undefined;
  readonly #settings: FxpSettings;
  readonly #source: Source;
  readonly #attributes: AttributeReader;
  readonly #written = new WrittenAttributes();
  /** By id, the names of elements and their keys. */
  readonly #names: QName[] = [];
  readonly #keys: string[] = [];
  /** Without a function to tell, `#parent` stays at the top. */
  readonly #hasCallbacks: boolean;
  #parent: Parent;
  /** Whether the innermost element has no node yet. */
  #isEmpty = true;
  /** Neither the edge of an entity nor a comment that is left out breaks it. */
  #text = '';
  #depth = 0;
  /** The start tag that is being read. */
  #key = '';
  #jPath = '';
  #gathered: FxpObject | undefined = undefined;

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
      else if (event === Event.StartElement) this.#startElement();
      else if (event === Event.EndElement) this.close();
      else if (event === Event.Instruction) this.#instruction(`?${cursor.target}`, cursor.value);
      else if (event === Event.Comment) this.#comment();
      else this.#text += event === Event.Space ? cursor.value : cursor.textOf(event);
      if (cursor.depth > 0) visitCommonRecords(cursor, this, true);
    }
    return this.#parent.shape.result();
  }

  open(element: QName, id: number): void {
    this.#key = id !== NO_ID && this.#names[id] === element ? this.#keys[id] : this.#keyOf(element, id);
    if (++this.#depth === 1) this.#text = '';
    else this.#flushText(false);
    this.#gathered = undefined;
    if (!this.#hasCallbacks) return;
    // The library puts the prefix before a name that may have it already.
    const prefix = prefixOf(element.qname);
    const step = prefix === '' ? this.#key : `${prefix}:${this.#key}`;
    this.#jPath = this.#depth === 1 ? step : `${this.#parent.jPath}.${step}`;
  }

  attribute({ qname }: QName, _id: number, value: string): void {
    if (this.#settings.ignoreAttributes !== true) this.#gather(qname, value);
  }

  opened(isSelfClosing: boolean): void {
    const { maxNestedTags, transformTagName } = this.#settings;
    if (maxNestedTags !== undefined && this.#depth - 1 > maxNestedTags && !isSelfClosing) {
      throw new XmlError('limit-exceeded', `The depth of elements exceeds maxNestedTags, which is ${maxNestedTags}`);
    }
    // The library transforms the name of `<a/>` twice.
    const key = transformTagName && isSelfClosing ? safeKey(transformTagName(this.#key), this.#settings) : this.#key;
    const attributes = this.#attributes.grouped(this.#gathered);
    if (this.#hasCallbacks) this.#enter(key, this.#jPath, attributes);
    else this.#parent.shape.start(key, attributes);
  }

  text(value: string): void {
    this.#text += value;
  }

  indent(value: string): void {
    if (this.#text !== '' || !this.#settings.trimValues) this.#text += value;
  }

  close(): void {
    this.#flushText(this.#isEmpty);
    this.#depth--;
    if (this.#hasCallbacks) this.#leave();
    else this.#parent.shape.end();
  }

  #startElement(): void {
    const cursor = this.#cursor;
    const written = this.#written;
    this.open(cursor.element, NO_ID);
    if (this.#settings.ignoreAttributes !== true) written.read(cursor);
    for (let i = 0; i < written.length; i++) this.#gather(written.names[i], written.values[i]);
    this.opened(cursor.isSelfClosing);
  }

  #gather(name: string, value: string): void {
    this.#gathered = this.#attributes.add(this.#gathered, name, this.#source.tidy(value), this.#jPath);
  }

  #keyOf(element: QName, id: number): string {
    const settings = this.#settings;
    const { removeNSPrefix, transformTagName, strictReservedNames } = settings;
    const name = removeNSPrefix ? LOCAL_NAMES.of(element.qname) : element.qname;
    const key = safeKey(transformTagName ? transformTagName(name) : name, settings);
    const option = reservingOption(key, settings);
    if (option !== undefined && (strictReservedNames || option === 'textNodeName')) {
      throw new XmlError('invalid-name', `The element "${clip(key)}" has the name that ${option} reserves`, {
        element,
      });
    }
    if (id !== NO_ID && !transformTagName) {
      this.#names[id] = element;
      this.#keys[id] = key;
    }
    return key;
  }

  /** Opens an element or an instruction, as `updateTag` wants it. */
  #enter(key: string, jPath: string, given: FxpObject | undefined): void {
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

  #leave(): void {
    const { outer, shape, isFirstLeftOut } = this.#parent;
    shape.end();
    this.#parent = outer as Parent;
    this.#isEmpty = isFirstLeftOut;
  }

  #instruction(key: string, data: string): void {
    const { jPath } = this.#parent;
    this.#flushText(this.#isEmpty);
    if (this.#settings.ignorePiTags) return;
    this.#enter(key, jPath, this.#attributes.ofInstruction(data, jPath));
    this.#add('');
    this.#leave();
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
