import { ownString } from './chars.js';
import { type QName, qname } from './name.js';

/** The types that a DTD can give an attribute, in the order of their numbers in the stored form. */
export const ATTRIBUTE_TYPES = [
  'CDATA',
  'ID',
  'IDREF',
  'IDREFS',
  'ENTITY',
  'ENTITIES',
  'NMTOKEN',
  'NMTOKENS',
  'NOTATION',
  'ENUMERATION',
] as const;

/** An attribute's type in the DTD. An undeclared attribute is `'CDATA'`. */
export type AttributeType = (typeof ATTRIBUTE_TYPES)[number];

/** A schema type that a validator gave to an element or attribute. The parser gives none. */
export interface TypeAnnotation {
  readonly name: QName;
  /** Whether the type is simple or has simple content. Space is never stripped from such an element. */
  readonly simple: boolean;
}

/** What is known of an attribute beyond its name and value. */
export interface AttributeDetails {
  /** Its type in the DTD; `'CDATA'` when absent. */
  readonly type?: AttributeType;
  /** Whether the value came from a default in the DTD. */
  readonly defaulted?: boolean;
  readonly annotation?: TypeAnnotation;
  /** Where, in the value, references to skipped entities begin. Each stays in the value as `&name;`. */
  readonly skippedEntities?: readonly number[];
}

/** One attribute, as a value that can be kept. */
export interface Attribute extends AttributeDetails {
  readonly name: QName;
  readonly value: string;
}

/** The attributes of a start tag, less its `xmlns` declarations. It is a reused view, valid until the next event. */
export interface Attributes {
  readonly length: number;
  /** The type annotation of the element itself. It travels here so that filters pass it on without knowing. */
  readonly elementAnnotation?: TypeAnnotation | undefined;
  name(index: number): QName;
  value(index: number): string;
  /** The value of the attribute with this local name and namespace (none by default), or `undefined`. */
  get(local: string, uri?: string): string | undefined;
  /** The attribute's type, annotation and so on, or `undefined` when it is plain CDATA as written. */
  details?(index: number): AttributeDetails | undefined;
}

/** What producers accept as attributes: a view, a list, or a record from name to value. */
export type AttributesInit = Attributes | readonly Attribute[] | Readonly<Record<string, string>>;

/** `Attributes.get` for any view. */
function findAttribute(attributes: Attributes, local: string, uri: string): string | undefined {
  for (let i = 0; i < attributes.length; i++) {
    const name = attributes.name(i);
    if (name.local === local && name.uri === uri) return attributes.value(i);
  }
  return undefined;
}

/** The error for an index that a view does not have. */
export function noSuchAttribute(index: number, length: number): RangeError {
  return new RangeError(`There is no attribute at index ${index}: the element has ${length}`);
}

class AttributeList implements Attributes {
  readonly #list: readonly Attribute[];
  readonly length: number;
  readonly elementAnnotation: TypeAnnotation | undefined;

  constructor(list: readonly Attribute[], elementAnnotation: TypeAnnotation | undefined) {
    this.#list = list;
    this.length = list.length;
    this.elementAnnotation = elementAnnotation;
  }

  name(index: number): QName {
    return this.#at(index).name;
  }

  value(index: number): string {
    return this.#at(index).value;
  }

  get(local: string, uri = ''): string | undefined {
    return findAttribute(this, local, uri);
  }

  details(index: number): AttributeDetails | undefined {
    const { name: _name, value: _value, ...details } = this.#at(index);
    return Object.keys(details).length === 0 ? undefined : details;
  }

  #at(index: number): Attribute {
    const attribute = this.#list[index];
    if (attribute === undefined) throw noSuchAttribute(index, this.length);
    return attribute;
  }
}

export const NO_ATTRIBUTES: Attributes = Object.freeze(new AttributeList([], undefined));

function isView(init: AttributesInit): init is Attributes {
  return typeof (init as Attributes).value === 'function';
}

/** Whether attributes were given as a record from name to value. */
export function isRecord(init: AttributesInit | undefined): init is Readonly<Record<string, string>> {
  return typeof init === 'object' && init !== null && !Array.isArray(init) && !isView(init);
}

/** Copies attributes into a list that outlives the event. */
export function listAttributes(init: AttributesInit): Attribute[] {
  if (Array.isArray(init)) return [...init];
  if (!isView(init)) return Object.entries(init).map(([name, value]) => ({ name: qname(name), value }));
  return Array.from({ length: init.length }, (_, i) => ({
    ...init.details?.(i),
    name: init.name(i),
    value: ownString(init.value(i)),
  }));
}

/** Makes `Attributes` that stay valid, from a record, a list, or the view of a live event. */
export function attributesOf(init: AttributesInit, elementAnnotation?: TypeAnnotation): Attributes {
  return new AttributeList(
    listAttributes(init),
    elementAnnotation ?? (isView(init) ? init.elementAnnotation : undefined),
  );
}

/** A view as it is, and anything else as a view. */
export function toAttributes(init: AttributesInit | undefined): Attributes {
  if (init === undefined || init === null) return NO_ATTRIBUTES;
  return isView(init) ? init : attributesOf(init);
}

/** The `xml:` attributes, as pairs of local name and value; `undefined` if there are none. */
export function xmlAttributesOf(attributes: Attributes): [string, string][] | undefined {
  let pairs: [string, string][] | undefined;
  for (let i = 0; i < attributes.length; i++) {
    const { prefix, local } = attributes.name(i);
    if (prefix !== 'xml') continue;
    pairs ??= [];
    pairs.push([local, attributes.value(i)]);
  }
  return pairs;
}
