import { parse } from '../../src/index.js';
import * as x from '../../src/shape/index.js';

const TYPES = { ...x };
const inElement = (type, text) => parse(`<v xmlns="urn:d" xmlns:p="urn:p">${text}</v>`).decode(TYPES[type]('/v'));
const inAttribute = (type, text) =>
  parse(`<v xmlns="urn:d" xmlns:p="urn:p" a="${text}"/>`).decode(TYPES[type]('/v/@a'));
const computed = (type, text) =>
  parse(`<v xmlns="urn:d" xmlns:p="urn:p">${text}</v>`).decode(TYPES[type]('(/v)[last()]'));

// From XML Schema 1.1, part 2, section 3.3.
describe.each([inElement, inAttribute, computed])('%p', (read) => {
  test.each([
    ['string', ' a  b ', ' a  b '],
    ['string', '', ''],
    ['integer', '42', 42],
    ['integer', ' +007 ', 7],
    ['integer', '-12', -12],
    ['integer', '-0', 0],
    ['integer', ' -0', 0],
    ['integer', '9007199254740991', 9007199254740991],
    ['bigint', ' -123456789012345678901234567890 ', -123456789012345678901234567890n],
    ['bigint', '+1', 1n],
    ['number', '1.5', 1.5],
    ['number', '-0', -0],
    ['number', '.5', 0.5],
    ['number', '5.', 5],
    ['number', ' +1.25E-2 ', 0.0125],
    ['number', '0.30000000000000004', 0.30000000000000004],
    ['number', 'INF', Infinity],
    ['number', '-INF', -Infinity],
    ['number', 'NaN', Number.NaN],
    ['boolean', 'true', true],
    ['boolean', ' 0 ', false],
    ['date', '2024-02-29', new Date('2024-02-29T00:00:00Z')],
    ['date', '2024-02-29+02:00', new Date('2024-02-28T22:00:00Z')],
    ['date', '2000-02-29T12:30:45.6789-14:00', new Date('2000-03-01T02:30:45.678Z')],
    ['date', '1999-12-31T24:00:00Z', new Date('2000-01-01T00:00:00Z')],
    ['date', '0050-06-01T01:02:03.5', new Date('0050-06-01T01:02:03.500Z')],
    ['date', '-0001-01-01', new Date('-000001-01-01T00:00:00Z')],
    ['date', '12345-01-01', new Date('+012345-01-01T00:00:00Z')],
    ['bytes', 'AQID BA==', Uint8Array.of(1, 2, 3, 4)],
    ['bytes', '', new Uint8Array(0)],
    ['qname', ' p:a ', { uri: 'urn:p', local: 'a', prefix: 'p', qname: 'p:a' }],
    ['qname', 'a', { uri: 'urn:d', local: 'a', prefix: '', qname: 'a' }],
  ])('%s reads "%s"', (type, text, expected) => expect(read(type, text)).toEqual(expected));

  const wrong = {
    integer: ['', ' ', '-', '1,5', '1.0', '1.', '0x10', '1e3', '1 2', '1_000', '١', '\u00A01', '9007199254740993'],
    bigint: ['', '0x10', '0b1', '1.0', '1n'],
    number: ['', '.', '-.', '1,5', '0x10', '1.2.3', '1e', 'Infinity', 'inf', 'nan', '-NaN', '1d', '--1', '\u00A01'],
    boolean: ['', 'True', 'yes', '2', '01'],
    date: [
      ...['', '2023-02-30', '2023-02-29', '1900-02-29', '2023-04-31', '2023-13-01', '2023-00-01', '2023-01-00'],
      ...['2023-1-1', '02023-01-01', '2023', '2023-01-01 10:00:00', '2023-01-01T10:00', '2023-01-01T24:00:01'],
      ...['2023-01-01T10:60:00', '2023-01-01T10:00:60', '2023-01-01T10:00:00+14:01', '2023-01-01T10:00:00+0100'],
      ...['2023-01-01T10:00:00z', '2023-01-01T10:00:00.', '999999-01-01', 'Jan 1 2023'],
    ],
    bytes: ['A', 'AQI', 'AQ=D', 'AR==', 'AQJ=', '====', 'AQ-_'],
    qname: ['', 'q:a', 'p:a:b', '1a'],
  };
  test.each(Object.entries(wrong))('%s never guesses', (type, texts) => {
    for (const text of texts) {
      expect(() => read(type, text)).toThrow(expect.objectContaining({ code: 'invalid-content' }));
    }
  });
});

test('a short decimal is the number that JavaScript reads', () => {
  const texts = Array.from({ length: 3000 }, (_, i) => ((i * 7919.123457) ** (1 + (i % 3) / 5) / 997).toFixed(i % 12));
  const buffer = parse(`<r>${texts.map((text) => `<n>${text}</n>`).join('')}</r>`);
  expect(buffer.decode(x.list('r/n', x.number('.')))).toEqual(texts.map(Number));
});

test('only a string may have elements inside it', () => {
  const buffer = parse('<v>1<b>2</b><![CDATA[3]]><!--4--></v>');
  expect(buffer.decode(x.string('v'))).toBe('123');
  expect(() => buffer.decode(x.integer('v'))).toThrow(
    /expected an integer in the element "v", but found the element "b"/i,
  );
});

test('an expression that gives no nodes is converted too, but not from NaN', () => {
  const buffer = parse('<r><n>1</n><n>2.5</n><t> a  b </t></r>').first('r');
  const shape = {
    count: x.integer('count(n)'),
    sum: x.number('sum(n)'),
    has: x.boolean('n = 1'),
    t: 'normalize-space(t)',
  };
  expect(buffer.decode(x.object(shape))).toEqual({ count: 2, sum: 3.5, has: true, t: 'a b' });
  expect(buffer.decode(x.list('n', x.integer('position()')))).toEqual([1, 2]);
  expect(() => buffer.decode(x.number('sum(*)'))).toThrow(/from sum\(\*\).*found "NaN"/);
});
