import type { OptionNames } from '../model/options.js';
import { PARSE_OPTIONS, type ParseOptions, settingsOf } from '../parse/options.js';
import { compilePath, PATH_OPTIONS, type PathOptions } from '../path/compile.js';
import { Wanted } from '../path/finder.js';
import type { BrokenRecord } from './splitter.js';
import type { Plan } from './stretch.js';

/** The options that `split` and `ranges` share. `limits.bufferBytes` applies to each record. */
export interface PassOptions extends ParseOptions, PathOptions {
  /** The input is whole documents end to end. The path applies to each. */
  concatenated?: boolean;
  /** Gets each record that is not well-formed, and the pass goes on. If it gives a promise, the pass waits for it. */
  onBrokenRecord?: (record: BrokenRecord) => unknown;
}

export const PASS_OPTIONS: OptionNames<PassOptions> = {
  ...PARSE_OPTIONS,
  ...PATH_OPTIONS,
  concatenated: true,
  onBrokenRecord: true,
};

/** Checks the path and the options. */
export function planOf(text: string, options: PassOptions | undefined): Plan {
  const path = compilePath(text, options?.namespaces, options?.variables, options?.xmlns !== false);
  path.ofElements().streamable();
  const settings = settingsOf(options);
  const concatenated = options?.concatenated === true;
  const handler = options?.onBrokenRecord ?? undefined;
  if (concatenated && settings.fragment) {
    throw new TypeError('concatenated reads documents, so it cannot be combined with fragment');
  }
  if (handler !== undefined && typeof handler !== 'function') {
    throw new TypeError(`The onBrokenRecord option must be of type function, not ${typeof handler}`);
  }
  return { path, wanted: Wanted.Records, settings, concatenated, mends: handler !== undefined };
}
