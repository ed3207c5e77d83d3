import * as library from '../../src/index.js';
import { shrinkBlocks } from '../../src/store/format/encoder.js';
import { Random } from '../fuzz/random.cjs';
import { checkBrokenRecords, checkRanges } from '../fuzz/splitting.cjs';

afterEach(() => shrinkBlocks());

async function total(check, first, count) {
  let sum = 0;
  for (let seed = first; seed < first + count; seed++) {
    shrinkBlocks(seed % 2 === 0 ? 16 : undefined);
    sum += await check(library, Random.seeded(seed));
  }
  return sum;
}

test('ranges give what one pass gives, whatever the documents, the chunks and the engine', async () => {
  expect(await total(checkRanges, 1, 200)).toBeGreaterThan(200);
});

test('good records are untouched by a broken neighbour, and the handler gets exactly the broken ones', async () => {
  expect(await total(checkBrokenRecords, 1, 60)).toBeGreaterThan(60);
});
