import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { gzipSync } from 'node:zlib';
import iconv from 'iconv-lite';
import { parse, parseStream } from '../../src/index.js';
import { ROOT } from '../support/needs.js';
import { chunksOf, ENGINES, errorOf, read } from './support.js';

const withEntity = (value, content) => `<!DOCTYPE a [<!ENTITY e "${value}">]>${content}`;

describe('an error', () => {
  // The bar stands where the fault is.
  test.each([
    ['<a><b>|</c></a>', 'mismatched-tag', '"c" does not match "b", which was opened at line 1, column 4'],
    ['<a/>|</a>', 'unexpected-end-tag', 'closes no element'],
    ['<a><b>|', 'unexpected-end', 'end tag of "b", which was opened at line 1, column 4'],
    ['<a>x<!-- </a>|', 'unexpected-end', 'inside a comment that begins at line 1, column 5'],
    ['<a b="|', 'unexpected-end', 'inside the start tag of "a"'],
    ['<!--only-->|', 'unexpected-end', 'before its root element'],
    ['<a/>|<b/>', 'multiple-roots', 'the fragment option'],
    ['<a/> |x', 'text-outside-root', 'after the root'],
    ['|x<a/>', 'text-outside-root', 'before the root'],
    ['<a>1 <| 2</a>', 'invalid-name', '"&lt;"'],
    ['<|1a/>', 'invalid-name', 'cannot begin with "1"'],
    ['<|a\u00A0b="1"/>', 'invalid-name', 'U+00A0'],
    ['<|a:b:c/>', 'invalid-name', 'colon'],
    ['<a b="1"|c="2"/>', 'invalid-tag', 'white space'],
    ['<a></a |b>', 'invalid-tag', '">"'],
    ['<a b=|1/>', 'invalid-attribute', 'quotes'],
    ['<a b|/>', 'invalid-attribute', '"="'],
    ['<a b="|<"/>', 'invalid-attribute', '"&lt;"'],
    ['<a b="1" |b="2"/>', 'duplicate-attribute', '"b" appears twice'],
    ['<a xmlns:p="u" xmlns:q="u" p:b="" |q:b=""/>', 'duplicate-attribute', 'namespace u'],
    ['<|p:a/>', 'undeclared-prefix', 'prefix "p"'],
    ['<a |xmlns:p=""/>', 'invalid-namespace', 'XML 1.0'],
    ['<a |xmlns:xml="u"/>', 'reserved-namespace', '"xml"'],
    ['<a>|]]></a>', 'invalid-text', '"]]&gt;"'],
    ['<a><!-- |-- --></a>', 'invalid-comment', '"--"'],
    ['<a>|<?XML x?></a>', 'invalid-processing-instruction', 'reserved'],
    ['<a>|<!x></a>', 'invalid-markup', '"<!"'],
    ['<a>|<!DOCTYPE a></a>', 'misplaced-doctype', 'before the root'],
    ['<!--c-->|<?xml version="1.0"?><a/>', 'invalid-declaration', 'must come first'],
    ['<?xml |version="2.0"?><a/>', 'invalid-declaration', '"2.0"'],
    ['<a>R|&D</a>', 'invalid-reference', '"&amp;"'],
    ['<a>|&nbsp;</a>', 'undeclared-entity', '"nbsp"'],
    ['<a>|&#x100000041;</a>', 'invalid-character', 'beyond Unicode'],
    ['<a>|&#1;</a>', 'invalid-character', 'U+0001'],
    ['<a>|\uFFFF</a>', 'invalid-character', 'U+FFFF'],
    ['<a>|\uD800</a>', 'invalid-bytes', 'surrogate'],
    ['<!DOCTYPE a [<!|ELEMNT a ANY>]><a/>', 'invalid-dtd', 'ELEMENT'],
    [withEntity('&e;', '<a>|&e;</a>'), 'recursive-entity', 'include itself'],
    [withEntity('<b>', '<a>|&e;</b></a>'), 'unbalanced-entity', 'In the entity "e"'],
    [withEntity('</a>', '<a>|&e;'), 'unbalanced-entity', 'that it began'],
    [withEntity('<b c=1/>', '<a>|&e;</a>'), 'invalid-attribute', 'In the entity "e"'],
  ])('in %j has the code %s, its place and its cause', async (marked, code, cause) => {
    const offset = marked.indexOf('|');
    const error = await errorOf(marked.replace('|', ''));
    expect(error).toMatchObject({ code, offset, line: 1, column: offset + 1 });
    expect(error.message.split('\n')[0]).toContain(cause);
  });

  test('names the source, the path, the element and the attribute, with their namespaces', async () => {
    const xml = '<e:Body xmlns:e="urn:e">\n  <item xmlns="urn:d" e:size="1 < 2"/>\n</e:Body>';
    const error = await errorOf(xml, { systemId: 'reply.xml' });
    expect(error).toMatchObject({
      name: 'XmlError',
      systemId: 'reply.xml',
      path: '/e:Body/item',
      element: { uri: 'urn:d', local: 'item' },
      attribute: { uri: 'urn:e', local: 'size' },
      excerpt: `  <item xmlns="urn:d" e:size="1 < 2"/>\n${' '.repeat(32)}^`,
    });
    expect(error.message).toContain(`reply.xml, line 2, column 33, in /e:Body/item)\n${error.excerpt}`);
  });

  test('clips a long line, and escapes what a terminal would act on', async () => {
    const { excerpt, message } = await errorOf(`<a>${'x'.repeat(5000)}\t\u202E\x1B[2J${'y'.repeat(5000)}</a>`);
    const [line, caret] = excerpt.split('\n');
    expect(line).toMatch(/^…x+\\t\\u202E\\x1B\[2Jy+…$/);
    expect(caret.length - 1).toBe(line.indexOf('\\x1B'));
    expect(message.length).toBeLessThan(400);
  });

  test.each([
    ['a string', (text) => text],
    ['UTF-8', (text) => Buffer.from(text)],
    ['UTF-8 with a mark', (text) => Buffer.from(`\uFEFF${text}`)],
    ['UTF-16', (text) => Buffer.from(`\uFEFF${text}`, 'utf16le')],
    ['UTF-32', (text) => iconv.encode(text, 'utf-32be', { addBOM: true })],
    ['GB18030', (text) => iconv.encode(`<?xml version="1.0" encoding="gb18030"?>${text}`, 'gb18030')],
  ])('in %s counts characters for the column, and its own units for the offset', async (_, encode) => {
    const before = '<a>\r\n\r日本\n😀é';
    const error = await errorOf(encode(`${before}\x01</a>`));
    expect(error).toMatchObject({ line: 4, column: 3, offset: encode(before).length });
  });

  test('counts NEL and LINE SEPARATOR as line ends only in XML 1.1', async () => {
    const lineIn = async (version) => (await errorOf(`<?xml version="${version}"?><a>\u0085\u2028\r\u0085</b>`)).line;
    expect([await lineIn('1.0'), await lineIn('1.1')]).toEqual([2, 4]);
  });

  test.each([0, 2000])(
    'counts CR and LF as two line ends with any invalid byte between, %i bytes in',
    async (length) => {
      for (const byte of ['\x80', '\xBF', '\xC2', '\xE2\x80', '\xFF']) {
        const bytes = Buffer.from(`<a>${'x'.repeat(length)}\r${byte}\n</b>`, 'latin1');
        expect(await errorOf(bytes, { repair: ['invalid-bytes'] })).toMatchObject({ line: 3, column: 1 });
      }
    },
  );

  test.each(ENGINES)('far into a stream still says where the element was opened (%s)', async (engine) => {
    const bytes = Buffer.from(`<r>\n  <list>\n${'<i>é</i>\n'.repeat(30_000)}</r>`);
    const error = await parseStream(chunksOf(bytes, 1000), { engine }).catch((thrown) => thrown);
    expect(error).toMatchObject({ line: 30_003, column: 1, offset: bytes.length - 4, path: '/r/list' });
    expect(error.reason).toContain('opened at line 2, column 3');
  });
});

describe('input that is cut off', () => {
  const bytes = Buffer.from(
    '<?xml version="1.0"?><!DOCTYPE p:a [<!ENTITY e "x&#65;"><!ATTLIST b c (x|y) #IMPLIED>]><!--c--><?pi d?>' +
      '<p:a xmlns:p="u" b="&amp;&#x41;">é😀&e;&lt;&#10;<![CDATA[]]><!--c--><?pi?><b/></p:a >',
  );

  test.each([[[]], [['ampersands', 'control-characters', 'invalid-bytes', 'undeclared-prefixes']]])(
    'at any byte is unexpected-end, with the repairs %j',
    (repair) => {
      for (let length = 1; length < bytes.length; length++) {
        const expected = expect.objectContaining({ code: 'unexpected-end', offset: length });
        expect(() => parse(bytes.subarray(0, length), { repair })).toThrow(expected);
      }
    },
  );
});

describe('input that is not XML is called what it is', () => {
  test.each([
    ['', 'empty-input', 'empty'],
    [Buffer.alloc(0), 'empty-input', 'empty'],
    [Buffer.from('\uFEFF \n'), 'empty-input', 'empty'],
    [gzipSync('<a/>'), 'not-xml', 'gzip'],
    [Buffer.from('PK\x03\x04'), 'not-xml', 'zip'],
    ['\n{"error": "no"}', 'not-xml', 'JSON'],
    ['[1]', 'not-xml', 'JSON'],
    ['<!doctype HTML>\n<html>', 'not-xml', 'HTML'],
    ['<!DOCTYPE HTML PUBLIC "-//IETF//DTD HTML 2.0//EN">\n<html>', 'not-xml', 'HTML'],
    ['<html><body><h1>502 Bad Gateway</h1><hr></body></html>', 'not-xml', 'HTML'],
    ['<html xmlns="http://www.w3.org/1999/xhtml"><meta charset=utf-8>', 'not-xml', 'HTML'],
    ['\r\n--uuid:1\r\nContent-Type: text/xml\r\n\r\n<a/>', 'not-xml', 'MIME multipart'],
    ['CONTENT-TYPE: multipart/related', 'not-xml', 'MIME multipart'],
    ['HTTP/1.1 200 OK\r\n\r\n<a/>', 'not-xml', 'HTTP'],
    ['data/my orders.xml', 'not-xml', 'file name'],
    ['https://example.org/service?wsdl', 'not-xml', 'URL'],
    ['Internal Server Error.', 'text-outside-root', 'before the root'],
    ['&lt;a/&gt;', 'not-xml', 'escaped'],
    [Buffer.from('\uFEFF<a/>').toString('latin1'), 'not-xml', 'Latin-1'],
  ])('case %#', async (input, code, word) => {
    for (const encoding of [undefined, 'ISO-8859-1']) {
      expect(await errorOf(input, { encoding })).toMatchObject({ code, reason: expect.stringContaining(word) });
    }
  });

  test('but a fragment may be text that looks like JSON', async () => {
    expect((await read('{"a": 1}', { fragment: true })).buffer.text).toBe('{"a": 1}');
  });
});

test('the manual lists every code that the library gives', () => {
  const source = readdirSync(join(ROOT, 'src'), { recursive: true })
    .filter((name) => name.endsWith('.ts'))
    .map((name) => readFileSync(join(ROOT, 'src', name), 'utf8'))
    .join('\n');
  const codes = new Set(
    [...source.matchAll(/(?:new XmlError|new Fault|#error|#fail)\(\s*'([a-z-]+)'/g)].map(([, code]) => code),
  );
  const manual = readFileSync(join(ROOT, 'docs', 'errors-and-limits.md'), 'utf8');
  expect(codes).toContain('limit-exceeded');
  expect([...codes].filter((code) => !manual.includes(`| \`${code}\` |`))).toEqual([]);
});
