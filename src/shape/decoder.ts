import type { Decoder, DecodeSettings } from '../buffer/decoder.js';
import type { Ancestor } from '../path/finder.js';
import { type Cursor, Event } from '../store/format/cursor.js';
import type { Range } from '../store/store.js';
import type { Definition } from './definition.js';
import { DirectReader } from './direct.js';
import { ShapePaths } from './paths.js';
import { UNUSUAL } from './plan.js';
import { ShapeReader } from './reader.js';

/** The last decoder of each shape for buffers. It keeps nothing of what it has read. */
const recent = new WeakMap<Definition, ShapeDecoder>();

/** Tries the direct reader, and leaves to the complete one whatever that cannot do, all errors included. */
export class ShapeDecoder implements Decoder {
  readonly #definition: Definition;
  readonly paths: ShapePaths;
  readonly #direct: DirectReader | undefined;
  #reader: ShapeReader | undefined = undefined;
  #records = 0;
  #unusual = 0;

  static for(definition: Definition, settings: DecodeSettings, inStream: boolean): ShapeDecoder {
    const known = inStream ? undefined : recent.get(definition);
    if (known?.paths.areValidWith(settings)) return known;
    const decoder = new ShapeDecoder(definition, settings, inStream);
    if (!inStream && settings.variables === undefined) recent.set(definition, decoder);
    return decoder;
  }

  private constructor(definition: Definition, settings: DecodeSettings, inStream: boolean) {
    this.#definition = definition;
    this.paths = new ShapePaths(definition, settings, inStream);
    this.#direct = DirectReader.for(definition, this.paths);
  }

  get readsAncestors(): boolean {
    return this.paths.readsAncestors;
  }

  range(range: Range): unknown {
    const value = this.#direct === undefined ? UNUSUAL : this.#direct.range(range);
    return value === UNUSUAL ? new ShapeReader(this.#definition, this.paths).range(range) : value;
  }

  record(cursor: Cursor, parent: Ancestor | undefined): unknown {
    const mark = cursor.markElement();
    const { depth } = cursor;
    this.#records++;
    // Where most records are unusual, trying would only read each twice.
    if (this.#direct !== undefined && 2 * this.#unusual < this.#records + 16) {
      const value = this.#direct.element(cursor, parent);
      if (value !== UNUSUAL) return value;
      this.#unusual++;
      while (cursor.depth >= depth && cursor.next() !== Event.None);
    } else {
      cursor.skip();
    }
    this.#reader ??= new ShapeReader(this.#definition, this.paths);
    const place = { number: this.#records, open: cursor.open, depth: depth - 1 };
    return this.#reader.record(mark, this.readsAncestors ? parent : undefined, place);
  }
}
