import { execFileSync } from 'node:child_process';
import { join } from 'node:path';

/**
 * Runs `job` in a child process whose heap is capped, against the built package, and returns its result through JSON.
 * The job travels as source text, so it can use only its arguments: `({ lib, load, retained, used }, input)`.
 *
 * - `lib` is the core, and `load(name)` requires another entry point, such as `'cache'`, or a module of Node.
 * - `await retained(make)` gives `{ value, bytes }`: what `make` returned, and the memory that stays because of it.
 * - `await used()` gives the heap and external memory in use after a full collection.
 */
export function inCappedHeap(job, { megabytes = 256, input } = {}) {
  // A function that is being compiled on another thread keeps its caller's garbage alive.
  const flags = ['--expose-gc', '--no-concurrent-recompilation', `--max-old-space-size=${megabytes}`];
  const output = execFileSync(process.execPath, [...flags, join(__dirname, 'heap-child.cjs')], {
    input: JSON.stringify({ job: job.toString(), input }),
    stdio: 'pipe',
    timeout: 55_000,
  });
  return JSON.parse(output).result;
}
