import { execFileSync } from 'node:child_process';
import { once } from 'node:events';
import { join } from 'node:path';
import { Worker } from 'node:worker_threads';
import { rangeOf } from '../../src/buffer/stream-buffer.js';
import { fromBinary, fromShared, parse } from '../../src/index.js';
import { pushed } from '../support/event-log.js';
import { describeShared, ROOT } from '../support/needs.js';
import { readShared, readTable, sha256 } from '../support/shared.js';
import { GOLDEN_NAMES, readGolden } from './golden.js';

async function hashesFromWorker(handles) {
  const [hashes] = await once(new Worker(join(__dirname, 'hashing-worker.cjs'), { workerData: handles }), 'message');
  return hashes;
}

test.each(GOLDEN_NAMES)('the shared %s has the same events, and is read in place', (name) => {
  const buffer = fromBinary(readGolden(name));
  const handle = buffer.share();
  const opened = fromShared(handle);
  expect(pushed(opened)).toEqual(pushed(buffer));
  const { store } = rangeOf(opened);
  const arrays = store.attachments.filter(ArrayBuffer.isView);
  for (let block = store.first; block !== undefined; block = block.next) arrays.push(block.bytes);
  for (const bytes of arrays) expect(bytes.buffer).toBe(handle.xmlStreamBuffer);
});

test('writing into a handle does not change the buffer that it came from', () => {
  const buffer = parse('<a>text</a>');
  new Uint8Array(buffer.share().xmlStreamBuffer).fill(0);
  expect(fromShared(buffer.share()).toString()).toBe('<a>text</a>');
});

test.each([undefined, null, {}, 'handle'])('fromShared(%j) says what it needs', (value) => {
  expect(() => fromShared(value)).toThrow('the handle that share() gave');
});

test('workers can each take a part of one document, with its context', async () => {
  const parts = parse('<r xmlns:p="urn:p" xml:lang="en"><p:a>é</p:a><b/></r>').select('/r/*');
  expect(await Promise.all(parts.map((part) => hashesFromWorker([part.share()])))).toEqual([
    [sha256('<p:a xmlns:p="urn:p" xml:lang="en">é</p:a>')],
    [sha256('<b xmlns:p="urn:p" xml:lang="en"></b>')],
  ]);
});

test('the example’s pool counts the elements of every part', () => {
  const output = execFileSync(process.execPath, [join(ROOT, 'examples', 'workers.mjs')], { encoding: 'utf8' });
  expect(output).toMatch(/Workers counted ([1-9]\d*) elements; the main thread counts \1\./);
});

describeShared('real files', () => {
  test('survive the stored form and four concurrent workers', async () => {
    const rows = readTable('expected.tsv').filter(({ path }) => /^(soap|docs)\//.test(path));
    const handles = rows.map(({ path }) => fromBinary(parse(readShared(path)).toBinary()).share());
    const answers = await Promise.all([1, 2, 3, 4].map(() => hashesFromWorker(handles)));
    for (const hashes of answers) {
      expect(rows.map(({ path }, i) => [path, hashes[i]])).toEqual(rows.map((row) => [row.path, row.c14n_sha256]));
    }
  }, 180_000);
});
