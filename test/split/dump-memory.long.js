import { inCappedHeap } from '../support/heap.js';

// Each job parses something first, so that the kernels' memory is not counted.
const MB = 1e6;

/** Streams 40 MB, and gives what came of it and the most memory that was in use on the way. */
async function stream({ lib, used }, { head, record, tail, first = '', path, options = {}, mends, scans }) {
  const chunk = Buffer.from(record.repeat(Math.ceil(60_000 / record.length)));
  const chunks = 660;
  lib.parse('<a>é</a>').text;
  const before = await used();
  let peak = 0;
  async function* source() {
    yield Buffer.from(head + first);
    for (let i = 1; i <= chunks; i++) {
      if (i % 110 === 0) peak = Math.max(peak, (await used()) - before);
      yield Buffer.from(chunk);
    }
    yield Buffer.from(tail);
  }
  let good = 0;
  let broken = 0;
  if (mends) options.onBrokenRecord = () => broken++;
  for await (const value of (scans ? lib.ranges : lib.split)(source(), path, options)) good += value.records ?? 1;
  return { good, broken, peak, written: (chunks * chunk.length) / record.length };
}

const ITEM = `<i><n>${'text '.repeat(400)}</n></i>\n`;
const FEED = { head: '<f>', record: ITEM, tail: '</f>', path: '/f/i' };

test.each([
  ['origins', { ...FEED, options: { origin: true } }, 0],
  ['ranges', { ...FEED, scans: true }, 0],
  [
    'documents end to end',
    { head: '', record: `<?xml version="1.0"?>${ITEM}`, tail: '', path: '/i', options: { concatenated: true } },
    0,
  ],
  ['many broken records', { ...FEED, record: `${ITEM.repeat(9)}<i>&</i>`, mends: true }, 1],
])('memory stays flat with %s', (_, input, expectedBroken) => {
  const { good, broken, peak, written } = inCappedHeap(stream, { megabytes: 48, input });
  expect([good, broken]).toEqual(expectedBroken === 0 ? [written, 0] : [9 * written, written]);
  expect(peak).toBeLessThan(5 * MB);
});

test('a record with no end tag does not make it hold the rest of the feed', () => {
  const input = { ...FEED, first: '<i><n>cut', mends: true };
  const { good, broken, peak, written } = inCappedHeap(stream, { megabytes: 48, input });
  expect([good, broken]).toEqual([written, 1]);
  expect(peak).toBeLessThan(20 * MB);
});

test('entities that expand to many records are not expanded a chunk at a time', () => {
  async function job({ lib, used }) {
    const doctype = `<!DOCTYPE r [<!ENTITY a "<b>${'x'.repeat(1000)}</b>">]>`;
    const xml = Buffer.from(`${doctype}<r><!--${' '.repeat(1e6)}-->${'&a;'.repeat(60_000)}</r>`);
    lib.parse('<a>é</a>').text;
    const before = await used();
    let count = 0;
    let peak = 0;
    for await (const _ of lib.split(xml, '/r/b'))
      if (count++ % 20_000 === 9000) peak = Math.max(peak, (await used()) - before);
    return { count, peak };
  }
  const { count, peak } = inCappedHeap(job, { megabytes: 48 });
  expect(count).toBe(60_000);
  expect(peak).toBeLessThan(5 * MB);
});

test('20,000 titles kept from a dump of 101 MB hold about their own size', () => {
  async function job({ lib, load, retained }) {
    const shape = load('shape').object({ title: 'title' });
    function* dump(count) {
      const text = 'The mill stands on the river. '.repeat(164);
      yield Buffer.from('<wiki>');
      for (let i = 0; i < count; i++) {
        yield Buffer.from(`<page><title>${`Title ${i} `.padEnd(100, '.')}</title><text>${text}</text></page>`);
      }
      yield Buffer.from('</wiki>');
    }
    const ways = [
      (page) => page.first('title').text,
      (page) => page.values('title')[0],
      (page) => page.toObject().page.title,
    ];
    const keep = (count, options, titleOf) =>
      retained(async () => {
        const titles = [];
        for await (const page of lib.split(dump(count), '/wiki/page', options))
          titles.push(titleOf(page, titles.length));
        return titles;
      });
    const keepBothWays = async (count) => [
      await keep(count, {}, (page, i) => ways[i % 3](page)),
      await keep(count, { shape }, ({ title }) => title),
    ];
    // Compiled code and the kernels' memory, which a process pays for once, are not the titles'.
    await keepBothWays(1000);
    return (await keepBothWays(20_000)).map(({ value, bytes }) => ({ chars: value.join('').length, bytes }));
  }
  for (const { chars, bytes } of inCappedHeap(job, { megabytes: 48 })) {
    expect(chars).toBe(2 * MB);
    expect(bytes).toBeLessThan(4 * MB);
  }
});
