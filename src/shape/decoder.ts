import type { Decoder, DecodeSettings } from '../buffer/decoder.js';
import type { EnclosingElement } from '../path/finder.js';
import { type Cursor, Event } from '../store/format/cursor.js';
import type { Range } from '../store/store.js';
import type { Definition } from './definition.js';
import { DirectReader } from './direct.js';
import { ShapePaths } from './paths.js';
import { Plan, UNUSUAL } from './plan.js';
import { ShapeReader } from './reader.js';

interface Prepared {
  readonly paths: ShapePaths;
  readonly plan: Plan | undefined;
}

/** How each shape was last made ready, for buffers and for streams. It holds nothing of what was read but names. */
const recent = [new WeakMap<Definition, Prepared>(), new WeakMap<Definition, Prepared>()];

function prepare(definition: Definition, settings: DecodeSettings, inStream: boolean): Prepared {
  const known = recent[+inStream].get(definition);
  if (known?.paths.areValidWith(settings)) return known;
  const paths = new ShapePaths(definition, settings, inStream);
  const prepared = { paths, plan: Plan.for(definition, paths) };
  if (settings.variables === undefined) recent[+inStream].set(definition, prepared);
  return prepared;
}

/** Tries the direct reader, and leaves to the complete one whatever that cannot do, all errors included. */
export class ShapeDecoder implements Decoder {
  readonly #definition: Definition;
  readonly #paths: ShapePaths;
  readonly #direct: DirectReader | undefined;
  #reader: ShapeReader | undefined = undefined;
  #records = 0;
  #unusual = 0;

  constructor(definition: Definition, settings: DecodeSettings, inStream: boolean) {
    const { paths, plan } = prepare(definition, settings, inStream);
    this.#definition = definition;
    this.#paths = paths;
    this.#direct = plan && new DirectReader(plan);
  }

  get readsAncestors(): boolean {
    return this.#paths.readsAncestors;
  }

  range(range: Range): unknown {
    const value = this.#direct === undefined ? UNUSUAL : this.#direct.range(range);
    return value === UNUSUAL ? new ShapeReader(this.#definition, this.#paths).range(range) : value;
  }

  record(cursor: Cursor, parent: EnclosingElement | undefined): unknown {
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
    this.#reader ??= new ShapeReader(this.#definition, this.#paths);
    const place = { number: this.#records, open: cursor.open, depth: depth - 1 };
    return this.#reader.record(mark, this.readsAncestors ? parent : undefined, place);
  }
}
