import * as original from 'fast-xml-parser';
import { XMLParser, XMLValidator } from '../../../src/interop/fast-xml-parser/index.js';

const both = (xml, options) => [XMLParser, original.XMLParser].map((Parser) => new Parser(options).parse(xml));

describe('XMLParser', () => {
  test.each([
    ['an undeclared prefix', '<p:a q:b="1" xmlns:r=""><a:b:c/></p:a>'],
    ['several roots', '<?xml version="1.0"?><a>1</a> <a>2</a>'],
    ['no XML at all', ''],
    ['a declaration with no root', '<?xml version="1.0"?><!--none-->'],
    ['text outside the root', 'before<a/>after'],
    ['a bare ampersand and an unknown entity', '<a href="?a=1&b=2">R&D &eacute;</a>'],
    ['an entity of an external DTD', '<!DOCTYPE a SYSTEM "a.dtd"><a b="&ouml;">J&ouml;rg</a>'],
    ['an entity of its own DTD', '<!DOCTYPE a [<!ENTITY e "text">]><a>&e;</a>'],
    ['bytes', Buffer.from('<a>é</a>')],
  ])('reads %s as the original does', (_, xml) => {
    for (const removeNSPrefix of [false, true]) {
      const [ours, theirs] = both(xml, { ignoreAttributes: false, removeNSPrefix });
      expect(ours).toEqual(theirs);
    }
  });

  test('takes every option at its default, and every option as undefined', () => {
    const xml = '<a b="1"><c>007</c></a>';
    const { options } = new original.XMLParser();
    expect(new XMLParser(options).parse(xml)).toEqual({ a: { c: 7 } });
    for (const name of Object.keys(options))
      expect(new XMLParser({ [name]: undefined }).parse(xml)).toHaveProperty('a.c');
  });

  test('keeps an ETag as text with the options that minio passes', () => {
    const xml = '<R><ETag>&quot;1e5&quot;</ETag><Key>1e5</Key><Size>10</Size></R>';
    expect(both(xml, { numberParseOptions: { skipLike: /./ } })).toEqual(
      Array(2).fill({ R: { ETag: '"1e5"', Key: '1e5', Size: '10' } }),
    );
    expect(both(xml, { numberParseOptions: { eNotation: false, hex: true, leadingZeros: true } })).toEqual(
      Array(2).fill({ R: { ETag: '"1e5"', Key: '1e5', Size: 10 } }),
    );
  });

  test('knows the same entities as the original with htmlEntities', () => {
    const names = [
      ...Object.keys(require('sax').ENTITIES),
      'dollar',
      'inr',
      'af',
      'birr',
      'peso',
      'rub',
      'won',
      'yuan',
    ];
    const [ours, theirs] = both(`<a>${names.map((name) => `<e>&${name};</e>`).join('')}</a>`, { htmlEntities: true });
    expect(ours).toEqual(theirs);
  });

  test.each([
    ['stopNodes', { stopNodes: ['a.b'] }],
    ['unpairedTags', { unpairedTags: ['br'] }],
    ['captureMetaData', { captureMetaData: true }],
    ['jPath', { jPath: false }],
    ['entityDecoder', { entityDecoder: {} }],
    ['tagFilter', { processEntities: { tagFilter: () => true } }],
  ])('refuses %s by name, with the way out', (name, options) => {
    expect(() => new XMLParser(options)).toThrow(new RegExp(`${name}.*keep fast-xml-parser`));
  });

  test('stops at the depth at which the original does, if maxNestedTags is given', () => {
    const nested = (depth) => `${'<a>'.repeat(depth)}<b/>${'</a>'.repeat(depth)}`;
    for (const Parser of [XMLParser, original.XMLParser]) {
      expect(new Parser({ maxNestedTags: 2 }).parse(nested(3))).toEqual({ a: { a: { a: { b: '' } } } });
      expect(() => new Parser({ maxNestedTags: 2 }).parse(nested(4))).toThrow(/nested/i);
    }
  });

  test.each([
    ['maxEntitySize', 8],
    ['maxEntityCount', 2],
    ['maxTotalExpansions', 3],
    ['maxExpandedLength', 10],
  ])('stops where the original does, if %s is given', (name, enough) => {
    const xml = '<!DOCTYPE a [<!ENTITY e "abcdefgh"><!ENTITY f "x">]><a>&e;&e;&f;<!--&e;--></a>';
    for (const Parser of [XMLParser, original.XMLParser]) {
      const parse = (most) => new Parser({ processEntities: { [name]: most } }).parse(xml);
      expect(parse(enough)).toEqual({ a: 'abcdefghabcdefghx' });
      expect(() => parse(enough - 1)).toThrow(/exceed/);
    }
  });

  test("shows a fault at its place in the caller's text", () => {
    const parse = () => new XMLParser({ processEntities: false }).parse('<a>&lt;&lt;</b>');
    expect(parse).toThrow(expect.objectContaining({ code: 'mismatched-tag', column: 12 }));
    expect(() => new XMLParser().parse('<a>\n</b>', true)).toThrow(/:2:1$/);
  });
});

describe('XMLValidator', () => {
  test.each([
    '<a>\n<b></a>',
    '<a/>\n</b>',
    '\n<?xml version="1.0"?><a/>',
    '<a>',
    '<a><b>',
    '',
    'text',
    '<a></a>\n<b></b>',
    '<a></a>text',
    '<a>\n& </a>',
    '<a b></a>',
    '<a b=1></a>',
    '<a b="1" b="2"></a>',
    '<a b="1"c="2"></a>',
    '<a b="1></a>',
    '<a 1="1"></a>',
    '<1a></1a>',
    '< a></a>',
  ])("gives the original's code and line for %j", (xml) => {
    const { code, line } = original.XMLValidator.validate(xml).err;
    expect(XMLValidator.validate(xml)).toEqual({
      err: { code, line, msg: expect.any(String), col: expect.any(Number) },
    });
  });

  test('needs no declaration of a prefix or an entity', () => {
    expect(XMLValidator.validate('<p:a>&nbsp;</p:a>')).toBe(true);
  });
});
