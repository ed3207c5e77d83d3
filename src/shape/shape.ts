import { type Infer, provideDecoders, type Shape, type ShapeLike } from '../buffer/decoder.js';
import type { StreamBuffer } from '../buffer/stream-buffer.js';
import { clip } from '../model/error.js';
import type { QName } from '../model/name.js';
import { type OptionNames, refuseUnknownOptions } from '../model/options.js';
import { ShapeDecoder } from './decoder.js';
import type { Definition, StandardSchema } from './definition.js';
import { BIGINT, BOOLEAN, BYTES, DATE, INTEGER, NUMBER, QNAME, STRING, type ValueType } from './lexical.js';

/** The last argument of `object`. */
export interface ObjectShapeOptions {
  /** Refuses child elements and attributes that no field reads. */
  strict?: boolean;
}

type Fields = { readonly [field: string]: ShapeLike };

const OBJECT_OPTIONS: OptionNames<ObjectShapeOptions> = { strict: true };

class Declared<Value> implements Shape<Value> {
  declare readonly '~value': () => Value;
  readonly definition: Definition;

  static {
    provideDecoders((shape, settings, inStream) => new ShapeDecoder(definitionOf(shape), settings, inStream));
  }

  constructor(definition: Definition) {
    this.definition = definition;
  }
}

function isRecord(value: unknown): value is Fields {
  return Object.prototype.toString.call(value) === '[object Object]' && !(value instanceof Declared);
}

function definitionOf(like: ShapeLike, what = 'A shape'): Definition {
  if (like instanceof Declared) return like.definition;
  if (typeof like === 'string') return { kind: 'value', path: like, type: STRING };
  if (isRecord(like) && !('~standard' in like)) return definitionOf(object(like));
  const advice = '~standard' in Object(like) ? '; give a schema to checked()' : '';
  throw new TypeError(
    `${what} must be a path, a record of shapes, or what a function such as integer() gives${advice}`,
  );
}

function checkPath(path: string): string {
  if (typeof path !== 'string') throw new TypeError('A path must be a string');
  return path;
}

function value<Value>(path: string, type: ValueType): Shape<Value> {
  return new Declared({ kind: 'value', path: checkPath(path), type });
}

/** The exact text of the one match. */
export function string(path: string): Shape<string> {
  return value(path, STRING);
}

/** An `xs:integer` that a number holds exactly. */
export function integer(path: string): Shape<number> {
  return value(path, INTEGER);
}

/** An `xs:double` or `xs:decimal`: `1.5`, `-2E3`, `INF` or `NaN`. */
export function number(path: string): Shape<number> {
  return value(path, NUMBER);
}

/** An `xs:integer` of any size. */
export function bigint(path: string): Shape<bigint> {
  return value(path, BIGINT);
}

/** An `xs:boolean`: `true`, `false`, `1` or `0`. */
export function boolean(path: string): Shape<boolean> {
  return value(path, BOOLEAN);
}

/** An `xs:dateTime`, or the start of an `xs:date`. With no time zone it is taken as UTC. */
export function date(path: string): Shape<Date> {
  return value(path, DATE);
}

/** An `xs:base64Binary`. */
export function bytes(path: string): Shape<Uint8Array> {
  return value(path, BYTES);
}

/** An `xs:QName`, whose prefix means what it does at the match. */
export function qname(path: string): Shape<QName> {
  return value(path, QNAME);
}

/** The one matching element as a buffer: a mark from `decode`, and an independent copy from `split`. */
export function subtree(path: string): Shape<StreamBuffer> {
  return new Declared({ kind: 'subtree', path: checkPath(path) });
}

/** A record, whose fields' paths start here. */
export function object<Like extends Fields>(fields: Like, options?: ObjectShapeOptions): Shape<Infer<Like>>;
/** A record, whose fields' paths start at the one match. */
export function object<Like extends Fields>(
  path: string,
  fields: Like,
  options?: ObjectShapeOptions,
): Shape<Infer<Like>>;
export function object(...all: unknown[]): Shape {
  const path = typeof all[0] === 'string' ? (all.shift() as string) : undefined;
  const [fields, options] = all as [Fields, ObjectShapeOptions | undefined];
  if (!isRecord(fields)) throw new TypeError('object() needs a record of fields');
  refuseUnknownOptions('object', options, OBJECT_OPTIONS);
  const keys = Object.keys(fields);
  const definitions = keys.map((key) => definitionOf(fields[key], `The field "${clip(key)}"`));
  return new Declared({ kind: 'object', path, keys, fields: definitions, isStrict: Boolean(options?.strict) });
}

/** An array with an item for each match. The item's paths start there, so `'.'` is the match's text. */
export function list<Like extends ShapeLike>(path: string, item: Like): Shape<Infer<Like>[]> {
  return new Declared({ kind: 'list', path: checkPath(path), inner: definitionOf(item, 'The item of a list') });
}

/** `undefined` where nothing matches, and `null` for an element with `xsi:nil="true"`. */
export function optional<Like extends ShapeLike>(shape: Like): Shape<Infer<Like> | null | undefined> {
  return new Declared({ kind: 'optional', inner: definitionOf(shape) });
}

/** What a Standard Schema, such as one of zod or valibot, makes of a shape's value. */
export function checked<Output>(shape: ShapeLike, schema: StandardSchema<Output>): Shape<Output> {
  if (typeof schema?.['~standard']?.validate !== 'function') throw new TypeError('checked() needs a Standard Schema');
  return new Declared({ kind: 'checked', inner: definitionOf(shape), schema });
}

/** The shape that a function gives when it is first needed, so that a shape can refer to itself. */
export function lazy<Like extends ShapeLike>(get: () => Like): Shape<Infer<Like>> {
  if (typeof get !== 'function') throw new TypeError('lazy() needs a function that gives a shape');
  let definition: Definition | undefined;
  const resolve = (): Definition => {
    definition ??= definitionOf(get());
    return definition;
  };
  return new Declared({ kind: 'lazy', resolve });
}
