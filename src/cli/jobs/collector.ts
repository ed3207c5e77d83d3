import { XmlError } from '../../model/error.js';
import { Wanted } from '../../path/finder.js';
import { Exit, Failure } from '../failure.js';
import type { Visit } from '../input/input.js';
import { MatchPrinter } from '../output/matches.js';
import { Output } from '../output/output.js';
import { RecordWriter } from '../records/record-writer.js';
import type { Outcome, Task } from './protocol.js';
import { Tray } from './tray.js';

/** Does for the matches of one range what the command does with one thread, but keeps the output until its turn. */
export class Collector {
  readonly #tray = new Tray();
  readonly #output = new Output((block) => this.#tray.add(block));
  readonly #records: Outcome['records'] = [];
  readonly #write: Visit;
  #failure: Outcome['failure'] = undefined;

  constructor({ wanted, flags }: Task) {
    this.#write =
      wanted === Wanted.Records
        ? this.#recordVisit(new RecordWriter(flags))
        : new MatchPrinter(flags, this.#output).visit;
  }

  /** It does nothing after a failure. */
  readonly visit: Visit = (cursor, finder) => {
    try {
      if (this.#failure === undefined) this.#write(cursor, finder);
    } catch (error) {
      this.fail(error);
    }
  };

  fail(error: unknown): void {
    const exit = error instanceof Failure ? error.exit : Exit.System;
    this.#failure ??= error instanceof XmlError ? { fault: { ...error } } : { exit, message: (error as Error).message };
  }

  finish(): Outcome {
    this.#output.flush();
    return { output: this.#tray.bytes, records: this.#records, failure: this.#failure };
  }

  #recordVisit(writer: RecordWriter): Visit {
    return (cursor, finder) => {
      const setting = writer.settingOf(cursor, finder);
      const { xml, doctype } = writer.textOf(cursor, finder);
      this.#output.write(xml);
      this.#records.push({ setting, doctype, length: xml.length });
    };
  }
}
