import fc from 'fast-check';
import { XMLParser } from 'fast-xml-parser';
import { parse } from '../../src/index.js';
import { fromFastXmlParser, toFastXmlParser } from '../../src/interop/index.js';
import { EXACT, isOddArray, KEPT } from './libraries.cjs';

const RICH = `<?xml version="1.0" encoding='UTF-8'?>
<?style href="a&amp;b" p:n=' 7 ' flag?> <!-- c -->
<!DOCTYPE p:root [<!ENTITY e "4"><!ATTLIST n d CDATA "default">]>
<p:root xmlns:p="urn:p" xmlns="urn:d" p:id="007" id=" 1.50 " valueOf="true" empty="">
  <n>1</n><n> 2 </n><p:n/><n>&e;2</n><n>1<!-- c -->2</n><n>01<?pi?>02</n>
  <mixed a="1">one <b>2</b> true <![CDATA[ 3 ]]><![CDATA[]]></mixed>
  <c><![CDATA[ 05 ]]></c><c><![CDATA[ x ]]></c><c><![CDATA[]]></c><c> </c><zero a="0">0</zero><no>false</no>
  <toString>&lt;</toString><id>same as the attribute</id>
</p:root>
<?last?>
`;

const theirs = (xml, options) => new XMLParser(options).parse(xml);

describe('toFastXmlParser', () => {
  test('agrees with the library for any combination of options', () => {
    const options = fc.record(
      {
        ignoreAttributes: fc.constantFrom(true, false, undefined, ['id', /^xml/], (name) => name.length > 2),
        attributeNamePrefix: fc.constantFrom('', '@'),
        attributesGroupName: fc.constantFrom(false, '$', '@_all'),
        textNodeName: fc.constant('_'),
        removeNSPrefix: fc.boolean(),
        trimValues: fc.boolean(),
        parseTagValue: fc.boolean(),
        parseAttributeValue: fc.boolean(),
        isArray: fc.constantFrom(isOddArray, () => true),
        ignoreDeclaration: fc.boolean(),
        preserveOrder: fc.boolean(),
      },
      { requiredKeys: [] },
    );
    const buffer = parse(RICH);
    const agrees = (given) => expect(toFastXmlParser(buffer, given)).toStrictEqual(theirs(RICH, given));
    fc.assert(fc.property(options, agrees), { seed: 7, numRuns: 400 });
  });

  test.each(['isArray', 'ignoreAttributes'])('calls %s with the same arguments, in the same order', (option) => {
    const calls = (run) => {
      const seen = [];
      run({ ...KEPT, [option]: (...given) => seen.push(given.join()) < 0 });
      return seen;
    };
    const xml = '<?xml version="1.0"?><p:a xmlns:p="urn:p"><b c="1"><?i d="2"?></b><b/><p:e f="3">0</p:e></p:a>';
    expect(calls((options) => toFastXmlParser(parse(xml), options))).toEqual(calls((options) => theirs(xml, options)));
  });

  test('guesses numbers as the library does', () => {
    const pieces = fc.constantFrom(
      ...'0 0 00 1 5 9 . . - + e E x 0x f 0b 0o 12345678901 000000 Infinity true'.split(' '),
      ' ',
    );
    const text = fc.array(pieces, { maxLength: 6 }).map((parts) => parts.join(''));
    const agrees = (texts, trimValues) => {
      const xml = `<r>${texts.map((value) => `<v a="${value}">${value}</v>`).join('')}</r>`;
      const options = { ...KEPT, parseAttributeValue: true, trimValues };
      expect(toFastXmlParser(parse(xml), options)).toEqual(theirs(xml, options));
    };
    fc.assert(fc.property(fc.array(text, { minLength: 50 }), fc.boolean(), agrees), { seed: 7, numRuns: 150 });
  });

  test('gives a subtree as the library gives its XML', () => {
    const mark = parse('<r xmlns:p="urn:p"><p:a x="1">2</p:a></r>').first('/r/a');
    expect(toFastXmlParser(mark, KEPT)).toEqual(theirs('<p:a xmlns:p="urn:p" x="1">2</p:a>', KEPT));
  });

  test('adds no key for a prefix that was repaired', () => {
    const xml = '<x:a y:b="1"><z:c/></x:a>';
    expect(toFastXmlParser(parse(xml, { repair: ['undeclared-prefixes'] }), KEPT)).toEqual(theirs(xml, KEPT));
  });

  test.each(['stopNodes', 'htmlEntities', 'toString', 'typo'])('refuses the option %s by name', (name) => {
    expect(() => toFastXmlParser(parse('<a/>'), { [name]: false })).toThrow(`option "${name}"`);
  });

  test('refuses an element that has a reserved key as its name, as the library does', () => {
    expect(() => theirs('<a><v>1</v></a>', { textNodeName: 'v' })).toThrow('Invalid tag name');
    expect(() => toFastXmlParser(parse('<a><v>1</v></a>'), { textNodeName: 'v' })).toThrow(/textNodeName/);
  });

  test.each([
    ['character references', '<a>&#233;</a>', { a: 'é' }],
    ['white space in attributes', '<a b="1\n2"/>', { a: { '@_b': '1 2' } }],
    ['markup in entities', '<!DOCTYPE a [<!ENTITY e "<b>1</b>">]><a>&e;</a>', { a: { b: 1 } }],
    ['entities in entities', '<!DOCTYPE a [<!ENTITY e "x"><!ENTITY f "&e;">]><a>&f;</a>', { a: 'x' }],
    ['an entity declared twice', '<!DOCTYPE a [<!ENTITY e "x"><!ENTITY e "y">]><a>&e;</a>', { a: 'x' }],
    ['an instruction in the doctype', '<!DOCTYPE a [<?p d?>]><a/>', { a: '' }],
    ['a default namespace from the DTD', '<!DOCTYPE a [<!ATTLIST a xmlns CDATA "u">]><a/>', { a: { '@_xmlns': 'u' } }],
    ['a quote in an instruction', "<a><?p it's?></a>", { a: { '?p': '' } }],
    ['reserved names', '<__proto__><constructor/></__proto__>', JSON.parse('{"__proto__":{"constructor":""}}')],
  ])('follows XML on %s, where the library does not', (_, xml, expected) => {
    expect(JSON.stringify(toFastXmlParser(parse(xml), KEPT))).toBe(JSON.stringify(expected));
    expect(() => expect(theirs(xml, KEPT)).toEqual(expected)).toThrow();
  });
});

describe('fromFastXmlParser', () => {
  test('rebuilds a document, with keys named as the options say', () => {
    const xml =
      '<?xml version="1.0" encoding="UTF-8"?><?s h="a&amp;b"?><p:a xmlns:p="urn:p" p:x="&lt;">t<b/><!--c--><![CDATA[<]]></p:a>';
    const options = {
      ...EXACT,
      attributeNamePrefix: '$',
      textNodeName: '_',
      commentPropName: '#c',
      cdataPropName: '#d',
    };
    const buffer = fromFastXmlParser(theirs(xml, options), options);
    expect(buffer.toString({ declaration: true }).replaceAll('\n', '')).toBe(xml);
    expect([buffer.isFragment, buffer.name.uri]).toEqual([false, 'urn:p']);
  });

  test('takes numbers and booleans as text, even in the declaration', () => {
    const options = { ...KEPT, preserveOrder: true, parseAttributeValue: true };
    const ordered = theirs('<?xml version="1.0"?><a b="true">5</a>', options);
    expect(fromFastXmlParser(ordered).toString()).toBe('<a b="true">5</a>');
  });

  test('makes a forest of several roots, and an empty buffer of none', () => {
    expect(fromFastXmlParser([{ a: [] }, { b: [] }]).treeCount).toBe(2);
    expect(fromFastXmlParser([]).isEmpty).toBe(true);
  });

  test('takes any depth, as toFastXmlParser does', () => {
    const buffer = parse(`${'<a>'.repeat(20_000)}x${'</a>'.repeat(20_000)}`, { limits: { depth: 20_000 } });
    expect(fromFastXmlParser(toFastXmlParser(buffer, EXACT)).equals(buffer)).toBe(true);
    expect(toFastXmlParser(buffer).a.a.a).toHaveProperty('a');
  });

  const cycle = [];
  cycle.push({ a: cycle });
  test.each([
    [{ a: '' }, /preserveOrder/],
    [[{ a: 'text' }], /"a" is not an array/],
    [[{ a: [], b: [] }], /2 names/],
    [[{ a: [{ '#text': null }] }], /not a string/],
    [[{ 'a b': [] }], /not a valid XML name/],
    [[{ 'p:a': [] }], /ignoreAttributes: false/],
    [cycle, /contains itself/],
  ])('names the fault in bad input %#', (ordered, message) => {
    expect(() => fromFastXmlParser(ordered)).toThrow(message);
  });
});
