import fc from 'fast-check';
import RELEASED_KEYS from '../../fixtures/stored/0.1.0/keys.json';
import { Builder, fromBinary, parse, qname, TextFlags } from '../../src/index.js';
import { openEnvelope, payloadKey, wrapEnvelope } from '../../src/soap/index.js';
import { describeShared } from '../support/needs.js';
import { message, realMessages, SOAP_11, SOAP_12 } from './messages.js';

const SCHEMA = 'xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance" xmlns:xs="http://www.w3.org/2001/XMLSchema"';
const ENCODING = 'http://schemas.xmlsoap.org/soap/encoding/';
const DRAFT = 'http://www.w3.org/1999/XMLSchema';
const keyOf = (body, options) => payloadKey(message(body, { attributes: SCHEMA }), options);

function keyOfEvents(addContent) {
  const builder = new Builder();
  builder.startElement('a');
  addContent(builder);
  builder.endElement();
  return payloadKey(wrapEnvelope({ body: builder.finish() }));
}

/** The same message with another prefix on every name, and its attributes in reverse. */
function respell(buffer) {
  const prefixes = new Map();
  const rename = (name) => {
    if (name.uri === '' || name.prefix === 'xml') return name;
    if (!prefixes.has(name.uri)) prefixes.set(name.uri, `other${prefixes.size}`);
    return qname(`${prefixes.get(name.uri)}:${name.local}`, name.uri);
  };
  const builder = new Builder();
  buffer.replay({
    startElement(name, attributes, scope) {
      const list = Array.from(attributes, (_, i) => ({ name: rename(attributes.name(i)), value: attributes.value(i) }));
      builder.startElement(rename(name), list.reverse(), scope);
    },
    endElement: () => builder.endElement(),
    text: (value, flags) => builder.text(value, flags),
    processingInstruction: (target, data) => builder.processingInstruction(target, data),
  });
  return parse(builder.finish().toString());
}

test('is a SHA-256, the same for a buffer, its envelope, a mark and the stored form', () => {
  const buffer = message('<a>1</a>');
  const forms = [buffer, openEnvelope(buffer), buffer.first('/*'), fromBinary(buffer.toBinary())];
  expect(new Set(forms.map((form) => payloadKey(form))).size).toBe(1);
  expect(payloadKey(buffer)).toMatch(/^[0-9a-f]{64}$/);
});

test('refuses a bare payload, whose key would not cover the headers', () => {
  expect(() => payloadKey(openEnvelope(message('<a/>')).payload)).toThrow(/Expected a SOAP/);
  expect(() => payloadKey('<a/>')).toThrow(TypeError);
});

describe('one key', () => {
  test.each([
    ['prefixes', '<p:a xmlns:p="urn:a" p:x="1"/>', '<q:a xmlns:q="urn:a" q:x="1"/>'],
    [
      'a default namespace or a prefix',
      '<a xmlns="urn:a" x="on"><g:b xmlns:g="urn:g">Leeds</g:b></a>',
      '<p:a xmlns:p="urn:a" x="on"><b xmlns="urn:g">Leeds</b></p:a>',
    ],
    ['redundant declarations', '<a xmlns="urn:a"><s:b>T</s:b></a>', '<a xmlns="urn:a"><s:b xmlns="urn:a">T</s:b></a>'],
    ['declarations of a closed sibling', '<a/><b>p:T</b>', '<a xmlns:p="urn:p"/><b>p:T</b>'],
    ['unused declarations', '<a>b</a>', '<a xmlns:b="urn:b">b</a>'],
    ['attribute order', '<a x="1" s:x="2" y="3"/>', '<a y="3" s:x="2" x="1"/>'],
    ['indentation', '<a><b>1</b><c><d/></c></a>', '\n <a>\r\n\t<b>1</b> <!-- c -->\n<c>\n  <d></d>\n</c>\n</a> '],
    ['indentation beside text', '<a><b>x<i/></b><c/></a>', '<a>\n<b>x<i/></b>\n<c/>\n</a>'],
    ['white space in an empty Body', '', '\n'],
    ['CDATA, references and comments', '<a>x&lt;y</a>', '<a>&#120;<![CDATA[<]]><!-- c -->y</a>'],
    ['the prefix in xsi:type', '<a xmlns:p="urn:t" xsi:type="p:T"/>', '<a xmlns:q="urn:t" xsi:type=" q:T"/>'],
    ["a URL's scheme that is also a prefix", '<a>http://x/</a>', '<a xmlns:http="urn:h">http://x/</a>'],
    [
      'indentation where xml:space is back to its default',
      '<a xml:space="preserve"><b xml:space="default"><c/></b></a>',
      '<a xml:space="preserve"><b xml:space="default">\n<c/>\n</b></a>',
    ],
  ])('whatever the %s', (_, one, other) => {
    expect(keyOf(one)).toBe(keyOf(other));
  });

  test('with an empty Header or none', () => {
    expect(payloadKey(message('<a/>', { header: '\n' }))).toBe(payloadKey(message('<a/>')));
  });

  test('for bytes and their base64', () => {
    expect(keyOfEvents((builder) => builder.binary(Uint8Array.of(1, 2, 3)))).toBe(keyOf('<a>AQID</a>'));
  });
});

describe('two keys', () => {
  test.each([
    ['a namespace', '<a xmlns="urn:1"/>', '<a xmlns="urn:2"/>'],
    ["an attribute's namespace", '<a x="1"/>', '<a s:x="1"/>'],
    ['order', '<a/><b/>', '<b/><a/>'],
    ['nesting', '<a/><b/>', '<a><b/></a>'],
    ['a later tree of the body', '<a/><b>1</b>', '<a/><b>2</b>'],
    ['where a value ends', '<a x="1">2</a>', '<a x="12"/>'],
    ['markup or text like it', '<a><b/></a>', '<a>&lt;b/></a>'],
    ['space around a value', '<a>1</a>', '<a> 1</a>'],
    ['a blank value', '<a/>', '<a>\n</a>'],
    ['a space between words', '<p><b>a</b><i>b</i></p>', '<p><b>a</b> <i>b</i></p>'],
    ['a line end in mixed content', '<p><b/><i/>x</p>', '<p><b/>\n<i/>x</p>'],
    ['a line end below mixed content', '<p><b><i/></b>x</p>', '<p><b>\n<i/></b>x</p>'],
    ['a line end in CDATA', '<a><b/></a>', '<a><![CDATA[\n]]><b/></a>'],
    ['preserved space', '<a xml:space="preserve"><b><c/></b></a>', '<a xml:space="preserve"><b>\n<c/></b></a>'],
    ['a processing instruction', '<a/>', '<a><?p?></a>'],
    ['the prefix in what may be plain text', '<a xmlns:p="urn:t">p:T</a>', '<a xmlns:q="urn:t">q:T</a>'],
    ['whether a prefix is bound', '<a>p:T</a>', '<a xmlns:p="urn:t">p:T</a>'],
  ])('when only %s differs', (_, one, other) => {
    expect(keyOf(one)).not.toBe(keyOf(other));
  });

  test.each([
    '<a xsi:type="p:T"/>',
    '<a ref="p:T"/>',
    '<a>p:T</a>',
    '<a>p<![CDATA[:]]><!-- c -->T</a>',
    '<a>xs:int p:T</a>',
    '<a>/x/p:*[1]</a>',
    '<a>child::p:T</a>',
    '<a>1e3-p:size</a>',
    '<a>«p:T»</a>',
    '<a type="p:T[2]"/>',
    '<a PrefixList="xs p"/>',
    '<a>𐀀é:T</a>',
  ])('when only the binding of the prefix in %s differs', (content) => {
    const bound = (uri) => payloadKey(message(content, { attributes: `${SCHEMA} xmlns:p="${uri}" xmlns:𐀀é="${uri}"` }));
    expect(bound('urn:1')).not.toBe(bound('urn:2'));
  });

  test('when only a default namespace that is there for values differs', () => {
    expect(keyOf('<s:a xmlns="urn:1">T</s:a>')).not.toBe(keyOf('<s:a xmlns="urn:2">T</s:a>'));
    expect(keyOf('<s:a xmlns="urn:1" x="T"/>')).not.toBe(keyOf('<s:a x="T"/>'));
  });

  test('when only the default namespace of a value differs, though elements elsewhere are in both', () => {
    const body = (uri) => `<a xmlns="urn:1"/><a xmlns="urn:2"/><s:b xmlns="${uri}">T</s:b>`;
    expect(new Set(['urn:1', 'urn:2', ''].map((uri) => keyOf(body(uri)))).size).toBe(3);
  });

  test.each([
    [SOAP_12, 'Value', ''],
    [SOAP_12, 'NotUnderstood', 'qname="T"'],
    [ENCODING, 'QName', ''],
  ])('when a name that SOAP defines depends on the default namespace %s: <%s %s>', (uri, name, attributes) => {
    const unprefixed = keyOf(`<${name} xmlns="${uri}" ${attributes}>T</${name}>`);
    expect(keyOf(`<p:${name} xmlns:p="${uri}" ${attributes}>T</p:${name}>`)).not.toBe(unprefixed);
  });

  test('for white space that the Envelope says to preserve', () => {
    const key = (body) => payloadKey(message(body, { attributes: 'xml:space="preserve"' }));
    expect(key('\n<a/>')).not.toBe(key('<a/>'));
  });

  test.each([
    ['xsi:type="T"', '', {}],
    ['xsi:type="xs:NOTATION"', 'T', {}],
    [`xmlns:e="${ENCODING}" xsi:type="e:QName"`, 'T', {}],
    [`xmlns:i="${DRAFT}-instance" xmlns:d="${DRAFT}" i:type="d:QName"`, 'T', {}],
    ['xmlns:e="http://schemas.xmlsoap.org/soap/encoding/" e:arrayType="T[2]"', '', {}],
    ['xsi:type="xs:QName"', 'T', {}],
    ['', 'T', { qnames: '//a' }],
    ['kind="T"', '', { qnames: ['//a/@kind'] }],
  ])("when a known name depends on the element's own default namespace: <a %s>%s", (attributes, text, options) => {
    const unprefixed = keyOf(`<a xmlns="urn:a" ${attributes}>${text}</a>`, options);
    expect(keyOf(`<p:a xmlns:p="urn:a" ${attributes}>${text}</p:a>`, options)).not.toBe(unprefixed);
  });

  test('for other credentials, versions and attributes of the envelope', () => {
    const variants = [
      {},
      { uri: SOAP_12 },
      { attributes: 'xml:lang="de"' },
      { header: '<token>1</token>' },
      { header: '<token>2</token>' },
      { header: '<token s:mustUnderstand="1">2</token>' },
    ];
    const keys = [...variants.map((variant) => message('<a/>', variant)), message('<token>1</token><a/>')];
    expect(new Set(keys.map((buffer) => payloadKey(buffer))).size).toBe(7);
  });

  test('for marks that inherit another language', () => {
    const inside = (lang) => parse(`<log xml:lang="${lang}">${message('<a/>')}</log>`).first('/log/*');
    expect(payloadKey(inside('de'))).not.toBe(payloadKey(inside('fr')));
  });

  test('for entities that were not read', () => {
    const bodies = ['<a/>', '<a>&e;</a>', '<a>&f;</a>', '<a x="&e;"/>', '<a x="&amp;e;"/>'];
    const keys = ['1.dtd', '2.dtd'].flatMap((dtd) =>
      bodies.map((body) => {
        const root = `<Envelope xmlns="${SOAP_11}"><Body>${body}</Body></Envelope>`;
        return payloadKey(parse(`<!DOCTYPE Envelope SYSTEM "${dtd}">${root}`));
      }),
    );
    expect(new Set(keys).size).toBe(10);
  });

  test('for text that is written as markup', () => {
    const keys = [0, TextFlags.DISABLE_ESCAPING].map((flags) => keyOfEvents((builder) => builder.text('<b/>', flags)));
    expect(keys[0]).not.toBe(keys[1]);
  });

  test('for any two trees that differ, even if their values look like what is hashed', () => {
    const value = fc.constantFrom('', '1', '0 ', '>0 ', '"1 1', '<3 1 a', '@3 1 x');
    const { tree } = fc.letrec((tie) => ({
      tree: fc.tuple(fc.constantFrom('a', 'b'), fc.option(value), value, fc.array(tie('child'), { maxLength: 2 })),
      child: fc.oneof({ maxDepth: 2 }, fc.constant(['a', null, '', []]), tie('tree')),
    }));
    const escaped = (text) => text.replaceAll('<', '&lt;');
    const write = ([name, x, text, children]) =>
      `<${name}${x === null ? '' : ` x='${escaped(x)}'`}>${escaped(text)}${children.map(write).join('')}</${name}>`;
    const bodies = new Set(fc.sample(tree, { seed: 5, numRuns: 2000 }).map(write));
    expect(new Set(Array.from(bodies, (body) => keyOf(body))).size).toBe(bodies.size);
  });
});

describe('ignore', () => {
  const call = (header, options) => payloadKey(message('<a/>', { header, attributes: 'xmlns:w="urn:w"' }), options);

  test('leaves out the elements at its paths, present or not, and nothing else', () => {
    const options = { ignore: ['/Envelope/Header/w:ID', '//Security/Timestamp'], namespaces: { w: 'urn:w' } };
    const key = call('<Security><user>1</user></Security>', options);
    expect(call('<w:ID>7</w:ID><Security>\n<Timestamp>9</Timestamp>\n<user>1</user></Security>', options)).toBe(key);
    expect(call('<w:ID>7</w:ID><Security><user>2</user></Security>', options)).not.toBe(key);
    expect(call('<ID>7</ID><Security><user>1</user></Security>', options)).not.toBe(key);
  });

  test('indentation around the only child goes with it, and so does an emptied Header', () => {
    const options = { ignore: '//ID' };
    expect(call('<t>\n  <ID>1</ID>\n</t>', options)).toBe(call('<t><ID>2</ID></t>', options));
    expect(call('<ID>1</ID>', options)).toBe(call(undefined, options));
  });

  test('takes attributes', () => {
    const options = { ignore: '/Envelope/Header//@w:Id', namespaces: { w: 'urn:w' } };
    expect(call('<t w:Id="1" Id="1"/>', options)).toBe(call('<t w:Id="2" Id="1"/>', options));
    expect(call('<t w:Id="1" Id="1"/>', options)).not.toBe(call('<t w:Id="1" Id="2"/>', options));
  });

  test('positions count in the message as it came', () => {
    const options = { ignore: ['//t[1]', '//t[2]'] };
    expect(call('<t>1</t><t>2</t><t>3</t>', options)).toBe(call('<t>8</t><t>9</t><t>3</t>', options));
    expect(call('<t>1</t><t>2</t><t>3</t>', options)).not.toBe(call('<t>1</t><t>2</t><t>4</t>', options));
  });

  test('a wrong path is an error', () => {
    expect(() => call('', { ignore: '/a[' })).toThrow(/path/i);
  });
});

test('takes a very deep message and a very long name in a value', () => {
  const deep = (leaf) => `${'<a>\n'.repeat(20_000)}${leaf}${'</a>'.repeat(20_000)}`;
  const xml = (leaf) => `<s:Envelope xmlns:s="${SOAP_11}"><s:Body>${deep(leaf)}</s:Body></s:Envelope>`;
  const key = (leaf) => payloadKey(parse(xml(leaf), { limits: { depth: Infinity } }));
  expect(key(`${'a-'.repeat(200_000)}s:1`)).not.toBe(key('2'));
});

describeShared('real messages', () => {
  test('keep their keys under other prefixes and another attribute order', () => {
    const changed = realMessages().filter(
      ({ bytes }) => payloadKey(respell(parse(bytes))) !== payloadKey(parse(bytes)),
    );
    expect(changed.map(({ file }) => file)).toEqual([]);
  });

  test('keep their keys when indented', () => {
    const changed = realMessages().filter(({ bytes }) => {
      const buffer = parse(bytes);
      return payloadKey(parse(buffer.toString({ indent: 3 }))) !== payloadKey(buffer);
    });
    expect(changed.map(({ file }) => file)).toEqual([]);
  });
});

describe('a relative path', () => {
  const withM = (n) => message(`<a><M>${n}</M></a>`, { header: `<M>${n}</M>` });
  const headerOnly = (n) => message('<a/>', { header: `<M>${n}</M>` });

  test.each(['Header/M', './Header/M', 'Envelope/Header/M', 'Header/M[last()] | /none'])(
    '%s works on a document and on a mark',
    (ignore) => {
      const keys = [1, 2]
        .flatMap((n) => [headerOnly(n), headerOnly(n).first('/*')])
        .map((one) => payloadKey(one, { ignore }));
      expect(new Set(keys)).toEqual(new Set([payloadKey(message('<a/>'))]));
    },
  );

  test('that begins with a wildcard is not tried a level deeper', () => {
    expect(payloadKey(withM(1), { ignore: '*/*/M' })).not.toBe(payloadKey(withM(2), { ignore: '*/*/M' }));
  });
});

test('keys are those that release 0.1.0 gave, since they outlive it in a store', () => {
  expect(RELEASED_KEYS.map(({ xml }) => payloadKey(parse(xml)))).toEqual(RELEASED_KEYS.map(({ key }) => key));
});
