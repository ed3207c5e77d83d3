// Run with --expose-gc. Prints how much memory split holds, for the shape of stream that the argument names.
import { setImmediate } from 'node:timers/promises';
import { split } from 'xml-stream-buffer';

const CHUNKS = 200;
const PER_CHUNK = 150;
const padding = `<note>${'lorem ipsum '.repeat(35)}</note>`;

const SHAPES = {
  records: (n) => `<a id="${n}">${padding}</a>`,
  skipped: (n) => `<x><y id="${n}">${padding}</y></x>`,
  names: (n) => `<a xmlns:p${n}="urn:${n}"><p${n}:name${n} k${n}="v">${padding}</p${n}:name${n}></a>`,
  groups: (n) => `<g xml:lang="l${n}" xmlns:p="urn:${n % 7}"><a>${padding}</a></g>`,
};

function used() {
  globalThis.gc();
  globalThis.gc();
  const { heapUsed, arrayBuffers } = process.memoryUsage();
  return heapUsed + arrayBuffers;
}

const [shape, path] = process.argv.slice(2);
const samples = [];
let streamed = 0;

function* stream() {
  yield Buffer.from('<r xmlns="urn:r" xml:lang="en">');
  for (let chunk = 0; chunk < CHUNKS; chunk++) {
    const bytes = Buffer.from(
      Array.from({ length: PER_CHUNK }, (_, i) => SHAPES[shape](chunk * PER_CHUNK + i)).join(''),
    );
    if (chunk >= CHUNKS / 4) streamed += bytes.length;
    if (chunk === CHUNKS / 4 || chunk === CHUNKS - 1) samples.push(used());
    yield bytes;
  }
  yield Buffer.from('</r>');
}

// One record from each chunk, so that any hold on its surroundings would show.
const kept = [];
let count = 0;
for await (const record of split(stream(), path)) if (count++ % PER_CHUNK === 0) kept.push(record);
// What the last loop still holds goes with this turn of the event loop.
await setImmediate();
const withKept = used();
const keptCount = kept.length;
kept.length = 0;
const perKept = (withKept - used()) / Math.max(1, keptCount);
console.log(JSON.stringify({ count, streamed, growth: samples[1] - samples[0], perKept }));
