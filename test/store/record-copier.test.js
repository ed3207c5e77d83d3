import { parse, split } from '../../src/index.js';
import { DocumentWriter, EXTERNALS } from '../fuzz/documents.cjs';
import { Random } from '../fuzz/random.cjs';
import { chunksOf, collect } from '../support/records.js';

const stored = (buffers) => buffers.map((buffer) => Buffer.from(buffer.toBinary()).toString('latin1'));
const resolveEntity = ({ systemId }) => EXTERNALS[systemId];

async function expectSameAsDetached(xml, chunks) {
  const marks = parse(xml, { resolveEntity }).select('/*/*');
  const records = await collect(split(chunks, '/*/*', { resolveEntity }));
  expect(stored(records)).toEqual(stored(marks.map((mark) => mark.detach())));
  return records.length;
}

test('a record has the very bytes of a detached mark, wherever the chunks end', async () => {
  let count = 0;
  for (let seed = 1; seed <= 300; seed++) {
    const random = Random.seeded(seed);
    const xml = Buffer.from(new DocumentWriter(random, false).document());
    count += await expectSameAsDetached(xml, seed % 2 === 0 ? xml : random.chunks(xml));
  }
  expect(count).toBeGreaterThan(100);
});

test('it has them with many names, long values and characters of every width', async () => {
  const names = (from, count) => Array.from({ length: count }, (_, i) => `<n${from + i} a${i % 300}="é"/>`).join('');
  const records = [100, 127, 128, 200, 254, 255, 256, 3].flatMap((count, i) => [
    `<a>${names(300 * i, count)}</a>`,
    `<a>${names(0, count >> 1)}<b xmlns="urn:${i}" long="${'€'.repeat(300)}"/></a>`,
    `<a>${'x😀é€'.repeat(count + i)}<![CDATA[😀]]><!--é--></a>`,
  ]);
  const xml = Buffer.from(`<r>${records.join('😀')}</r>`);
  for (const size of [700, 5000, xml.length]) await expectSameAsDetached(xml, chunksOf(xml, size));
});

test('two splits that take turns do not disturb each other', async () => {
  const [first, second] = ['a', 'b'].map((name) => split(`<r>${`<${name} k="1">é</${name}>`.repeat(3)}</r>`, '/r/*'));
  for (let i = 0; i < 3; i++) {
    expect(String((await first.next()).value)).toBe('<a k="1">é</a>');
    expect(String((await second.next()).value)).toBe('<b k="1">é</b>');
  }
});
