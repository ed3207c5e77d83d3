import { inCappedHeap } from '../support/heap.js';

const measure = async ({ lib, used }, { shape, path }) => {
  const chunks = 200;
  const perChunk = 150;
  const padding = `<note>${'lorem ipsum '.repeat(35)}</note>`;
  const write = {
    records: (n) => `<a id="${n}">${padding}</a>`,
    skipped: (n) => `<x><y id="${n}">${padding}</y></x>`,
    names: (n) => `<a xmlns:p${n}="urn:${n}"><p${n}:name${n} k${n}="v">${padding}</p${n}:name${n}></a>`,
    groups: (n) => `<g xml:lang="l${n}" xmlns:p="urn:${n % 7}"><a>${padding}</a></g>`,
  }[shape];
  const samples = [];
  let streamed = 0;
  async function* stream() {
    yield Buffer.from('<r xmlns="urn:r" xml:lang="en">');
    for (let chunk = 0; chunk < chunks; chunk++) {
      const bytes = Buffer.from(Array.from({ length: perChunk }, (_, i) => write(chunk * perChunk + i)).join(''));
      if (chunk >= chunks / 4) streamed += bytes.length;
      if (chunk === chunks / 4 || chunk === chunks - 1) samples.push(await used());
      yield bytes;
    }
    yield Buffer.from('</r>');
  }
  // One record from each chunk, so that any hold on its surroundings would show.
  const kept = [];
  let count = 0;
  for await (const record of lib.split(stream(), path)) if (count++ % perChunk === 0) kept.push(record);
  const withKept = await used();
  const keptCount = kept.splice(0).length;
  const perKept = (withKept - (await used())) / Math.max(1, keptCount);
  return { count, streamed, growth: samples[1] - samples[0], perKept };
};

test.each([
  ['records', '/r/a', 30_000],
  ['skipped', '/r/a', 0],
  ['names', '/r/a', 30_000],
  ['groups', '//a', 30_000],
])('memory stays flat on a stream of %s split by %s, and a kept record holds under 4 KB', (shape, path, expected) => {
  const { count, streamed, growth, perKept } = inCappedHeap(measure, { input: { shape, path } });
  expect(count).toBe(expected);
  // The shared cache of names is bounded, but may be at any point of filling up.
  expect(growth).toBeLessThan(streamed / (shape === 'names' ? 2 : 8));
  if (count === 0) return;
  // It has over 400 bytes of text, so less would mean that nothing was measured.
  expect(perKept).toBeGreaterThan(400);
  expect(perKept).toBeLessThan(4096);
});
