import { DOMParser, XMLSerializer } from '@xmldom/xmldom';
import xpath from 'xpath';
import { Builder, concat, fromBinary, parse } from '../../src/index.js';
import { shrinkBlocks } from '../../src/store/format/encoder.js';
import { pulled, pushed, readerAt, xmlErrorOf } from '../support/event-log.js';
import { inCappedHeap } from '../support/heap.js';
import { elementsOf, eventsOf, forRandomTrees, textOf, xmlOf } from '../support/model-tree.js';
import { describeShared } from '../support/needs.js';
import { readShared } from '../support/shared.js';

const ORDER = '<order xmlns="urn:o" id="7" state="new"><item sku="a">Tea</item><item sku="b"/><note>x</note></order>';

describe('with', () => {
  test('a string becomes the content of an element, or the value of an attribute', () => {
    const order = parse(ORDER);
    expect(order.with('//item', 'Jam').with('/order/@state', 'paid').toString()).toBe(
      '<order xmlns="urn:o" id="7" state="paid"><item sku="a">Jam</item><item sku="b">Jam</item><note>x</note></order>',
    );
    expect(order.toString()).toBe(ORDER);
  });

  test('a value stays text', () => {
    const value = '</note><evil a="&amp;"/>]]>\r\n\t';
    const again = parse(parse(ORDER).with('//note | /*/@id', value).toString());
    expect(again.values('/*/@id | //note')).toEqual([value, value]);
    expect(again.select('//evil')).toEqual([]);
  });

  test('a buffer takes the place of the element, and keeps its own namespaces', () => {
    const [mark] = parse('<r xmlns:p="urn:p"><gift type="p:box"/></r>').select('//gift');
    expect(parse('<a xmlns="urn:o" xmlns:p="urn:q"><b/></a>').with('//b', mark).toString()).toBe(
      '<a xmlns="urn:o" xmlns:p="urn:q"><gift xmlns:p="urn:p" xmlns="" type="p:box"/></a>',
    );
  });

  test('a forest may take its place, and the text at both seams is joined', () => {
    const forest = parse('1<i/>2', { fragment: true });
    const texts = pushed(parse('<a>x<b/>y</a>').with('//b', forest)).filter(([type]) => type === 'text');
    expect(texts.map(([, value]) => value)).toEqual(['x1', '2y']);
  });

  test('a function gets each mark or old value, in document order, and may use the library', () => {
    const seen = [];
    const changed = parse(ORDER).with('//item[1] | //item[2]/@sku | //note', (old) => {
      seen.push(String(old));
      if (typeof old === 'string') return old.toUpperCase();
      return old.name.local === 'note' ? old.with('/*', `${old.text}!`).detach() : old.text.repeat(2);
    });
    expect(seen).toEqual(['<item xmlns="urn:o" sku="a">Tea</item>', 'b', '<note xmlns="urn:o">x</note>']);
    expect(changed.values('//item | //@sku | //note')).toEqual(['TeaTea', 'a', '', 'B', 'x!']);
  });

  test('a match within a replaced element goes with it, and the function is not asked', () => {
    let calls = 0;
    const changed = parse('<r><a n="1"><a n="2"/></a></r>').with('//a | //@n', () => `v${++calls}`);
    expect([changed.toString(), calls]).toEqual(['<r><a n="v2">v1</a></r>', 2]);
    expect(parse('<r><a n="1"><a/></a></r>').with('//a | //@n', parse('<b/>')).toString()).toBe('<r><b/></r>');
  });

  test('a document stays one, unless its root gives way to something that no document holds', () => {
    const document = parse('<!DOCTYPE a><!--c--><a/>', { systemId: 'a.xml' });
    const swapped = document.with('/a', parse('<b/>', { systemId: 'b.xml' }));
    expect([swapped.isFragment, swapped.systemId, swapped.toString()]).toEqual([
      false,
      'a.xml',
      '<!DOCTYPE a><!--c--><b/>',
    ]);
    const forest = document.with('/a', parse('<b/><c/>', { fragment: true }));
    expect([forest.isForest, fromBinary(forest.toBinary()).toString()]).toEqual([true, '<!--c--><b/><c/>']);
  });

  test('what replaces the root of a mark does not inherit from the old one', () => {
    const mark = parse('<r xmlns="urn:r" xml:lang="en"><a/></r>').first('//a');
    const other = mark.with('/a', parse('<b/>'));
    expect([other.toString(), other.inheritedAttributes]).toEqual(['<b/>', {}]);
    expect(mark.with('/a', 'x').inheritedAttributes).toEqual({ lang: 'en' });
  });

  test('a new value is no default, and holds no unread entity', () => {
    const xml = '<!DOCTYPE a SYSTEM "a.dtd" [<!ATTLIST a k NMTOKEN "x">]><a v="&e;" w="&e;"/>';
    const changed = parse(xml).with('/a/@k | /a/@v', '&e;');
    expect(changed.first('/a').toString()).toBe('<a v="&amp;e;" w="&e;" k="&amp;e;"/>');
    expect(readerAt(changed, 'a').attributes.details(2)).toMatchObject({ type: 'NMTOKEN', defaulted: false });
  });

  test('binary content beside a change stays binary', () => {
    const builder = new Builder();
    builder.startElement('r');
    for (const name of ['a', 'b']) {
      builder.startElement(name);
      builder.binary(Buffer.from(`${name}-bytes`), 'image/png');
      builder.endElement();
    }
    builder.endElement();
    const stored = builder.finish().with('//a', '').toBinary();
    const found = [];
    fromBinary(stored).replay({ binary: (bytes) => found.push(Buffer.from(bytes).toString()) });
    expect([found, Buffer.from(stored).includes('a-bytes')]).toEqual([['b-bytes'], false]);
  });

  test('variables are values', () => {
    const changed = parse(ORDER).with('//item[@sku = $sku]', 'Jam', { variables: { sku: 'b' } });
    expect(changed.values('//item')).toEqual(['Tea', 'Jam']);
  });

  test('what cannot be written is refused with the cause', () => {
    const order = parse(ORDER);
    expect(xmlErrorOf(() => order.with('//note', 'a\0')).code).toBe('invalid-character');
    expect(xmlErrorOf(() => order.with('//note', '\uD800')).code).toBe('invalid-character');
    expect(xmlErrorOf(() => order.with('//note/text()', 'y')).message).toMatch(/text/);
    expect(xmlErrorOf(() => order.with('count(//note)', 'y')).message).toMatch(/number/);
    expect(() => order.with('//@id', parse('<a/>'))).toThrow(/attribute.*string/);
    expect(() => order.with('//nothing', 5)).toThrow(/string, a buffer or a function/);
    expect(() => order.with('//note', () => undefined)).toThrow(/must return a string or a buffer/);
    expect(() => order.with('//note', 'y', { namespace: {} })).toThrow(/"namespaces"/);
  });
});

describe('on random trees, with blocks of every size', () => {
  /** Applies `change` to each outermost element named b. */
  function edited(node, change) {
    if (!('local' in node)) return [node];
    if (node.local === 'b') return change(node);
    const children = [];
    for (const child of node.children.flatMap((each) => edited(each, change))) {
      if ('text' in child && children.at(-1)?.text) children.push({ text: children.pop().text + child.text });
      else children.push(child);
    }
    return [{ ...node, children }];
  }

  /** By push, by pull, stored, and through each mark, which needs to know where every element ends. */
  function expectTrees(buffer, trees) {
    const events = trees.flatMap(eventsOf);
    expect(pushed(buffer, { fragment: true })).toEqual(events);
    expect(pulled(fromBinary(buffer.toBinary())).filter(([type]) => !type.endsWith('Document'))).toEqual(events);
    const elements = trees.flatMap(elementsOf);
    expect(buffer.select('//*').map((mark) => [mark.text, mark.children().treeCount])).toEqual(
      elements.map((node) => [textOf(node), node.children.filter((child) => 'local' in child).length]),
    );
  }

  test.each([
    ['without', (buffer) => buffer.without('//b'), () => []],
    ['with a string', (buffer) => buffer.with('//b', 'é'), (node) => [{ ...node, children: [{ text: 'é' }] }]],
    ['with the mark itself', (buffer) => buffer.with('//b', (mark) => mark), (node) => [node]],
  ])('%s', (_, edit, change) => {
    forRandomTrees((tree, options) => {
      const document = parse(xmlOf(tree), options);
      expectTrees(edit(document), edited(tree, change));
      const trees = elementsOf(tree).slice(1, 4);
      const marks = document.select('//*').slice(1, 4);
      if (marks.length > 0) expectTrees(edit(marks[0]), edited(trees[0], change));
      expectTrees(
        edit(concat([document, ...marks])),
        [tree, ...trees].flatMap((each) => edited(each, change)),
      );
    }, 80);
  });

  test('with new values for attributes', () => {
    const doubled = (node) =>
      'local' in node
        ? {
            ...node,
            attributes: node.attributes.map((one) =>
              one.local === 'a' ? { ...one, value: one.value.repeat(2) } : one,
            ),
            children: node.children.map(doubled),
          }
        : node;
    forRandomTrees((tree, options) => {
      expectTrees(
        parse(xmlOf(tree), options).with('//@*[local-name() = "a"]', (old) => old.repeat(2)),
        [doubled(tree)],
      );
    }, 80);
  });
});

test('the stored form shows nothing of what was removed, not even its names', () => {
  shrinkBlocks(16);
  const filler = '<a>some text</a>'.repeat(20);
  const document = parse(`<r>${filler}<diagnosis xmlns="urn:clinic">secret</diagnosis>${filler}</r>`);
  const copies = [document.without('//diagnosis'), concat([document.with('//diagnosis', parse('<a/>'))])];
  shrinkBlocks();
  for (const copy of copies) expect(Buffer.from(copy.toBinary()).toString()).not.toMatch(/diagnosis|clinic|secret/);
});

test('a changed copy shares what it does not touch, and a copy of a mark does not hold the document', () => {
  const { size, copies, small } = inCappedHeap(async ({ lib, retained }) => {
    const make = () =>
      lib.parse(`<r><head><id>1</id></head>${'<row n="1">Some words of text</row>'.repeat(200_000)}</r>`);
    const { value: document, bytes: size } = await retained(make);
    const copies = await retained(() => [
      document.with('/r/head/id', '2'),
      document.without('/r/head'),
      lib.concat([document]),
    ]);
    const small = await retained(() => make().first('/r/head').with('id', '2'));
    return { size, copies: copies.bytes, small: small.bytes, kept: document.treeCount };
  });
  expect(copies).toBeLessThan(size / 4);
  expect(small).toBeLessThan(size / 10);
});

describeShared('on real files, beside a DOM', () => {
  test.each([
    ['docs/jats-elife-14093.xml', '//xref[@ref-type = "fig"]', '//contrib[3]//surname'],
    ['soap/travelport-LowFaresSearch.1ADTIEVPAR.xml', '(//*)[1000]', '//@TotalPrice'],
  ])('%s', (path, gone, changed) => {
    const bytes = readShared(path);
    const dom = new DOMParser().parseFromString(bytes.toString(), 'text/xml');
    for (const node of xpath.select(gone, dom)) node.parentNode.removeChild(node);
    const nodes = xpath.select(changed, dom);
    for (const node of nodes) node.textContent = 'n/a';
    expect(nodes.length).toBeGreaterThan(0);
    expect(parse(bytes).without(gone).with(changed, 'n/a').toCanonical()).toBe(
      parse(new XMLSerializer().serializeToString(dom)).toCanonical(),
    );
  });
});
