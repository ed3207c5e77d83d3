// What passes between the command and its worker threads.
import type { XmlError } from '../../model/error.js';
import type { Wanted } from '../../path/finder.js';
import type { RecordRange } from '../../split/range-scan.js';
import type { Exit } from '../failure.js';
import type { DumpFlags } from '../flags/dumps.js';
import type { ParserFlags } from '../flags/parser.js';
import type { Setting } from '../records/record-writer.js';

/** A worker writes records as `split` does, and any other matches as `select` does. */
export interface Task {
  readonly pathText: string;
  readonly wanted: Wanted;
  readonly flags: ParserFlags & DumpFlags;
}

export interface Job {
  readonly range: RecordRange;
  readonly bytes: Uint8Array;
}

export interface Outcome {
  /** All that was written before any failure. */
  readonly output: Uint8Array;
  /** For `split`, the records that lie end to end in `output`. */
  readonly records: { setting: Setting; readonly doctype: string | undefined; readonly length: number }[];
  /** As plain data, since an error loses its class and fields between threads. */
  readonly failure: { readonly fault: XmlError } | { readonly exit: Exit; readonly message: string } | undefined;
}
