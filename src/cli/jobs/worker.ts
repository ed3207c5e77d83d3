// The entry of a worker thread. It does for one range what the command does for a whole input, and keeps the output.
import { workerData } from 'piscina';
import { XmlError } from '../../model/error.js';
import { settingsOf } from '../../parse/options.js';
import { Wanted } from '../../path/finder.js';
import { boundsOf } from '../../split/range-scan.js';
import { Splitter, Step } from '../../split/splitter.js';
import { Exit, Failure } from '../failure.js';
import { searchOf } from '../flags/dumps.js';
import { parseOptionsOf } from '../flags/parser.js';
import type { Visit } from '../input/input.js';
import { MatchPrinter } from '../output/matches.js';
import { Output } from '../output/output.js';
import { RecordWriter } from '../records/record-writer.js';
import type { Job, Outcome, Task } from './protocol.js';

const { pathText, wanted, flags } = workerData as Task;
const search = searchOf(pathText, wanted, flags);
// The scan has told of warnings and broken records.
const settings = settingsOf(parseOptionsOf({ ...flags, quiet: true }));

function recordVisit(output: Output, records: Outcome['records']): Visit {
  const writer = new RecordWriter(flags);
  return (cursor, finder) => {
    const setting = writer.settingOf(cursor, finder);
    const { xml, doctype } = writer.textOf(cursor, finder);
    output.write(xml);
    records.push({ setting, doctype, length: xml.length });
  };
}

function failureOf(error: unknown): Outcome['failure'] {
  if (error instanceof XmlError) return { fault: { ...error } };
  return { exit: error instanceof Failure ? error.exit : Exit.System, message: (error as Error).message };
}

export function run({ range, bytes }: Job): Outcome {
  const blocks: Uint8Array[] = [];
  const records: Outcome['records'] = [];
  const output = new Output((block) => blocks.push(block));
  const visit = wanted === Wanted.Records ? recordVisit(output, records) : new MatchPrinter(flags, output).visit;
  const splitter = new Splitter({ ...search, settings }, boundsOf(range));
  let failure: Outcome['failure'];
  try {
    splitter.write(bytes);
    splitter.end();
    for (let step = splitter.next(); step !== Step.End; step = splitter.next()) {
      if (step === Step.Match) visit(splitter.cursor, splitter.finder);
    }
  } catch (error) {
    failure = failureOf(error);
  } finally {
    splitter.close();
  }
  output.flush();
  return { output: Buffer.concat(blocks), records, failure };
}
