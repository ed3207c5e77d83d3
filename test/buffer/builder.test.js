import {
  attributesOf,
  Builder,
  fromBinary,
  NamespaceScope,
  parse,
  qname,
  TextFlags,
  XmlWriter,
} from '../../src/index.js';
import { pushed, readerAt, xmlErrorOf } from '../support/event-log.js';
import { documentEventsOf, elementsOf, eventsOf, forRandomTrees, xmlOf } from '../support/model-tree.js';

function built(write, options) {
  const builder = new Builder(options);
  write(builder);
  return builder.finish();
}

test('a replay is recorded event for event', () => {
  forRandomTrees((tree, options) => {
    const source = parse(xmlOf(tree), options);
    expect(pushed(built((builder) => source.replay(builder)))).toEqual(documentEventsOf(tree));
  });
});

test('balanced content needs no root, and adjacent text is one event', () => {
  const buffer = built((builder) => {
    for (const text of ['a', '', 'b']) builder.text(text);
    builder.text('c', TextFlags.CDATA);
    builder.text('d', TextFlags.CDATA);
    builder.comment('e');
  });
  expect(pushed(buffer)).toEqual([
    ['text', 'ab', 0],
    ['text', 'c', 1],
    ['text', 'd', 1],
    ['comment', 'e'],
  ]);
  expect(new Builder().finish().isEmpty).toBe(true);
});

test('events that begin as a document give one only if they have one root', () => {
  const withRoots = (count) =>
    built((builder) => {
      builder.startDocument();
      for (let i = 0; i < count; i++) parse('<a/>').replay(builder, { fragment: true });
      builder.endDocument();
    });
  expect([0, 1, 2].map((count) => withRoots(count).isFragment)).toEqual([true, false, true]);
});

describe('names and namespaces', () => {
  test('a tag can be given as it would be written', () => {
    const buffer = built((builder) => {
      builder.startElement('p:a', { 'xmlns:p': 'urn:p', xmlns: 'urn:d', 'p:id': '1', value: '2', 'xml:lang': 'en' });
      builder.startElement('b', { 'p:id': '3' });
      builder.endElement('b');
      builder.endElement();
    });
    const xml = '<p:a xmlns:p="urn:p" xmlns="urn:d" p:id="1" value="2" xml:lang="en"><b p:id="3"/></p:a>';
    expect(pushed(buffer)).toEqual(pushed(parse(xml, { fragment: true })));
  });

  test('missing declarations are added, and an ancestor’s name binds its prefix', () => {
    const buffer = built((builder) => {
      builder.startElement(qname('s:a', 'urn:s'), [{ name: qname('t:id', 'urn:t'), value: '1' }]);
      builder.startElement('s:b');
      builder.startElement(qname('c', 'urn:d'));
      builder.startElement(qname('none'));
      for (let i = 0; i < 4; i++) builder.endElement();
    });
    expect(buffer.toString()).toBe(
      '<s:a xmlns:s="urn:s" xmlns:t="urn:t" t:id="1"><s:b><c xmlns="urn:d"><none xmlns=""/></c></s:b></s:a>',
    );
  });

  test('a name wins over the scope that comes with it', () => {
    const buffer = built((builder) => {
      builder.startElement(
        qname('p:a', 'urn:new'),
        undefined,
        NamespaceScope.EMPTY.declare({ p: 'urn:old', q: 'urn:q' }),
      );
      builder.endElement();
    });
    expect(buffer.toString()).toBe('<p:a xmlns:p="urn:new" xmlns:q="urn:q"/>');
  });
});

describe.each([
  ['Builder', () => new Builder()],
  ['XmlWriter', () => new XmlWriter(() => {})],
  ['an indenting XmlWriter', () => new XmlWriter(() => {}, { indent: 2 })],
])('%s refuses', (_what, make) => {
  const attribute = (written, uri) => ({ name: qname(written, uri), value: '' });
  const many = Array.from({ length: 20 }, (_, i) => attribute(`a${i}`));
  const controlScope = NamespaceScope.EMPTY.declare({ p: 'urn:\x01' });

  test.each([
    ['invalid-name', '"1st"', (out) => out.startElement('1st')],
    ['invalid-name', '" a"', (out) => out.startElement(' a')],
    ['invalid-name', '"a><b"', (out) => out.startElement({ uri: '', prefix: '', local: 'a><b', qname: 'a><b' })],
    ['invalid-name', 'its parts', (out) => out.startElement({ uri: '', prefix: '', local: 'a', qname: 'b' })],
    ['invalid-name', '"x y"', (out) => out.startElement('a', { 'x y': '' })],
    ['invalid-name', 'needs a prefix', (out) => out.startElement('a', [attribute('x', 'urn:x')])],
    ['invalid-name', 'entity name', (out) => out.skippedEntity('a;b')],
    ['invalid-name', 'entity name', (out) => out.skippedEntity()],
    ['undeclared-prefix', '"p:a"', (out) => out.startElement('p:a')],
    ['reserved-namespace', '"xml"', (out) => out.startElement('a', { 'xmlns:xml': 'urn:x' })],
    ['reserved-namespace', '"xmlns"', (out) => out.startElement('a', [attribute('xmlns')])],
    ['duplicate-attribute', 'twice', (out) => out.startElement('a', [attribute('p:x', 'u'), attribute('q:x', 'u')])],
    ['duplicate-attribute', '"a3"', (out) => out.startElement('a', [...many, many[3]])],
    ['prefix-conflict', '"p"', (out) => out.startElement(qname('p:a', 'u'), [attribute('p:x', 'v')])],
    ['invalid-character', 'U+0000', (out) => out.text('a\0')],
    ['invalid-character', 'U+D83D', (out) => out.text('\uD83D')],
    ['invalid-character', 'U+FFFE', (out) => out.startElement('a', { x: '\uFFFE' })],
    ['invalid-character', 'U+0001', (out) => out.startElement(qname('a', 'urn:\x01'))],
    ['invalid-character', 'U+0001', (out) => out.startElement('a', undefined, controlScope.declare({ q: 'u' }))],
    ['invalid-reference', 'index 1', (out) => out.startElement('a', [{ ...attribute('x'), skippedEntities: [1] }])],
    ['invalid-comment', '"--"', (out) => out.comment('a--b')],
    ['invalid-comment', '"-"', (out) => out.comment('a-')],
    ['invalid-processing-instruction', '"XML"', (out) => out.processingInstruction('XML', '')],
    ['invalid-processing-instruction', '"?>"', (out) => out.processingInstruction('t', 'a?>b')],
    ['mismatched-end-tag', '"other"', (out) => out.endElement('other')],
    ['mismatched-end-tag', '"open"', (out) => out.endElement(qname('open', 'urn:other'))],
    ['misplaced-event', 'fragment: true', (out) => parse('<a/>').replay(out)],
    ['misplaced-event', 'doctype', (out) => out.doctype({ name: 'a' })],
    ['misplaced-event', 'endDocument', (out) => out.endDocument()],
  ])('%s (%s), and goes on as if that event had not come', (code, cause, send) => {
    const out = make();
    out.startElement('open');
    expect(xmlErrorOf(() => send(out))).toMatchObject({ code, reason: expect.stringContaining(cause) });
    out.endElement('open');
    expect(xmlErrorOf(() => out.endElement()).code).toBe('unbalanced-end');
    if (out instanceof Builder) expect(out.finish().toString()).toBe('<open/>');
  });

  test.each([{ name: 'a b' }, { name: 'a', publicId: '"' }, { name: 'a', internalSubset: ']><evil/><!--' }])(
    'the doctype %j',
    (doctype) => {
      const out = make();
      out.startDocument();
      expect(xmlErrorOf(() => out.doctype(doctype)).code).toBe('invalid-doctype');
    },
  );

  test('values of the wrong type', () => {
    expect(() => make().text(7)).toThrow('Text must be a string');
    expect(() => make().startElement('a', { n: 7 })).toThrow('"n" must be a string');
    expect(() => make().binary('AQID')).toThrow('must be a Uint8Array');
    expect(() => make().startDocument({ standalone: 'no' })).toThrow('standalone must be a boolean');
  });
});

test('finish names an element that is still open, can be tried again, and ends the recording', () => {
  const builder = new Builder();
  builder.startElement('a');
  expect(xmlErrorOf(() => builder.finish())).toMatchObject({ code: 'unclosed-element', path: '/a' });
  builder.endElement();
  expect(builder.finish()).toBe(builder.finish());
  expect(xmlErrorOf(() => builder.text('late')).code).toBe('misplaced-event');
});

test('XML 1.1 allows control characters', () => {
  expect(built((builder) => builder.text('\x01'), { version: '1.1' }).text).toBe('\x01');
});

test('copy takes the subtree at a reader, with its namespaces, and leaves the reader at its end', () => {
  const reader = readerAt(parse('<r xmlns:t="urn:t"><a type="t:x"><b/></a><c/></r>'), 'a');
  const buffer = built((builder) => {
    builder.startElement(qname('wrap', 'urn:w'));
    builder.copy(reader);
    builder.endElement();
  });
  expect(buffer.toString()).toBe('<wrap xmlns="urn:w"><a xmlns:t="urn:t" xmlns="" type="t:x"><b/></a></wrap>');
  expect([reader.type, reader.name.local]).toEqual(['endElement', 'a']);
});

test('events after a replay do not take its last location', () => {
  const buffer = built((builder) => {
    parse('<r><a/></r>', { locations: true }).children().replay(builder);
    builder.startElement('made');
    builder.endElement();
  });
  expect([readerAt(buffer, 'a').column, readerAt(buffer, 'made').column]).toEqual([4, undefined]);
});

test('annotations and text flags survive recording and the stored form', () => {
  const annotation = { name: qname('xs:int', 'http://www.w3.org/2001/XMLSchema'), simple: true };
  const buffer = built((builder) => {
    builder.startElement('a', attributesOf([{ name: qname('n'), value: '1', annotation }], annotation));
    builder.text('<raw/>', TextFlags.DISABLE_ESCAPING);
    builder.endElement();
  });
  const reader = readerAt(fromBinary(buffer.first('/a').toBinary()), 'a');
  expect([reader.attributes.elementAnnotation, reader.attributes.details(0)]).toEqual([annotation, { annotation }]);
  reader.next();
  expect(reader.flags).toBe(TextFlags.DISABLE_ESCAPING);
});

describe('marks on a builder', () => {
  test('need an open element, and cannot be read until it has ended', () => {
    const builder = new Builder();
    expect(xmlErrorOf(() => builder.mark()).code).toBe('misplaced-event');
    builder.startElement('a');
    const mark = builder.mark();
    for (const read of [() => mark.toString(), () => mark.name, () => mark.reader(), () => mark.toBinary()]) {
      expect(xmlErrorOf(read).code).toBe('mark-not-ready');
    }
    builder.endElement();
    expect(mark.toString()).toBe('<a/>');
  });

  test('have the element and its context as soon as it ends, and stay the same afterwards', () => {
    forRandomTrees((tree, options) => {
      const builder = new Builder();
      const elements = elementsOf(tree);
      const [marks, open] = [[], []];
      const check = (i) => {
        expect(pushed(marks[i])).toEqual(eventsOf(elements[i]));
        expect(marks[i].detach().inheritedAttributes.lang).toBe(elements[i].inheritedLang);
      };
      parse(xmlOf(tree), options).replay({
        startElement(...tag) {
          builder.startElement(...tag);
          open.push(marks.push(builder.mark()) - 1);
        },
        endElement() {
          builder.endElement();
          check(open.pop());
        },
        text: (...values) => builder.text(...values),
        comment: (value) => builder.comment(value),
        processingInstruction: (...values) => builder.processingInstruction(...values),
      });
      expect(pushed(fromBinary(builder.finish().toBinary()))).toEqual(eventsOf(tree));
      for (const i of marks.keys()) check(i);
    }, 60);
  });
});

describe('binary content', () => {
  const BYTES = [0x66, 0x6f, 0x6f, 0x62]; // "foob", which RFC 4648 encodes as Zm9vYg==
  const photo = (bytes) =>
    built((builder) => {
      builder.startElement('photo');
      builder.binary(bytes, 'image/png');
      builder.endElement();
    });

  test('is base64 text to whoever does not ask for bytes', () => {
    const buffer = photo(Uint8Array.from(BYTES));
    expect(pushed(buffer)[1]).toEqual(['text', 'Zm9vYg==', 0]);
    expect([buffer.text, readerAt(buffer, 'photo').elementText()]).toEqual(['Zm9vYg==', 'Zm9vYg==']);
    expect(buffer.toString({ indent: 2 })).toBe('<photo>Zm9vYg==</photo>');
    expect(buffer.equals(parse('<photo>Zm9vYg==</photo>'))).toBe(true);
  });

  test('stays bytes through every kind of copy, and no caller can change them', () => {
    const given = Uint8Array.from(BYTES);
    const buffer = photo(given);
    given.fill(0);
    const rebuilt = built((builder) => buffer.replay(builder));
    for (const copy of [buffer, buffer.detach(), buffer.children(), fromBinary(buffer.toBinary()), rebuilt]) {
      const seen = [];
      const binary = (bytes, type) => {
        seen.push([...bytes], type);
        bytes.fill(0);
      };
      copy.replay({ binary });
      copy.replay({ binary });
      expect(seen).toEqual([BYTES, 'image/png', BYTES, 'image/png']);
    }
  });

  test('is stored as bytes, not as text', () => {
    const buffer = photo(new Uint8Array(300_000));
    for (const size of [buffer.byteLength, buffer.toBinary().length]) expect(Math.floor(size / 10_000)).toBe(30);
  });

  test('a reader gives the bytes of either form, and refuses other text', () => {
    for (const buffer of [photo(Buffer.from(BYTES)), parse('<photo>\n Zm9<!--c-->v\r\n<![CDATA[Yg]]>==</photo>')]) {
      readerAt(buffer, 'photo').elementBytes().fill(0);
      expect([...readerAt(buffer, 'photo').elementBytes()]).toEqual(BYTES);
    }
    expect(readerAt(parse('<photo/>'), 'photo').elementBytes().length).toBe(0);
    for (const text of ['Zm9vY', 'Zm9v!A==', 'Zg==Zg==']) {
      const error = xmlErrorOf(() => readerAt(parse(`<photo>${text}</photo>`), 'photo').elementBytes());
      expect(error).toMatchObject({ code: 'invalid-base64', path: '/photo' });
    }
  });

  test('a reader tells the content type', () => {
    const reader = readerAt(photo(Uint8Array.from(BYTES)), 'photo');
    expect([reader.next(), reader.contentType]).toEqual(['text', 'image/png']);
  });
});

test('a finished mark keeps its system id, whatever is recorded later', () => {
  const builder = new Builder();
  builder.startElement('a');
  const mark = builder.mark();
  builder.endElement();
  parse('<b/>', { systemId: 'b.xml' }).replay(builder, { fragment: true });
  expect([mark.systemId, builder.finish().systemId, mark.systemId]).toEqual([undefined, 'b.xml', undefined]);
});

test.each([0, 1])('a refused start tag does not part the text around it, at depth %i', (depth) => {
  const texts = [];
  built((builder) => {
    if (depth > 0) builder.startElement('r');
    builder.text('one ');
    const conflicting = [{ name: qname('p:x', 'urn:other'), value: '' }];
    const scope = NamespaceScope.EMPTY.declare({ q: 'urn:q' }).declare({});
    expect(xmlErrorOf(() => builder.startElement(qname('p:a', 'urn:p'), conflicting, scope)).code).toBe(
      'prefix-conflict',
    );
    builder.text('run');
    if (depth > 0) builder.endElement();
  }).replay({ text: (value) => texts.push(value) });
  expect(texts).toEqual(['one run']);
});
