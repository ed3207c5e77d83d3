import type { PathOptions } from '../path/compile.js';
import type { EnclosingElement } from '../path/finder.js';
import type { Cursor } from '../store/format/cursor.js';
import type { Range } from '../store/store.js';

/** A declaration of a value to read from XML. The functions of `xml-stream-buffer/shape` make them. */
export interface Shape<Value = unknown> {
  /** Only the compiler sees this. */
  readonly '~value': () => Value;
}

/** A shape; or a path, which stands for `string(path)`; or a record of these, which stands for `object(record)`. */
export type ShapeLike = Shape | string | { readonly [field: string]: ShapeLike };

/** The type of a shape's value. */
export type Infer<Like> =
  Like extends Shape<infer Value>
    ? Value
    : Like extends string
      ? string
      : { -readonly [Field in keyof Like]: Infer<Like[Field]> };

/** @internal */
export interface DecodeSettings extends PathOptions {
  xmlns?: boolean;
}

/** @internal A shape that is ready to read with. */
export interface Decoder {
  /** Whether `record` needs its parent. */
  readonly readsAncestors: boolean;
  /** The value for a buffer. */
  range(range: Range): unknown;
  /** The value for the whole element at a stream's cursor. It reads through the end tag. */
  record(cursor: Cursor, parent: EnclosingElement | undefined): unknown;
}

type Provider = (shape: ShapeLike, settings: DecodeSettings, inStream: boolean) => Decoder;

let provider: Provider | undefined;

/** @internal The code that decodes comes with the shapes, so that a bundle with none does not carry it. */
export function provideDecoders(make: Provider): void {
  provider = make;
}

/** @internal It throws for a path that is wrong, or that needs more than a stream holds. */
export function decoderOf(shape: ShapeLike, settings: DecodeSettings | undefined, inStream: boolean): Decoder {
  if (provider === undefined)
    throw new TypeError('Expected a shape; make one with object() of xml-stream-buffer/shape');
  return provider(shape, settings ?? {}, inStream);
}
