import { rangeOf } from '../../src/buffer/stream-buffer.js';
import { concat, parse, split, XmlError } from '../../src/index.js';
import { compilePath } from '../../src/path/compile.js';
import { shrinkBlocks } from '../../src/store/format/encoder.js';

const ids = (buffers) => buffers.map((buffer) => buffer.attribute('id'));

function errorOf(call) {
  try {
    call();
  } catch (error) {
    return error;
  }
  throw new Error('Nothing was thrown');
}

afterEach(() => shrinkBlocks());

describe('a path that is wrong', () => {
  // The arrow marks where the error must point.
  test.each([
    ['→', /expected a name/],
    ['/a/→', /expected a name/],
    ['/a//→/b', /expected a name/],
    ['/a |→', /expected a name/],
    ['/a →b', /expected "\/"/],
    ['/a[1→', /expected "]"/],
    ['/a[→]', /expected a name/],
    ['/*→(', /expected "\/"/],
    ['/a[@b=→"c]', /pair of quotes/],
    ['/a[1→e3]', /expected "]"/],
    ['/a[@b →order @c]', /expected "]"/],
    ['/a/→last()', /cannot be a step/],
    ['/a/→ancestors::b', /no axis "ancestors"; did you mean "ancestor"/],
    ['/a[→start-with(., "b")]', /no function "start-with"; did you mean "starts-with"/],
    ['/a[→constructor()]', /no function "constructor"/],
    ['/a[→fn:last()]', /no function with a prefix/],
    ['/a[→contains(.)]', /contains\(\) takes 2 arguments, not 1/],
    ['/a[count(→"b")]', /count\(\) needs nodes, and this is a string/],
    ['/a | →1', /needs nodes, and this is a number/],
    ['→"a"/b', /needs nodes, and this is a string/],
    ['→count(/a)', /only evaluate\(\) can give a number/],
    ['/a[@b = →$toString]', /\$toString is not bound/],
    ['/😀/→p:b', /prefix "p" is not bound/],
    ['/→constructor:b', /prefix "constructor" is not bound/],
    ['/Q→{urn:a', /has no "}"/],
  ])('%s gets an error that points into it', (marked, reason) => {
    const at = marked.indexOf('→');
    const error = errorOf(() => parse('<a/>').values(marked.replace('→', '')));
    expect(error).toBeInstanceOf(XmlError);
    const column = [...marked.slice(0, at)].length + 1;
    expect(error).toMatchObject({ code: 'invalid-path', offset: at, column, reason: expect.stringMatching(reason) });
    expect(error.excerpt.split('\n')[1]).toBe('^'.padStart(column));
  });

  test('only values takes an attribute as the last step', () => {
    const buffer = parse('<a b="c"/>');
    for (const call of [buffer.select, buffer.first, buffer.without, (path) => split('<a/>', path)]) {
      expect(errorOf(() => call.call(buffer, '/a/@b'))).toMatchObject({ code: 'invalid-path', offset: 3 });
    }
  });

  test('split tests a child on the last step only', () => {
    expect(errorOf(() => split('<a/>', '/a[b="c"]/d'))).toMatchObject({ code: 'invalid-path', offset: 3 });
  });
});

describe('names', () => {
  const buffer = parse('<r xmlns:x="urn:x" xmlns:y="urn:y"><x:a id="1" x:k="v"/><y:a id="2" k="v" xml:lang="en"/></r>');

  test('a bare element name matches in any namespace, and a bare attribute name in none', () => {
    expect(ids(buffer.select('/r/a'))).toEqual(['1', '2']);
    expect(ids(buffer.select('/r/a[@k]'))).toEqual(['2']);
    expect(ids(buffer.select('/r/a[@*:k="v"]'))).toEqual(['1', '2']);
  });

  test('xml is always bound, and declarations are not attributes', () => {
    expect(buffer.values('//@xml:lang')).toEqual(['en']);
    expect(buffer.values('/r/@*')).toEqual([]);
  });

  test('a path is compiled once, and again when its prefixes mean something else', () => {
    const namespaces = { p: 'urn:x' };
    expect(compilePath('//p:a', namespaces)).toBe(compilePath('//p:a', { p: 'urn:x', other: 'urn:y' }));
    expect(ids(buffer.select('//p:a', { namespaces }))).toEqual(['1']);
    namespaces.p = 'urn:y';
    expect(ids(buffer.select('//p:a', { namespaces }))).toEqual(['2']);
    expect(() => buffer.select('//p:a')).toThrow(/not bound/);
  });

  test('a string may hold the syntax of paths, and its own quote doubled', () => {
    const odd = parse(`<r><a id="1" k="/|]'&quot;"/><a id="2" k="/"/></r>`);
    expect(ids(odd.select(`//a[@k="/|]'"""]`))).toEqual(['1']);
  });
});

describe('where a path starts', () => {
  const document = parse('<r id="0"><a id="1"><a id="2"/></a><a id="3"><a id="4"/></a></r>');

  test('on a mark, /* is its own element and nothing outside it matches', () => {
    const mark = document.first('/r/a');
    expect(ids(mark.select('/*'))).toEqual(['1']);
    expect(ids(mark.select('a'))).toEqual(['2']);
    expect(ids(mark.select('//a'))).toEqual(['1', '2']);
    expect(mark.values('@id')).toEqual(['1']);
  });

  test('on a forest, the trees are siblings', () => {
    expect(ids(document.children().select('/a[2]'))).toEqual(['3']);
    expect(ids(document.children().select('a'))).toEqual(['2', '4']);
    expect(concat([]).select('//*')).toEqual([]);
  });
});

describe('cost', () => {
  test('no text is decoded unless the path needs it', () => {
    const buffer = parse('<r><a k="v">text</a><b><c>more</c></b></r>');
    // Decoding checks this length, so from here on it throws.
    rangeOf(buffer).block.chars++;
    expect(buffer.select('/r/a[@k] | //c[1]')).toHaveLength(2);
    expect(() => buffer.select('/r/a[@k="v"]')).toThrow(/damaged/);
  });

  test('a subtree that cannot match is not read', () => {
    shrinkBlocks(16);
    const buffer = parse(`<r><skipped>${'<x/>'.repeat(100)}</skipped><a id="1"/></r>`);
    const inside = rangeOf(buffer.first('//x[50]')).block;
    Object.defineProperty(inside, 'stored', {
      get() {
        throw new Error('The subtree was read');
      },
    });
    expect(ids(buffer.select('/r/a'))).toEqual(['1']);
    expect(() => buffer.select('//a')).toThrow('The subtree was read');
  });

  test('depth does not use the stack', () => {
    const depth = 30_000;
    const deep = parse(`${'<a>'.repeat(depth)}<b/>${'</a>'.repeat(depth)}`, { limits: { depth: depth + 1 } });
    expect(deep.select('//a//a')).toHaveLength(depth - 1);
    expect(deep.without('//b').toCanonical()).toBe('<a>'.repeat(depth) + '</a>'.repeat(depth));
  });
});

describe('without', () => {
  test('joins the text around what it removes, and leaves the original as it was', () => {
    const buffer = parse('<r>one<x>gone</x>two</r>');
    const texts = [];
    buffer.without('//x').replay({ text: (value) => texts.push(value) });
    expect(texts).toEqual(['onetwo']);
    expect(buffer.text).toBe('onegonetwo');
  });

  test('keeps a document a document, with its doctype, version and system id', () => {
    const xml = '<?xml version="1.1"?><!DOCTYPE r [<!ENTITY e "a<x/>b">]><r>&e;&#1;</r>';
    const rest = parse(xml, { systemId: 'r.xml' }).without('//x');
    expect([rest.isFragment, rest.systemId]).toEqual([false, 'r.xml']);
    expect(rest.toString()).toMatch(/^<\?xml version="1.1".*<!DOCTYPE r .*<r>ab&#x1;<\/r>$/s);
  });

  test('makes a fragment of a document that loses its root', () => {
    const rest = parse('<!DOCTYPE r><!--kept--><r/>').without('/r');
    expect([rest.isFragment, rest.treeCount, rest.toString()]).toEqual([true, 0, '<!--kept-->']);
  });

  test('keeps what a mark inherited', () => {
    const rest = parse('<r xmlns:t="urn:t" xml:lang="de"><a><x/><b/></a></r>').first('/r/a').without('x');
    expect(rest.inScopeNamespaces).toEqual({ t: 'urn:t' });
    expect(rest.toCanonical()).toBe('<a xmlns:t="urn:t" xml:lang="de"><b></b></a>');
    expect(rest.first('b').inheritedAttributes).toEqual({ lang: 'de' });
  });

  test('keeps what the text beside the trees inherited', () => {
    const content = parse('<r xmlns:t="urn:t" xml:space="preserve"> <a/><x/></r>').children();
    const rest = content.without('/x');
    expect(rest.toObject()).toEqual({ a: '', '#text': ' ' });
    const reader = rest.reader();
    expect([reader.next(), reader.scope.resolve('t')]).toEqual(['text', 'urn:t']);
  });

  test('keeps the context of each tree of a forest', () => {
    const trees = ['urn:1', 'urn:2', 'urn:3'].map((uri) => parse(`<r xmlns:t="${uri}"><a/></r>`).first('/r/a'));
    expect(concat(trees).without('/*[2]').toString()).toBe('<a xmlns:t="urn:1"/><a xmlns:t="urn:3"/>');
  });

  test('keeps the lines of what remains', () => {
    const reader = parse('<r>\n<x>\n</x>\n<b/></r>', { locations: true }).without('//x').first('//b').reader();
    reader.next();
    expect(reader.line).toBe(4);
  });
});
