import fc from 'fast-check';
import { rangeOf } from '../../src/buffer/stream-buffer.js';
import { fromBinary, parse } from '../../src/index.js';
import { payloadKey } from '../../src/soap/index.js';
import { keyOf } from '../../src/soap/key.js';
import { keyTextByKernel } from '../../src/soap/key-kernel/kernel.js';
import { shrinkBlocks } from '../../src/store/format/encoder.js';
import { describeShared } from '../support/needs.js';
import { message, realMessages, SOAP_11, SOAP_12 } from './messages.js';

const DECLARED = [
  'xmlns:p="urn:p" xmlns:q="urn:q" xmlns:q-p="urn:q-p" xmlns:enc="http://schemas.xmlsoap.org/soap/encoding/"',
  'xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance" xmlns:xs="http://www.w3.org/2001/XMLSchema"',
].join(' ');

const many = (count, make) => Array.from({ length: count }, (_, i) => make(i)).join('');
const isTaken = (buffer) => keyTextByKernel(rangeOf(buffer)) !== undefined;
/** `keyOf` reads events one by one, and never uses the kernel. */
const expectSameKey = (buffer) => expect(payloadKey(buffer)).toBe(keyOf(buffer, {}));
const mostly = (common, rare) =>
  fc.oneof({ weight: 40, arbitrary: fc.constantFrom(...common) }, { weight: 1, arbitrary: fc.constantFrom(...rare) });
const joined = (arbitrary, maxLength) => fc.array(arbitrary, { maxLength }).map((parts) => parts.join(''));

const piece = mostly(
  [...'pq:/-.1_ ', 'p:a', 'q:b', 'q-p:c', 'xml:d', 'none:e', 'p://', '&#10;', '&amp;', 'a value of over sixteen bytes'],
  ['é', '語', '😀', '×', 'xs:QName', 'xs:NOTATION', 'y'.repeat(300), `${'a-'.repeat(31)}p:`],
);
const value = joined(piece, 3);
const attributeName = mostly(
  ['a', 'b', 'ab', 'p:a', 'q:a', 'xsi:type', 'enc:arrayType', 'PrefixList', 'xml:lang'],
  ['é', 'qname', 'xml:space'],
);
const attributes = fc.uniqueArray(
  fc.oneof(
    { weight: 4, arbitrary: fc.tuple(attributeName, fc.oneof(value, mostly(['p:a', ' q:b ', 'c'], ['preserve']))) },
    { weight: 1, arbitrary: fc.tuple(fc.constant('xmlns'), fc.constantFrom('', 'urn:p', 'urn:d')) },
    { weight: 1, arbitrary: fc.tuple(fc.constantFrom('xmlns:p', 'xmlns:none'), fc.constantFrom('urn:d', 'urn:e')) },
  ),
  { maxLength: 3, selector: ([name]) => name },
);
const space = mostly(['', '', '\n', '\n  ', '\n\t', '\n \t', '\n<!--é--> ', '<![CDATA[]]>'], [' ', 'p:x', '<?a b?>']);
const text = joined(fc.oneof(value, space, fc.constantFrom(' ', '<!---->', '<![CDATA[\n]]>', '<![CDATA[p:]]>')), 2);
const elementName = mostly(['a', 'b', 'p:a', 'q:b', 's:Value', 's:Header', 'enc:QName'], ['é', 's:Body']);
const tag = (name, list, content) =>
  `<${name}${list.map(([key, written]) => ` ${key}="${written}"`).join('')}>${content}</${name}>`;
const contentAt = (depth) => {
  if (depth === 0) return text;
  const child = fc.tuple(elementName, attributes, contentAt(depth - 1), space);
  const children = joined(
    child.map(([name, list, content, after]) => tag(name, list, content) + after),
    2,
  );
  return fc.oneof(
    text,
    fc.tuple(space, children).map((parts) => parts.join('')),
  );
};
const envelope = fc
  .tuple(fc.constantFrom(SOAP_11, SOAP_12), space, attributes, contentAt(1), attributes, contentAt(3))
  .map(([uri, gap, onHeader, header, onBody, body]) => {
    const parts = [tag('s:Header', onHeader, header), tag('s:Body', onBody, body)];
    return `<s:Envelope xmlns:s="${uri}" ${DECLARED}>${gap}${parts.join(gap)}</s:Envelope>\n`;
  });

afterEach(() => shrinkBlocks());

test('the kernel takes most messages, and gives the key that reading their events does', () => {
  const numRuns = 1500;
  let taken = 0;
  const property = fc.property(envelope, fc.boolean(), fc.boolean(), (xml, isTiny, locations) => {
    shrinkBlocks(isTiny ? 8 : undefined);
    const buffer = parse(xml, { locations });
    if (isTaken(buffer)) taken++;
    expectSameKey(buffer);
  });
  fc.assert(property, { seed: 1906, numRuns });
  expect(taken).toBeGreaterThan(numRuns / 2);
});

test.each([
  ['depth', 254, (n) => '<a>'.repeat(n) + '</a>'.repeat(n)],
  ['attributes', 64, (n) => `<a${many(n, (i) => ` a${(i * 37) % 101}="${i}"`)}/>`],
  ['bindings', 125, (n) => `<a${many(n, (i) => ` xmlns:p${i}="urn:${i}"`)}>p0:a p${n - 1}:b</a>`],
  ['namespaces', 511, (n) => many(n, (i) => `<a xmlns="urn:${i}"/>`)],
  ['names', 2045, (n) => many(n, (i) => `<a${i}/>`)],
  ['the length of a name', 1024, (n) => `<${'a'.repeat(n)}/>`],
  ['the length of a prefix in a value', 64, (n) => `<a>${'-'.repeat(n - 1)}s:a</a>`],
])('the key is the same on both sides of its limit on %s', (_, limit, make) => {
  const buffers = [limit, limit + 1].map((n) => message(make(n)));
  expect(buffers.map(isTaken)).toEqual([true, false]);
  buffers.forEach(expectSameKey);
});

test.each([
  ['a long value', (n) => `<a>${'語'.repeat(n)}</a>`],
  ['long runs of indentation', (n) => `<a>${`\n${' '.repeat(40)}<!---->`.repeat(n / 4)}x</a>`],
  ['many long names', (n) => `<${'a'.repeat(100)}/>`.repeat(n / 4)],
])('the key is the same with %s, whether they fit its memory or not', (_, make) => {
  const buffers = [10_000, 50_000].map((n) => message(make(n)));
  expect(buffers.map(isTaken)).toEqual([true, false]);
  buffers.forEach(expectSameKey);
});

test('it goes on taking messages when their names have filled its memory many times', () => {
  const buffers = Array.from({ length: 900 }, (_, i) => message(`<a xmlns="urn:${String(i).repeat(300)}"/>`));
  buffers.forEach(expectSameKey);
  expect(buffers.filter(isTaken).length).toBeGreaterThan(890);
});

test('the key is the same for edited, compact and stored messages, and under a DTD', () => {
  const buffer = message(`<a xmlns="urn:a">${many(3000, (i) => `<b c="é${i}">s:${i}</b>`)}<d/></a>`);
  const forms = [buffer.without('//*:d'), buffer.compact(), fromBinary(buffer.toBinary())];
  expect(forms.map(isTaken)).toEqual([true, true, true]);
  forms.forEach(expectSameKey);
  expectSameKey(parse(`<!DOCTYPE s:Envelope>${message('<a/>')}`));
});

test('a damaged message is refused, and leaves no trace in the next key', () => {
  shrinkBlocks(8);
  const damaged = message(`<a xmlns="urn:a">${many(9, () => '<b/>')}ééé</a>`);
  let { block } = rangeOf(damaged);
  while (!block.bytes.includes(0xc3, block.contentStart)) block = block.next;
  block.bytes.fill(0x61, block.contentStart);
  expect(() => payloadKey(damaged)).toThrow(/length that it states/);
  expectSameKey(message('<a xmlns="urn:a"/>'));
});

describeShared('real messages', () => {
  test('have the same keys, and nearly all go through the kernel', () => {
    const buffers = realMessages().map(({ bytes }) => parse(bytes));
    buffers.forEach(expectSameKey);
    expect(buffers.filter(isTaken).length).toBeGreaterThan(0.85 * buffers.length);
  });
});
