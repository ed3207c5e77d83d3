// Writes what src/model/encoding/indexes.ts needs to mend and check the tables that it reads from the platform.
// The values are those of the WHATWG Encoding Standard's indexes, and of the DOS code pages.
import { writeFileSync } from 'node:fs';
import { TextDecoder } from '@exodus/bytes/encoding.js';
import iconv from 'iconv-lite';

const span = (first, last) => Array.from({ length: last - first + 1 }, (_, i) => first + i);
const product = (heads, ...rest) =>
  rest.length === 0
    ? heads.map((head) => [head])
    : ((tails) => heads.flatMap((head) => tails.map((tail) => [head, ...tail])))(product(...rest));

const SINGLES = product(span(0x80, 0xff));
const PAIRS = product(span(0x81, 0xfe), span(0x40, 0xfe));
const TRIPLES = product([0x8f], span(0xa1, 0xfe), span(0xa1, 0xfe));
const QUADS = product(span(0x81, 0x84), span(0x30, 0x39), span(0x81, 0xfe), span(0x30, 0x39));

/** Picks the sequences in any of the ranges, each written as `first-last` or as one number, in hexadecimal. */
function within(ranges) {
  const bounds = ranges.split(' ').map((range) => range.split('-').map((hex) => Number.parseInt(hex, 16)));
  return (bytes) => {
    const value = bytes.reduce((sum, byte) => 256 * sum + byte);
    return bounds.some(([first, last = first]) => value >= first && value <= last);
  };
}

const none = () => false;
const all = () => true;
const BIG5_WITH_ACCENTS = '8862 8864 88a3 88a5';
const PLAIN_SINGLES = [
  ...[2, 3, 4, 5, 6, 7, 8, 10, 13, 14, 15, 16].map((part) => `iso-8859-${part}`),
  ...[1250, 1251, 1254, 1256, 1257, 1258].map((page) => `windows-${page}`),
  ...['ibm866', 'koi8-r', 'macintosh', 'x-mac-cyrillic'],
];
const DOS_PAGES = [437, 850, 851, 852, 855, 856, 857, 858, 860, 861, 862, 863, 864, 865, 869].map(
  (page) => `cp${page}`,
);

/** For each index: its sequences, and those that some platform is known to misread. */
const EVERYWHERE = {
  ...Object.fromEntries(PLAIN_SINGLES.map((name) => [name, [SINGLES, none]])),
  'windows-1252': [SINGLES, all],
  'windows-1253': [SINGLES, within('aa')],
  'windows-1255': [SINGLES, within('ca')],
  'windows-874': [SINGLES, within('db-de fc-ff')],
  'koi8-u': [SINGLES, within('ae be')],
  shift_jis: [PAIRS, within('f940-f9fc')],
  'euc-jp': [PAIRS, within('8ee0-8efe')],
  'euc-jp/3': [TRIPLES, within('8ff3a1-8ff3b7')],
  'euc-kr': [PAIRS, none],
  big5: [PAIRS, within(BIG5_WITH_ACCENTS)],
  gb18030: [PAIRS, within('a3a0 a6d9-a6df a6ec-a6ed a6f3 fe59 fe61 fe66-fe67 fe6d fe7e fe90 fea0')],
  'gb18030/4': [QUADS, within('8431a437')],
};

/** What ICU lacks. Browsers have it, or have no use for it. */
const BEYOND_BROWSERS = {
  ...Object.fromEntries(DOS_PAGES.filter(iconv.encodingExists).map((name) => [name, [SINGLES, all]])),
  'iso-8859-16': [SINGLES, all],
  'euc-kr': [
    PAIRS,
    (bytes) => within('8140-a0fe a2e6-a2e7 c9a1-c9fe fea1-fefe')(bytes) || (bytes[0] <= 0xc6 && bytes[1] < 0xa1),
  ],
  big5: [PAIRS, within('8140-a0fe a3c0-a3e0 c6a1-c8fe f9fe-fefe')],
};

function codesOf(name, sequences) {
  const label = name.split('/')[0];
  const input = Buffer.from(sequences.flatMap((bytes) => [...bytes, 10, 10, 10]));
  const text = name.startsWith('cp') ? iconv.decode(input, label) : new TextDecoder(label).decode(input);
  return text.split(/\n+/, sequences.length).map((chars, i) => {
    const [code, accent] = Array.from(chars, (char) => char.codePointAt(0));
    if (name === 'big5' && within(BIG5_WITH_ACCENTS)(sequences[i])) return 0x110000 + ((accent - 0x300) << 8) + code;
    if (code !== 0xfffd) return accent === undefined ? code : 0;
    if (name.startsWith('cp') && i < 0x20) return 0x80 + i;
    return name === 'gb18030/4' && within('8431a437')(sequences[i]) ? code : 0;
  });
}

function varint(number) {
  return number < 0x80 ? [number] : [0x80 | (number & 0x7f), ...varint(number >>> 7)];
}

/** Runs of: how many entries to leave, how many to set, and for each 0 or its distance from the code before it. */
function correctionsOf(codes, isPicked) {
  const numbers = [];
  let previous = 0;
  for (let done = 0, start = isPicked.indexOf(true); start >= 0; start = isPicked.indexOf(true, done)) {
    const end = [...isPicked, false].indexOf(false, start);
    numbers.push(start - done, end - start);
    for (const code of codes.slice(start, end)) {
      const distance = code - previous;
      numbers.push(code === 0 ? 0 : 1 + ((distance << 1) ^ (distance >> 31)));
      previous = code || previous;
    }
    done = end;
  }
  return Buffer.from(numbers.flatMap(varint)).toString('base64');
}

function write(file, constant, indexes) {
  const entries = Object.entries(indexes).map(([name, [sequences, picks]]) => {
    const codes = codesOf(name, sequences);
    const checksum = codes.reduce((sum, code) => (Math.imul(sum, 16777619) + code) | 0, 0);
    return [name, [checksum, correctionsOf(codes, sequences.map(picks))]];
  });
  const type = 'Record<string, [checksum: number, corrections: string]>';
  const text = `export const ${constant}: ${type} = ${JSON.stringify(Object.fromEntries(entries))};\n`;
  writeFileSync(`src/model/encoding/${file}.generated.ts`, text);
}

export function writeEncodings() {
  write('everywhere', 'EVERYWHERE', EVERYWHERE);
  write('beyond-browsers', 'BEYOND_BROWSERS', BEYOND_BROWSERS);
}
