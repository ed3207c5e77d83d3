// The entry of a worker thread.
import { workerData } from 'piscina';
import { settingsOf } from '../../parse/options.js';
import { boundsOf } from '../../split/range-scan.js';
import { Splitter, Step } from '../../split/splitter.js';
import { searchOf } from '../flags/dumps.js';
import { parseOptionsOf } from '../flags/parser.js';
import { Collector } from './collector.js';
import type { Job, Outcome, Task } from './protocol.js';
import { recycle } from './tray.js';

const task = workerData as Task;
// The scan has told of warnings and broken records.
const settings = settingsOf(parseOptionsOf({ ...task.flags, quiet: true }));
const plan = { ...searchOf(task.pathText, task.wanted, task.flags), settings };

function drain(splitter: Splitter, { visit }: Collector): void {
  for (let step = splitter.next(); step !== Step.End; step = splitter.next()) {
    if (step === Step.Match) visit(splitter.cursor, splitter.finder);
  }
}

export function run({ range, bytes }: Job): Outcome {
  const collector = new Collector(task);
  const splitter = new Splitter(plan, boundsOf(range));
  try {
    splitter.write(bytes);
    splitter.end();
    drain(splitter, collector);
  } catch (error) {
    collector.fail(error);
  } finally {
    splitter.close();
  }
  recycle(bytes);
  return collector.finish();
}
