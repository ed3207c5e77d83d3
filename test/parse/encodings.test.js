import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import iconv from 'iconv-lite';
import { parse, parseStream } from '../../src/index.js';
import { ROOT } from '../support/needs.js';
import { canonicalOf, chunksOf, ENGINES, errorOf, outcome } from './support.js';

const labelled = (label, hex, version = '1.0') =>
  Buffer.concat([
    Buffer.from(`<?xml version="${version}" encoding="${label}"?><a>`),
    Buffer.from(hex, 'hex'),
    Buffer.from('</a>'),
  ]);

describe.each(['soap-request.xml', 'soap-reply.xml'])('%s reads the same', (file) => {
  const clean = readFileSync(join(ROOT, 'fixtures', file), 'utf8');
  const expected = parse(clean, { strict: true }).toCanonical({ comments: true });

  /** A character that the encoding lacks is written as a reference, as an XML editor does. */
  function save(text, label, codec, addBOM) {
    const spell = (char) =>
      iconv.decode(iconv.encode(char, codec), codec) === char ? char : `&#${char.codePointAt(0)};`;
    return iconv.encode(text.replace(/encoding="[^"]*"/, `encoding="${label}"`).replace(/[^\0-\x7F]/gu, spell), codec, {
      addBOM,
    });
  }

  test.each([
    ['UTF-8', 'utf-8', true, '\r\n'],
    ['UTF-8', 'utf-8', false, '\r'],
    ['UTF-16', 'utf-16le', true, '\r\n'],
    ['UTF-16', 'utf-16be', true, '\n'],
    ['UTF-16LE', 'utf-16le', false, '\n'],
    ['UTF-16BE', 'utf-16be', false, '\r'],
    ['UTF-32', 'utf-32le', true, '\r\n'],
    ['UTF-32', 'utf-32be', false, '\n'],
    ['ISO-8859-1', 'latin1', false, '\n'],
    ['windows-1252', 'windows-1252', false, '\r\n'],
    ['US-ASCII', 'ascii', false, '\n'],
    ['Shift_JIS', 'shift_jis', false, '\r\n'],
    ['GB18030', 'gb18030', false, '\n'],
  ])('saved as %s (%s, mark: %s) with the line end %j', async (label, codec, addBOM, lineEnd) => {
    const bytes = save(clean.replaceAll('\n', lineEnd), label, codec, addBOM);
    for (const engine of ENGINES) {
      const options = { strict: true, engine };
      for (const buffer of [parse(bytes, options), await parseStream(chunksOf(bytes, 1021), options)]) {
        expect(buffer.toCanonical({ comments: true })).toBe(expected);
      }
    }
  });
});

describe('a label', () => {
  // From the indexes of the WHATWG Encoding Standard.
  test.each([
    ['windows-1252', '80819399', '€\u0081“™'],
    ['ISO-8859-1', '80e9', '€é'],
    ['us-ascii', '80e9', '€é'],
    ['ISO-8859-9', '80d0', '€Ğ'],
    ['iso-8859-16', 'aa', 'Ș'],
    ['ibm850', '82', 'é'],
    ['cp932', '8740', '①'],
    ['cp1251', 'c0ff', 'Ая'],
    ['koi8-u', 'aea4', 'ўє'],
    ['macintosh', 'db8e', '€é'],
    ['x-mac-cyrillic', 'ff', '€'],
    ['tis-620', '80a1', '€ก'],
    ['gb2312', '81409439fc36', '丂😀'],
    ['gb18030', '8431a437', '\uFFFD'],
    ['big5', 'a44087458862', '一𧉧\u00CA\u0304'],
    ['ks_c_5601-1987', '8141', '갂'],
    ['sjis', '955c8740b1', '表①ｱ'],
    ['euc-jp', 'a4a28eb1', 'あｱ'],
    ['iso-2022-jp', '1b244224221b2842', 'あ'],
    ['utf8', 'c3a9', 'é'],
  ])('%s is read as browsers read it, a byte at a time too', async (label, hex, text) => {
    expect(await canonicalOf(labelled(label, hex))).toEqual([`<a>${text}</a>`]);
  });

  test.each([
    ['gb18030', '9439fc3678813081207881'],
    ['big5', '874578a42078'],
    ['euc-jp', '8fb0a1788fb02078'],
    ['shift_jis', '955c78952078'],
    ['iso-2022-jp', '1b244224221b2842781b2478'],
  ])('%s loses nothing wherever a chunk ends, even among invalid bytes', async (label, hex) => {
    const bytes = labelled(label, hex);
    const options = { repair: ['invalid-bytes'] };
    const expected = await outcome(bytes, options);
    expect(expected.warnings).not.toEqual([]);
    for (let cut = bytes.indexOf('<a>'); cut < bytes.length; cut++) {
      expect(await outcome([bytes.subarray(0, cut), bytes.subarray(cut)], options)).toEqual(expected);
    }
  });

  test('four bytes that GB18030 leaves unassigned are invalid', async () => {
    const bytes = labelled('GB18030', '85308130d6d0');
    for (const strict of [false, true]) expect((await errorOf(bytes, { strict })).code).toBe('invalid-bytes');
    expect(await canonicalOf(bytes, { repair: ['invalid-bytes'] })).toEqual(['<a>\uFFFD中</a>', 'invalid-bytes']);
  });

  test('an unassigned pair costs one character, and the text after it is whole', async () => {
    const bytes = labelled('EUC-JP', 'a9a1a4a2a4a4');
    expect(await canonicalOf(bytes, { repair: ['invalid-bytes'] })).toEqual(['<a>\uFFFDあい</a>', 'invalid-bytes']);
  });

  test('ISO-8859-1 is true Latin-1 when strict, and in XML 1.1', async () => {
    expect(await canonicalOf(labelled('ISO-8859-1', '80'), { strict: true })).toEqual(['<a>\u0080</a>']);
    expect(await canonicalOf(labelled('ISO-8859-1', '85', '1.1'))).toEqual(['<a>\n</a>']);
  });

  test.each([
    ['UTF-8', 'e9'],
    ['UTF-8', 'c0af'],
    ['UTF-8', 'eda080'],
    ['US-ASCII', 'e9'],
    ['windows-1253', 'aa'],
    ['Shift_JIS', 'a0'],
    ['GB18030', '85308130'],
  ])('%s refuses the bytes %s, at their offset', async (label, hex) => {
    const bytes = labelled(label, hex);
    expect(await errorOf(bytes, { strict: true })).toMatchObject({
      code: 'invalid-bytes',
      offset: bytes.indexOf('<a>') + 3,
    });
  });

  test('that is unknown is refused by name', async () => {
    const expected = { code: 'unsupported-encoding', reason: expect.stringContaining('"utf-7"') };
    expect(await errorOf(labelled('utf-7', ''))).toMatchObject(expected);
    expect(await errorOf(Buffer.from('<a/>'), { encoding: 'utf-7' })).toMatchObject(expected);
  });

  test('that the platform misreads is refused with that cause', async () => {
    await jest.isolateModulesAsync(async () => {
      const fresh = require('../../src/index.js');
      const real = TextDecoder.prototype.decode;
      const misread = jest.spyOn(TextDecoder.prototype, 'decode').mockImplementation(function (bytes) {
        return real.call(this, bytes).replaceAll('я', 'ю');
      });
      try {
        expect(() => fresh.parse(labelled('koi8-r', 'd1'))).toThrow(/platform's TextDecoder lacks or misreads it/);
      } finally {
        misread.mockRestore();
      }
    });
  });

  test('is overridden by the encoding option, which a byte order mark overrides in turn', async () => {
    expect(await canonicalOf(labelled('UTF-8', 'e9'), { encoding: 'latin1' })).toEqual(['<a>é</a>']);
    expect(await canonicalOf(labelled('unheard-of', 'c3a9'), { encoding: 'UTF-8' })).toEqual(['<a>é</a>']);
    expect(await canonicalOf(Buffer.from('<a>é</a>', 'utf16le'), { encoding: 'utf16le' })).toEqual(['<a>é</a>']);
    expect(await canonicalOf(Buffer.from('\uFEFF<a>é</a>'), { encoding: 'latin1' })).toEqual([
      '<a>é</a>',
      'encoding-mismatch',
    ]);
  });

  test.each(['utf-16', 'Shift_JIS', 'unheard-of'])('%s means nothing in a string', async (label) => {
    const xml = `\uFEFF<?xml version="1.0" encoding="${label}"?><a>é😀</a>`;
    expect(await canonicalOf(xml, { strict: true })).toEqual(['<a>é😀</a>']);
  });
});
