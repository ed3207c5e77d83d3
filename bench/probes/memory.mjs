import { checkAnswer, Tally } from '../answer.mjs';
import { answerOf, loadContender } from '../contenders/index.mjs';
import { settledUsage } from './usage.mjs';

const kept = [];

/** Bytes that the contender's results retain for each byte of XML, over copies that add up to `volume` bytes. */
export async function retained(id, { documents, size, expected }, volume) {
  const contender = await loadContender(id);
  // WebAssembly memory is reserved in large steps, so what libxml2 uses of it shows only in the resident set.
  const isResident = id === 'libxml2';

  function keep(copies) {
    for (let copy = 0; copy < copies; copy++) {
      for (const bytes of documents) {
        // Each gets bytes of its own, so that holding on to the input counts.
        const result = contender.run(contender.prepare(isResident ? bytes : Buffer.from(bytes)));
        if (id === 'parse' || id === 'compact') contender.read(result, new Tally(false));
        kept.push(result);
      }
    }
  }

  checkAnswer(
    answerOf(
      contender,
      documents.map((bytes) => contender.prepare(bytes)),
    ),
    expected,
  );
  const copies = Math.ceil(volume / size);
  // Compiled code and other costs that a process pays once come before the baseline.
  keep(Math.ceil(copies / 4));
  const before = await settledUsage();
  keep(copies);
  const after = await settledUsage();
  return (isResident ? after.rss - before.rss : after.retained - before.retained) / (copies * size);
}
