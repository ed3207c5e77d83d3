import {
  type AttributeDetails,
  type Attributes,
  noSuchAttribute,
  type TypeAnnotation,
} from '../../model/attributes.js';
import type { QName } from '../../model/name.js';
import { readField } from './records.js';

/** What the view reads from: the block that a cursor is in. */
interface Source {
  readonly bytes: Uint8Array;
  readonly names: readonly QName[];
  content(end: number): string;
}

/** Details by attribute index plus one. Entry 0 holds the element's annotation. */
export type TagDetails = (AttributeDetails | undefined)[];

/** The attributes of a start tag, read in place. A value becomes a string only when it is asked for. */
export class StoredAttributes implements Attributes {
  readonly #source: Source;
  #length = 0;
  #fields = 0;
  #width = 1;
  #char = 0;
  #details: TagDetails | undefined = undefined;

  constructor(source: Source) {
    this.#source = source;
  }

  get length(): number {
    return this.#length;
  }

  get elementAnnotation(): TypeAnnotation | undefined {
    return this.#details?.[0]?.annotation;
  }

  name(index: number): QName {
    return this.#source.names[this.#read(this.#fieldOf(index))];
  }

  /** It repeats `#read` and `valueStart`, because calling them slows the benchmark's jobs `push` and `pull`. */
  value(index: number): string {
    const field = this.#fieldOf(index);
    const source = this.#source;
    const { bytes } = source;
    const width = this.#width;
    const char = this.#char;
    const end = char + (width === 1 ? bytes[field + 1] : readField(bytes, field + width, width));
    const start = index === 0 ? 0 : width === 1 ? bytes[field - 1] : readField(bytes, field - width, width);
    return source.content(end).substring(char + start, end);
  }

  get(local: string, uri = ''): string | undefined {
    for (let i = 0; i < this.#length; i++) {
      const name = this.name(i);
      if (name.local === local && name.uri === uri) return this.value(i);
    }
    return undefined;
  }

  details(index: number): AttributeDetails | undefined {
    return this.#details?.[index + 1];
  }

  /** @internal The index of an attribute's name in its block's table. */
  nameId(index: number): number {
    return this.#read(this.#fields + 2 * this.#width * index);
  }

  /** @internal Where an attribute's value begins in its block's content, which is where the one before it ends. */
  valueStart(index: number): number {
    return index === 0 ? this.#char : this.#char + this.#read(this.#fields + this.#width * (2 * index - 1));
  }

  /** @internal Moves the view to another tag. */
  point(length: number, fields: number, width: number, char: number, details: TagDetails | undefined): void {
    this.#length = length;
    this.#fields = fields;
    this.#width = width;
    this.#char = char;
    this.#details = details;
  }

  #read(field: number): number {
    const { bytes } = this.#source;
    return this.#width === 1 ? bytes[field] : readField(bytes, field, this.#width);
  }

  #fieldOf(index: number): number {
    if (!(index >= 0 && index < this.#length)) throw noSuchAttribute(index, this.#length);
    return this.#fields + 2 * this.#width * index;
  }
}
