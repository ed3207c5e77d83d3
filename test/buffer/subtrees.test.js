import { rangeOf } from '../../src/buffer/stream-buffer.js';
import { concat, fromBinary, parse } from '../../src/index.js';
import { pulled, pushed, readerAt } from '../support/event-log.js';
import { elementsOf, eventsOf, forRandomTrees, textOf, xmlOf } from '../support/model-tree.js';

const fragment = (xml, options) => parse(xml, { fragment: true, ...options });

function marksOf(buffer) {
  const marks = [];
  for (const reader = buffer.reader(); reader.next() !== null; ) {
    if (reader.type === 'startElement') marks.push(reader.mark());
  }
  return marks;
}

test.each([
  ['a document', parse('<a/>'), [false, false, false, false, 1]],
  ['a mark', parse('<a><b/></a>').first('/a/b'), [true, true, false, false, 1]],
  ['a forest', fragment('<a/>t<b><c/></b>'), [true, false, true, false, 2]],
  ['bare text', fragment('t'), [true, false, false, false, 0]],
  ['an empty fragment', fragment(''), [true, false, false, true, 0]],
  ['the content of an empty element', parse('<a/>').children(), [true, false, false, true, 0]],
  ['a forest of no buffers', concat([]), [true, false, false, true, 0]],
])('%s says what it holds, and so do its copies', (_what, buffer, expected) => {
  for (const one of [buffer, buffer.detach(), fromBinary(buffer.toBinary())]) {
    expect([one.isFragment, one.isElementFragment, one.isForest, one.isEmpty, one.treeCount]).toEqual(expected);
  }
});

test('a mark, its copy, its stored form and a forest of it have the element’s events and context', () => {
  forRandomTrees((tree, options) => {
    const marks = marksOf(parse(xmlOf(tree), options));
    for (const [i, element] of elementsOf(tree).entries()) {
      const mark = marks[i];
      for (const buffer of [mark, mark.detach(), fromBinary(mark.toBinary()), concat([mark])]) {
        expect([pushed(buffer), pulled(buffer)]).toEqual([eventsOf(element), eventsOf(element)]);
        const { name, text, inScopeNamespaces, inheritedAttributes } = buffer;
        expect([name.qname, text, inScopeNamespaces, inheritedAttributes.lang]).toEqual([
          element.qname,
          textOf(element),
          element.bindings,
          element.inheritedLang,
        ]);
      }
      expect(pushed(fragment(mark.toString()))).toEqual(eventsOf(element));
    }
  }, 60);
});

test('children gives an element’s content, and trees the elements in it', () => {
  forRandomTrees((tree, options) => {
    const marks = marksOf(parse(xmlOf(tree), options));
    for (const [i, { children }] of elementsOf(tree).entries()) {
      const content = marks[i].children();
      const elements = children.filter((child) => 'local' in child);
      for (const forest of [content, content.detach(), fromBinary(content.toBinary())]) {
        expect(pushed(forest)).toEqual(children.flatMap(eventsOf));
        const trees = [...forest.trees()];
        expect(trees.map((one) => pulled(one))).toEqual(elements.map(eventsOf));
        expect(trees.map((one) => one.inheritedAttributes.lang)).toEqual(elements.map((one) => one.inheritedLang));
      }
    }
  }, 60);
});

test('each tree of a joined forest keeps its own context', () => {
  forRandomTrees((tree, options) => {
    const elements = elementsOf(tree).reverse();
    const joined = concat(marksOf(parse(xmlOf(tree), options)).reverse());
    for (const forest of [joined, joined.detach(), fromBinary(joined.toBinary())]) {
      expect(pushed(forest)).toEqual(elements.flatMap(eventsOf));
      const langs = Array.from(forest.trees(), (one) => one.inheritedAttributes.lang);
      expect(langs).toEqual(elements.map((one) => one.inheritedLang));
    }
    expect(pushed(fragment(joined.toString()))).toEqual(elements.flatMap(eventsOf));
  }, 60);
});

describe('inherited context', () => {
  const document = parse(
    `<r xmlns="urn:d" xmlns:p="urn:p" xml:lang="en" xml:base="http://example.org/a/">
       <closed xmlns:s="urn:s" xml:space="preserve"/>
       <g xml:base="b/"><x xmlns:own="urn:x"/><y xmlns:p="urn:y"/></g>
     </r>`,
    { systemId: 'r.xml' },
  );

  test('a document has none, an element has its own declarations too, and a forest what all trees inherited', () => {
    const shared = { '': 'urn:d', p: 'urn:p' };
    expect(document.inScopeNamespaces).toEqual({});
    expect(document.first('//x').inScopeNamespaces).toEqual({ ...shared, own: 'urn:x' });
    expect(document.first('//g').children().inScopeNamespaces).toEqual(shared);
    expect(document.first('//x').children().inScopeNamespaces).toEqual({ ...shared, own: 'urn:x' });
    const other = parse('<o xmlns="urn:o" xmlns:p="urn:p"><z/></o>').first('//z');
    expect(concat([document.first('//x'), other]).inScopeNamespaces).toEqual({ p: 'urn:p' });
    expect(Object.isFrozen(document.first('//x').inScopeNamespaces)).toBe(true);
  });

  test('xml: attributes come from ancestors only, and are written only on request', () => {
    const x = document.first('//x');
    expect(x.inheritedAttributes).toEqual({ lang: 'en', base: 'http://example.org/a/b/' });
    const tag = '<x xmlns="urn:d" xmlns:p="urn:p" xmlns:own="urn:x"';
    expect(x.toString()).toBe(`${tag}/>`);
    expect(x.toString({ inheritedAttributes: true })).toBe(`${tag} xml:base="http://example.org/a/b/" xml:lang="en"/>`);
  });

  test('the system id stays with parts, and with a forest whose parts agree', () => {
    const x = document.first('//x');
    expect([x, x.detach(), concat([x, x]), concat([x, parse('<a/>')])].map((one) => one.systemId)).toEqual([
      'r.xml',
      'r.xml',
      'r.xml',
      undefined,
    ]);
  });

  test('a prefix named __proto__ is an ordinary key', () => {
    const mark = fromBinary(parse('<a xmlns:__proto__="urn:p"><b/></a>').first('//b').toBinary());
    expect(Object.entries(mark.inScopeNamespaces)).toEqual([['__proto__', 'urn:p']]);
  });
});

test('skip and mark do not read a large subtree', () => {
  const buffer = parse(`<r><big>${'<i>text</i>'.repeat(20_000)}</big><after/></r>`);
  let hidden = 0;
  for (let part = rangeOf(buffer).store.first.next; part.next !== undefined; part = part.next, hidden++) {
    part.bytes = new Uint8Array(0);
  }
  expect(hidden).toBeGreaterThan(3);
  const reader = readerAt(buffer, 'big');
  expect(reader.mark().name.local).toBe('big');
  reader.skip();
  reader.nextTag();
  expect(reader.name.local).toBe('after');
});

test('a mark counts the storage that it shares, and a detached copy has none of it', () => {
  const others = Array.from({ length: 3000 }, (_, i) => `<unused${i}>secret</unused${i}>`).join('');
  const document = parse(`<r>${others}<kept a="1">t</kept></r>`);
  const mark = document.first('/r/kept');
  expect(mark.byteLength).toBeGreaterThanOrEqual(document.byteLength);
  expect(mark.detach().byteLength).toBe(parse('<kept a="1">t</kept>').byteLength);
  expect(Buffer.from(mark.toBinary()).toString()).not.toMatch(/unused|secret/);
});

test('concat takes any iterable, joins adjacent text, and leaves doctypes out', () => {
  const parts = new Set([fragment('a'), fragment('b<c/>'), parse('<!DOCTYPE d><!--e--><d/>')]);
  expect(pushed(concat(parts))[0]).toEqual(['text', 'ab', 0]);
  expect(concat(parts).toString()).toBe('ab<c/><!--e--><d/>');
  expect(() => concat(parse('<a/>'))).toThrow('concat needs a list');
  expect(() => concat(['<a/>'])).toThrow('Expected a StreamBuffer');
});

test('the children of a forest are those of all its trees', () => {
  expect(fragment('<a xmlns="urn:a"><x/></a>t<b>u<y/></b>').children().toString()).toBe('<x xmlns="urn:a"/>u<y/>');
});

test('name and attribute describe the one root, and are undefined otherwise', () => {
  const root = parse('<!--c--><a xmlns:p="urn:p" p:id="1" id="2" p:only="3"/>');
  const names = [
    'id',
    'p:id',
    'Q{urn:p}id',
    'Q{}id',
    '*:only',
    'only',
    { local: 'only' },
    { local: 'id', uri: 'urn:p' },
  ];
  expect(names.map((name) => root.attribute(name))).toEqual(['2', '1', '1', '2', '3', undefined, undefined, '1']);
  for (const other of [fragment('<a id="1"/><a id="1"/>'), fragment('text')]) {
    expect([other.name, other.attribute('id')]).toEqual([undefined, undefined]);
  }
});

test('text is all the text inside, without comments or the space around a root', () => {
  expect(parse('\n<a>1<!--c--><b>2<![CDATA[3]]></b><?p d?>\n</a>\n').text).toBe('123\n');
});

describe('equals', () => {
  test.each([
    ['<p:a xmlns:p="u" p:x="1"/>', '<a xmlns="u" xmlns:q="u" q:x="1"/>'],
    ['<a x="1" y="2" z="3"/>', '<a x="1" z="3" y="2"></a>'],
    ['<a>one two</a>', '<a>o<![CDATA[ne]]><!--c--> <?p?>tw&#111;</a>'],
    ['<a/>', '<a><![CDATA[]]></a>'],
  ])('%s is %s', (one, other) => {
    expect([parse(one).equals(fragment(other)), fragment(other).equals(parse(one))]).toEqual([true, true]);
  });

  test.each([
    ['<a xmlns="u"/>', '<a xmlns="v"/>'],
    ['<a x="1" y="2"/>', '<a y="1" x="2"/>'],
    ['<a x="1"/>', '<a x="1" y=""/>'],
    ['<a x=""/>', '<a y=""/>'],
    ['<a xmlns:p="u" p:x="1"/>', '<a x="1"/>'],
    ['<a><b/></a>', '<a> <b/></a>'],
    ['<a>t<b/></a>', '<a><b>t</b></a>'],
    ['<a><b/><c/></a>', '<a><b><c/></b></a>'],
    ['<a/>', '<a/><a/>'],
    ['<a/>', '<a/>t'],
  ])('%s is not %s', (one, other) => {
    expect([parse(one).equals(fragment(other)), fragment(other).equals(parse(one))]).toEqual([false, false]);
  });

  test('skipped entities count by name', () => {
    const skipping = (content) => parse(`<!DOCTYPE a SYSTEM "a.dtd"><a>${content}</a>`);
    expect(['&x;', '&y;', ''].map((other) => skipping('&x;').equals(skipping(other)))).toEqual([true, false, false]);
  });
});
