// Compares our reading of legacy encodings with an implementation of the Encoding Standard, and prints what differs.
import { TextDecoder } from '@exodus/bytes/encoding.js';
import { parse, parseStream } from 'xml-stream-buffer';

const span = (first, last) => Array.from({ length: last - first + 1 }, (_, i) => first + i);
const MULTI_BYTE = ['gbk', 'gb18030', 'big5', 'euc-jp', 'euc-kr', 'shift_jis', 'iso-2022-jp'];
const SINGLE_BYTE = [
  ...[2, 3, 4, 5, 6, 7, 8, '8-i', 10, 13, 14, 15, 16].map((part) => `iso-8859-${part}`),
  ...[874, ...span(1250, 1258)].map((page) => `windows-${page}`),
  ...['ibm866', 'koi8-r', 'koi8-u', 'macintosh', 'x-mac-cyrillic'],
];

let state = 2463534242;
function below(bound) {
  state ^= state << 13;
  state ^= state >>> 17;
  state ^= state << 5;
  return (state >>> 0) % bound;
}

function samplesOf(label) {
  if (!MULTI_BYTE.includes(label)) return [span(0x80, 0xff)];
  if (label === 'iso-2022-jp') {
    const escapes = ['(B', '(J', '(I', '$@', '$B', '$', '(', ''].map((text) => [0x1b, ...Buffer.from(text)]);
    const pairs = span(0x21, 0x7e).flatMap((lead) => span(0x21, 0x7e).flatMap((trail) => [lead, trail]));
    const noise = span(0, 5000).flatMap(() => (below(4) === 0 ? escapes[below(8)] : [0x5e + below(0x28)]));
    return [
      [...escapes[4], ...pairs, ...escapes[0]],
      [...noise, 0x61, 0x61, ...escapes[0]],
    ];
  }
  const pairs = (...before) =>
    span(0x80, 0xff).flatMap((lead) => span(0x3f, 0xff).flatMap((trail) => [...before, lead, trail, 0x20]));
  const fours = [0x81, 0x82, 0x83, 0x84, 0x85, 0x90, 0xe3, 0xe4].flatMap((lead) =>
    span(0, 12_599).flatMap((i) => [
      lead,
      0x30 + Math.floor(i / 1260),
      0x81 + (Math.floor(i / 10) % 126),
      0x30 + (i % 10),
    ]),
  );
  const noise = span(0, 5000).map(() => [0x30 + below(10), 0x5e + below(0xa2), 0x80 + below(0x80), 0x8f][below(4)]);
  return [pairs(), ...(label === 'euc-jp' ? [pairs(0x8f)] : label === 'gb18030' ? [fours] : []), noise];
}

function* chunksOf(bytes) {
  for (let at = 0, size = 0; at < bytes.length; at += size) {
    size = 1 + below(7);
    yield bytes.subarray(at, at + size);
  }
}

async function isReadRight(label) {
  const options = { encoding: label, repair: ['invalid-bytes', 'control-characters'] };
  const samples = samplesOf(label).map((sample) =>
    Buffer.from([...Buffer.from('<a><![CDATA['), ...sample, ...Buffer.from('   ]]></a>')]),
  );
  const expected = (bytes) =>
    new TextDecoder(label)
      .decode(bytes)
      .slice(12, -7)
      .replace(/[\uFFFE\uFFFF]/g, '\uFFFD');
  const last = samples.at(-1);
  const streamed = await parseStream(chunksOf(last), options);
  return streamed.text === expected(last) && samples.every((bytes) => parse(bytes, options).text === expected(bytes));
}

const labels = [...MULTI_BYTE, ...SINGLE_BYTE];
const found = { checked: labels.length, wrong: [], refused: [] };
for (const label of labels) {
  try {
    if (!(await isReadRight(label))) found.wrong.push(label);
  } catch (error) {
    if (error.code !== 'unsupported-encoding') throw error;
    found.refused.push(label);
  }
}
console.log(JSON.stringify(found));
