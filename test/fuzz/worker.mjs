// Runs the fuzzer's cases. It is a thread of its own, so that the main one can tell a hang.
import { readdirSync, readFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { inspect } from 'node:util';
import { parentPort, workerData } from 'node:worker_threads';
import { buildSync } from 'esbuild';
import { caseOf } from './cases.cjs';
import { checkCodecs } from './codec.cjs';
import { compareWithLibxml2 } from './libxml2.mjs';
import { checkMime } from './mime.cjs';
import { infosetOf, outcomeOf } from './outcome.cjs';
import { Random } from './random.cjs';
import { checkBrokenRecords, checkRanges } from './splitting.cjs';
import { checkXPath } from './xpath.mjs';

const library = createRequire(import.meta.url)('xml-stream-buffer');
const http = createRequire(import.meta.url)('xml-stream-buffer/http');

/** The package does not export its codecs, so they are compiled from the source. */
async function loadCodecs() {
  const contents = ['layout', 'lz4', 'twin'].map((name) => `export * from './${name}.js';`).join('');
  const resolveDir = fileURLToPath(new URL('../../src/wasm/lz4', import.meta.url));
  const { outputFiles } = buildSync({ stdin: { contents, resolveDir }, bundle: true, format: 'esm', write: false });
  const { Address, lz4Kernel, Lz4Twin } = await import(
    `data:text/javascript,${encodeURIComponent(outputFiles[0].text)}`
  );
  return { addresses: Address, codecs: [lz4Kernel(), new Lz4Twin()] };
}

const { addresses, codecs } = await loadCodecs();
const MAX_SAMPLE_BYTES = 20_000;
const LARGE_ONE_IN = 40;

function samplesIn(folder) {
  return readdirSync(folder, { recursive: true })
    .filter((name) => name.endsWith('.xml'))
    .sort()
    .map((name) => readFileSync(join(folder, name)))
    .filter((bytes) => bytes.length <= MAX_SAMPLE_BYTES);
}

/** Throws, and shows both around the first place where they differ, unless they are the same. */
function checkSame(what, expected, actual) {
  const [a, b] = [JSON.stringify(expected), JSON.stringify(actual)];
  if (a === b) return;
  let at = 0;
  while (a[at] === b[at]) at++;
  const around = (text) => text.slice(Math.max(0, at - 150), at + 150);
  throw new Error(`${what}:\n  ${around(a)}\n  ${around(b)}`);
}

async function checkEngines(random, { input, options }) {
  const expected = await outcomeOf(library, input, { ...options, engine: 'js' });
  checkSame('The engines differ', expected, await outcomeOf(library, input, { ...options, engine: 'wasm' }));
  for (const engine of ['js', 'wasm']) {
    checkSame(
      `Chunks change what the ${engine} engine gives`,
      expected,
      await outcomeOf(library, random.chunks(input), { ...options, engine }),
    );
  }
  return expected.error === undefined;
}

function checkWriting({ input, options }) {
  const buffer = library.parse(input, options);
  const compact = library.fromBinary(buffer.compact().toBinary());
  checkSame('The compact form reads differently', infosetOf(buffer), infosetOf(compact));
  const { fragment, resolveEntity, entities, xmlns } = options;
  const again = library.parse(buffer.toString(), { fragment, resolveEntity, entities, xmlns, strict: true });
  // Each tree of a fragment is written with the declarations that it inherited.
  if (fragment && options.inScopeNamespaces) checkSame('What was written is not equal', true, again.equals(buffer));
  else checkSame('What was written reads differently', infosetOf(buffer), infosetOf(again));
}

/** Returns a few words on how the two compared. */
function checkLibxml2(bytes) {
  const { ours, theirs, agrees, reason } = compareWithLibxml2(library, bytes);
  if (agrees) return 'libxml2 agrees';
  if (reason === undefined) checkSame('libxml2 disagrees', ours, theirs);
  return `settled: ${reason}`;
}

async function runCase(seed, samples) {
  const random = Random.seeded(seed);
  const fuzzCase = caseOf(random, { isLarge: random.oneIn(LARGE_ONE_IN), samples });
  try {
    checkCodecs(Random.seeded(seed), codecs, addresses);
    const isAccepted = await checkEngines(random, fuzzCase);
    if (isAccepted) checkWriting(fuzzCase);
    return { notes: [isAccepted ? 'accepted' : 'refused', checkLibxml2(Buffer.from(fuzzCase.input))] };
  } catch (error) {
    const { input, options } = fuzzCase;
    const shown = inspect(typeof input === 'string' ? input : input.toString(), {
      maxStringLength: 1500,
      breakLength: Infinity,
    });
    return {
      notes: ['failed'],
      failure: `${error.name === 'Error' ? error.message : error.stack}\nOptions: ${inspect(options)}\nInput: ${shown}`,
    };
  }
}

const folders =
  workerData.folders.length > 0 ? workerData.folders : [fileURLToPath(new URL('../../fixtures', import.meta.url))];
const samples = folders.flatMap(samplesIn);
parentPort.on('message', async (seed) => {
  const result = await runCase(seed, samples);
  try {
    await checkXPath(library, Random.seeded(seed));
    await checkMime(http, Random.seeded(seed));
    await checkRanges(library, Random.seeded(seed));
    if (seed % 4 === 0) await checkBrokenRecords(library, Random.seeded(seed));
  } catch (error) {
    result.notes.push('failed');
    result.failure ??= error.message;
  }
  parentPort.postMessage(result);
});
