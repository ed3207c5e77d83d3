import { bufferOf } from '../../buffer/stream-buffer.js';
import type { Finder } from '../../path/finder.js';
import { toText } from '../../path/full/convert.js';
import type { Scalar } from '../../path/syntax.js';
import type { Cursor } from '../../store/format/cursor.js';
import type { Range } from '../../store/store.js';
import { type Format, type FormatFlags, formatOf } from '../flags/format.js';
import type { Output } from './output.js';

export interface MatchFlags extends FormatFlags {
  count?: boolean;
  text?: boolean;
}

const asText: Format = (buffer, output) => output.write(buffer.text);

/** Prints what a path gives, with a line end after each item; or with `--count` only counts. */
export class MatchPrinter {
  count = 0;
  readonly #flags: MatchFlags;
  readonly #format: Format;
  readonly #output: Output;

  constructor(flags: MatchFlags, output: Output) {
    const format = formatOf(flags);
    this.#flags = flags;
    this.#format = flags.text ? asText : format;
    this.#output = output;
  }

  readonly visit = (cursor: Cursor, finder: Finder): void => {
    if (this.#flags.count) {
      this.count += Number(finder.isMatch) + finder.attributes.length;
      return;
    }
    if (finder.isMatch) this.print(cursor.markElement());
    if (finder.attributes.length > 0) for (const value of finder.values) this.print(value);
  };

  print(item: Range | Scalar): void {
    const output = this.#output;
    this.count++;
    if (this.#flags.count) return;
    if (typeof item === 'object') this.#format(bufferOf(item), output);
    else output.write(this.#flags.json ? JSON.stringify(item) : toText(item));
    output.write('\n');
  }
}
