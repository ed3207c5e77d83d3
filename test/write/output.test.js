import { execFileSync } from 'node:child_process';
import { Builder, concat, parse, TextFlags } from '../../src/index.js';
import { inCappedHeap } from '../support/heap.js';
import { describeShared, describeWith, hasCommand } from '../support/needs.js';
import { readShared, readTable, sha256 } from '../support/shared.js';

const latin1 = (bytes) => Buffer.from(bytes).toString('latin1');
const refusal = (pattern) =>
  expect.objectContaining({ code: 'unwritable-character', message: expect.stringMatching(pattern) });

async function chunksOf(stream) {
  const chunks = [];
  for await (const chunk of stream) chunks.push(chunk);
  return chunks;
}

describe('the encoding option', () => {
  test.each([
    ['text and values', '<é a="é€">é€😀</é>', '<é a="é&#x20AC;">é&#x20AC;&#x1F600;</é>'],
    ['a namespace', '<a xmlns="urn:€"/>', '<a xmlns="urn:&#x20AC;"/>'],
    ['CDATA sections', '<a><![CDATA[<é]]><![CDATA[<€]]></a>', '<a><![CDATA[<é]]>&lt;&#x20AC;</a>'],
    [
      'entity values and defaults',
      `<!DOCTYPE a [<!-- ' --><!ENTITY e '€'><!ATTLIST b c CDATA "&e;€">]><a/>`,
      `<!DOCTYPE a [<!-- ' --><!ENTITY e '&#x20AC;'><!ATTLIST b c CDATA "&e;&#x20AC;">]><a/>`,
    ],
  ])('writes references in %s', (_, xml, expected) => {
    const bytes = parse(xml).toXmlBytes({ encoding: 'latin1' });
    expect(latin1(bytes)).toBe(`<?xml version="1.0" encoding="ISO-8859-1"?>${expected}`);
  });

  test.each([
    ['<я/>', /name "я" has U\+044F, which ISO-8859-1 lacks/],
    ['<a><b я=""/></a>', /name "я"/],
    ['<a xmlns:я="u"/>', /name "я"/],
    ['<a><!--€--></a>', /comment "€" has U\+20AC/],
    ['<a><?p €?></a>', /instruction/],
    ['<!DOCTYPE a SYSTEM "€"><a/>', /doctype/],
    ['<!DOCTYPE a [<!ENTITY e PUBLIC "p" "€">]><a/>', /doctype/],
    ['<!DOCTYPE a [<!ENTITY e "&я;">]><a/>', /doctype/],
    ['<!DOCTYPE a SYSTEM "d"><a>&я;</a>', /name "я"/],
    ['<!DOCTYPE a SYSTEM "d"><a b="&я;"/>', /name "&я;"/],
  ])('refuses %s, where no reference may stand', async (xml, pattern) => {
    const options = { encoding: 'ISO-8859-1' };
    expect(() => parse(xml).toXmlBytes(options)).toThrow(refusal(pattern));
    await expect(chunksOf(parse(xml).toXmlStream(options))).rejects.toEqual(refusal(pattern));
  });

  test('refuses unescaped text that it cannot write', () => {
    const builder = new Builder();
    builder.text('<я/>', TextFlags.DISABLE_ESCAPING);
    expect(() => builder.finish().toXmlBytes({ encoding: 'ascii' })).toThrow(refusal(/unescaped/));
  });

  test('begins UTF-16 with a byte order mark, and declares unless told not to', () => {
    const buffer = parse('<a>😀</a>');
    const wide = Buffer.from(buffer.toXmlBytes({ encoding: 'utf-16' })).toString('utf16le');
    expect(wide).toBe('\uFEFF<?xml version="1.0" encoding="UTF-16"?><a>😀</a>');
    expect(latin1(buffer.toXmlBytes({ encoding: 'utf8' }))).toMatch(/^<\?xml version="1.0" encoding="UTF-8"\?><a>/);
    expect(latin1(buffer.toXmlBytes({ encoding: 'ascii', declaration: false }))).toBe('<a>&#x1F600;</a>');
  });

  test('refuses an unknown label at once', () => {
    expect(() => parse('<a/>').toXmlStream({ encoding: 'klingon' })).toThrow(/"klingon" is not supported/);
    expect(() => parse('<a/>').toXmlBytes({ encoding: 8 })).toThrow(/must be a label/);
  });
});

describeWith('xmllint', hasCommand('xmllint'))('libxml2 reads the bytes back', () => {
  const xml = `<a b="é я 語 😀">${'é € я 語 あ 한 😀 \\ &amp; '.repeat(3000)}<c></c></a>`;

  test.each([
    'ascii',
    'ISO-8859-2',
    'windows-1251',
    'EUC-JP',
    'ISO-2022-JP',
    'EUC-KR',
    'GB18030',
    'Big5',
    'UTF-16',
    'UTF-16BE',
  ])('in %s', async (encoding) => {
    const input = parse(xml).toXmlBytes({ encoding });
    const streamed = Buffer.concat(await chunksOf(parse(xml).toXmlStream({ encoding })));
    for (const bytes of [input, streamed]) {
      expect(execFileSync('xmllint', ['--c14n', '-'], { input: bytes }).toString() === xml).toBe(true);
    }
  });
});

describeShared('real files', () => {
  test.each(['ascii', 'Shift_JIS', 'UTF-16'])('keep their canonical form through %s', (encoding) => {
    const rows = readTable('expected.tsv').filter((row) => /shin-hamlet|travelport-Low/.test(Object.values(row)[0]));
    expect(rows.length).toBeGreaterThan(1);
    for (const row of rows) {
      const buffer = parse(readShared(Object.values(row)[0])).first('/*');
      const bare = parse(buffer.toCanonical());
      expect(sha256(parse(bare.toXmlBytes({ encoding })).toCanonical())).toBe(sha256(buffer.toCanonical()));
    }
  });
});

describe('what is written parses back', () => {
  const controls = parse('<?xml version="1.1"?><b>&#1;</b>');

  test.each(['<a><!--\u0090--></a>', '<a><?p \u007F?></a>', '<a><!--\u2028--></a>'])(
    'XML 1.1 is refused for %j, which it cannot hold',
    (xml) => {
      expect(() => concat([parse(xml), controls]).toString()).toThrow(refusal(/U\+.*XML 1\.1/));
      expect(concat([parse(xml), parse('<?xml version="1.1"?><b/>')]).toString()).toBe(`${xml}<b/>`);
    },
  );

  test('text, values and CDATA sections of XML 1.0 get references in XML 1.1', () => {
    const forest = concat([parse('<a b="\u0090">\u0085<![CDATA[\u0090]]></a>'), controls]);
    expect(parse(forest.toString(), { fragment: true }).values('/* | /*/@b')).toEqual([
      '\u0085\u0090',
      '\u0090',
      '\u0001',
    ]);
  });

  test.each([
    '<!ATTLIST a b CDATA "1&x;2">',
    '<!ENTITY e "&x;2"><!ATTLIST a b CDATA "1&e;">',
    `<!ENTITY % p '<!ATTLIST a b CDATA "1&x;2">'>%p;`,
  ])('a default that uses the entities option needs it no more, in %s', (subset) => {
    const written = parse(`<!DOCTYPE a [${subset}]><a/>`, { entities: { x: '<"%&😀' } }).toString();
    const fresh = written.replace(/<a b=.*/, '<a/>');
    expect([written, fresh].map((xml) => parse(xml).attribute('b'))).toEqual(['1<"%&😀2', '1<"%&😀2']);
  });

  test('a control character that an entity put in a comment is refused', () => {
    const buffer = parse('<?xml version="1.1"?><!DOCTYPE a [<!ENTITY e "<!--&#1;-->">]><a>&e;</a>');
    expect(() => buffer.toString()).toThrow(refusal(/comment.*U\+0001/));
    expect(() => buffer.first('/a').toString()).toThrow(refusal(/comment.*U\+0001/));
  });
});

describe('long output', () => {
  const long = `${'x'.repeat(16_383)}${'😀語'.repeat(400_000)}`;

  test.each([
    ['text', `<a>${long}&amp;</a>`],
    ['an attribute', `<a b="${long}"/>`],
    ['CDATA', `<a><![CDATA[${long}]]></a>`],
    ['a comment', `<a><!--${long}--></a>`],
  ])('toXmlStream cuts %s into chunks of at most 1 MB', async (_, xml) => {
    const chunks = await chunksOf(parse(xml).toXmlStream());
    expect(Math.max(...chunks.map(({ length }) => length))).toBeLessThanOrEqual(1e6);
    expect(Buffer.concat(chunks).toString() === xml).toBe(true);
  });

  test('toXmlStream cuts binary content too, into one run of base64', async () => {
    const bytes = Buffer.alloc(2_000_000, 'some bytes.');
    const builder = new Builder();
    builder.binary(bytes);
    const chunks = await chunksOf(builder.finish().toXmlStream());
    expect(Math.max(...chunks.map(({ length }) => length))).toBeLessThanOrEqual(1e6);
    expect(Buffer.concat(chunks).toString() === bytes.toString('base64')).toBe(true);
  });

  test('XML that no string can hold is refused with the way out', () => {
    const outcome = inCappedHeap(
      ({ lib }) => {
        const tree = `<a xmlns="${'u'.repeat(1e6)}">${'<b/>'.repeat(600)}</a>`;
        try {
          return lib.parse(tree).children().toString().length;
        } catch ({ code, message }) {
          return { code, message };
        }
      },
      { megabytes: 1024 },
    );
    expect(outcome).toEqual({ code: 'limit-exceeded', message: expect.stringContaining('toXmlStream') });
  });
});

test('a misspelt option gets a warning that names the right one', () => {
  const warn = jest.spyOn(process, 'emitWarning').mockImplementation(() => {});
  const buffer = parse('<a/>');
  buffer.toString({ indnet: 2 });
  buffer.toXmlBytes({ encodng: 'ascii' });
  buffer.toXmlStream({ encodng: 'ascii' });
  buffer.toCanonical({ comment: true });
  buffer.toObject({ array: [] });
  const meant = warn.mock.calls.map(([message]) => /did you mean "(\w+)"/.exec(message)[1]);
  warn.mockRestore();
  expect(meant).toEqual(['indent', 'encoding', 'encoding', 'comments', 'arrays']);
});
