import { execFileSync } from 'node:child_process';
import { join } from 'node:path';
import iconv from 'iconv-lite';
import { encoderFor } from '../../src/model/encoding/encoder.js';
import { describeWith, hasCommand } from '../support/needs.js';

// The standard's implementation is an ES module, so the comparison runs in a process of its own.
function findings(...flags) {
  return JSON.parse(execFileSync(process.execPath, [...flags, join(__dirname, 'encodings-witness.mjs')]));
}

test('every character and random bytes read as an implementation of the Encoding Standard reads them', () => {
  expect(findings()).toEqual({ checked: 35, wrong: [], refused: [] });
});

test('the browser build refuses what the platform misreads, and misreads nothing', () => {
  expect(findings('--conditions=browser')).toMatchObject({ checked: 35, wrong: [] });
});

const CHARACTERS = [...Array(0xfffe).keys(), 0x10000, 0x1f600, 0x20000, 0x10ffff].filter(
  (code) => code > 0x3e && code >> 11 !== 0x1b,
);

const SAMPLES = [
  ['US-ASCII', 'z'],
  ['latin1', 'éÿ'],
  ['ISO-8859-9', 'Ğ'],
  ['ISO-8859-15', '€'],
  ['windows-1251', 'Я€'],
  ['windows-1252', '€™'],
  ['KOI8-R', 'Я'],
  ['TIS-620', 'ก'],
  ['cp850', 'é░'],
  ['GB2312', '中文，。α①'],
  ['GBK', '丂'],
  ['GB18030', '丂😀ก'],
  ['Big5', '中文，「」'],
  ['EUC-KR', '한국'],
  ['cp949', '갂'],
  ['EUC-JP', '日本あｱ'],
  ['Shift_JIS', '表あｱ'],
  ['Windows-31J', '①～'],
  ['UTF-16', '😀'],
  ['UTF-16BE', '😀'],
];

/** The characters of the encoding's whole repertoire that do not come back. */
function lostBy(read, label) {
  const encoder = encoderFor(label);
  const chars = CHARACTERS.filter(encoder.has).map((code) => String.fromCodePoint(code));
  const xml = `<?xml version="1.0" encoding="${encoder.name}"?><a>${chars.join(' ')}</a>`;
  const back = /<a>(.*)<\/a>/s.exec(read(Buffer.concat([encoder.mark, encoder.encode(xml)])))[1].split(' ');
  return chars.filter((char, i) => back[i] !== char).join('');
}

test.each(SAMPLES)('%s has %s, and iconv-lite reads back all that it has', (label, sample) => {
  expect([...sample].filter((char) => !encoderFor(label).has(char.codePointAt(0)))).toEqual([]);
  expect(lostBy((bytes) => iconv.decode(bytes, label), label)).toBe('');
});

describeWith('xmllint', hasCommand('xmllint'))('libxml2', () => {
  test.each([...SAMPLES.map(([label]) => label), 'ISO-2022-JP'])('reads back all that %s has', (label) => {
    const read = (input) => execFileSync('xmllint', ['--c14n', '-'], { input, encoding: 'utf8' });
    // The C library alone takes these two bytes of Shift_JIS for the yen sign and the overline.
    expect(lostBy(read, label)).toBe(label === 'Shift_JIS' ? '\\~' : '');
  });
});

test('an unknown label is refused by name', () => {
  expect(() => encoderFor('utf-7')).toThrow(expect.objectContaining({ code: 'unsupported-encoding' }));
});
