import { Tally } from '../answer.mjs';
import { DROP_INS } from './drop-ins.mjs';
import { OURS } from './ours.mjs';
import { PEERS } from './peers.mjs';
import { STORED } from './stored.mjs';

/**
 * Everything that runs in Node, by id. No library is imported until `load()`, which gives:
 *
 * - `prepare(bytes)`: makes the input, outside the timing. `releaseInput(input)` frees it.
 * - `run(input, tally)`: the timed work. It reports events to the tally, or returns a result.
 * - `read(result, tally)`: reports a result's content, outside the timing.
 * - `release(result)`: frees a result, inside the timing, as the garbage collector does for the others.
 * - `volume`: the bytes of XML that one pass must cover, if it is more than usual.
 * - `leavesReferences`: its values are not fully decoded, so only its counts can be checked.
 */
export const CONTENDERS = { ...OURS, ...STORED, ...DROP_INS, ...PEERS };

const nothing = () => {};

export async function loadContender(id) {
  const {
    prepare = (bytes) => bytes,
    read = nothing,
    release = nothing,
    releaseInput = nothing,
    ...rest
  } = await CONTENDERS[id].load();
  return { prepare, read, release, releaseInput, ...rest };
}

/** Runs a loaded contender once on each input, and gives its answer. */
export function answerOf(contender, inputs) {
  const tally = new Tally(true);
  for (const input of inputs) {
    const result = contender.run(input, tally);
    contender.read(result, tally);
    contender.release(result);
  }
  const { checksum, ...counts } = tally.answer;
  return contender.leavesReferences ? counts : { ...counts, checksum };
}
