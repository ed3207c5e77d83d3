import { type OptionNames, refuseUnknownOptions } from '../model/options.js';
import type { XmlSource } from '../parse/input/source.js';
import { PASS_OPTIONS, type PassOptions, planOf } from './options.js';
import { pull } from './pull.js';
import { RangeScan, type RecordRange } from './range-scan.js';

/** The options of `split` that decide what the records are, and the size of a range. */
export interface RangesOptions extends PassOptions {
  /** A range ends with the record that brings it to this size. Default 4 MiB. */
  bytes?: number;
}

const DEFAULT_BYTES = 4 << 20;
const RANGES_OPTIONS: OptionNames<Pick<RangesOptions, 'bytes'>> = { bytes: true };

/** The options that a range carries, because its bytes would be misread without them. */
function carriedOf(options: RangesOptions | undefined): PassOptions {
  const { encoding, fragment, concatenated, xmlns, repair, inScopeNamespaces } = options ?? {};
  return JSON.parse(JSON.stringify({ encoding, fragment, concatenated, xmlns, repair, inScopeNamespaces }));
}

/**
 * Scans a source once, keeping nothing, and gives runs of whole records. `split` with such a `range` gives exactly what
 * a whole pass gives there, in any thread or process. It checks the input, and ends, as `split` does.
 */
export function ranges(source: XmlSource, path: string, options?: RangesOptions): AsyncIterableIterator<RecordRange> {
  return pull(source, options, () => {
    refuseUnknownOptions('ranges', options, PASS_OPTIONS, RANGES_OPTIONS);
    const size = options?.bytes ?? DEFAULT_BYTES;
    if (typeof size !== 'number' || !(size > 0)) throw new TypeError('The bytes option must be a number above 0');
    const scan = new RangeScan(planOf(path, options), size, carriedOf(options));
    return [scan, () => scan.take()];
  });
}
