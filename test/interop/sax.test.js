import { Readable } from 'node:stream';
import sax from 'sax';
import { SaxesParser } from 'saxes';
import { concat, parse } from '../../src/index.js';
import { recordSax, replayToSax } from '../../src/interop/index.js';
import { SAX_MODES, saxCalls, saxesCalls } from './libraries.cjs';

const RICH = `<?xml version='1.0'  encoding="UTF-8" ?>
<!-- before  --><?first  a b ?>
<!DOCTYPE  p:Root SYSTEM 'r.dtd' [ <!-- inside --> <!ELEMENT b ANY> <?in dtd?> <!ATTLIST b d CDATA "default"> ]>
<p:Root xmlns:p="urn:p" xmlns="urn:d" p:Id=" 1 " xml:lang="en" __proto__="x">
  <b/><b></b> one &amp;  two<!----> &#233;<!-- c -->three
  <c xmlns="" a="1" A="2"><![CDATA[ <x> ]]><![CDATA[]]>tail<?empty?></c><p:e xmlns:p="urn:other"/>
</p:Root>
<!-- after --><?last one?>
`;

const parsing = (xml) => (parser) => parser.write(xml).close();
const replaying = (buffer) => (parser) => replayToSax(buffer, parser);

const MORE_MODES = [
  [true, { xmlns: true }],
  [true, { normalize: true }],
  [false, {}],
  [false, { lowercase: true, xmlns: true }],
  [true, { trim: true, normalize: true, lowercase: true, position: false }],
  [false, { xmlns: true }],
  [false, { lowercasetags: true, trim: true }],
];

describe('replayToSax', () => {
  test.each([...SAX_MODES, ...MORE_MODES])('fires what sax fires, with strict %s and %j', (strict, options) => {
    for (const xml of [RICH, '\n <a/>', ' <!--c-->\n<a>x</a>\n']) {
      expect(saxCalls(strict, options, replaying(parse(xml)))).toEqual(saxCalls(strict, options, parsing(xml)));
    }
  });

  test.each([{}, { xmlns: true }])('fires what saxes fires, with %j', (options) => {
    expect(saxesCalls(options, replaying(parse(RICH)))).toEqual(saxesCalls(options, parsing(RICH)));
  });

  test.each([{}, { noscript: true }])('treats a script element as a loose parser does, with %j', (options) => {
    const xml = '<a>x<script>run();<![CDATA[a<b]]></script><script/></a>';
    const events = (run) => saxCalls(false, options, run).map((call) => call.replace(/ \S+$/, ''));
    expect(events(replaying(parse(xml)))).toEqual(events(parsing(xml)));
  });

  test('fires the listeners of a stream, and ends it', () => {
    const listen = (run) => {
      const stream = sax.createStream(true, { xmlns: true });
      const calls = [];
      for (const event of sax.EVENTS) stream.on(event, (argument) => calls.push([event, JSON.stringify(argument)]));
      run(stream);
      return calls;
    };
    expect(listen(replaying(parse(RICH)))).toEqual(listen((stream) => stream.end(RICH)));
  });

  test('lets a tag resolve inherited prefixes through ns, and saxes through resolve', () => {
    const buffer = parse('<a xmlns:p="urn:p"><b/></a>');
    const seen = [];
    const parser = sax.parser(true, { xmlns: true });
    parser.onopentag = (tag) => seen.push(tag.ns.p);
    replayToSax(buffer, parser);
    const saxes = new SaxesParser({ xmlns: true });
    saxes.on('opentag', () => seen.push(saxes.resolve('p')));
    replayToSax(buffer, saxes);
    expect(seen).toEqual(Array(4).fill('urn:p'));
  });

  test('declares on each tree of a fragment what it inherited', () => {
    const forest = concat(parse('<r xmlns:p="urn:p"><p:a x="1">t</p:a><b>u</b></r>').select('/r/*'));
    const xml = '<p:a xmlns:p="urn:p" x="1">t</p:a><b xmlns:p="urn:p">u</b>';
    const options = { xmlns: true, fragment: true };
    expect(saxesCalls(options, replaying(forest))).toEqual(saxesCalls(options, parsing(xml)));
    const mark = '<p:a xmlns:p="urn:p" x="1">t</p:a>';
    expect(saxCalls(true, options, replaying(forest.first('/*')))).toEqual(saxCalls(true, options, parsing(mark)));
  });

  test('joins text across entities, and looks skipped ones up in the parser', () => {
    const buffer = parse('<!DOCTYPE a SYSTEM "a.dtd" [<!ENTITY e "E">]><a>1&e;2&nbsp;&unknown;</a>');
    expect(saxCalls(true, {}, replaying(buffer)).filter((call) => call.startsWith('text'))).toEqual([
      'text "1E2\u00A0&unknown;" 0 a',
    ]);
  });

  test('follows handlers that swap each other, and can use a parser again', () => {
    const parser = sax.parser(true);
    const seen = [];
    parser.onopentag = ({ name }) => {
      parser.ontext = name === 'want' ? (text) => seen.push(text) : undefined;
    };
    const buffer = parse('<a><want>1</want><b>2</b></a>');
    replayToSax(buffer, parser);
    replayToSax(buffer, parser);
    parser.write('<want>3</want>').close();
    expect(seen).toEqual(['1', '1', '3']);
  });

  test('goes on after a handler has closed the parser, as a loose parser does', () => {
    const names = (run) => {
      const parser = sax.parser(false, { lowercase: true });
      const seen = [];
      parser.onopentag = ({ name }) => seen.push(name) === 1 && parser.close();
      run(parser);
      return seen;
    };
    expect(names(replaying(parse('<a><b/></a>')))).toEqual(names(parsing('<a><b/></a>')));
  });

  test('sets the line, counted from 0 as sax does, if locations were kept', () => {
    const parser = sax.parser(true);
    const lines = [];
    parser.onopentag = () => lines.push(parser.line);
    replayToSax(parse('<a>\n\n<b/></a>', { locations: true }), parser);
    expect(lines).toEqual([0, 2]);
  });

  test.each([
    { additionalNamespaces: { p: 'urn:p', '': 'urn:d' } },
    { resolvePrefix: (prefix) => (prefix === 'p' ? 'urn:p' : undefined) },
  ])('resolves undeclared prefixes as saxes is told to, with %j', (given) => {
    const xml = '<p:a p:x="1"><b/></p:a>';
    const options = { ...given, xmlns: true };
    for (const buffer of [parse(xml, { repair: ['undeclared-prefixes'] }), parse(xml, { xmlns: false })]) {
      expect(saxesCalls(options, replaying(buffer))).toEqual(saxesCalls(options, parsing(xml)));
    }
    const parser = new SaxesParser(options);
    const recording = recordSax(parser);
    parser.write(xml).close();
    expect(recording.finish().name.uri).toBe('urn:p');
  });

  test('shows no declaration for a repaired prefix to a parser that has no namespaces', () => {
    const xml = '<p:a q:x="1"/>';
    const repaired = replaying(parse(xml, { repair: ['undeclared-prefixes'] }));
    expect(saxCalls(true, {}, repaired)).toEqual(saxCalls(true, {}, parsing(xml)));
    expect(saxesCalls({}, repaired)).toEqual(saxesCalls({}, parsing(xml)));
  });

  test('honours forceXMLVersion where the versions agree, and refuses it by name where they do not', () => {
    const options = { forceXMLVersion: true, defaultXMLVersion: '1.1' };
    const xml = (text) => `<?xml version="1.0"?><a>${text}</a>`;
    expect(saxesCalls(options, replaying(parse(xml('x'))))).toEqual(saxesCalls(options, parsing(xml('x'))));
    expect(() => saxesCalls(options, replaying(parse(xml('\u0085'))))).toThrow('forceXMLVersion');
    const parser = new SaxesParser(options);
    const recording = recordSax(parser);
    parser.write(xml('&#1;')).close();
    expect(recording.finish().text).toBe('\x01');
  });

  test.each([true, false])('reads unread entities from ENTITIES, with unparsedEntities %s', (unparsedEntities) => {
    const xml = '<!DOCTYPE a SYSTEM "a.dtd"><a c="&f;">1&e;2</a>';
    const calls = (run) =>
      saxCalls(true, { unparsedEntities }, (parser) => {
        Object.assign(parser.ENTITIES, { e: '<b>&f;</b>', f: '&amp;' });
        run(parser);
      });
    expect(calls(replaying(parse(xml)))).toEqual(calls(parsing(xml)));
  });

  test('says what it expected in place of a wrong argument', () => {
    expect(() => replayToSax(parse('<a/>'), sax)).toThrow(/sax\.parser\(\)/);
    expect(() => replayToSax(parse('<a/>'))).toThrow(/sax\.parser\(\)/);
    expect(() => replayToSax('<a/>', sax.parser(true))).toThrow(/StreamBuffer/);
  });
});

describe('recordSax', () => {
  const PARSERS = [
    ['sax', () => sax.parser(true)],
    ['sax with xmlns', () => sax.parser(true, { xmlns: true })],
    ['saxes', () => new SaxesParser()],
    ['saxes with xmlns', () => new SaxesParser({ xmlns: true })],
  ];
  const XML =
    '<?xml version="1.0" encoding="UTF-8"?><!DOCTYPE p:a [<!--in--><!ELEMENT b ANY><?in dtd?>]><!--c-->' +
    '<p:a xmlns:p="urn:p" xmlns="urn:d" p:x="1" xml:lang="en">t&amp;<b/><![CDATA[<]]><?p d?></p:a>';

  test.each(PARSERS)('records everything that %s reads, a character at a time', (_, make) => {
    const parser = make();
    const recording = recordSax(parser);
    for (const char of XML) parser.write(char);
    parser.close();
    const buffer = recording.finish();
    expect(buffer.toString({ declaration: true }).replaceAll('\n', '')).toBe(XML);
    expect([buffer.isFragment, buffer.name.uri, buffer.first('/a/b').name.uri]).toEqual([false, 'urn:p', 'urn:d']);
  });

  test('can be awaited while a stream is piped', async () => {
    const stream = sax.createStream(true);
    const recording = recordSax(stream);
    Readable.from(['<a>o', 'ne</a>']).pipe(stream);
    expect((await recording).toString()).toBe('<a>one</a>');
    expect(stream.listenerCount('text')).toBe(0);
  });

  test('leaves handlers working, whenever they were set, and stops at the end of the document', () => {
    const parser = sax.parser(true);
    const seen = [];
    parser.onopentag = ({ name }) => seen.push(name);
    const recording = recordSax(parser);
    const earlier = parser.ontext;
    parser.ontext = (text) => {
      earlier(text);
      seen.push(text);
    };
    parser.write('<a>1</a>').close().write('<b>2</b>').close();
    expect(seen).toEqual(['a', '1', 'b', '2']);
    expect(recording.finish().toString()).toBe('<a>1</a>');
  });

  test('gives each of two recordings the whole document', () => {
    const parser = sax.parser(true);
    const recordings = [recordSax(parser), recordSax(parser)];
    parser.ontext = () => {};
    parser.write('<a>1</a>').close().write('<b/>').close();
    expect(recordings.map((recording) => recording.finish().toString())).toEqual(['<a>1</a>', '<a>1</a>']);
  });

  test('keeps the namespaces of a loose parser, which writes XMLNS', () => {
    const parser = sax.parser(false);
    const recording = recordSax(parser);
    parser.write('<p:a xmlns:p="urn:p" xml:lang=en><script>a<b</script></p:a>').close();
    expect(recording.finish().toString()).toBe('<P:A xmlns:P="urn:p" xml:lang="en"><SCRIPT>a&lt;b</SCRIPT></P:A>');
  });

  test('records a saxes fragment with the namespaces that saxes was given', () => {
    const parser = new SaxesParser({ xmlns: true, fragment: true, additionalNamespaces: { p: 'urn:p' } });
    const recording = recordSax(parser);
    parser.write('x<p:a/>').close();
    expect(recording.finish().toString()).toBe('x<p:a xmlns:p="urn:p"/>');
  });

  test("gives the parser's error in place of a damaged buffer", async () => {
    const stream = sax.createStream(true);
    const recording = recordSax(stream);
    stream.end('<a><b></a>');
    await expect(recording).rejects.toThrow('Unexpected close tag');
    const saxes = new SaxesParser();
    const other = recordSax(saxes);
    expect(() => saxes.write('<a></b>')).toThrow('unexpected close tag');
    expect(() => other.finish()).toThrow('unexpected close tag');
  });

  test.each([
    ['<p:a/>', 'undeclared-prefix'],
    ['<a>\x01</a>', 'invalid-character'],
    ['<a><b>', 'unclosed-element'],
  ])('refuses %j, which sax lets through', (xml, code) => {
    const parser = sax.parser(true);
    const recording = recordSax(parser);
    parser.write(xml);
    expect(() => recording.finish()).toThrow(expect.objectContaining({ code }));
  });
});
