import { fromObject, parse } from '../../src/index.js';
import { describeShared } from '../support/needs.js';
import { readShared, readTable } from '../support/shared.js';

const XSI = 'http://www.w3.org/2001/XMLSchema-instance';
const xmlOf = (object, options) => fromObject(object, options).toString();
const failure = (code, pattern) => expect.objectContaining({ code, message: expect.stringMatching(pattern) });

describe('fromObject', () => {
  test.each([
    [
      'attributes, text and lists',
      { a: { '@x': '1', b: ['2', { '#text': '3', '@y': '' }], c: '' } },
      '<a x="1"><b>2</b><b y="">3</b><c/></a>',
    ],
    [
      'markup as text',
      { a: { '@x': '"><\n', '#text': '</a>&amp;]]>' } },
      '<a x="&quot;>&lt;&#xA;">&lt;/a&gt;&amp;amp;]]&gt;</a>',
    ],
    ['nothing for undefined and empty lists', { a: { '@x': undefined, b: undefined, c: [] } }, '<a/>'],
    ['null as xsi:nil', { a: null }, `<a xmlns:xsi="${XSI}" xsi:nil="true"/>`],
    [
      'other values as XML Schema spells them',
      { a: [1.5, -Infinity, 2n, false, new Date(0), Uint8Array.of(1, 2, 3)] },
      '<a>1.5</a><a>-INF</a><a>2</a><a>false</a><a>1970-01-01T00:00:00.000Z</a><a>AQID</a>',
    ],
    ['a buffer as content', { a: parse('<b>1</b>') }, '<a><b>1</b></a>'],
    [
      'declarations given as attributes',
      { 'p:a': { '@p:x': '1', '@xmlns:p': 'u', '@xml:lang': 'en' } },
      '<p:a xmlns:p="u" p:x="1" xml:lang="en"/>',
    ],
    [
      'own keys of any name',
      JSON.parse('{"__proto__":{"constructor":"1"}}'),
      '<__proto__><constructor>1</constructor></__proto__>',
    ],
  ])('writes %s', (_, object, xml) => {
    expect(xmlOf(object)).toBe(xml);
  });

  test('binds prefixes by the option, and makes one up for an expanded name', () => {
    const object = { a: { '@x': '', '@Q{d}y': '', 'p:b': '', 'Q{}c': '', 'Q{v}d': '' } };
    expect(xmlOf(object, { namespaces: { '': 'd', p: 'u' } })).toBe(
      '<a xmlns="d" xmlns:p="u" xmlns:ns1="d" x="" ns1:y=""><p:b/><c xmlns=""/><ns2:d xmlns:ns2="v"/></a>',
    );
  });

  test('gives a document for one element, and a fragment for anything else', () => {
    const objects = [{ a: '' }, { a: ['', ''] }, { a: '', '#text': 't' }, {}];
    expect(objects.map((object) => fromObject(object).isFragment)).toEqual([false, true, true, true]);
  });

  test('takes the ordered form, as an element or a list', () => {
    const step = { name: 'step', attributes: { n: '1' }, children: ['Add ', { name: 'qty', children: ['20'] }, '.'] };
    expect(xmlOf(step, { ordered: true })).toBe('<step n="1">Add <qty>20</qty>.</step>');
    expect(xmlOf(['t', { name: 'a' }], { ordered: true })).toBe('t<a/>');
  });

  test.each([{}, { ordered: true }])('takes any depth, with %j', (options) => {
    const xml = `${'<a>'.repeat(20_000)}x${'</a>'.repeat(20_000)}`;
    expect(xmlOf(parse(xml, { limits: { depth: 20_000 } }).toObject(options), options) === xml).toBe(true);
  });

  test.each([
    [{ a: { 'first name': '' } }, 'invalid-name', /"first name" is not a valid XML name\n\(in \/a\/first name\)/],
    [{ 'a><b': '' }, 'invalid-name', /"a><b"/],
    [{ a: { '@x="1" y': '' } }, 'invalid-name', /"x="1" y"/],
    [{ a: { '@': '' } }, 'invalid-name', /""/],
    [{ 'Q{u}1': '' }, 'invalid-name', /"Q\{u\}1"/],
    [{ 'p:a': '' }, 'undeclared-prefix', /"p:a".*namespaces/],
    [{ a: { b: 'x\0' } }, 'invalid-character', /U\+0000.*\n\(in \/a\/b\)/],
    [{ a: { '@x': '\uD800' } }, 'invalid-character', /"x" has U\+D800/],
    [{ 'Q{\u0001}a': '' }, 'invalid-character', /U\+0001/],
    [{ a: { '@x': '', '@Q{}x': '' } }, 'duplicate-attribute', /"x"/],
    [{ '@x': '1' }, 'misplaced-event', /outside any element/],
  ])('refuses %j', (object, code, pattern) => {
    expect(() => fromObject(object)).toThrow(failure(code, pattern));
  });

  test('refuses what is no data', () => {
    const loop = { a: {} };
    loop.a.b = [loop.a];
    expect(() => fromObject(loop)).toThrow(/contains itself \(in \/a\/b\)/);
    expect(() => fromObject({ a: new Map() })).toThrow(/not Map \(in \/a\)/);
    expect(() => fromObject({ a: [['1']] })).toThrow(/another array/);
    expect(() => fromObject('<a/>')).toThrow(/needs an object/);
    expect(() => fromObject({ a: '' }, { ordered: true })).toThrow(/with a name/);
    expect(() => fromObject({ name: 'a', child: [] }, { ordered: true })).toThrow(/has no "child"/);
    expect(() => fromObject({ a: '' }, { namespace: {} })).toThrow(/did you mean "namespaces"/);
  });
});

describeShared('fromObject on real files', () => {
  const rows = readTable('expected.tsv').filter(({ elements }) => elements < 3000);

  test.each([{}, { ordered: true }])('keeps every element and attribute, and inverts toObject, with %j', (form) => {
    expect(rows.length).toBeGreaterThan(150);
    for (const { path, elements, attributes } of rows) {
      const options = { ...form, namespaces: {} };
      const object = parse(readShared(path)).toObject(options);
      const copy = parse(xmlOf(object, options));
      const counts = [copy.values('//*').length, copy.values('//@*').length];
      expect([path, ...counts]).toEqual([path, Number(elements), Number(attributes)]);
      expect(JSON.stringify(copy.toObject(options)) === JSON.stringify(object)).toBe(true);
    }
  });
});

test('bytes are base64 in an attribute too', () => {
  expect(fromObject({ a: { '@key': Buffer.from('foob') } }).toString()).toBe('<a key="Zm9vYg=="/>');
});
