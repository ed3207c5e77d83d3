import { parse, split } from '../../src/index.js';
import * as x from '../../src/shape/index.js';
import { chunksOf, collect } from '../support/records.js';

const order = (id, currency, title) =>
  `<order id="${id}"><price currency="${currency}">${id}</price><title>${title}</title><n/></order>`;
const XML = `<shops region="EU" xml:lang="en"><shop name="A">${order(1, 'EUR', 'green tea')}${order(2, 'USD', 'jam')}</shop><shop name="B">${order(3, 'EUR', 'tea')}</shop></shops>`;

describe.each([1, 30, 1e6])('split in chunks of %d bytes', (size) => {
  const records = (path, options) => collect(split(chunksOf(Buffer.from(XML), size), path, options));

  test.each([
    ['//order[price/@currency = "EUR"]', '13'],
    ['//order[contains(title, $word)]', '13'],
    ['//order[@id > 1][price > 0]', '23'],
    ['//order[price/following-sibling::*[last()][self::n]][position() > 1]', '2'],
    ['//order[title/../@id = 2 or not(.//n)]', '2'],
    ['//shop[starts-with(@name, "B") and lang("en")]/order', '3'],
    ['(//order | //none)[price = 1]', '1'],
    ['/descendant::order[string-length() > 5]', '1'],
  ])('takes %s', async (path, ids) => {
    const found = await records(path, { variables: { word: 'tea' } });
    expect(found.map((record) => record.attribute('id')).join('')).toBe(ids);
  });

  test.each([
    ['plain fields', { id: x.integer('@id'), shop: '../@name', region: '../../@region', title: 'title' }],
    ['any paths', { shop: x.object('ancestor::shop', { name: '@name' }), region: '/shops/@region', en: 'lang("en")' }],
    ['predicates', { euros: x.list('price[@currency = "EUR"][. > 1]', x.number('.')), last: 'name(*[last()])' }],
  ])('with a shape of %s gives what the whole document would', async (_, shape) => {
    expect(await records('//order', { shape })).toEqual(parse(XML).decode(x.list('//order', shape)));
  });

  test('gives subtrees that stand alone', async () => {
    const titles = await records('//order', { shape: x.subtree('title') });
    expect(titles.map((title) => title.toCanonical())).toEqual(
      ['green tea', 'jam', 'tea'].map((text) => `<title xml:lang="en">${text}</title>`),
    );
  });

  test('says which record does not fit its shape', async () => {
    await expect(records('//order', { shape: { price: x.integer('price[. < 3]') } })).rejects.toMatchObject({
      code: 'invalid-content',
      reason: expect.stringMatching(/^Record 3, field "price": expected one element "price"/),
      path: '/shops/shop/order',
      excerpt: expect.stringContaining('<order id="3">'),
    });
    await expect(records('//order', { shape: x.integer('../@name') })).rejects.toMatchObject({
      path: '/shops/shop',
      excerpt: expect.stringContaining('<shop name="A">'),
    });
  });
});

function expectRefusal(marked, reason, call) {
  const expected = { code: 'invalid-path', offset: marked.indexOf('→'), reason: expect.stringMatching(reason) };
  expect(() => call(marked.replace('→', ''))).toThrow(expect.objectContaining(expected));
}

test.each([
  ['//order[→last()]', /last\(\) is not known until the parent has ended/],
  ['//order[→../@name = "A"]', /looks outside the element/],
  ['//order[price = →//limit]', /looks outside the element/],
  ['//order[→following-sibling::order]', /looks outside the element/],
  ['//shop[→contains(., "tea")]/order', /on the last step only/],
  ['//price/→..', /does more than go down/],
  ['→(//order)[1]', /no path from the top down/],
])('split explains why it cannot take %s', (marked, reason) => {
  expectRefusal(marked, reason, (path) => split(XML, path));
});

test.each(['→..', '../→title', '→preceding::order/@id', '//→title', 'ancestor::shop[→order]/@name', '→id("a")'])(
  'split explains why a shape cannot read %s',
  (marked) => {
    const call = (field) => split(XML, '//order', { shape: x.string(field) });
    expectRefusal(marked, /only attributes of its ancestors/, call);
  },
);
