// The entry of a worker thread.
import { move, transferableSymbol, valueSymbol, workerData } from 'piscina';
import { settingsOf } from '../../parse/options.js';
import { boundsOf } from '../../split/range-scan.js';
import { Splitter, Step } from '../../split/splitter.js';
import { searchOf } from '../flags/dumps.js';
import { parseOptionsOf } from '../flags/parser.js';
import { Collector } from './collector.js';
import type { Job, Task } from './protocol.js';

const task = workerData as Task;
const search = searchOf(task.pathText, task.wanted, task.flags);
// The scan has told of warnings and broken records.
const settings = settingsOf(parseOptionsOf({ ...task.flags, quiet: true }));

function drain(splitter: Splitter, { visit }: Collector): void {
  for (let step = splitter.next(); step !== Step.End; step = splitter.next()) {
    if (step === Step.Match) visit(splitter.cursor, splitter.finder);
  }
}

/** Gives an `Outcome`, whose bytes are moved and not copied. */
export function run({ range, bytes }: Job): unknown {
  const collector = new Collector(task);
  const splitter = new Splitter({ ...search, settings }, boundsOf(range));
  try {
    splitter.write(bytes);
    splitter.end();
    drain(splitter, collector);
  } catch (error) {
    collector.fail(error);
  } finally {
    splitter.close();
  }
  const outcome = collector.finish();
  const movable = { [transferableSymbol]: [outcome.output.buffer], [valueSymbol]: outcome };
  return move(movable as never);
}
