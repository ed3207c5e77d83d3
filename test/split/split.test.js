import { parse, split } from '../../src/index.js';
import { Reporter } from '../../src/parse/errors/reporter.js';
import { chunksOf, collect, collectUntilError } from '../support/records.js';

const written = (records) => records.map(String);

afterEach(() => jest.restoreAllMocks());

describe.each(['js', 'auto'])('with the engine %s', (engine) => {
  const records = ['<a n="1">é😀<a/></a>', '<a n="2"/>', '<a n="3"><!--</a>--><b>x&amp;</b></a>'];
  const xml = Buffer.from(`<?xml version="1.0"?>\n<r>\n${records.join('<x>between</x>\n')}</r>`);
  const wholeWithin = (length) => records.filter((record) => xml.indexOf(record) + Buffer.byteLength(record) <= length);

  test('a match inside a match stays part of the outer record', async () => {
    expect(written(await collect(split(xml, '//a', { engine })))).toEqual(records);
  });

  test('a union gives a header and its records in one pass', async () => {
    const found = await collect(split('<r><head/><list><a/><a/></list><foot/></r>', '//a | /r/head', { engine }));
    expect(written(found)).toEqual(['<head/>', '<a/>', '<a/>']);
  });

  test.each([1, 7, 1000])(
    'wherever the input is cut off, whole records come before the error (chunks of %d)',
    async (size) => {
      for (let length = 0; length < xml.length; length++) {
        const { items, error } = await collectUntilError(
          split(chunksOf(xml.subarray(0, length), size), '/r/a', { engine }),
        );
        expect([length, written(items), error.name]).toEqual([length, wholeWithin(length), 'XmlError']);
      }
    },
  );

  test.each([1, 1000])(
    'wherever a byte is bad, whole records come before the error of parse (chunks of %d)',
    async (size) => {
      for (let at = xml.indexOf('<r>'); at < xml.length; at++) {
        const broken = Buffer.from(xml).fill(1, at, at + 1);
        const { items, error } = await collectUntilError(split(chunksOf(broken, size), '/r/a', { engine }));
        expect([at, written(items)]).toEqual([at, wholeWithin(at)]);
        expect(() => parse(broken, { engine })).toThrow(error);
      }
    },
  );

  test('a record is delivered as soon as its last byte has come, and nothing more is read until it is taken', async () => {
    let given = 0;
    function* bytes() {
      while (given < xml.length) yield xml.subarray(given, ++given);
    }
    const ends = [];
    for await (const _ of split(bytes(), '/r/a', { engine })) ends.push(given);
    expect(ends).toEqual(records.map((record) => xml.indexOf(record) + Buffer.byteLength(record)));
  });

  test.each([
    ['<r><a/><x></y></r>', 'y'],
    ['<r><a/><x k="1" k="2"/></r>', 'k'],
    ['<r><a/><p:x/></r>', 'p'],
    ['<r><a/></r><second/>', 'second'],
  ])('what lies outside the records is checked too: %s', async (input, named) => {
    const { items, error } = await collectUntilError(split(input, '/r/a', { engine }));
    expect([written(items), error.name]).toEqual([['<a/>'], 'XmlError']);
    expect(error.message).toContain(named);
  });

  test('records stay right when the table of names is renewed, even inside one', async () => {
    const children = (from, count) =>
      Array.from({ length: count }, (_, i) => `<p:n${from + i} k${from + i}="v"/>`).join('');
    const bodies = [children(0, 10), children(5, 6000) + children(0, 10), children(0, 10)];
    const input = `<!DOCTYPE r [<!ATTLIST a d CDATA "v">]><r xmlns:p="urn:p">${bodies.map((body) => `<a>${body}</a>`).join('')}</r>`;
    const found = await collect(split(chunksOf(input, 1000), '/r/a', { engine }));
    expect(written(found)).toEqual(bodies.map((body) => `<a xmlns:p="urn:p" d="v">${body}</a>`));
  });

  test('two splits and a parse can be interleaved', async () => {
    const [first, second] = [3, 5].map((size) => split(chunksOf(xml, size), '/r/a', { engine }));
    for (const record of records) {
      expect(String((await first.next()).value)).toBe(record);
      expect(parse('<other>text</other>', { engine }).text).toBe('text');
      expect(String((await second.next()).value)).toBe(record);
    }
  });

  test('offsets and lines are not cut to 32 bits', async () => {
    // Stands in for 4 GiB of empty lines, by moving the parser's counts on when it first lets go of some input.
    const skipped = 2 ** 32 + 5;
    const { drop } = Reporter.prototype;
    jest.spyOn(Reporter.prototype, 'drop').mockImplementation(function (length, open) {
      drop.call(this, length, open);
      if (length === 0 || this.base > skipped) return;
      this.base += skipped;
      for (const count of ['offset', 'lines', 'chars']) this.position[count] += skipped;
    });
    const lines = 50_000;
    const before = `<r>\n${'<x/>\n'.repeat(lines)}<a/>\n<open>\n${'<x/>\n'.repeat(lines)}  `;
    const input = Buffer.from(`${before}&;`);
    const { error } = await collectUntilError(split(input, '/r/a', { engine }));
    expect(error).toMatchObject({ offset: skipped + before.length, line: skipped + 2 * lines + 4, column: 3 });
    const located = await collectUntilError(split(Buffer.from(before), '/r/a', { engine, locations: true }));
    const reader = located.items[0].reader();
    reader.next();
    expect(reader.line).toBe(skipped + lines + 2);
    const unclosed = await collectUntilError(split(Buffer.from(before), '/r/a', { engine }));
    expect(unclosed.error.reason).toContain(`line ${skipped + lines + 3}`);
  });
});

describe("the parser's options", () => {
  test('entities, the encoding and the system id reach the records', async () => {
    const input = Buffer.from('<!DOCTYPE r [<!ENTITY two "<a>\xE9</a><a>&nbsp;</a>">]><r>&two;</r>', 'latin1');
    const options = { encoding: 'latin1', entities: { nbsp: '\xA0' }, systemId: 'r.xml' };
    const records = await collect(split(chunksOf(input, 3), '/r/a', options));
    expect(records.map(({ text, systemId }) => [text, systemId])).toEqual([
      ['é', 'r.xml'],
      ['\xA0', 'r.xml'],
    ]);
  });

  test.each([true, false])('inScopeNamespaces are inherited, with fragment: %s', async (fragment) => {
    const records = await collect(
      split('<r><p:a/></r>', '/r/a', { fragment, inScopeNamespaces: { p: 'urn:p', t: 'urn:t' } }),
    );
    expect(written(records)).toEqual(['<p:a xmlns:p="urn:p" xmlns:t="urn:t"/>']);
  });

  test('a fragment may have many roots, or none', async () => {
    expect(written(await collect(split(['<a/>te', 'xt<a>1</a>'], '/a', { fragment: true })))).toEqual([
      '<a/>',
      '<a>1</a>',
    ]);
    expect(await collect(split([], '/a', { fragment: true }))).toEqual([]);
  });

  test('what onWarning throws comes after the records before it', async () => {
    const stop = new Error('stop');
    const onWarning = () => {
      throw stop;
    };
    const { items, error } = await collectUntilError(
      split('<r><a/><a k="&"/><a/></r>', '/r/a', { repair: ['ampersands'], onWarning }),
    );
    expect([written(items), error]).toEqual([['<a/>'], stop]);
  });
});

describe('limits.bufferBytes', () => {
  const options = { limits: { bufferBytes: 1000 } };
  const filler = '<b>0123456789</b>'.repeat(500);

  test('applies to each record, not to the stream or to what is skipped', async () => {
    const input = `<r><x>${filler}</x>${'<a>0123456789</a>'.repeat(500)}</r>`;
    expect(await collect(split(chunksOf(input, 7), '/r/a', options))).toHaveLength(500);
  });

  test('refuses a record that is too large', async () => {
    const { items, error } = await collectUntilError(split(`<r><a/><a>${filler}</a></r>`, '/r/a', options));
    expect([items.length, error.code]).toEqual([1, 'limit-exceeded']);
    expect(error.message).toContain('limits.bufferBytes');
  });

  test.each(['/r/a', '/r/a[c="v"]'])('stops a record that never ends: %s', async (path) => {
    function* endless() {
      yield '<r><a>';
      for (;;) yield '<b>text</b>';
    }
    expect((await collectUntilError(split(endless(), path, options))).error.code).toBe('limit-exceeded');
  });

  test.each(['/r/a[@k][c="v"]', '/r/a[2][c="v"]'])(
    'an element that its start tag rules out is not held: %s',
    async (path) => {
      const input = `<r><a>${filler}</a><a k=""><c>v</c></a></r>`;
      expect(written(await collect(split(chunksOf(input, 100), path, options)))).toEqual(['<a k=""><c>v</c></a>']);
    },
  );
});

describe('the iterator', () => {
  test('answers calls that overlap in order', async () => {
    const iterator = split(chunksOf('<r><a>1</a><a>2</a><a>3</a></r>', 2), '/r/a');
    const results = await Promise.all(Array.from({ length: 5 }, () => iterator.next()));
    expect(results.map(({ value, done }) => done || value.text)).toEqual(['1', '2', '3', true, true]);
  });

  test('is done after an error', async () => {
    const iterator = split('<r>', '/r/a');
    await expect(iterator.next()).rejects.toMatchObject({ name: 'XmlError' });
    expect(await iterator.next()).toEqual({ value: undefined, done: true });
  });
});
