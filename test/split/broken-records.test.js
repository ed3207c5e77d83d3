import { split } from '../../src/index.js';
import { chunksOf, collect } from '../support/records.js';

/** The ids of the good records, the text of the broken ones and the code of the error that ends it, in order. */
async function trace(source, path, options) {
  const seen = [];
  const onBrokenRecord = ({ bytes }) => seen.push(Buffer.from(bytes).toString());
  try {
    for await (const record of split(source, path, { onBrokenRecord, ...options })) seen.push(+record.attribute('id'));
  } catch (error) {
    seen.push(error.code);
  }
  return seen;
}

async function expectTrace(xml, expected, path = '/f/i', options = {}) {
  for (const engine of ['js', 'wasm']) {
    expect(await trace(xml, path, { ...options, engine })).toEqual(expected);
    expect(await trace(chunksOf(Buffer.from(xml), 1), path, { ...options, engine })).toEqual(expected);
  }
}

test.each([
  ['no end tag', '<i id="2"><n>x</n>'],
  ['a misspelt end tag', '<i id="2">x</j>'],
  ['an end tag with no ">"', '<i id="2">x</i'],
  ['a start tag with no ">"', '<i id="2"<n>x</n></i>'],
  ['an empty tag with no "/"', '<i id="2">'],
  ['a quote that is not closed', '<i id="2><n>x</n></i>'],
  ['a comment that is not closed', '<i id="2"><!-- x</i>'],
  ['a CDATA section that is not closed', '<i id="2"><![CDATA[x</i>'],
  ['an instruction that is not closed', '<i id="2"><?x </i>'],
  ["its parent's end tag", '<i id="2">x</f>y</i>'],
  ['its own end tag in its text', '<i id="2"><n>use </i> here</n></i>'],
  ['a child that is not closed', '<i id="2">x<br></i>'],
  ['a URL with no quotes', '<i href=http://a/>x</i>'],
  ['an empty tag with no quotes', '<i id=2/>'],
  ['a fault in an entity', '<i id="2">&bad;</i>'],
  ['a record of its name after the fault', '<i id="2">& <i id="9">x</i></i>'],
  ['a declaration in it', '<i id="2"><?xml version="1.0"?><n/></i>'],
])('a record with %s costs no other', async (_, broken) => {
  const doctype = '<!DOCTYPE f [<!ENTITY bad "<n>">]>';
  await expectTrace(`${doctype}<f><i id="1"/>\n${broken}\n<i id="3"/>\n${broken}\n</f>`, [1, broken, 3, broken]);
});

test.each([
  ['in a good record', '<f><i id="1"/><i id="2">x', [1, 'unexpected-end']],
  ['in a broken record', '<f><i id="1"/><i id="2">a < b', [1, 'unexpected-end']],
  ['after a broken record', '<f><i id="1">&</i>', ['<i id="1">&</i>', 'unexpected-end']],
  ['in CDATA that holds records', '<f><i id="1"><![CDATA[</i><i id="9"/>', ['unexpected-end']],
])('input that is cut off %s is still an error', (_, xml, expected) => expectTrace(xml, expected));

test('a fault outside the records, or a limit, ends the loop', async () => {
  await expectTrace('<f><i id="1"/><x>a < b</x><i id="2"/></f>', [1, 'invalid-name']);
  await expectTrace('<f><i id="1"/><i id="2"><n/></i></f>', [1, 'limit-exceeded'], '/f/i', { limits: { depth: 2 } });
});

test('a broken record goes to the handler whatever the predicate, and keeps its position', async () => {
  const xml = '<f><i id="1">a</i><i id="2" id="2"/><i id="3">&</i><i id="4">a</i></f>';
  const broken = ['<i id="2" id="2"/>', '<i id="3">&</i>'];
  await expectTrace(xml, [...broken, 4], '/f/i[4]');
  await expectTrace(xml, [...broken, 4], '//i[@id = 4]');
  await expectTrace(xml, [1, ...broken, 4], '/f/i[. = "a"]');
});

test('a broken document among others, or a broken line of a log, costs no other', async () => {
  const [a, b] = ['<?xml version="1.0"?>\n', '<!DOCTYPE i [<!ATTLIST i id CDATA "4">]>'];
  const xml = `${a}<i id="1"/>\n${a}<i id="2">&</i>\n${a}<i id="3"><n>cut\n${a}${b}<i/>`;
  await expectTrace(xml, [1, '<i id="2">&</i>', '<i id="3"><n>cut', 4], '/i', { concatenated: true });
  await expectTrace('<i id="1">&</i>\n<i id="2"/>', ['<i id="1">&</i>', 2], '/i', { fragment: true });
});

test('a document that is cut off leaves the next one its byte order mark and its encoding', async () => {
  const next = '\uFEFF<?xml version="1.0"?><i id="2"/>';
  for (const bytes of [Buffer.from(next), Buffer.from(next, 'utf16le'), Buffer.from(next, 'utf16le').swap16()]) {
    const input = Buffer.concat([Buffer.from('<i id="1">cut'), bytes]);
    await expectTrace(input, ['<i id="1">cut', 2], '/i', { concatenated: true });
  }
});

test('the error has its place in the whole input, after earlier broken records too', async () => {
  const seen = [];
  const xml = Buffer.from('<f>\n<i>é&</i>\n<i/><i>é < </i>\n<i>\n<i/></f>');
  const onBrokenRecord = ({ error, start, end }) => seen.push([start, end, error.line, error.column, error.reason]);
  for await (const _ of split(xml, '/f/i', { onBrokenRecord }));
  expect(seen).toEqual([
    [4, 14, 2, 5, expect.stringContaining('&')],
    [19, 31, 3, 11, expect.stringContaining('"<"')],
    [32, 35, 4, 4, expect.stringContaining('The record ends before the end tag of "i"')],
  ]);
});

test.each(['js', 'wasm'])('an error after broken records says where its element was opened (%s)', async (engine) => {
  const records = split('<f>\n <g>\n<i>&</i>\n<i/><i>&</i>\n', '//i', { engine, onBrokenRecord() {} });
  await expect(collect(records)).rejects.toThrow('"g", which was opened at line 2, column 2');
});

test('the pass waits for the handler, and ends with what that throws', async () => {
  const seen = [];
  async function onBrokenRecord({ error }) {
    await new Promise((resolve) => setTimeout(resolve, 1));
    if (seen.push('saved') > 2) throw error;
  }
  const run = async () => {
    for await (const _ of split('<f><i>&</i><i/><i>&</i><i/></f>', '/f/i', { onBrokenRecord })) seen.push('good');
  };
  await expect(run()).rejects.toMatchObject({ offset: 18 });
  expect(seen).toEqual(['saved', 'good', 'saved']);
});

test('each warning comes once and the DTD is read once, and a throw from onWarning is no broken record', async () => {
  const xml = '<!DOCTYPE f SYSTEM "f.dtd"><f k="&a;"><i id="1">&b;<i id="2">&c;</i></f>';
  const onWarning = jest.fn();
  const resolveEntity = jest.fn(() => '');
  expect(await trace(xml, '/f/i', { onWarning, resolveEntity })).toEqual(['<i id="1">&b;', 2]);
  expect(onWarning.mock.calls.map(([{ offset }]) => xml.slice(offset, offset + 3))).toEqual(['&a;', '&b;', '&c;']);
  expect(resolveEntity).toHaveBeenCalledTimes(1);
  const refuse = (warning) => {
    if (warning.path === '/f/i') throw warning;
  };
  expect(await trace(xml, '/f/i', { onWarning: refuse })).toEqual(['skipped-entity']);
});

test('a source may fill one buffer again and again', async () => {
  function* refilling(bytes) {
    const chunk = Buffer.alloc(4);
    for (let at = 0; at < bytes.length; at += 4) yield chunk.subarray(0, bytes.copy(chunk, 0, at));
  }
  const source = refilling(Buffer.from('<f><i id="1">fish & chips</i><i id="2"/></f>'));
  expect(await trace(source, '/f/i')).toEqual(['<i id="1">fish & chips</i>', 2]);
});
