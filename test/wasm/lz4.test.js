import { execFileSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import lz4js from 'lz4js';
import { pack, unpack } from '../../src/store/compact/packing.js';
import { tablesDictionary } from '../../src/store/stored/layout.js';
import { Address } from '../../src/wasm/lz4/layout.js';
import { lz4Kernel } from '../../src/wasm/lz4/lz4.js';
import { Lz4Twin } from '../../src/wasm/lz4/twin.js';
import { bytesFor, checkCodecs, compressWith, expandWith } from '../fuzz/codec.cjs';
import { Random } from '../fuzz/random.cjs';
import { describeWith, hasCommand, ROOT } from '../support/needs.js';

const codecs = [lz4Kernel(), new Lz4Twin()];
const samples = (count) => Array.from({ length: count }, (_, seed) => bytesFor(Random.seeded(seed), 1 << 16));

test('the kernel and its twin write the same bytes, read them back, and refuse the same damage', () => {
  for (let seed = 0; seed < 200; seed++) checkCodecs(Random.seeded(seed), codecs, Address);
});

test('lz4js expands what we compress', () => {
  for (const bytes of samples(60)) {
    const packed = compressWith(codecs[0], Address, bytes);
    const expanded = Buffer.alloc(bytes.length);
    lz4js.decompressBlock(packed, expanded, 0, packed.length, 0);
    expect(expanded.equals(bytes)).toBe(true);
  }
});

test.each([
  ['nothing', [], 0],
  ['a distance of 0', [0x10, 1, 0, 0, 0x00], 5],
  ['a match from before the start', [0x10, 1, 2, 0, 0x00], 5],
  ['more literals than it has', [0x50, 1, 2], 5],
  ['a length that never ends', [0xf0, 255, 255], 525],
  ['more output than was stated', [0x1f, 1, 1, 0, 200, 0x00], 100],
  ['less output than was stated', [0x10, 1], 2],
  ['no literals after its last match', [0x10, 1, 1, 0], 5],
])('a block with %s is refused', (_what, packed, size) => {
  expect(codecs.map((codec) => expandWith(codec, Address, packed, size))).toEqual([undefined, undefined]);
});

test('long input is packed in pieces, of which some may stay plain', () => {
  const random = Random.seeded(1);
  const noise = Uint8Array.from({ length: 1 << 16 }, () => random.below(256));
  const bytes = Buffer.concat([noise, Buffer.alloc(70_000, 'abc'), noise.subarray(0, 61_073)]);
  expect(pack(noise)).toBeUndefined();
  expect(bytes.equals(unpack(pack(bytes), bytes.length))).toBe(true);
});

describeWith('the lz4 program', hasCommand('lz4'))('the reference implementation', () => {
  const u32 = (value) => Buffer.from(Uint32Array.of(value).buffer);
  /** A frame of independent blocks of up to 64 KiB, with no checksums but the header's. */
  const frameOf = (blocks) =>
    Buffer.concat([Buffer.from('04224d18604082', 'hex'), ...blocks.flatMap((one) => [u32(one.length), one]), u32(0)]);

  test('expands what we compress', () => {
    const pairs = samples(80).map((bytes) => [bytes, compressWith(codecs[0], Address, bytes)]);
    const shorter = pairs.filter(([bytes, packed]) => packed.length < bytes.length);
    const input = frameOf(shorter.map(([, packed]) => packed));
    const output = execFileSync('lz4', ['-dc'], { input, maxBuffer: 1 << 26 });
    expect(shorter.length).toBeGreaterThan(30);
    expect(output.equals(Buffer.concat(shorter.map(([bytes]) => bytes)))).toBe(true);
  });

  test.each(['-1', '-12'])('writes with %s what we expand', (level) => {
    const input = Buffer.concat(samples(40));
    const frame = execFileSync('lz4', ['-c', level, '-B4', '--no-frame-crc'], {
      input,
      stdio: 'pipe',
      maxBuffer: 1 << 26,
    });
    let compressed = 0;
    for (let at = 7, start = 0; frame.readUInt32LE(at) > 0; start += 1 << 16) {
      const length = frame.readUInt32LE(at) & 0x7fffffff;
      const expected = input.subarray(start, start + (1 << 16));
      for (const codec of frame[at + 3] < 0x80 ? codecs : []) {
        const block = frame.subarray(at + 4, at + 4 + length);
        expect(expandWith(codec, Address, block, expected.length)?.equals(expected)).toBe(true);
        compressed++;
      }
      at += 4 + length;
    }
    expect(compressed).toBeGreaterThan(4);
  });

  test('expands tables with the published dictionary', () => {
    const file = join(ROOT, 'fixtures', 'stored', 'tables-v2.dictionary');
    const json = '{"version":"1.0","uris":["http://www.w3.org/2001/XMLSchema-instance",""]}';
    const packed = pack(Buffer.from(json), tablesDictionary()).subarray(2);
    const output = execFileSync('lz4', ['-dc', '-D', file], { input: frameOf([packed]) });
    expect(readFileSync(file).equals(tablesDictionary())).toBe(true);
    expect([String(output), packed.length < json.length / 2]).toEqual([json, true]);
  });
});
