import { inspect } from 'node:util';
import { concat, fromBinary, parse, parseStream, XmlWriter } from '../../src/index.js';
import { inCappedHeap } from '../support/heap.js';

test.each(['detach', 'without', 'concat'])('%s keeps none of the declarations that ancestors shadowed', (copy) => {
  const job = async ({ lib, retained }, copy) => {
    const xml = `${'<e xmlns:p="u">'.repeat(1000)}<a><b/></a>${'</e>'.repeat(1000)}`;
    const copies = {
      detach: (mark) => mark.detach(),
      without: (mark) => mark.without('b'),
      concat: (mark) => lib.concat([mark]),
    };
    const make = () => copies[copy](lib.parse(xml).first('//a'));
    Array.from({ length: 50 }, make);
    const { value, bytes } = await retained(() => Array.from({ length: 200 }, make));
    return bytes / value.length;
  };
  // A thousand scopes would take over 100 KB.
  expect(inCappedHeap(job, { input: copy })).toBeLessThan(10_000);
});

test('declarations keep their order through the stored form, also after an undeclaration', () => {
  const mark = parse('<r xmlns=""><a xmlns:p="u"><b xmlns="d"><c/></b></a></r>').first('/r/a');
  for (const buffer of [mark, mark.detach(), fromBinary(mark.toBinary())]) {
    expect(buffer.first('//c').toString()).toBe('<c xmlns:p="u" xmlns="d"/>');
  }
});

test('concat keeps the xml:space that text between the trees inherited', () => {
  const content = parse('<r xml:space="preserve"><p><a/> <b/></p></r>').first('//p').children();
  expect(concat([content]).toObject()).toEqual({ a: '', b: '', '#text': ' ' });
});

test('XmlWriter learns that a mark comes from XML 1.1', () => {
  let xml = '';
  parse('<?xml version="1.1"?><r><a>&#1;</a></r>')
    .first('//a')
    .replay(new XmlWriter((piece) => (xml += piece)));
  expect(xml).toBe('<?xml version="1.1" encoding="UTF-8"?><a>&#x1;</a>');
});

test('a buffer shows what it is in a log and in JSON', () => {
  const buffer = parse('<a xmlns:p="u" p:k="1" k="2"/>');
  expect(inspect(buffer)).toBe('StreamBuffer (document <a>)');
  expect(JSON.parse(JSON.stringify({ buffer })).buffer.a['@k']).toBe('2');
  expect(buffer.attribute('k', 'u')).toBe('1');
});

test('a Map of entities, a Response and a Blob get advice', async () => {
  expect(() => parse('<a/>', { entities: new Map() })).toThrow(/Object\.fromEntries/);
  await expect(parseStream(new Response('<a/>'))).rejects.toThrow(/pass its body/);
  await expect(parseStream(new Blob(['<a/>']))).rejects.toThrow(/pass its stream\(\)/);
});
