// The child process of `inCappedHeap`.
const { readdirSync, readFileSync } = require('node:fs');
const { isBuiltin } = require('node:module');
const { dirname, join } = require('node:path');
const { setImmediate } = require('node:timers/promises');
const { runInThisContext } = require('node:vm');

const load = (name) => require(isBuiltin(name) ? name : `xml-stream-buffer/${name}`);

/** A single reading is now and then off by up to a page of the heap, 256 KiB, either way. This is the median of five. */
async function used() {
  // The engine keeps the last string that a regular expression ran on.
  /./.test('.');
  await setImmediate();
  // Array buffers are freed a turn after the collection that finds them dead.
  global.gc();
  const readings = [];
  while (readings.length < 5) {
    await setImmediate();
    global.gc();
    const { heapUsed, external } = process.memoryUsage();
    readings.push(heapUsed + external);
  }
  return readings.sort((a, b) => a - b)[2];
}

async function retained(make) {
  const before = await used();
  const value = await make();
  return { value, bytes: (await used()) - before };
}

/** Code that loads on first use would be counted as the job's. */
function loadAllCode() {
  const folder = join(dirname(require.resolve('xml-stream-buffer')), 'chunks');
  for (const name of readdirSync(folder)) require(join(folder, name));
}

async function main() {
  loadAllCode();
  const { job, input } = JSON.parse(readFileSync(0, 'utf8'));
  const result = await runInThisContext(`(${job})`)({ lib: require('xml-stream-buffer'), load, retained, used }, input);
  process.stdout.write(JSON.stringify({ result }));
}

main();
