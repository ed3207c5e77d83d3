import { type Decoder, decoderOf, type Infer, type ShapeLike } from '../buffer/decoder.js';
import { type StreamBuffer, treeOf } from '../buffer/stream-buffer.js';
import type { Attributes } from '../model/attributes.js';
import type { QName } from '../model/name.js';
import { type OptionNames, warnOfUnknownOptions } from '../model/options.js';
import type { XmlSource } from '../parse/input/source.js';
import type { EnclosingElement } from '../path/finder.js';
import { RecordCopier } from '../store/format/record-copier.js';
import type { Block, Range } from '../store/store.js';
import { PASS_OPTIONS, type PassOptions, planOf } from './options.js';
import { pull } from './pull.js';
import { boundsOf, type RecordRange } from './range-scan.js';
import { rangeMismatch, Splitter } from './splitter.js';

/** The parser's options, those of the path, and these. `limits.bufferBytes` applies to each record. */
export interface SplitOptions extends PassOptions {
  /** Gives each record an `origin`. */
  origin?: boolean;
  /** A value from `ranges`. The source is then the input from `range.start` up to `range.end`. */
  range?: RecordRange;
}

/** With these, `split` gives decoded values instead of buffers. */
export interface ShapeOptions<Like extends ShapeLike> extends SplitOptions {
  /** Its paths start at the record. They may also read attributes of its ancestors, as `../@id` does. */
  shape: Like;
}

/** Where a record stood in the input. */
export interface Origin {
  /** In the units of `XmlError.offset`. For a record that an entity holds, they are those of the reference. */
  readonly start: number;
  readonly end: number;
  /** The start tags above it, root first. */
  readonly ancestors: readonly { readonly name: QName; readonly attributes: Attributes }[];
}

const SPLIT_OPTIONS: OptionNames<Omit<ShapeOptions<ShapeLike>, keyof PassOptions>> = {
  origin: true,
  range: true,
  shape: true,
};

function sizeOf({ store }: Range): number {
  let size = 0;
  for (let block: Block | undefined = store.first; block !== undefined; block = block.next) size += block.size;
  return size;
}

function copier(splitter: Splitter): () => StreamBuffer {
  const records = new RecordCopier();
  return () => {
    const record = records.copy(splitter.cursor);
    splitter.stretch.checkSize(sizeOf(record));
    return treeOf(record);
  };
}

function reader(splitter: Splitter, decoder: Decoder): () => unknown {
  return () => decoder.record(splitter.cursor, splitter.finder.parent);
}

function withOrigin(splitter: Splitter, take: () => unknown): () => unknown {
  let open: readonly EnclosingElement[] = [];
  let ancestors: Origin['ancestors'] = Object.freeze([]);
  return () => {
    const { stretch, finder } = splitter;
    if (finder.ancestors !== open) {
      // The finder's own keep their blocks alive.
      const shared = (ancestor: EnclosingElement, i: number): boolean => ancestor === open[i];
      ancestors = Object.freeze(
        finder.ancestors.map((a, i) =>
          shared(a, i) ? ancestors[i] : Object.freeze({ name: a.name, attributes: a.attributes }),
        ),
      );
      open = finder.ancestors;
    }
    const index = stretch.matchIndex();
    const value = take();
    const [start, end] = stretch.measure(index);
    if (typeof value !== 'object' || value === null || Object.hasOwn(value, 'origin')) {
      throw new TypeError('With the origin option, a shape must give an object that has no field named origin');
    }
    (value as { origin?: Origin }).origin = { start, end, ancestors };
    return value;
  };
}

/** Streams decoded values that say where they stood. */
export function split<const Like extends ShapeLike>(
  source: XmlSource,
  path: string,
  options: ShapeOptions<Like> & { origin: true },
): AsyncIterableIterator<Infer<Like> & { readonly origin: Origin }>;
/** Streams a source in flat memory, and gives the shape's value for each element that the path selects. */
export function split<const Like extends ShapeLike>(
  source: XmlSource,
  path: string,
  options: ShapeOptions<Like>,
): AsyncIterableIterator<Infer<Like>>;
/** Streams records that say where they stood. */
export function split(
  source: XmlSource,
  path: string,
  options: SplitOptions & { origin: true },
): AsyncIterableIterator<StreamBuffer & { readonly origin: Origin }>;
/**
 * Streams a source in flat memory, and gives an independent buffer for each element that the path selects. Leaving the
 * loop closes the source. If the input breaks, every whole record before the fault comes first, and then the error.
 */
export function split(source: XmlSource, path: string, options?: SplitOptions): AsyncIterableIterator<StreamBuffer>;
export function split(
  source: XmlSource,
  path: string,
  options?: Partial<ShapeOptions<ShapeLike>>,
): AsyncIterableIterator<unknown> {
  return pull(source, options, () => {
    warnOfUnknownOptions('split', options, PASS_OPTIONS, SPLIT_OPTIONS);
    const bounds = options?.range === undefined || options.range === null ? undefined : boundsOf(options.range);
    const hasOrigin = options?.origin === true;
    const plan = planOf(path, bounds === undefined ? options : { ...options, ...bounds.options });
    if (bounds !== undefined && bounds.path !== path) throw rangeMismatch('it was made for another path');
    const { shape, namespaces, variables } = options ?? {};
    const { xmlns } = plan.settings;
    const decoder =
      shape === undefined || shape === null ? undefined : decoderOf(shape, { namespaces, variables, xmlns }, true);
    const ancestors = hasOrigin || decoder?.readsAncestors;
    const splitter = new Splitter({ ...plan, places: hasOrigin, ancestors }, bounds);
    const take = decoder === undefined ? copier(splitter) : reader(splitter, decoder);
    return [splitter, hasOrigin ? withOrigin(splitter, take) : take];
  });
}
