import { parse, ranges, split } from '../../src/index.js';
import * as x from '../../src/shape/index.js';
import { chunksOf, collect, collectUntilError } from '../support/records.js';

const utf16 = (text) => Buffer.from(text, 'utf16le');
const latin1 = (text) => Buffer.from(text, 'latin1');
const declared = (encoding) => `<?xml version="1.0" encoding="${encoding}"?>`;

describe.each(['js', 'wasm'])('with the engine %s', (engine) => {
  test.each([
    ['a string', (text) => text, '\uFEFF', '😀é'],
    ['UTF-8', (text) => Buffer.from(text), '\uFEFF', '😀é'],
    ['UTF-16', utf16, '\uFEFF', '😀é'],
    ['Latin-1', latin1, declared('ISO-8859-1'), 'é'],
    ['Shift_JIS', latin1, declared('Shift_JIS'), '\x93\xFA\x83\x5C'],
  ])('the origin of a record in %s gives its source', async (_, save, head, word) => {
    const sources = [`<a  k='${word}'>${word}\r\n<a/></a >`, '<a/>'];
    const input = save(`${head}<r>${word}${sources.join(`<!--${word}-->`)}</r>`);
    for (const source of [input, chunksOf(input, 1)]) {
      const records = await collect(split(source, '//a', { engine, origin: true }));
      expect(records.map(({ origin }) => input.slice(origin.start, origin.end))).toEqual(sources.map(save));
    }
  });

  test('documents end to end each have their own encoding, DTD and positions', async () => {
    const input = Buffer.concat([
      latin1(`${declared('ISO-8859-1')}<!DOCTYPE r [<!ENTITY e "1">]><r><a>é&e;</a><a/></r><!--é-->\n`),
      utf16('\uFEFF<r><a>é2</a></r>\n'),
      latin1('\n'),
      Buffer.from('\uFEFF<!DOCTYPE r [<!ENTITY e "3">]><r><a>é&e;</a></r>'),
      utf16(`${declared('UTF-16')}<r><a>é4</a></r>`).swap16(),
      Buffer.from('<r><a>é5</a></r>\n<r><a>&e;</a></r>'),
    ]);
    for (const source of [input, chunksOf(input, 1)]) {
      const { items, error } = await collectUntilError(split(source, '/r/a[1]', { engine, concatenated: true }));
      expect(items.map(({ text }) => text)).toEqual(['é1', 'é2', 'é3', 'é4', 'é5']);
      expect(error).toMatchObject({ line: 5, column: 7, offset: input.lastIndexOf('&e;') });
    }
  });
});

test.each(['<?xml version="1.0"?><r/>', '<!DOCTYPE r><r/>', '<r/>', '\uFEFF<r/>', '\uFEFF\n<r/>'])(
  'without concatenated, the error at a second document %s names it',
  (second) => expect(() => parse(`<r/>\n${second}`)).toThrow('concatenated'),
);

const SAVED = {
  'UTF-8': Buffer.from(`${declared('UTF-8')}<r/>`),
  'UTF-8 with a mark': Buffer.from(`\uFEFF${declared('UTF-8')}<r/>`),
  'Latin-1': latin1(`${declared('ISO-8859-1')}<r/>`),
  'UTF-16LE': utf16(`\uFEFF${declared('UTF-16')}<r/>`),
  'UTF-16BE': utf16(`\uFEFF${declared('UTF-16')}<r/>`).swap16(),
  'UTF-16LE with white space first': utf16('\uFEFF\r\n  <r/>'),
  'UTF-16BE with white space first': utf16('\uFEFF\n<r/>').swap16(),
  'UTF-16BE with no mark': utf16(`${declared('UTF-16BE')}<r/>`).swap16(),
};

test.each(Object.keys(SAVED))('after %s, a document in any encoding is named, and no repair drops it', (first) => {
  for (const second of Object.values(SAVED)) {
    const input = Buffer.concat([SAVED[first], second]);
    expect(() => parse(input)).toThrow('concatenated');
    expect(() => parse(input)).not.toThrow('surrounding-text');
    expect(() => parse(input, { repair: ['surrounding-text'] })).toThrow('concatenated');
  }
});

/** The records and broken records of a dump whose notices are dropped: in one pass, and by ranges of every size. */
async function expectAllWays(input, expected) {
  const options = { concatenated: true, repair: ['surrounding-text'] };
  const read = async (source, range) => {
    const seen = [];
    const onBrokenRecord = ({ bytes }) => seen.push(`broken ${Buffer.from(bytes)}`);
    for await (const record of split(source, '/*', { ...options, range, onBrokenRecord })) seen.push(String(record));
    return seen;
  };
  expect(await read(input)).toEqual(expected);
  for (let bytes = 1; bytes < input.length; bytes += 5) {
    const seen = [];
    for await (const range of ranges(input, '/*', { ...options, bytes, onBrokenRecord() {} })) {
      seen.push(...(await read(input.subarray(range.start, range.end), range)));
    }
    expect(seen).toEqual(expected);
  }
}

test.each(Object.keys(SAVED))('after %s, a last document in any encoding arrives', async (first) => {
  for (const second of Object.values(SAVED))
    await expectAllWays(Buffer.concat([SAVED[first], second]), ['<r/>', '<r/>']);
});

test.each([
  ['<r/>\n<table>1</table>', ['<r/>', '<table>1</table>']],
  ['<r/>\n<p>notice</p><table>1</table>', ['<r/>', '<table>1</table>']],
  ['<r>&</r>\n<table>&</table>', ['broken <r>&</r>', 'broken <table>&</table>']],
  ['<r/>\n<p>notice</p><table>&</table>', ['<r/>', 'broken <table>&</table>']],
])('in %j only the next document shows that the table is no notice, and ranges agree', async (head, expected) => {
  await expectAllWays(Buffer.from(`${head}${declared('UTF-8')}<table/>`), [...expected, '<table/>']);
});

test('a range may end with a document that has a notice and an encoding of its own', async () => {
  const parts = [SAVED['UTF-8'], utf16('\uFEFF note <r>1</r>'), SAVED['UTF-8']];
  await expectAllWays(Buffer.concat(parts), ['<r/>', '<r>1</r>', '<r/>']);
});

test('where chunks end in a long trailer changes nothing', async () => {
  const filler = 'x'.repeat(3000);
  const repair = ['surrounding-text'];
  const dump = Buffer.from(`${declared('UTF-8')}<r>1</r></p>${filler}<? ?><r>2</r>`);
  // U+3C00 is also what "<" looks like in the other byte order.
  const single = utf16(`\uFEFF${declared('UTF-16')}<r>1</r>${filler}\u3C00`);
  for (const size of [1, 7, 10_000]) {
    const records = await collect(split(chunksOf(dump, size), '/r', { repair, concatenated: true }));
    expect(records.map(({ text }) => text)).toEqual(['1', '2']);
    expect((await collect(split(chunksOf(single, size), '/r', { repair }))).map(String)).toEqual(['<r>1</r>']);
  }
});

test.each(['EOF', 'été', '<script>a<b</script>', '<br />\n<b>Warning</b>: x<br>', 'took <b>1</b> s'])(
  'the repair drops %j between documents and after the last',
  async (notice) => {
    const input = Buffer.from([1, 2].map((n) => `${declared('UTF-8')}<r>${n}</r>\n${notice}`).join(''));
    for (const source of [input, chunksOf(input, 1)]) {
      const records = await collect(split(source, '/*', { concatenated: true, repair: ['surrounding-text'] }));
      expect(records.map(({ text }) => text)).toEqual(['1', '2']);
    }
  },
);

test('text after the last document is an error that names the repair', async () => {
  const { error } = await collectUntilError(split('<r/><r/>\nEOF', '/r', { concatenated: true }));
  expect(error.reason).toMatch(/after the root.*'surrounding-text'/);
});

test('text between and after documents is a fault that the repair mends', async () => {
  const xml = '<?xml version="1.0"?><r>1</r>\n-- next --\n<?xml version="1.0"?><r>2</r>\nEOF';
  expect((await collectUntilError(split(xml, '/r', { concatenated: true }))).items).toHaveLength(1);
  const records = await collect(split(xml, '/r', { concatenated: true, repair: ['surrounding-text'] }));
  expect(records.map(({ text }) => text)).toEqual(['1', '2']);
});

test('documents end to end share one allowance for entities', async () => {
  const one = `<!DOCTYPE r [<!ENTITY a "${'x'.repeat(100)}"><!ENTITY b "${'&a;'.repeat(50)}">]><r>&b;</r>`;
  const options = { concatenated: true, limits: { entityAllowance: 20_000, entityExpansion: 2 } };
  const { items, error } = await collectUntilError(split(one.repeat(9), '/r', options));
  expect([items.length, error.code]).toEqual([3, 'limit-exceeded']);
});

describe('ranges', () => {
  const items = Array.from({ length: 10 }, (_, i) => `<i>${i}</i>`);
  const xml = Buffer.from(`<r>\n${items.join('\n')}<!--${'<i>'.repeat(50)}-->\n<i>z</i></r>`);
  const sourceOf = ({ start, end }) => xml.subarray(start, end);

  test('are runs of whole records of about the size, with no long gap in them', async () => {
    const found = await collect(ranges(xml, '/r/i', { bytes: 30 }));
    expect(found.map((range) => [String(sourceOf(range)), range.records, range.line])).toEqual([
      [items.slice(0, 4).join('\n'), 4, 2],
      [items.slice(4, 8).join('\n'), 4, 6],
      [items.slice(8).join('\n'), 2, 10],
      ['<i>z</i>', 1, 12],
    ]);
  });

  test('keep the shift state of ISO-2022-JP, as the pass after a broken record does', async () => {
    const input = latin1(`${declared('ISO-2022-JP')}<r>\x1B(J<a>\\</a><a>&</a><a>\\</a>\x1B(B<a>\\</a></r>`);
    const options = { onBrokenRecord() {} };
    const texts = async (...call) => (await collect(split(...call))).map(({ text }) => text);
    const parts = [];
    for await (const range of ranges(chunksOf(input, 1), '/r/a', { ...options, bytes: 1 })) {
      parts.push(...(await texts(input.subarray(range.start, range.end), '/r/a', { ...options, range })));
    }
    expect(parts).toEqual(['¥', '¥', '\\']);
    expect(await texts(input, '/r/a', options)).toEqual(parts);
  });

  test('do without a doctype that the repair passed over', async () => {
    const input = latin1('<!DOCTYPE r [<!ATTLIST a k CDATA "v" \xFF CDATA "w">]><r><a/></r>');
    const [range] = await collect(ranges(input, '/r/a', { repair: ['doctype'] }));
    expect(String(await collect(split(input.subarray(range.start, range.end), '/r/a', { range })))).toBe('<a/>');
  });

  test('come before the error of an input that is cut off', async () => {
    const { items, error } = await collectUntilError(ranges(xml.subarray(0, 25), '/r/i'));
    expect([items.map(({ records }) => records), error.code]).toEqual([[2], 'unexpected-end']);
  });

  test('refuse a source or a path that is not theirs', async () => {
    const [, range] = await collect(ranges(xml, '/r/i', { bytes: 30 }));
    for (const source of [sourceOf(range).subarray(0, -9), String(sourceOf(range)), xml]) {
      expect((await collectUntilError(split(source, '/r/i', { range }))).error.name).toBe('XmlError');
    }
    expect(() => split(sourceOf(range), '//i', { range })).toThrow('another path');
    expect(() => split(sourceOf(range), '/r/i', { range: { ...range, start: 0 } })).toThrow(TypeError);
    expect(() => ranges(xml, '/r/i', { byte: 1 })).toThrow('did you mean "bytes"');
    expect(() => ranges(xml, '/r/i', { bytes: 0 })).toThrow(TypeError);
  });

  test('take a source that runs past their end, as a file stream with an inclusive end does', async () => {
    const [range] = await collect(ranges(xml, '/r/i', { bytes: 1 }));
    expect((await collect(split(xml.subarray(range.start), '/r/i', { range }))).map(String)).toEqual(['<i>0</i>']);
  });
});

describe('a shop', () => {
  const order = (id, title, currency) =>
    `<order id="${id}"><title>${title}</title><price currency="${currency}">${id}.5</price></order>`;
  const xml = `<r><shop name="north">${order(1, 'green tea', 'EUR')}${order(2, 'jam', 'EUR')}</shop><shop name="south">${order(3, 'tea', 'GBP')}</shop></r>`;
  const shape = x.object({ id: x.integer('@id'), shop: '../@name', price: x.number('price') });
  const rows = [
    { id: 1, shop: 'north', price: 1.5 },
    { id: 2, shop: 'north', price: 2.5 },
    { id: 3, shop: 'south', price: 3.5 },
  ];

  test.each([
    ['//order[price/@currency = "EUR"]', [1, 2]],
    ['//order[contains(title, $word)]', [1, 3]],
    ['/r/shop[@name != "south"]/order[price > 2]', [2]],
  ])('is split by %s', async (path, ids) => {
    const records = await collect(split(chunksOf(xml, 1), path, { variables: { word: 'tea' } }));
    expect(records.map((record) => +record.attribute('id'))).toEqual(ids);
  });

  test.each(['//order[last()]', '//shop[order]/order', '//order[following-sibling::order]'])(
    'explains why %s needs more',
    (path) => {
      expect(() => split(xml, path)).toThrow('a stream holds one record at a time');
    },
  );

  test('gives rows with a shape, in one pass and by ranges', async () => {
    expect(await collect(split(chunksOf(xml, 1), '//order', { shape }))).toEqual(rows);
    const found = [];
    for await (const range of ranges(xml, '//order', { bytes: 1 })) {
      found.push(...(await collect(split(xml.slice(range.start, range.end), '//order', { range, shape }))));
    }
    expect(found).toEqual(rows);
  });

  test('gives each row its origin', async () => {
    const [, { origin, ...row }] = await collect(split(xml, '//order', { shape, origin: true }));
    expect([row, xml.slice(origin.start, origin.end)]).toEqual([rows[1], order(2, 'jam', 'EUR')]);
    expect(origin.ancestors.map(({ name }) => name.local)).toEqual(['r', 'shop']);
  });

  test('gives the rows before one that does not fit the shape', async () => {
    const { items, error } = await collectUntilError(split(xml.replace('2.5', '2,5'), '//order', { shape }));
    expect([items, error.code]).toEqual([[rows[0]], 'invalid-content']);
  });
});
