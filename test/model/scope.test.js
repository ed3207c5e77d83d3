import { NamespaceScope, qname } from '../../src/index.js';
import { resolveUri } from '../../src/model/context/uri.js';
import { xmlErrorOf } from '../support/event-log.js';

const XML = 'http://www.w3.org/XML/1998/namespace';
const outer = NamespaceScope.EMPTY.declare({ '': 'urn:d', p: 'urn:p', q: 'urn:q' });

test('the nearest declaration wins, and an empty one undeclares', () => {
  const inner = outer.declare({ p: 'urn:near', q: '', '': '' });
  expect(['p', 'q', '', 'xml', 'toString'].map((prefix) => inner.resolve(prefix))).toEqual([
    'urn:near',
    undefined,
    '',
    XML,
    undefined,
  ]);
  expect(inner.bindings).toEqual({ p: 'urn:near' });
  expect(inner.declarations.map(({ prefix }) => prefix)).toEqual(['p', 'q', '']);
  expect(outer.bindings).toEqual({ '': 'urn:d', p: 'urn:p', q: 'urn:q' });
});

test('a child that declares nothing has its parent’s bindings and no declarations', () => {
  expect([outer.declare({}).bindings, outer.declare({}).declarations]).toEqual([outer.bindings, []]);
});

test('what a scope hands out is frozen', () => {
  expect([outer.bindings, outer.declarations, outer.declarations[0]].map(Object.isFrozen)).toEqual([true, true, true]);
});

test('a name in a value is resolved as XML Schema does', () => {
  expect(outer.resolveQName(' p:x\n')).toEqual({ uri: 'urn:p', local: 'x', prefix: 'p', qname: 'p:x' });
  expect(outer.resolveQName('x').uri).toBe('urn:d');
  for (const text of ['z:x', '', 'p:', 'p:x:y', 'two words']) expect(outer.resolveQName(text)).toBeUndefined();
});

test.each([{ xml: 'urn:x' }, { x: XML }, { xmlns: 'urn:x' }, { '': 'http://www.w3.org/2000/xmlns/' }])(
  'declaring %j is refused',
  (declarations) => {
    expect(xmlErrorOf(() => outer.declare(declarations)).code).toBe('reserved-namespace');
  },
);

test('qname makes a frozen name, and knows the xml prefix', () => {
  expect(qname('xml:lang')).toEqual({ uri: XML, local: 'lang', prefix: 'xml', qname: 'xml:lang' });
  expect(Object.isFrozen(qname('a'))).toBe(true);
  for (const written of ['', ':a', 'a:', 'a:b:c', '-a']) {
    expect(xmlErrorOf(() => qname(written, 'urn:x')).code).toBe('invalid-name');
  }
});

// RFC 3986, section 5.4.
test.each([
  ['g:h', 'g:h'],
  ['g', 'http://a/b/c/g'],
  ['./g', 'http://a/b/c/g'],
  ['/g', 'http://a/g'],
  ['//g', 'http://g'],
  ['?y', 'http://a/b/c/d;p?y'],
  ['#s', 'http://a/b/c/d;p?q#s'],
  ['', 'http://a/b/c/d;p?q'],
  ['.', 'http://a/b/c/'],
  ['..', 'http://a/b/'],
  ['../..', 'http://a/'],
  ['../../../g', 'http://a/g'],
  ['g/../h', 'http://a/b/c/h'],
  ['g?y/../x', 'http://a/b/c/g?y/../x'],
])('the xml:base %j within http://a/b/c/d;p?q is %s', (reference, expected) => {
  expect(resolveUri(reference, 'http://a/b/c/d;p?q')).toBe(expected);
});

test('an xml:base within a relative one stays relative', () => {
  expect(resolveUri('../../x/', '../a/')).toBe('../../x/');
});

test('a deep chain of scopes agrees with a plain map, whatever is shadowed or undeclared', () => {
  let seed = 7;
  const below = (limit) => {
    seed = (seed * 48_271) % 0x7fffffff;
    return seed % limit;
  };
  const levels = [[NamespaceScope.EMPTY, new Map()]];
  for (let step = 0; step < 1500; step++) {
    const [outer, outerMap] = levels.at(-1 - (below(20) === 0 ? below(levels.length) : 0));
    const own = Array.from({ length: below(30) === 0 ? 25 : 1 }, () => [`p${below(120)}`, below(9) ? `u${step}` : '']);
    const declarations = Object.fromEntries(own);
    const map = new Map(outerMap);
    for (const [prefix, uri] of Object.entries(declarations)) uri === '' ? map.delete(prefix) : map.set(prefix, uri);
    const scope = outer.declare(declarations);
    levels.push([scope, map]);
    const prefix = `p${below(130)}`;
    expect([scope.resolve(prefix), scope.flat.resolve(prefix)]).toEqual([map.get(prefix), map.get(prefix)]);
    if (step % 10 === 0) expect(Object.entries(scope.bindings)).toEqual([...map]);
  }
});
