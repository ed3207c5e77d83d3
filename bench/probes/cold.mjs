import { checkAnswer, Tally } from '../answer.mjs';
import { answerOf, loadContender } from '../contenders/index.mjs';

/** Milliseconds from before the library is imported until it has parsed one message. */
export async function coldStart(id, { documents: [bytes], expected }) {
  const start = performance.now();
  const contender = await loadContender(id);
  const input = contender.prepare(bytes);
  contender.run(input, new Tally(false));
  const elapsed = performance.now() - start;
  checkAnswer(answerOf(contender, [input]), expected);
  return elapsed;
}

/** Milliseconds that a new process takes for each of `steps` runs of `count` messages. */
export async function warmUp(id, { documents, expected }, steps, count) {
  const contender = await loadContender(id);
  const inputs = documents.map((bytes) => contender.prepare(bytes));
  const tally = new Tally(false);
  const times = Array.from({ length: steps }, (_, step) => {
    const start = performance.now();
    for (let i = step * count; i < (step + 1) * count; i++) contender.run(inputs[i % inputs.length], tally);
    return performance.now() - start;
  });
  checkAnswer(answerOf(contender, inputs), expected);
  return times;
}
