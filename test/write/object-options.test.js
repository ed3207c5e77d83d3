import fc from 'fast-check';
import { concat, parse } from '../../src/index.js';
import { shrinkBlocks } from '../../src/store/format/encoder.js';
import { inCappedHeap } from '../support/heap.js';

const objectOf = (xml, options) => parse(xml).toObject(options);
const many = (count, make) => Array.from({ length: count }, (_, i) => make(i));

describe('the text option', () => {
  const xml =
    '<a><t>CO<sub>2</sub> by <i>Quercus</i>\n<!--c--><i>x</i></t><t n="1">m<sup>2</sup></t><t><i/></t><u><i>1</i></u></a>';

  test('keeps a sentence whole, beside its own attributes', () => {
    expect(objectOf(xml, { text: ['//t'] })).toStrictEqual({
      a: { t: ['CO2 by Quercus\nx', { '@n': '1', '#text': 'm2' }, ''], u: { i: '1' } },
    });
  });

  test('gives one child in the ordered form', () => {
    const { children } = objectOf(xml, { text: ['/a/t'], ordered: true });
    expect(children.slice(0, 3).map((child) => child.children)).toEqual([['CO2 by Quercus\nx'], ['m2'], []]);
  });

  test('takes variables, as arrays does', () => {
    const options = { text: ['//t[@n = $n]'], arrays: ['//u[i = $n]'], variables: { n: 1 } };
    expect(objectOf(xml, options).a).toMatchObject({ t: [{}, { '#text': 'm2' }, {}], u: [{ i: '1' }] });
  });

  test('goes with arrays, prefixes and any XPath', () => {
    const options = {
      text: ['//t[last()]', '//p:u', '//t[position() < 3]'],
      arrays: ['//u', '//u/v', '//i[last()]'],
      namespaces: { p: '' },
    };
    expect(objectOf(xml, options).a.u).toEqual(['1']);
    expect(objectOf(xml, { text: ['//t[i[last()]]'], arrays: ['//i[last()]'] }).a.u).toEqual({ i: ['1'] });
  });

  test('must be a list of paths to elements', () => {
    expect(() => objectOf(xml, { text: '//t' })).toThrow(/text must be an array of paths/);
    expect(() => objectOf(xml, { text: ['//@n'] })).toThrow(expect.objectContaining({ code: 'invalid-path' }));
  });
});

describe('prefixes: false', () => {
  const local = (tag, more) => objectOf(`<p:a xmlns:p="u" xmlns:q="v" ${tag}</p:a>`, { prefixes: false, ...more });

  test('gives local names, and gathers elements that share one', () => {
    expect(local('p:x="1" xml:lang="en"><p:b>1</p:b><c/><b>2</b><q:b>3</q:b>')).toStrictEqual({
      a: { '@x': '1', '@lang': 'en', b: ['1', '2', '3'], c: '' },
    });
  });

  test.each([
    ['id="1" p:id="2"', { id: '1', 'p:id': '2' }],
    ['p:id="2" id="1"', { id: '1', 'p:id': '2' }],
    ['p:id="2" q:id="3" xml:id="x"', { 'p:id': '2', 'q:id': '3', 'xml:id': 'x' }],
    ['p:id="2" q:id="3" id="1" p:__proto__="4"', { id: '1', 'p:id': '2', 'q:id': '3', ['__proto__']: '4' }],
  ])('loses no attribute of %s', (written, expected) => {
    const marked = Object.fromEntries(Object.entries(expected).map(([key, value]) => [`@${key}`, value]));
    expect(local(`${written}><b q:id="5"/>`).a).toEqual({ ...marked, b: { '@id': '5' } });
    expect(local(`${written}>`, { ordered: true })).toEqual({ name: 'a', attributes: expected, children: [] });
  });

  test('leaves namespaces to the paths', () => {
    const options = { namespaces: { n: 'u' }, arrays: ['/n:a/n:b', '/n:a/n:c'] };
    expect(local('><p:b/>', options)).toEqual({ a: { b: [''], c: [] } });
  });
});

test('an entity that was not read stays in both forms', () => {
  const xml = '<!DOCTYPE a SYSTEM "d"><a b="&minus;20">J&ouml;rg<c>&x;</c></a>';
  expect(objectOf(xml)).toEqual({ a: { '@b': '&minus;20', c: '&x;', '#text': 'J&ouml;rg' } });
  expect(objectOf(xml, { ordered: true }).children).toEqual([
    'J&ouml;rg',
    { name: 'c', attributes: {}, children: ['&x;'] },
  ]);
});

test('a path that matches nothing changes nothing, for any content, marks and block edges', () => {
  const text = fc.constantFrom('t', '\n  ', ' ', '<!--c-->', '<![CDATA[ ]]>', 'é'.repeat(70));
  const tag = fc.constantFrom(
    'a',
    'b x="" y="1"',
    'c xml:space="preserve"',
    'a xml:space="default"',
    'b xmlns="u"',
    `c x="${'v'.repeat(300)}"`,
  );
  const { content } = fc.letrec((tie) => ({
    content: fc.array(fc.oneof({ maxDepth: 4 }, text, tie('element')), { maxLength: 5 }).map((parts) => parts.join('')),
    element: fc.tuple(tag, tie('content')).map(([start, inner]) => `<${start}>${inner}</${start[0]}>`),
  }));
  const property = fc.property(content, fc.constantFrom(5, 1e6), fc.boolean(), (inner, size, ordered) => {
    shrinkBlocks(size);
    const whole = parse(`<r>${inner}</r>`);
    const marks = whole.select('//*').slice(0, 8);
    for (const buffer of [whole, concat(marks), ...marks, ...marks.map((mark) => mark.children())]) {
      expect(buffer.toObject({ ordered })).toEqual(buffer.toObject({ ordered, text: ['//none'] }));
    }
  });
  try {
    fc.assert(property, { seed: 5, numRuns: 150 });
  } finally {
    shrinkBlocks();
  }
});

test('keys may not repeat a long namespace without bound, and a prefix for it lifts that', () => {
  const uri = 'u'.repeat(1e6);
  const buffer = parse(`<r xmlns="${uri}">${many(1000, (i) => `<${'n'.repeat(i + 1)}/>`).join('')}</r>`);
  expect(() => buffer.toObject({ namespaces: {} })).toThrow(
    expect.objectContaining({ code: 'limit-exceeded', message: expect.stringContaining('give it a prefix') }),
  );
  expect(Object.keys(buffer.toObject({ namespaces: { p: uri } })['p:r'])).toHaveLength(1000);
});

test('a string that is kept from an object or from XML holds about its own size', () => {
  const sizes = inCappedHeap(async ({ lib, retained }) => {
    const ways = {
      text: (buffer) => buffer.toObject().page.name,
      '#text': (buffer) => buffer.toObject().page.title['#text'],
      attribute: (buffer) => buffer.toObject().page.title['@id'],
      whole: (buffer) => buffer.toObject({ text: ['//name'] }).page.name,
      'ordered text': (buffer) => buffer.toObject({ ordered: true }).children[0].children[0],
      'ordered mixed text': (buffer) => buffer.toObject({ ordered: true }).children[2],
      'ordered attribute': (buffer) => buffer.toObject({ ordered: true }).children[0].attributes.id,
      toString: (buffer) => buffer.first('//name').children().toString(),
      toCanonical: (buffer) => buffer.first('//title').toCanonical(),
    };
    const page = (i) =>
      `<page><title id="the identifier ${i}">The title of page ${i}</title><name>The name of page ${i}</name>loose text of page ${i}<x>${'x'.repeat(12_000)}</x></page>`;
    const result = {};
    for (const [name, keep] of Object.entries(ways)) {
      keep(lib.parse(page(0)));
      const { bytes } = await retained(() => Array.from({ length: 500 }, (_, i) => keep(lib.parse(page(i)))));
      result[name] = bytes / 500;
    }
    return result;
  });
  expect(Object.keys(sizes)).toHaveLength(9);
  expect(Object.entries(sizes).filter(([, bytes]) => bytes > 2000)).toEqual([]);
});
