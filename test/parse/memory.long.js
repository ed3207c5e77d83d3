import { parse, split } from '../../src/index.js';
import { replayStream } from '../../src/split/replay-stream.js';
import { inCappedHeap } from '../support/heap.js';
import { chunksOf, ENGINES } from './support.js';

const MB = 2 ** 20;

test('dropped parses leave their namespace names behind no more than their text', () => {
  const bytes = inCappedHeap(async ({ lib, retained }) => {
    const run = () => {
      for (let i = 0; i < 3000; i++) lib.parse(`<n${i} xmlns="urn:${i}:${'x'.repeat(16_000)}"/>`);
    };
    return (await retained(run)).bytes;
  });
  expect(bytes).toBeLessThan(10 * MB);
});

test('a kept error or warning holds nothing of its input', () => {
  const bytes = inCappedHeap(async ({ lib, retained }) => {
    const xml = (end) => `<root><text>${'<b>some words</b>'.repeat(300_000)}</text>${end}`;
    const run = async () => {
      const kept = [];
      const keep = (error) => kept.push(error);
      await Promise.resolve(xml('</other-than-the-root>')).then(lib.parse).catch(keep);
      await Promise.resolve(Buffer.from(xml('<a b="&an-undeclared-entity;"/>')))
        .then(lib.parse)
        .catch(keep);
      await lib.parseStream([xml('')]).catch(keep);
      lib.parse(xml('&</root>'), { repair: ['ampersands'], onWarning: keep });
      return kept;
    };
    await run();
    const { value, bytes } = await retained(run);
    return value.length === 4 ? bytes : Number.MAX_VALUE;
  });
  expect(bytes).toBeLessThan(MB);
});

test('5 MB of invalid bytes are refused, or mended with a warning for each, in a small heap', () => {
  const results = inCappedHeap(
    ({ lib }) =>
      ['Shift_JIS', 'EUC-KR'].map((label) => {
        const head = Buffer.from(`<?xml version="1.0" encoding="${label}"?><a>`);
        const input = (size) => Buffer.concat([head, Buffer.alloc(size, 0xff), Buffer.from('</a>')]);
        let warnings = 0;
        lib.parse(input(50_000), { repair: ['invalid-bytes'], onWarning: () => warnings++ });
        try {
          return lib.parse(input(5e6));
        } catch ({ code, offset }) {
          return [code, offset - head.length, warnings];
        }
      }),
    { megabytes: 32 },
  );
  expect(results).toEqual(Array(2).fill(['invalid-bytes', 0, 50_000]));
});

test('warnings deep in a document share their paths', () => {
  const { bytes, path } = inCappedHeap(async ({ lib, retained }) => {
    const xml = `${'<level>'.repeat(4000)}${'<b>&</b>'.repeat(10_000)}${'</level>'.repeat(4000)}`;
    const { value, bytes } = await retained(() => {
      const warnings = [];
      lib.parse(xml, { repair: ['ampersands'], onWarning: (warning) => warnings.push(warning) });
      return warnings;
    });
    return { bytes, path: value.at(-1).path };
  });
  expect(path).toBe(`${'/level'.repeat(4000)}/b`);
  expect(bytes).toBeLessThan(30 * MB);
});

describe('a long token that nothing stores', () => {
  const TOKENS = [
    ['<r>', 'é&amp;]]\r\n', '<a/></r>'],
    ['<r><![CDATA[', '<a/>]]😀\r\n', ']]><a/></r>'],
    ['<r><!--', '<a/>-é', '--><a/></r>'],
    ['<?p ', '<a/>?é', '?><r><a/></r>'],
    ['<r><a/></r>', ' \n', ''],
  ];

  test('passes through split in flat memory', () => {
    const { counts, growth } = inCappedHeap(
      async ({ lib }, tokens) => {
        const before = process.resourceUsage().maxRSS;
        const counts = [];
        for (const [start, unit, end] of tokens) {
          const chunk = Buffer.from((unit + (unit.trim() ? 'x' : ' ').repeat(500)).repeat(128));
          const source = [Buffer.from(start), ...Array(700).fill(chunk), Buffer.from(end)];
          let count = 0;
          for await (const _ of lib.split(source, '//a')) count++;
          counts.push(count);
        }
        return { counts, growth: 1024 * (process.resourceUsage().maxRSS - before) };
      },
      { input: TOKENS },
    );
    expect(counts).toEqual([1, 1, 1, 1, 1]);
    expect(growth).toBeLessThan(80 * MB);
  });

  const failureOf = (run) =>
    run().then(
      () => undefined,
      ({ message, code, offset }) => ({ message, code, offset }),
    );

  test.each(TOKENS)('is judged as if it were whole: %j', async (start, unit, end) => {
    const body = start + unit.repeat(600_000 / unit.length);
    for (const xml of [body + end, `${body}\x01${end}`, body, `${body}]]>--?>${end}`].map((text) =>
      Buffer.from(text),
    )) {
      const expected = await failureOf(async () => parse(xml));
      for (const engine of ENGINES) {
        const drain = async () => {
          for await (const _ of split(chunksOf(xml, 50_001), '//a', { engine }));
        };
        expect(await failureOf(drain)).toEqual(expected);
      }
    }
  });

  test('is one event inside a record', async () => {
    const lengths = [];
    for await (const record of split([`<r><a>${'x'.repeat(MB)}</a></r>`], '//a'))
      record.replay({ text: (value) => lengths.push(value.length) });
    expect(lengths).toEqual([MB]);
  });

  test('reaches the receiver of replayStream in pieces, with nothing lost', async () => {
    const text = '😀]'.repeat(MB);
    const pieces = [];
    await replayStream([`<r>${text}<![CDATA[${text}]]></r>`], { text: (value) => pieces.push(value) });
    expect(pieces.join('') === text + text).toBe(true);
    expect(Math.max(...pieces.map(({ length }) => length))).toBeLessThan(2 * MB);
  });
});
