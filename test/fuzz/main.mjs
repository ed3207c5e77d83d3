// npm run fuzz -- [--seconds 60 | --cases N] [--seed N] [FOLDER...]
//
// Makes up documents, or takes the small .xml files of the folders (by default the fixtures), and damages them. A case
// fails if it hangs or throws anything but an XmlError, if the engine or the chunking changes what comes out, if what
// is written reads back differently, or if libxml2 disagrees for no reason listed in libxml2.mjs. Each case
// also holds random XPath, over a document of its own, to libxml2's answers, and checks the properties
// in splitting.cjs and mime.cjs.
import { once } from 'node:events';
import { parseArgs } from 'node:util';
import { Worker } from 'node:worker_threads';

const HANG_SECONDS = 60;
const MAX_FAILURES = 10;

const { values, positionals: folders } = parseArgs({
  options: { seconds: { type: 'string' }, cases: { type: 'string' }, seed: { type: 'string' } },
  allowPositionals: true,
});

function numberOf(name, fallback) {
  if (values[name] === undefined) return fallback;
  if (!/^\d+$/.test(values[name])) throw new TypeError(`--${name} must be a whole number, not "${values[name]}"`);
  return Number(values[name]);
}

async function resultOf(worker, seed) {
  worker.postMessage(seed);
  try {
    return (await once(worker, 'message', { signal: AbortSignal.timeout(1000 * HANG_SECONDS) }))[0];
  } catch (error) {
    const failure = error.name === 'AbortError' ? `It hung for ${HANG_SECONDS} seconds` : error.stack;
    return { notes: ['failed'], failure, isFatal: true };
  }
}

const firstSeed = numberOf('seed', Date.now() % 1e9);
const lastSeed = firstSeed + numberOf('cases', Infinity) - 1;
const deadline = Date.now() + 1000 * numberOf('seconds', values.cases === undefined ? 60 : Infinity);
const worker = new Worker(new URL('worker.mjs', import.meta.url), { workerData: { folders } });
const counts = new Map([['failed', 0]]);
let seed = firstSeed;
while (seed <= lastSeed && Date.now() < deadline && counts.get('failed') < MAX_FAILURES) {
  const { notes, failure, isFatal } = await resultOf(worker, seed);
  for (const note of notes) counts.set(note, (counts.get(note) ?? 0) + 1);
  if (failure !== undefined) {
    console.log(`${failure}\nTo repeat it: npm run fuzz -- ${['--cases 1 --seed', seed, ...folders].join(' ')}\n`);
  }
  seed++;
  if (isFatal) break;
}
await worker.terminate();
console.log(`${seed - firstSeed} cases from the seed ${firstSeed}`);
for (const [note, count] of [...counts].sort()) console.log(`${String(count).padStart(8)} ${note}`);
process.exitCode = counts.get('failed') === 0 ? 0 : 1;
