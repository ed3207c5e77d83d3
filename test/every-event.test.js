// Sends every kind of event from every producer to every consumer, and compares what arrives with one list.
import { DOMImplementation, DOMParser } from '@xmldom/xmldom';
import { XMLParser } from 'fast-xml-parser';
import sax from 'sax';
import { SaxesParser } from 'saxes';
import * as core from '../src/index.js';
import * as interop from '../src/interop/index.js';
import * as pipeline from '../src/pipeline/index.js';
import { shrinkBlocks } from '../src/store/format/encoder.js';

const { attributesOf, Builder, concat, NamespaceScope, parse, parseStream, qname, split, TextFlags } = core;

const SUBSET = '<!ENTITY e "entity"><!ELEMENT list (i)*><!ATTLIST i id ID #IMPLIED z CDATA "default">';
const DOCTYPE = { name: 'p:r', systemId: 'r.dtd', internalSubset: SUBSET };
const XML =
  `<?xml version="1.0"?><!DOCTYPE p:r SYSTEM "r.dtd" [${SUBSET}]><!--before-->` +
  '<p:r xmlns:p="urn:p" xmlns="urn:d" xml:lang="en" p:a="&lt;é">t&amp;😀&e;&far;<![CDATA[<c>]]><!--in--><?pi a="1"?>' +
  '<list xmlns="">\n <i id="x"/></list><p:bin xmlns:p="urn:other">AQID</p:bin>raw</p:r><?after?>';
/** For parsers that read no DTD. */
const EXPANDED_XML = XML.replace('&e;&far;', 'entity');

const ROOT = qname('p:r', 'urn:p');
const BIN = qname('p:bin', 'urn:other');
const ROOT_SCOPE = NamespaceScope.EMPTY.declare({ p: 'urn:p', '': 'urn:d' });
const LIST_SCOPE = ROOT_SCOPE.declare({ '': '' });
const TYPE = { name: qname('p:T', 'urn:p'), simple: true };

/** The events of `XML`, and the kinds that no XML text can express. */
function sendAll(to) {
  to.startDocument({ version: '1.0' });
  to.doctype(DOCTYPE);
  to.comment('before');
  const own = [
    { name: qname('xml:lang'), value: 'en' },
    { name: qname('p:a', 'urn:p'), value: '<é', annotation: TYPE },
  ];
  to.startElement(ROOT, attributesOf(own), ROOT_SCOPE);
  to.text('t&😀', 0);
  to.startEntity('e');
  to.text('entity', 0);
  to.endEntity('e');
  to.skippedEntity('far');
  to.text('<c>', TextFlags.CDATA);
  to.comment('in');
  to.processingInstruction('pi', 'a="1"');
  to.startElement(qname('list'), attributesOf({}), LIST_SCOPE);
  to.text('\n ', TextFlags.IGNORABLE);
  const typed = [
    { name: qname('id'), value: 'x', type: 'ID' },
    { name: qname('z'), value: 'default', defaulted: true },
  ];
  to.startElement(qname('i'), attributesOf(typed), LIST_SCOPE.declare({}));
  to.endElement(qname('i'));
  to.endElement(qname('list'));
  to.startElement(BIN, attributesOf({}, TYPE), ROOT_SCOPE.declare({ p: 'urn:other' }));
  if (to.binary === undefined) to.text('AQID', 0);
  else to.binary(Uint8Array.of(1, 2, 3), 'image/png');
  to.endElement(BIN);
  to.text('raw', TextFlags.DISABLE_ESCAPING);
  to.endElement(ROOT);
  to.processingInstruction('after', '');
  to.endDocument();
}

// What a route may lose by its nature. Whatever is not listed for it must arrive.
const NOT_IN_TEXT = ['binary', 'annotations', 'raw'];
const FROM_DTD = ['entities', 'ignorable', 'types'];
const ONLY_NODES = [...NOT_IN_TEXT, ...FROM_DTD, 'skipped'];
const NO_DTD_READ = [...ONLY_NODES, 'defaults'];
const UNFRAMED = ['frame', 'doctype'];
const ONLY_ROOT = [...UNFRAMED, 'outside'];

/** A receiver that lists events as lines, less the features in `lost`. */
function tracer(lost) {
  const lines = [];
  const keeps = (feature) => !lost.includes(feature);
  const add = (feature, ...parts) => keeps(feature) && lines.push(parts.join(' '));
  const typeOf = (annotation) =>
    keeps('annotations') && annotation ? `${annotation.name.uri} ${annotation.simple}` : '';
  const lostFlags = Object.entries({ cdata: 1, raw: 2, ignorable: 8 }).filter(([feature]) => !keeps(feature));
  let depth = 0;
  const isInside = () => depth > 0 || keeps('outside');
  const receiver = {
    lines,
    startDocument: () => add('frame', 'startDocument'),
    endDocument: () => add('frame', 'endDocument'),
    doctype: ({ name, systemId }) => add('doctype', 'doctype', name, systemId),
    startElement({ qname: written, uri }, attributes, scope) {
      depth++;
      add('', 'start', written, uri, typeOf(attributes.elementAnnotation), Object.entries(scope.bindings).sort());
      for (let i = 0; i < attributes.length; i++) {
        const name = attributes.name(i);
        const { type = 'CDATA', defaulted = false, annotation } = attributes.details?.(i) ?? {};
        const details = [keeps('types') && type, keeps('types') && defaulted, typeOf(annotation)];
        add(name.local === 'z' ? 'defaults' : '', 'attribute', name.qname, name.uri, attributes.value(i), details);
      }
    },
    endElement({ qname: written }) {
      depth--;
      add('', 'end', written);
    },
    text(given, allFlags) {
      const value = keeps('skipped') ? given : given.replace('&far;', '');
      const flags = lostFlags.reduce((rest, [, flag]) => rest & ~flag, allFlags & ~TextFlags.NOTHING_TO_ESCAPE);
      if (lines.at(-1)?.startsWith(`text ${flags} `)) lines[lines.length - 1] += value;
      else if (value !== '') add(value.trim() === '' ? 'layout' : '', 'text', flags, value);
    },
    binary: (bytes, type) =>
      keeps('binary') ? add('', 'binary', bytes, type) : receiver.text(btoa(String.fromCharCode(...bytes)), 0),
    comment: (value) => isInside() && add('comments', 'comment', value),
    processingInstruction: (target, data) => isInside() && add('', 'instruction', target, data),
    startEntity: (name) => add('entities', 'startEntity', name),
    endEntity: (name) => add('entities', 'endEntity', name),
    skippedEntity: (name) => add('skipped', 'skippedEntity', name),
  };
  return receiver;
}

function traceOf(send, lost) {
  const receiver = tracer(lost);
  send(receiver);
  return receiver.lines;
}

const replaying = (buffer) => (to) => buffer.replay(to);

function recorded(send, recorder = new Builder(), receiver = recorder) {
  send(receiver);
  return recorder.finish();
}

/** Text with no doctype gets one, so that its reference to a skipped entity can be read again. */
const reparsed = (xml) => parse(xml.includes('<!DOCTYPE') ? xml : `<!DOCTYPE r SYSTEM "r.dtd">${xml}`);

function pulling(buffer) {
  const ARGUMENTS = {
    startDocument: (reader) => [reader.document],
    doctype: (reader) => [reader.doctype],
    startElement: (reader) => [reader.name, reader.attributes, reader.scope],
    endElement: (reader) => [reader.name],
    processingInstruction: (reader) => [reader.target, reader.value],
  };
  return (to) => {
    const reader = buffer.reader();
    for (let type = reader.next(); type !== null; type = reader.next()) {
      to[type]?.(...(ARGUMENTS[type]?.(reader) ?? [reader.value, reader.flags]));
    }
  };
}

function throughSax(parser, feed) {
  const recording = interop.recordSax(parser);
  feed(parser);
  return recording.finish();
}

function throughStreamWriter(buffer) {
  const writer = new interop.StreamWriter();
  interop.replayToStreamWriter(buffer, writer);
  return writer.finish();
}

function throughDom(buffer) {
  const document = new DOMImplementation().createDocument(null, null);
  buffer.appendTo(document);
  return interop.fromDom(document);
}

function throughXmlWriter(send) {
  const pieces = [];
  send(new core.XmlWriter((piece) => pieces.push(piece)));
  return reparsed(pieces.join(''));
}

function throughSax2(send) {
  const recorder = new interop.Sax2Recorder();
  return recorded(send, recorder, new interop.Sax2Receiver(recorder));
}

/** Content with a skipped entity has no canonical form, so that is taken out first. */
function throughCanonical(buffer) {
  const builder = Object.assign(new Builder(), { skippedEntity() {} });
  return parse(recorded(replaying(buffer), builder).toCanonical({ comments: true }));
}

function throughCollector(send) {
  const collector = new pipeline.SequenceCollector();
  send(collector);
  return (to) => {
    const items = pipeline.decomposeItems(to);
    for (const item of collector.items) items.append(item);
  };
}

/** A filter, with options under which it has nothing to change here but what it is said to lose. */
function filter(make, options, ...lost) {
  return [(send) => (to) => send(make(to, options)), ['binary', ...lost]];
}

/** It ends only at `close`, which an event buffer keeps from the consumer. */
function throughNormalizer(send) {
  return throughEventBuffer((events) => {
    const normalizer = pipeline.normalizeSequence(events);
    send(normalizer);
    normalizer.close();
  });
}

function throughEventBuffer(send) {
  const events = new pipeline.EventBuffer();
  send(events);
  return (to) => events.replay(to);
}

async function* chunksOf(whole, cuts) {
  const edges = [0, ...cuts, whole.length];
  for (let i = 1; i < edges.length; i++) yield whole.slice(edges[i - 1], edges[i]);
}

async function firstOf(records) {
  for await (const record of records) return record;
}

const BYTES = new TextEncoder().encode(XML);
const EVERY_CUT = Array.from({ length: BYTES.length - 1 }, (_, i) => i + 1);
const FXP = { preserveOrder: true, ignoreAttributes: false, trimValues: false, parseTagValue: false };
const readAll = (parser) => parser.write(EXPANDED_XML).close();

/** Where a buffer comes from, and what it cannot have. */
const SOURCES = {
  'parse in TypeScript': [() => parse(XML, { engine: 'js' }), NOT_IN_TEXT],
  'parse in the kernel': [() => parse(BYTES, { engine: 'wasm' }), NOT_IN_TEXT],
  'parse with locations': [() => parse(XML, { locations: true }), NOT_IN_TEXT],
  parseStream: [() => parseStream(chunksOf(BYTES, EVERY_CUT)), NOT_IN_TEXT],
  split: [() => firstOf(split(chunksOf(BYTES, EVERY_CUT), '/r')), [...NOT_IN_TEXT, ...ONLY_ROOT]],
  replayStream: [
    async () => {
      const builder = new Builder();
      await core.replayStream(chunksOf(BYTES, EVERY_CUT), builder);
      return builder.finish();
    },
    NOT_IN_TEXT,
  ],
  'a builder': [() => recorded(sendAll), []],
  'a mark': [() => recorded(sendAll).first('/r'), ONLY_ROOT],
  recordSax: [() => throughSax(sax.parser(true), readAll), NO_DTD_READ],
  'recordSax with saxes': [() => throughSax(new SaxesParser({ xmlns: true }), readAll), NO_DTD_READ],
  fromDom: [() => interop.fromDom(new DOMParser().parseFromString(EXPANDED_XML, 'text/xml')), NO_DTD_READ],
  fromFastXmlParser: [
    () => {
      const options = { ...FXP, commentPropName: '#comment', cdataPropName: '#cdata' };
      return interop.fromFastXmlParser(new XMLParser(options).parse(EXPANDED_XML), options);
    },
    [...NO_DTD_READ, 'doctype'],
  ],
};

/** What reads a buffer and can be made to give one back, and what is lost on the way. */
const COPIES = {
  toBinary: [(buffer) => core.fromBinary(buffer.toBinary()), []],
  share: [(buffer) => core.fromShared(buffer.share()), []],
  compact: [(buffer) => buffer.compact(), []],
  'compact, stored': [(buffer) => core.fromBinary(buffer.compact().toBinary()), []],
  detach: [(buffer) => buffer.detach(), []],
  without: [(buffer) => buffer.without('//none'), []],
  concat: [(buffer) => concat([buffer]), UNFRAMED],
  toString: [(buffer) => reparsed(buffer.toString()), [...NOT_IN_TEXT, ...FROM_DTD]],
  toXmlBytes: [(buffer) => reparsed(new TextDecoder().decode(buffer.toXmlBytes())), [...NOT_IN_TEXT, ...FROM_DTD]],
  toXmlStream: [
    async (buffer) => reparsed(await new Response(buffer.toXmlStream()).text()),
    [...NOT_IN_TEXT, ...FROM_DTD],
  ],
  toCanonical: [throughCanonical, [...ONLY_NODES, 'doctype', 'cdata']],
  appendTo: [throughDom, ONLY_NODES],
  'a stream writer': [throughStreamWriter, [...FROM_DTD, 'annotations', 'raw']],
  replayToSax: [
    (buffer) => throughSax(sax.parser(true, { xmlns: true }), (to) => interop.replayToSax(buffer, to)),
    NO_DTD_READ,
  ],
  'replayToSax with saxes': [
    (buffer) => throughSax(new SaxesParser(), (to) => interop.replayToSax(buffer, to)),
    NO_DTD_READ,
  ],
  toFastXmlParser: [
    (buffer) => interop.fromFastXmlParser(interop.toFastXmlParser(buffer, FXP)),
    [...NO_DTD_READ, 'doctype', 'cdata', 'comments'],
  ],
};

/** Each takes a function that sends events, and gives one that sends on what it received. */
const RECEIVERS = {
  'a plain receiver': [(send) => send, []],
  Builder: [(send) => replaying(recorded(send)), []],
  XmlWriter: [(send) => replaying(throughXmlWriter(send)), [...NOT_IN_TEXT, ...FROM_DTD]],
  SAX2: [(send) => replaying(throughSax2(send)), NOT_IN_TEXT],
  EventBuffer: [throughEventBuffer, []],
  ProxyReceiver: filter((next) => new pipeline.ProxyReceiver(next)),
  pipe: filter((next) => pipeline.pipe(pipeline.trackPath, pipeline.checkEvents, next)),
  tee: [(send) => (to) => send(pipeline.tee({}, to)), []],
  attempt: [(send) => (to) => pipeline.attempt(to, send), []],
  Outputter: filter((next) => new pipeline.Outputter(next)),
  SequenceCollector: [throughCollector, ['binary', ...UNFRAMED]],
  cdataElements: filter(pipeline.cdataElements, { elements: ['none'] }),
  checkEvents: filter(pipeline.checkEvents),
  decomposeItems: filter(pipeline.decomposeItems),
  dropRedundantNamespaces: filter(pipeline.dropRedundantNamespaces),
  dropUnusedNamespaces: filter(pipeline.dropUnusedNamespaces, { keep: ['', 'p'] }),
  indent: filter(pipeline.indent, {}, 'layout'),
  mapCharacters: filter(pipeline.mapCharacters, { map: { '§': 'S' } }),
  normalizeSequence: [throughNormalizer, ['binary', 'entities', ...UNFRAMED]],
  normalizeUnicode: filter(pipeline.normalizeUnicode, {}, 'entities'),
  stripComments: filter(pipeline.stripComments, {}, 'comments'),
  stripSpace: filter(pipeline.stripSpace, {}, 'layout'),
  traceEvents: filter(pipeline.traceEvents, { log() {} }),
  trackPath: filter(pipeline.trackPath),
  'a reader': [(send) => pulling(recorded(send)), ['binary']],
};

function mapped(table, change) {
  return Object.entries(table).map(([name, [step, lost]]) => [name, change(step), lost]);
}

// Whatever consumes events and gives them back is a producer too.
const CONSUMERS = [
  ...mapped(RECEIVERS, (step) => step),
  ...mapped(COPIES, (copy) => async (send, buffer) => replaying(await copy(buffer ?? recorded(send)))),
];
const PRODUCERS = [
  ...mapped(SOURCES, (make) => async () => {
    const buffer = await make();
    return [replaying(buffer), buffer];
  }),
  ...CONSUMERS.map(([name, step, lost]) => [name, async () => [await step(sendAll)], lost]),
];

afterEach(() => shrinkBlocks());

test('the list has every kind of event, and each feature shows in it', () => {
  const full = traceOf(sendAll, []);
  expect(new Set(full.map((line) => line.split(' ')[0])).size).toBe(13);
  for (const feature of [...NO_DTD_READ, ...ONLY_ROOT, 'cdata', 'comments', 'layout']) {
    expect(traceOf(sendAll, [feature])).not.toEqual(full);
  }
});

describe.each([1, Number.POSITIVE_INFINITY])('with blocks of %d', (size) => {
  test.each(PRODUCERS)('events from %s reach every consumer', async (_, produce, lostBefore) => {
    shrinkBlocks(size);
    const [send, buffer] = await produce();
    for (const [consumer, consume, lostAfter] of CONSUMERS) {
      const lost = [...lostBefore, ...lostAfter];
      const arrived = traceOf(await consume(send, buffer), lost);
      expect([consumer, ...arrived]).toEqual([consumer, ...traceOf(sendAll, lost)]);
    }
  });

  test.each(['js', 'wasm'])('events are the same at every chunk boundary, with the %s engine', async (engine) => {
    shrinkBlocks(size);
    const lostBySplit = [...NOT_IN_TEXT, ...ONLY_ROOT];
    const expected = [traceOf(sendAll, NOT_IN_TEXT), traceOf(sendAll, lostBySplit)].join();
    for (const cut of EVERY_CUT) {
      const whole = await parseStream(chunksOf(BYTES, [cut]), { engine });
      const record = await firstOf(split(chunksOf(XML, [cut]), '/r', { engine }));
      const arrived = [traceOf(replaying(whole), NOT_IN_TEXT), traceOf(replaying(record), lostBySplit)].join();
      expect(`${cut} ${arrived}`).toBe(`${cut} ${expected}`);
    }
  });

  test.each(PRODUCERS)('content from %s reaches toObject, values and equals', async (_, produce, lost) => {
    shrinkBlocks(size);
    const [send, buffer = recorded(send)] = await produce();
    const root = buffer.toObject()['p:r'];
    expect({ ...root, '#text': root['#text'].replace(lost.includes('skipped') ? '&far;' : '', '') }).toEqual({
      '@p:a': '<é',
      '@xml:lang': 'en',
      '#text': `t&😀entity${lost.includes('skipped') ? '' : '&far;'}<c>raw`,
      list: { i: { '@id': 'x', '@z': lost.includes('defaults') ? undefined : 'default' } },
      'p:bin': 'AQID',
    });
    expect(buffer.values('/r/bin | /r/list/i/@id')).toEqual(['x', 'AQID']);
    expect(buffer.first('/r/bin').equals(parse('<bin xmlns="urn:other">AQID</bin>'))).toBe(true);
  });
});
