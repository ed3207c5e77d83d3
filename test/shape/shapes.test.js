import * as v from 'valibot';
import { z } from 'zod';
import { concat, parse, StreamBuffer, split, XmlError } from '../../src/index.js';
import * as x from '../../src/shape/index.js';

const XSI = 'xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance"';
const namespaces = { s: 'urn:shop' };
const shop = (lines) =>
  parse(`<shop xmlns="urn:shop" name="Leaf">\n<order id="7">\n<total>9.5</total>\n${lines}</order></shop>`, {
    locations: true,
    systemId: 'shop.xml',
  });
const Order = x.object({
  id: x.integer('@id'),
  shop: '../@name',
  total: x.number('s:total'),
  note: x.optional('note'),
  lines: x.list('line[qty != "0"]', { sku: '@sku', qty: x.integer('qty') }),
});
const Orders = x.object({ orders: x.list('//order', Order) });

function errorOf(call) {
  try {
    call();
  } catch (error) {
    return error;
  }
  throw new Error('Nothing was thrown');
}

describe('a shape', () => {
  test('gives exact values, and a list for no match, one or many', () => {
    const line = (qty) => `<line sku="t${qty}"><qty>${qty}</qty></line>`;
    const read = (...quantities) => shop(quantities.map(line).join('')).decode(Orders, { namespaces }).orders;
    expect(read()).toStrictEqual([{ id: 7, shop: 'Leaf', total: 9.5, note: undefined, lines: [] }]);
    expect(read(0, 2)[0].lines).toEqual([{ sku: 't2', qty: 2 }]);
    expect(read(1, 2)[0].lines).toHaveLength(2);
  });

  test('starts where a relative path does', () => {
    const document = parse('<r k="0"><a k="1"><b>x</b></a><a k="2"><b>y</b></a></r>');
    expect(document.decode(x.string('r/@k'))).toBe('0');
    expect(document.first('r/a').decode({ k: '@k', b: 'b', own: '/a/@k' })).toEqual({ k: '1', b: 'x', own: '1' });
    expect(document.first('r/a').decode(x.optional('../@k'))).toBeUndefined();
    expect(document.children().decode(x.list('b', '.'))).toEqual(['x', 'y']);
    expect(concat([]).decode(x.list('b', '.'))).toEqual([]);
  });

  test('takes other prefixes and variables at each use', () => {
    const buffer = parse('<r><a xmlns="urn:1" k="x">1</a><a xmlns="urn:2" k="y">2</a></r>');
    const byName = x.integer('r/p:a');
    const byKey = x.integer('r/a[@k = $k]');
    expect(['urn:1', 'urn:2'].map((p) => buffer.decode(byName, { namespaces: { p } }))).toEqual([1, 2]);
    expect(['x', 'y'].map((k) => buffer.decode(byKey, { variables: { k } }))).toEqual([1, 2]);
  });

  test('may have a field of any name', () => {
    const value = parse('<r>1</r>').decode(x.object({ ['__proto__']: { a: 'r' }, constructor: 'r' }));
    expect(JSON.stringify(value)).toBe('{"__proto__":{"a":"1"},"constructor":"1"}');
  });

  test('gives subtrees in any order, each with its context', () => {
    const buffer = parse('<r xmlns:p="urn:p"><i><a>1</a><b>2</b></i><i><a>3</a><b>4</b></i></r>');
    const items = buffer.decode(x.list('r/i', { b: x.subtree('b'), a: x.subtree('a') }));
    expect(items[0].a).toBeInstanceOf(StreamBuffer);
    expect(items.map(({ a, b }) => a.text + b.text)).toEqual(['12', '34']);
    expect(items[1].a.toString()).toBe('<a xmlns:p="urn:p">3</a>');
  });

  test('may refer to itself, down to a stated depth', () => {
    const Folder = x.object({
      name: '@n',
      folders: x.list(
        'f',
        x.lazy(() => Folder),
      ),
    });
    const fresh = () =>
      x.object({
        name: '@n',
        folders: x.list(
          'f',
          x.lazy(() => fresh()),
        ),
      });
    const root = parse('<f n="a"><f n="b"><f n="c"/></f></f>').first('f');
    const expected = { name: 'a', folders: [{ name: 'b', folders: [{ name: 'c', folders: [] }] }] };
    expect([root.decode(Folder), root.decode(fresh())]).toEqual([expected, expected]);
    const nested = (depth) => parse('<f n="">'.repeat(depth) + '</f>'.repeat(depth)).first('f');
    expect(nested(500).decode(Folder).name).toBe('');
    expect(errorOf(() => nested(4000).decode(Folder)).code).toBe('limit-exceeded');
    const Endless = x.lazy(() => x.optional({ again: Endless }));
    expect(errorOf(() => root.decode(Endless)).code).toBe('limit-exceeded');
  });

  test('is refused at once if it is wrong, whatever the input', () => {
    const empty = parse('<r/>');
    expect(errorOf(() => empty.decode(x.list('none', { a: 'a[' }))).code).toBe('invalid-path');
    expect(() => empty.decode(x.list('count(a)', '.'))).toThrow(/needs nodes/);
    expect(() => x.object({ id: x.integer })).toThrow(/The field "id" must be a path/);
    expect(() => x.object({ id: z.string() })).toThrow(/give a schema to checked/);
    expect(() => x.object({}, { strcit: true })).toThrow(/did you mean "strict"/);
    expect(() => empty.decode('r', { namespace: {} })).toThrow(/did you mean "namespaces"/);
  });
});

describe('optional', () => {
  const buffer = parse(`<r ${XSI}><nil xsi:nil="true"/><set xsi:nil="0">1</set><odd xsi:nil="yes"/><e/></r>`).first(
    'r',
  );

  test('gives undefined for no match and null for a nil one', () => {
    const read = (make) => ['none', 'nil', 'set'].map((path) => buffer.decode(x.optional(make(path))));
    expect(read(x.integer)).toEqual([undefined, null, 1]);
    expect(read((path) => x.object(path, { n: '.' }))).toEqual([undefined, null, { n: '1' }]);
    expect(read((path) => x.checked(path, z.string().min(1)))).toEqual([undefined, null, '1']);
    expect(buffer.decode(x.list('nil | set', x.optional('.')))).toEqual([null, '1']);
    expect(buffer.decode(x.optional({ a: 'none', b: '@none' }))).toBeUndefined();
  });

  test('hides no fault', () => {
    expect(() => buffer.decode(x.optional(x.integer('e')))).toThrow(/found it empty/);
    expect(() => buffer.decode(x.optional('*'))).toThrow(/at most one match for \*.*found 4/);
    expect(() => buffer.decode(x.optional(x.object('set', { a: 'a' })))).toThrow(/one element "a"/);
    expect(() => buffer.decode(x.optional({ a: 'set', b: 'none' }))).toThrow(/one element "none"/);
    expect(() => buffer.decode(x.optional('odd'))).toThrow(/attribute "xsi:nil".*found "yes"/);
  });

  test('is needed for a nil value', () => {
    expect(() => buffer.decode('nil')).toThrow(/found it nil, and the field is not optional/);
  });
});

describe('an error', () => {
  const failure = (lines, shape = Orders) => errorOf(() => shop(lines).decode(shape, { namespaces }));

  test('names the field, the element, what was expected and what was found, and shows the place', () => {
    const error = failure('<line sku="a"><qty>1</qty></line>\n<line sku="b"><qty>1,5</qty></line>');
    expect(error).toBeInstanceOf(XmlError);
    expect(error).toMatchObject({
      code: 'invalid-content',
      reason:
        'Field "orders[0].lines[1].qty": expected an integer in the element "qty" (namespace urn:shop), but found "1,5"',
      path: '/shop/order/line/qty',
      element: { local: 'qty', uri: 'urn:shop' },
      systemId: 'shop.xml',
      line: 5,
    });
    const [content, caret] = error.excerpt.split('\n');
    expect(content.slice(caret.length - 1)).toMatch(/^1,5<\/qty>/);
  });

  test('points at an attribute', () => {
    const error = failure('<line sku="a" n="0x10"/>', x.integer('//line/@n'));
    expect(error).toMatchObject({ attribute: { local: 'n' }, element: { local: 'line' } });
    const [content, caret] = error.excerpt.split('\n');
    expect(content.slice(caret.length - 1)).toMatch(/^n="0x10"/);
  });

  test('says what is there in place of what is missing', () => {
    expect(failure('<line><qty>1</qty></line>').reason).toMatch(
      /one attribute "sku" in the element "line".*no attributes/,
    );
    expect(failure('', x.object('shop/order', { n: 'sum' })).reason).toMatch(/"order" has the children total/);
    expect(failure('', x.string('shop/Q{urn:other}order')).reason).toMatch(
      /"order" \(namespace urn:other\).*found only "order" \(namespace urn:shop\)/,
    );
    expect(failure('', x.string('order/total')).reason).toMatch(/its root is shop/);
  });

  test('points at the second of what must be one', () => {
    expect(failure('<total>1</total>')).toMatchObject({ reason: expect.stringMatching(/but found 2$/), line: 4 });
  });

  test('is short and safe to print', () => {
    const { message } = failure(`<n>\u202E${'9'.repeat(100_000)}</n>`, x.integer('//n'));
    expect(message.length).toBeLessThan(600);
    expect(message).not.toContain('\u202E');
  });
});

describe('strict', () => {
  const read = (xml, fields) => parse(xml).decode(x.object('r', fields, { strict: true }));

  test('names the stray child or attribute', () => {
    expect(errorOf(() => read('<r><a/><p:b xmlns:p="urn:p"/></r>', { a: 'a' }))).toMatchObject({
      code: 'invalid-content',
      reason: expect.stringContaining('found the element "p:b" (namespace urn:p)'),
      element: { local: 'b' },
    });
    expect(errorOf(() => read('<r k="1" m="2"/>', { k: '@k' })).attribute.local).toBe('m');
    expect(() => read('<r><a><n/></a><b/></r>', { n: './/n' })).toThrow(/the element "b"/);
    expect(() => read('<r k="1">text</r>', { text: '.' })).toThrow(/the attribute "k"/);
  });

  test('lets pass what any field reads, and what XML Schema allows everywhere', () => {
    const fields = { a: x.list('a[@k]', '@k'), inner: { b: x.optional('b/c') }, n: x.integer('count(n)') };
    const xml = `<r ${XSI} xsi:type="t"><!--x--><a/><a k="1" m="2"/><b><d/></b><n/></r>`;
    expect(read(xml, fields)).toEqual({ a: ['1'], inner: {}, n: 1 });
    expect(read('<r>a <b>c</b></r>', { text: '.' })).toEqual({ text: 'a c' });
  });
});

describe.each([
  ['zod', z.object({ n: z.array(z.number().max(5)) }).transform(({ n }) => n.length)],
  [
    'valibot',
    v.pipe(
      v.object({ n: v.array(v.pipe(v.number(), v.maxValue(5))) }),
      v.transform(({ n }) => n.length),
    ),
  ],
])('checked, with %s', (_, schema) => {
  const shape = x.object({ count: x.checked({ n: x.list('r/n', x.integer('.')) }, schema) });

  test('gives what the schema makes of the value', () => {
    expect(parse('<r><n>1</n><n>2</n></r>').decode(shape)).toEqual({ count: 2 });
  });

  test('traces an issue back to its element', () => {
    const error = errorOf(() => parse('<r><n>1</n><n>9</n></r>').decode(shape));
    expect(error).toMatchObject({ code: 'invalid-content', path: '/r/n' });
    expect(error.reason).toMatch(/^Field "count.n\[1\]": the schema refuses "9" in the element "n": .*5/);
    expect(error.cause).toHaveLength(1);
  });
});

test('checked refuses a schema that needs to wait', () => {
  const schema = z.string().refine(async () => true);
  expect(() => parse('<r/>').decode(x.checked('r', schema))).toThrow(/asynchronous/);
});

test("a stream refuses a record's own position, and gives that of a list's item", async () => {
  const first = async (shape) => (await split('<r><a><b>x</b><b>y</b></a></r>', '//a', { shape }).next()).value;
  const place = x.integer('position()');
  expect(await first({ places: x.list('b', place), last: 'b[last()]' })).toEqual({ places: [1, 2], last: 'y' });
  for (const field of [place, 'last()'])
    await expect(first({ places: x.list('b', place), field })).rejects.toThrow('a record has no position()');
});

test("an attribute that is sought on a document says that the root's name is missing from the path", () => {
  expect(() => parse('<a id="1"/>').decode({ id: '@id' })).toThrow('name the root first');
});
