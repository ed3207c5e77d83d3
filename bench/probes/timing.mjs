import Benchmark from 'benchmark';
import { Tally } from '../answer.mjs';
import { answerOf, loadContender } from '../contenders/index.mjs';

const tally = new Tally(false);
let contender;
const inputs = [];
let copies = 1;
let secondsPerPass;

function pass() {
  tally.elements = tally.attributes = tally.characters = 0;
  for (const input of inputs) {
    // Stored where the optimizer must assume that it is read.
    globalThis.lastResult = contender.run(input, tally);
    contender.release(globalThis.lastResult);
  }
}

/** Prepares a workload in place of the last one, and gives the contender's answer for it. */
export async function load(id, workload) {
  contender ??= await loadContender(id);
  for (const input of inputs.splice(0)) contender.releaseInput(input);
  copies = contender.volume === undefined ? workload.copies : Math.ceil(contender.volume / workload.size);
  for (let copy = 0; copy < copies; copy++) {
    for (const bytes of workload.documents) inputs.push(contender.prepare(Buffer.from(bytes)));
  }
  return answerOf(contender, inputs.slice(0, workload.documents.length));
}

export function warmUp(seconds) {
  const end = performance.now() + 1000 * seconds;
  secondsPerPass = Number.POSITIVE_INFINITY;
  do {
    const start = performance.now();
    pass();
    secondsPerPass = Math.min(secondsPerPass, (performance.now() - start) / 1000);
  } while (performance.now() < end);
}

/** The mean time of the workload, in seconds, over a run of about `seconds`. */
export function sample(seconds) {
  const benchmark = new Benchmark({
    fn: pass,
    initCount: Math.ceil(seconds / secondsPerPass),
    // One sample of that many passes: the parent takes the next after the other contenders have had their turn.
    minSamples: 1,
    minTime: Number.MIN_VALUE,
    maxTime: -1,
  }).run();
  if (benchmark.error) throw benchmark.error;
  secondsPerPass = benchmark.stats.mean;
  return secondsPerPass / copies;
}
