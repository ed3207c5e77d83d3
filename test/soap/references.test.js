import { parse } from '../../src/index.js';
import { openEnvelope, resolveReferences } from '../../src/soap/index.js';
import { describeShared } from '../support/needs.js';
import { message, realMessages, SOAP_12 } from './messages.js';

const XSI = 'xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance"';
const in11 = (body, header) =>
  message(body, { header, attributes: `${XSI} xmlns:e="http://schemas.xmlsoap.org/soap/encoding/"` });
const in12 = (body) => message(body, { uri: SOAP_12, attributes: 'xmlns:e="http://www.w3.org/2003/05/soap-encoding"' });
const same = (a, b) =>
  expect(parse(a.toString()).toCanonical({ exclusive: true })).toBe(b.toCanonical({ exclusive: true }));

test('SOAP 1.1: each accessor gets the attributes and content of its target, and the multiRefs go', () => {
  const given = in11(
    '<multiRef id="1" e:root="0" n="x"><c href="#2"/></multiRef><op><a href="#1" own="y"/><b href="#1"> </b></op>' +
      '<multiRef id="2" href="#3"/><multiRef id="3">5</multiRef>',
    '<h href="#3"/>',
  );
  expect(openEnvelope(given).payload.name.local).toBe('op');
  same(resolveReferences(given), in11('<op><a n="x" own="y"><c>5</c></a><b n="x"><c>5</c></b></op>', '<h>5</h>'));
});

test('SOAP 1.2: a target that is an accessor itself stays where it is', () => {
  same(
    resolveReferences(in12('<op><a e:ref="x"/><b e:id="x" id="data">1</b></op>')),
    in12('<op><a id="data">1</a><b id="data">1</b></op>'),
  );
});

test('what is no reference is left as it is', () => {
  const others = '<a href="cid:1"/><a href="#top">up</a><a id="7"/>';
  same(resolveReferences(in11(`<op>${others}<b href="#1"/></op><m id="1">x</m>`)), in11(`<op>${others}<b>x</b></op>`));
});

test("a type keeps its meaning where the accessor's prefix is the target's too", () => {
  const given = in11(
    '<p:op xmlns:p="urn:op"><p:a href="#1"/></p:op><m id="1" xmlns:p="urn:types" xsi:type="p:T"><p:c/></m>',
  );
  const accessor = parse(resolveReferences(given).toString()).first('//a');
  const [prefix, local] = accessor.attribute('xsi:type').split(':');
  expect([accessor.name.uri, accessor.inScopeNamespaces[prefix], local, accessor.first('c').name.uri]).toEqual([
    'urn:op',
    'urn:types',
    'T',
    'urn:types',
  ]);
});

test("works on a Body's content", () => {
  expect(resolveReferences(openEnvelope(in11('<op><a href="#1"/></op><m id="1">x</m>')).body).toObject()).toEqual({
    op: { a: 'x' },
  });
});

const chain = (length, content) =>
  `<op href="#0"/>${Array.from({ length }, (_, i) => `<m id="${i}">${content(i + 1)}</m>`).join('')}<m id="${length}">x</m>`;

test.each([
  ['a missing target', '<a href="#1"/>', 'invalid-reference', /"1", which no element has/],
  ['two targets', '<a href="#1"/><m id="1"/><m id="1"/>', 'invalid-reference', /more than one/],
  ['a cycle', '<a href="#1"/><m id="1"><b href="#2"/></m><m id="2"><c href="#1"/></m>', 'invalid-reference', /cycle/],
  ['a reference to an ancestor', '<op><a id="1"><b href="#1"/></a></op>', 'invalid-reference', /cycle/],
  ['runaway growth', chain(2000, (next) => `<a href="#${next}"/>`.repeat(2)), 'limit-exceeded', /100 times/],
  ['a list too long to nest', chain(5000, (next) => `<a href="#${next}"/>`), 'limit-exceeded', /4096 deep/],
])('refuses %s', (_, body, code, reason) => {
  expect(() => resolveReferences(in11(body))).toThrow(
    expect.objectContaining({ code, message: expect.stringMatching(reason) }),
  );
});

describeShared('real messages', () => {
  test('have no reference left, and keep every text', () => {
    const encoded = realMessages()
      .map(({ bytes }) => parse(bytes))
      .filter((buffer) => buffer.first('//multiRef'));
    expect(encoded).not.toEqual([]);
    for (const buffer of encoded) {
      const resolved = resolveReferences(buffer);
      const texts = (one) => new Set(one.values('//text()[normalize-space()]'));
      expect([resolved.values('//@href | //multiRef'), texts(resolved)]).toEqual([[], texts(buffer)]);
    }
  });
});

test('a linked list costs only its length', () => {
  expect(resolveReferences(in11(chain(4000, (next) => `<a href="#${next}"/>`))).select('//a')).toHaveLength(4000);
});
