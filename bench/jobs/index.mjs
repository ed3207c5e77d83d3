import { jobs } from './command.mjs';
import { extremes } from './extremes.mjs';
import { memoryJob, soak } from './memory.mjs';
import { cold, warmUp, workers } from './process.mjs';
import { first, growth, split } from './scale.mjs';
import { SOAP_JOBS } from './soap.mjs';
import { SPEED_JOBS } from './speed.mjs';
import { STORED_JOBS } from './stored.mjs';

/**
 * In the order of the report. A job names the `contenders` to be timed on the workloads, if any, and its
 * `report(run)` gives a `caption`, a `table`, its `bars` and its `losses`.
 */
export const JOBS = [
  ...SPEED_JOBS,
  ...STORED_JOBS,
  ...SOAP_JOBS,
  memoryJob(),
  first,
  split,
  jobs,
  workers,
  growth,
  extremes,
  cold,
  warmUp,
  soak,
];

const STEADY_SPEEDS = ['parse', 'js', 'push', 'pull', 'object', 'ordered', 'bun', 'write', 'canonical', 'binary'];

/** The jobs whose bars are defined under steady malloc settings. A published run takes them both ways. */
export const STEADY_JOBS = [...SPEED_JOBS.filter(({ name }) => STEADY_SPEEDS.includes(name)), memoryJob([]), first];
