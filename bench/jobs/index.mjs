import { jobs } from './command.mjs';
import { extremes } from './extremes.mjs';
import { memoryJob, soak } from './memory.mjs';
import { cold, warmUp, workers } from './process.mjs';
import { records } from './records.mjs';
import { first, growth, split } from './scale.mjs';
import { SOAP_JOBS } from './soap.mjs';
import { SPEED_JOBS } from './speed.mjs';
import { STORED_JOBS } from './stored.mjs';
import { xpath } from './xpath.mjs';

/**
 * In the order of the report. A job names the `contenders` to be timed on the workloads, if any, and its
 * `report(run)` gives a `caption`, a `table`, its `bars` and its `losses`.
 */
export const JOBS = [
  ...SPEED_JOBS,
  ...STORED_JOBS,
  ...SOAP_JOBS,
  xpath,
  memoryJob(),
  first,
  records,
  split,
  jobs,
  workers,
  growth,
  extremes,
  cold,
  warmUp,
  soak,
];

const STEADY = [
  'parse',
  'locations',
  'object',
  'ordered',
  'bun',
  'write',
  'canonical',
  'many',
  'to-binary',
  'soap-key',
  'records',
];

/** The jobs whose bars are defined under steady malloc settings. A published run takes them both ways. */
export const STEADY_JOBS = JOBS.filter(({ name }) => STEADY.includes(name));
