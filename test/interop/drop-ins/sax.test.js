import { Readable, Writable } from 'node:stream';
import { pipeline } from 'node:stream/promises';
import original from 'sax';
import { parse } from '../../../src/index.js';
import { recordSax, replayToSax } from '../../../src/interop/index.js';
import sax from '../../../src/interop/sax/drop-in/index.js';

/** The events that `run` brings about. A parser resumes after each error. */
function eventsOf(library, options, run) {
  const parser = library.parser(true, { ...options });
  const events = [];
  for (const event of library.EVENTS)
    parser[`on${event}`] = (given) => events.push(`${event} ${JSON.stringify(given)}`);
  parser.onerror = ({ message }) => {
    events.push(`error ${message.match(/^\w+ \w+/)} ${parser.line}`);
    parser.resume();
  };
  run(parser, events);
  return events;
}

function expectSame(options, run) {
  expect(eventsOf(sax, options, run)).toEqual(eventsOf(original, options, run));
}

describe('a parser', () => {
  test("has the original's tables", () => {
    expect({ ...sax.ENTITIES }).toEqual({ ...original.ENTITIES });
    expect(sax.EVENTS).toEqual(original.EVENTS);
  });

  test('fires each event in the write that completes it, with no close', () => {
    const chunks = ['<?xml version="1.0"?>', '<a>', 'te', 'xt<b c="1"/>', '<![CDATA[x]]>', '<?p?>', '</a>'];
    for (const list of [chunks, chunks.slice(1), ['<a/>']]) {
      expectSame({}, (parser, events) => {
        for (const chunk of list) events.push(parser.write(chunk).position);
      });
    }
  });

  test.each([
    ['nothing', {}, ''],
    ['only a comment', {}, '<!--c-->'],
    ['a byte order mark', {}, '\uFEFF<a/>'],
    ['undeclared prefixes', {}, '<p:a q:b="1"/>'],
    ['undeclared prefixes, with xmlns', { xmlns: true }, '<p:a q:b="1"><c/></p:a>'],
    ['an unknown entity', {}, '<a>1&unknown;2<b/></a>'],
    ['an entity of HTML, with strictEntities', { strictEntities: true }, '<a>&nbsp;&amp;</a>'],
    ['an unclosed root', {}, '<a>\n<b/>'],
  ])('treats %s as the original does', (_, options, xml) => {
    const quiet = (events) => events.map((event) => event.replace(/^text "\\n"|^text "1"/, 'text'));
    const run = (parser) => parser.write(xml).close();
    expect(quiet(eventsOf(sax, options, run))).toEqual(quiet(eventsOf(original, options, run)));
  });

  test.each([true, false])('takes entities that a handler adds, with unparsedEntities %s', (unparsedEntities) => {
    expectSame({ unparsedEntities, xmlns: true }, (parser) => {
      parser.onprocessinginstruction = () =>
        Object.assign(parser.ENTITIES, { e: 'x<p:b c="&f;">&f;</p:b>y', f: '1&amp;2' });
      parser.write('<?go?><a xmlns:p="urn:p" d="&f;">(&e;)</a>').close();
    });
  });

  test('stops entities that expand without end', () => {
    const parser = sax.parser(true, { unparsedEntities: true });
    parser.ENTITIES.e = '&e;&e;';
    expect(() => parser.write('<a>&e;</a>')).toThrow('max entity depth');
  });

  test('expands the entities of the DTD, keeps those of an external one, and counts neither as input', () => {
    const xml = '<!DOCTYPE a SYSTEM "a" [<!ENTITY e "<b/>">]><a>&e;&x;</a>';
    const parser = sax.parser(true);
    const seen = [];
    parser.ontext = (text) => seen.push(text);
    parser.onclosetag = (name) => seen.push(name === 'a' ? parser.position : name);
    parser.write(xml).close();
    expect(seen).toEqual(['b', '&x;', xml.length]);
  });

  test('reports a fault after the events before it, and throws it from the next call', () => {
    const parser = sax.parser(true);
    const seen = [];
    parser.onopentag = ({ name }) => seen.push(name);
    parser.onerror = ({ message }) => seen.push(message);
    parser.write('<a>\n<b></a><c/>');
    expect(seen).toEqual([
      'a',
      'b',
      expect.stringMatching(/^Unexpected close tag.*"b".*\nLine: 1\nColumn: \d+\nChar: /),
    ]);
    expect(() => parser.close()).toThrow('Unexpected close tag');
  });

  test.each(['Not Found', '{"a":1}', '<a/>x', '<a></a></a>', '<a>R & D'])(
    'reports the fault in %j during the write, as the original does',
    (xml) => {
      for (const library of [sax, original]) {
        const parser = library.parser(true).write(xml);
        expect(() => parser.close()).toThrow(/Line: 0/);
      }
    },
  );

  test('refuses unquotedAttributeValues by name, with the way out', () => {
    expect(() => sax.parser(true, { unquotedAttributeValues: true })).toThrow(/unquotedAttributeValues.*keep sax/);
  });

  test('never passes over input in silence after a fault', () => {
    const events = eventsOf(sax, {}, (parser) => parser.write('<a></b>').write('<c/>').close().write('<d/>'));
    expect(events.map((event) => event.split(' ')[0]).join(' ')).toBe(
      'opentagstart opentag error error end ready opentagstart opentag closetag',
    );
  });

  test('lets a handler stop it, by a throw or by close', () => {
    const parser = new sax.SAXParser(true);
    const names = [];
    parser.onopentag = ({ name }) => names.push(name) === 2 && parser.close();
    parser.write('<a><b/><c/></a>');
    expect(names).toEqual(['a', 'b']);
    parser.ontext = () => {
      throw new Error('mine');
    };
    expect(() => parser.write('<a>x</a>')).toThrow('mine');
    expect(() => parser.write('<b/>')).toThrow('A handler has thrown');
  });

  test('refuses loose mode by name, with the way out', () => {
    for (const make of [sax.parser, sax.createStream, sax.SAXParser])
      expect(() => make(false)).toThrow(/strict.*keep sax/);
  });

  test('works with replayToSax and recordSax', () => {
    const xml = '<?xml version="1.0"?><!DOCTYPE a [<!--c-->]><a b="1">x</a>';
    expectSame({}, (parser) => replayToSax(parse(xml), parser));
    const parser = sax.parser(true);
    const recording = recordSax(parser);
    parser.write(xml).close();
    expect(recording.finish().toString()).toBe(parse(xml).toString());
  });
});

describe('a stream', () => {
  test.each([
    ['UTF-8', Buffer.from('<a>é😀</a>'), 'é😀'],
    ['UTF-16', Buffer.from('\uFEFF<a>é😀</a>', 'utf16le'), 'é😀'],
    ['what it declares', Buffer.from('<?xml version="1.0" encoding="ISO-8859-1"?><a>é</a>', 'latin1'), 'é'],
  ])('decodes %s, a byte at a time', (_, bytes, text) => {
    const stream = sax.createStream(true);
    const seen = [];
    stream.ontext = (value) => seen.push(value);
    stream.once('end', () => seen.push('end'));
    for (const byte of bytes) stream.write(Buffer.of(byte));
    stream.end();
    expect(seen).toEqual([text, 'end']);
  });

  test('holds its source back for a slow destination, and passes all of the input on', async () => {
    let made = 0;
    let taken = 0;
    let lead = 0;
    function* chunks() {
      yield '<a>';
      for (; made < 500; made++) yield '<b/>';
      yield '</a>';
    }
    const stream = sax.createStream(true).on('closetag', () => {
      lead = Math.max(lead, made - taken);
    });
    const slow = new Writable({
      highWaterMark: 1,
      write: (_chunk, _encoding, done) => setImmediate(() => done(void taken++)),
    });
    await pipeline(Readable.from(chunks()), stream, slow);
    expect(taken).toBe(502);
    expect(lead).toBeLessThan(50);
  });

  test('can end a pipeline, and fail one', async () => {
    const names = [];
    const listening = () => sax.createStream(true).on('opentag', ({ name }) => names.push(name));
    await pipeline(Readable.from(['<a><b', '/></a>']), listening());
    await expect(pipeline(Readable.from(['<c></d>']), listening())).rejects.toThrow('Unexpected close tag');
    await expect(pipeline(Readable.from(['<e>']), listening())).rejects.toThrow('Unclosed root tag');
    expect(names).toEqual(['a', 'b', 'c', 'e']);
  });
});
