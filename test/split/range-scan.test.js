import { ranges } from '../../src/index.js';
import { collect } from '../support/records.js';

const items = Array.from({ length: 10 }, (_, i) => `<i>${i}</i>`);
const xml = Buffer.from(`<r>\n${items.join('\n')}\n</r>`);

function* refilling(size) {
  const buffer = Buffer.alloc(size);
  for (let at = 0; at < xml.length; at += size) yield buffer.subarray(0, xml.copy(buffer, 0, at));
}

test.each([1, 7, 20, 200])('ranges are right from a source that fills one buffer of %i bytes again', async (size) => {
  const found = await collect(ranges(refilling(size), '/r/i', { bytes: 30 }));
  expect(found.map(({ start, end, records, line }) => [xml.toString('utf8', start, end), records, line])).toEqual([
    [items.slice(0, 4).join('\n'), 4, 2],
    [items.slice(4, 8).join('\n'), 4, 6],
    [items.slice(8).join('\n'), 2, 10],
  ]);
});
