import { concat, parse } from '../../src/index.js';
import { shrinkBlocks } from '../../src/store/format/encoder.js';
import { documentOf, Expressions, NAMESPACES, ours } from '../fuzz/expressions.cjs';
import { Random } from '../fuzz/random.cjs';

const empty = parse('<r/>');

// From the text and the examples of XPath 1.0, sections 3.4, 3.5 and 4.
test.each([
  ['substring("12345", 1.5, 2.6)', '234'],
  ['substring("12345", 0, 3)', '12'],
  ['substring("12345", 0 div 0, 3)', ''],
  ['substring("12345", 1, 0 div 0)', ''],
  ['substring("12345", -42, 1 div 0)', '12345'],
  ['substring("12345", -1 div 0, 1 div 0)', ''],
  ['substring("12345", -1 div 0)', '12345'],
  ['substring("a😀b", 2, 1)', '😀'],
  ['string-length("a😀b")', 3],
  ['substring-before("1999/04/01", "/")', '1999'],
  ['substring-after("1999/04/01", "19")', '99/04/01'],
  ['substring-before("a", "b")', ''],
  ['translate("--aaa--", "abc-", "ABC")', 'AAA'],
  ['translate("a😀", "😀aa", "x😀z")', '😀x'],
  ['normalize-space("\t a \n\u00A0b ")', 'a \u00A0b'],
  ['5 mod -2', 1],
  ['-5 mod 2', -1],
  ['1 div -0', -Infinity],
  ['round(-2.5)', -2],
  ['1 div round(-0.2)', -Infinity],
  ['round(0.49999999999999994)', 0],
  ['- - "2"', 2],
  ['2 - 1 - 1', 0],
  ['1 + 2 * 3 div-2', -2],
  ['3 > 2 > 1', false],
  ['1 = 1 or 1 = 2 and 1 = 2', true],
  ['"10" > "9"', true],
  ['"a" = true()', true],
  ['2 > true()', true],
  ['/none = false()', true],
  ['/none != ""', false],
  ['0 div 0 != 0 div 0', true],
  ['boolean(0 div 0)', false],
  ['number(" -.5\n")', -0.5],
  ...['', '1e3', '+1', '0x10', '-', '.', 'Infinity', '1 2', '\u00A01'].map((text) => [`number("${text}")`, Number.NaN]),
  ['string(-0)', '0'],
  ['string(1 div 0)', 'Infinity'],
  ['string(0 div 0)', 'NaN'],
  ['string(1.50)', '1.5'],
  ['string(0.1 + 0.2)', '0.30000000000000004'],
  ['string(-0.00000012)', '-0.00000012'],
  ['string(12300000000000000000000000)', '12300000000000000000000000'],
])('%s is %p', (expression, expected) => expect(empty.evaluate(expression)).toBe(expected));

test('an element may have the name of an operator, an axis or a function', () => {
  const buffer = parse('<div><div>6</div><mod>4</mod><text>t</text><child/><or/></div>').first('div');
  expect(['div div div', 'div mod mod', '* * *', 'or or and'].map((text) => buffer.evaluate(text))).toEqual([
    1,
    2,
    36,
    true,
  ]);
  expect(buffer.values('text | child::child')).toEqual(['t', '']);
});

describe('nodes', () => {
  test('text that stands together is one node, whatever it was written as', () => {
    const buffer = parse(
      '<!DOCTYPE r SYSTEM "r.dtd" [<!ENTITY e "e">]><r>a<![CDATA[b]]>&e;&unread;<!--c--><![CDATA[]]></r>',
    );
    expect(buffer.values('/r/node()')).toEqual(['abe&unread;', 'c']);
  });

  test('the doctype and the white space around the root are none', () => {
    expect(parse('<!DOCTYPE r>\n<?p d?>\n<r/>\n').values('/node()')).toEqual(['d', '']);
  });

  test("an element's content follows its attributes, and its namespace nodes come before them", () => {
    const buffer = parse('<r><z>0</z><a xmlns:p="urn:p" k="1" m="2"><b>3</b></a><c>4</c></r>');
    expect(buffer.values('//@k/following::*')).toEqual(['3', '4']);
    expect(buffer.values('//a/namespace::p/following::*')).toEqual(['3', '4']);
    expect(buffer.values('//a/namespace::p/preceding::* | //@m/preceding::*')).toEqual(['0']);
    expect(buffer.values('//b | //@k | //a/namespace::p | //z')).toEqual(['0', 'urn:p', '1', '3']);
    expect(buffer.evaluate('concat(name(//a/namespace::*[. = "urn:p"]), name(//a/namespace::p/..))')).toBe('pa');
  });

  test('a namespace node is the same by its name and by *', () => {
    const buffer = parse('<r xmlns:p="urn:p" xmlns:q="urn:q"/>');
    expect(buffer.evaluate('count(/r/namespace::q | /r/namespace::* | /r/namespace::xml)')).toBe(3);
  });

  test('an undeclared default namespace has no node', () => {
    expect(parse('<r xmlns="urn:d"><a xmlns=""/></r>').evaluate('count(//a/namespace::*)')).toBe(1);
  });

  test('id finds what the DTD or xml:id marks as an id', () => {
    const buffer = parse('<!DOCTYPE r [<!ATTLIST a k ID #IMPLIED>]><r><a k="x">1</a><b k="y"/><b xml:id="z">2</b></r>');
    expect(buffer.values('id(" z y x ")')).toEqual(['1', '2']);
  });
});

describe('on a mark or a forest', () => {
  const document = parse('<r xml:lang="de-AT" xmlns:p="urn:p"><a><b>1</b><b>2</b></a><a><b>3</b></a></r>');
  const mark = document.first('//a');

  test('nothing outside is reached, but for the language and the namespaces that it inherited', () => {
    expect(mark.evaluate('count(ancestor::* | following::* | ../@*)')).toBe(0);
    expect(mark.evaluate('concat(name(), name(/*), namespace::p, lang("de"))')).toBe('aaurn:ptrue');
    expect(mark.select('b[lang("de-at")]')).toHaveLength(2);
  });

  test('a relative path starts at every tree, and the trees are siblings', () => {
    const forest = concat(document.select('//a'));
    expect(forest.values('b[last()]')).toEqual(['2', '3']);
    expect(forest.evaluate('sum(b) + count(/a[1]/following-sibling::a)')).toBe(7);
  });
});

test('storage that is in many blocks, shared between buffers or compressed gives the same answers', () => {
  shrinkBlocks(8);
  const sources = [1, 2, 3].map((seed) => parse(documentOf(Random.seeded(seed))).first('/*'));
  const joined = concat([...sources, sources[0].with('*[1]', sources[1])]);
  const buffers = [joined, joined.compact()];
  shrinkBlocks();
  const plain = parse(joined.toString(), { fragment: true });
  const expressions = new Expressions(Random.seeded(1));
  for (let i = 0; i < 200; i++) {
    const text = ours(expressions.any(2));
    const answer = (buffer) => [text, buffer.evaluate(text, { namespaces: NAMESPACES })];
    expect(buffers.map(answer)).toEqual([answer(plain), answer(plain)]);
  }
});

describe('variables', () => {
  const buffer = parse(`<r><a k='" or "1'>1</a><a k="2">2</a></r>`);

  test('are values and never syntax', () => {
    expect(buffer.values('//a[@k = $k]', { variables: { k: '" or "1' } })).toEqual(['1']);
    expect(buffer.values('//a[@k = $k]', { variables: { k: '"] | //a["1' } })).toEqual([]);
    expect(buffer.evaluate('$k', { variables: { k: '//a' } })).toBe('//a');
    expect(() => buffer.select('$k', { variables: { k: '//a' } })).toThrow(/needs nodes/);
  });

  test('keep their types', () => {
    const values = (v) => buffer.values('//a[$v]', { variables: { v } });
    expect([2, '2', '', false].map(values)).toEqual([['2'], ['1', '2'], [], []]);
    expect(() => values(['2'])).toThrow(TypeError);
  });
});

test('select, first and without take any path that gives elements, and refuse other nodes', () => {
  const buffer = parse('<r><a>1</a><b/><a>2</a></r>');
  expect(buffer.first('//b/preceding-sibling::*').text).toBe('1');
  expect(buffer.without('/r/a[last()]').toString()).toBe('<r><a>1</a><b/></r>');
  expect(buffer.select('//node()[self::b]')).toHaveLength(1);
  for (const path of ['/', '//text()', '//node()', '/r/..', '//a | //comment()']) {
    expect(() => buffer.select(path)).toThrow(/needs elements/);
  }
});

test('where namespaces are off, a colon is part of a name', () => {
  expect(parse('<dc:r><dc:t>x</dc:t></dc:r>', { xmlns: false }).values('/dc:r/dc:t')).toEqual(['x']);
  expect(() => empty.values('/dc:r/dc:t')).toThrow(/not bound/);
});
