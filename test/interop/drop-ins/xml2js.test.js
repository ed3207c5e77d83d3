import { promisify } from 'node:util';
import original from 'xml2js';
import xml2js, { Parser, parseString, parseStringPromise } from '../../../src/interop/xml2js/index.js';

test.each([
  ['an undeclared prefix', '<p:a q:b="1"/>'],
  ['blank input', ' \n'],
  ['a declaration with no root', '<?xml version="1.0"?><!--none-->'],
  ['a byte order mark', '\uFEFF<a/>'],
  ['bytes', Buffer.from('<a>é</a>')],
  ['an object with a string', { toString: () => '<a>1</a>' }],
  ['what follows the root', '<a>1</a><b/> Warning: <br>'],
  ['white space before the declaration', '\n<?xml version="1.0"?><a/>'],
  ["all of HTML's entities", `<a>${Object.keys(require('sax').ENTITIES).map((name) => `&${name};`)}</a>`],
])('reads %s as the original does', async (_, xml) => {
  expect(await parseStringPromise(xml)).toEqual(await original.parseStringPromise(xml));
});

test.each([
  ['<a><b></a>', {}],
  ['<a>', {}],
  ['<a>&unknown;</a>', {}],
  ['text', {}],
  ['<p:a/>', { xmlns: true }],
  [undefined, {}],
])('gives the callback one error for %j, as the original does', (xml, options) => {
  for (const library of [xml2js, original]) {
    const calls = [];
    library.parseString(xml, options, (...given) => calls.push(given));
    expect(calls).toEqual([[expect.objectContaining({ message: expect.any(String) })]]);
  }
});

test.each(['<a><b></a>', '<a>', 'text', '<a>& </a>'])(
  "begins its error for %j with the original's words",
  async (xml) => {
    const [words] = await original.parseStringPromise(xml).catch(({ message }) => message.split('\n'));
    await expect(parseStringPromise(xml)).rejects.toThrow(new RegExp(`^${words}`));
  },
);

test('takes the defaults of either version of the original', async () => {
  const xml = '<a b="1"> x  y <c/></a>';
  for (const version of ['0.1', '0.2']) {
    const expected = await original.parseStringPromise(xml, original.defaults[version]);
    expect(await parseStringPromise(xml, original.defaults[version])).toEqual(expected);
    expect(await parseStringPromise(xml, xml2js.defaults[version])).toEqual(expected);
  }
});

test('keeps an entity of an external DTD, and names such as constructor', async () => {
  const result = await parseStringPromise('<!DOCTYPE a SYSTEM "a"><a><constructor>&x;</constructor><__proto__/></a>');
  expect(JSON.stringify(result)).toBe('{"a":{"constructor":["&x;"],"__proto__":[""]}}');
});

test('a parser works without new, again after an error, and with its methods detached', async () => {
  const parser = Parser({ explicitArray: false });
  expect(parser).toBeInstanceOf(Parser);
  await expect(parser.parseStringPromise('<a>')).rejects.toThrow('"a"');
  expect(await promisify(parser.parseString)('<a><b>1</b></a>')).toEqual({ a: { b: '1' } });
});

test('a parser emits end and error', () => {
  const seen = [];
  const parser = new Parser().on('end', (result) => seen.push(result)).on('error', ({ code }) => seen.push(code));
  parser.parseString('<a/>');
  parser.parseString('<a></b>');
  expect(seen).toEqual([{ a: '' }, 'mismatched-tag']);
});

test("what a callback throws is the caller's, and what a validator throws is the callback's", async () => {
  const callback = jest.fn(() => {
    throw new Error('mine');
  });
  expect(() => parseString('<a/>', callback)).toThrow('mine');
  expect(callback).toHaveBeenCalledTimes(1);
  const validator = () => {
    throw new xml2js.ValidationError('invalid');
  };
  await expect(parseStringPromise('<a/>', { validator })).rejects.toBeInstanceOf(xml2js.ValidationError);
});

test('with async, other work runs between chunks, and inputs may overlap', async () => {
  const xml = (text) => `<a>${`<b>${text}</b>`.repeat(50)}</a>`;
  const parser = new Parser({ async: true, chunkSize: 7 });
  let isDone = false;
  const results = Promise.all([xml('😀'), Buffer.from(xml('é'))].map(parser.parseStringPromise)).finally(() => {
    isDone = true;
  });
  for (let i = 0; i < 10; i++) await new Promise(setImmediate);
  expect(isDone).toBe(false);
  expect(await results).toEqual(['😀', 'é'].map((text) => ({ a: { b: Array(50).fill(text) } })));
});

test('refuses strict: false by name, with the way out', async () => {
  expect(() => new Parser({ strict: false })).toThrow(/strict: false.*keep xml2js/);
  await expect(parseStringPromise('<a/>', { strict: false })).rejects.toThrow('strict: false');
});
