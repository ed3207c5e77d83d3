import { execFileSync } from 'node:child_process';
import { concat, parse, XmlError } from '../../src/index.js';
import { openEnvelope, wrapEnvelope } from '../../src/soap/index.js';
import { describeShared, describeWith, HAS_SHARED, hasCommand } from '../support/needs.js';
import { message, realMessages, SOAP_11, SOAP_12 } from './messages.js';

const VERSIONS = [
  ['1.1', SOAP_11],
  ['1.2', SOAP_12],
];
const withCode = (code, text) => expect.objectContaining({ code, message: expect.stringContaining(text) });
const expanded = (name) => `{${name.uri}}${name.local}`;

describe('openEnvelope', () => {
  test.each(VERSIONS)('gives the parts of a SOAP %s message, with the namespaces they inherited', (version, uri) => {
    const envelope = openEnvelope(
      message('\n<!-- c --><m:a>1</m:a>\n<b/>', { uri, header: ' <m:x/> <m:y/> ', attributes: 'xmlns:m="urn:m"' }),
    );
    expect(envelope.version).toBe(version);
    expect(envelope.headers.map(({ name }) => expanded(name))).toEqual(['{urn:m}x', '{urn:m}y']);
    expect(envelope.body.treeCount).toBe(2);
    expect(envelope.payload.toCanonical({ exclusive: true })).toBe('<m:a xmlns:m="urn:m">1</m:a>');
    expect(envelope.fault).toBeUndefined();
  });

  test('an empty Body has no payload, and a missing Header no blocks', () => {
    expect(openEnvelope(message(''))).toMatchObject({ headers: [], payload: undefined, body: { isEmpty: true } });
  });

  test('opens an envelope that is a mark in another document', () => {
    const log = parse(`<log><Envelope xmlns="${SOAP_12}"><Body><ping/></Body></Envelope></log>`);
    expect(openEnvelope(log.first('/log/*')).payload.name.local).toBe('ping');
  });

  test('does not take elements of another namespace for its own', () => {
    const xml = `<s:Envelope xmlns:s="${SOAP_11}"><s:Body><Fault/></s:Body><Header><a/></Header><Body/></s:Envelope>`;
    expect(openEnvelope(parse(xml))).toMatchObject({ headers: [], fault: undefined });
  });

  test.each([
    ['<html><body/></html>', 'the root "html"'],
    ['<Envelope xmlns="urn:other"><Body/></Envelope>', '(namespace urn:other), which is in the namespace of neither'],
    [`<s:Body xmlns:s="${SOAP_11}"/>`, 'the root "s:Body"'],
    ['<a/><b/>', '"a" in a forest of 2 trees'],
    ['text', 'no element'],
  ])('names what it found in %s', (xml, found) => {
    expect(() => openEnvelope(parse(xml, { fragment: true }))).toThrow(withCode('not-an-envelope', found));
  });

  test.each([
    ['<s:Header/>', 'no Body'],
    ['<s:Body/><s:Body/>', 'more than one Body'],
    ['<s:Header/><s:Body/><s:Header/>', 'more than one Header'],
  ])('refuses an envelope of %s', (content, fault) => {
    const buffer = parse(`<s:Envelope xmlns:s="${SOAP_11}">${content}</s:Envelope>`);
    expect(() => openEnvelope(buffer)).toThrow(withCode('invalid-envelope', fault));
  });

  test('says that text must be parsed first', () => {
    expect(() => openEnvelope('<Envelope/>')).toThrow(/parse\(\)/);
  });
});

describe('header blocks', () => {
  test.each(VERSIONS)('mustUnderstand is a boolean in the namespace of SOAP %s', (_, uri) => {
    const values = ['1', ' true ', '0', 'false'].map((value) => `<a s:mustUnderstand="${value}"/>`);
    const header = `${values.join('')}<a/><a mustUnderstand="1"/><a><b s:mustUnderstand="1"/></a>`;
    const { headers, mustUnderstand } = openEnvelope(message('', { uri, header }));
    expect(headers.map(mustUnderstand)).toEqual([true, true, false, false, false, false, false]);
  });

  test('a mustUnderstand that is no boolean is not taken for false', () => {
    const envelope = openEnvelope(message('', { header: '<a s:mustUnderstand="yes"/>' }));
    expect(() => envelope.mustUnderstand(envelope.headers[0])).toThrow(withCode('invalid-envelope', '"yes"'));
  });

  test.each([
    [SOAP_11, 'urn:actor'],
    [SOAP_12, 'urn:role'],
  ])('the role in %s is %s', (uri, expected) => {
    const header = '<a s:actor=" urn:actor" s:role="urn:role "/><b/>';
    const { headers, role } = openEnvelope(message('', { uri, header }));
    expect(headers.map(role)).toEqual([expected, undefined]);
  });
});

describe('faults', () => {
  const faultOf = (content, uri) => openEnvelope(message(`<s:Fault>${content}</s:Fault>`, { uri })).fault;

  test('SOAP 1.1: the code is resolved where it stands', () => {
    const fault = faultOf(`<faultcode xmlns:c="urn:c"> c:Quota<!-- -->.Daily </faultcode>
      <faultstring>Too many</faultstring><faultactor> urn:gate </faultactor><detail><limit>5</limit></detail>`);
    expect(expanded(fault.code)).toBe('{urn:c}Quota.Daily');
    expect(fault).toMatchObject({ subcodes: [], reason: 'Too many', node: 'urn:gate', role: undefined });
    expect(fault.detail.values('/detail/limit')).toEqual(['5']);
  });

  test('SOAP 1.2: subcodes come outermost first, and reasons in every language', () => {
    const fault = faultOf(
      `<s:Code><s:Value>s:Sender</s:Value>
        <s:Subcode xmlns:m="urn:1"><s:Value>m:A</s:Value>
          <s:Subcode><s:Value xmlns="urn:2">B</s:Value></s:Subcode></s:Subcode></s:Code>
      <s:Reason><s:Text xml:lang="en">Late</s:Text><s:Text xml:lang="de">Spät</s:Text></s:Reason>
      <s:Node>urn:node</s:Node><s:Role>urn:role</s:Role><s:Detail><s:Code>not this</s:Code></s:Detail>`,
      SOAP_12,
    );
    expect([fault.code, ...fault.subcodes].map(expanded)).toEqual([`{${SOAP_12}}Sender`, '{urn:1}A', '{urn:2}B']);
    expect(fault).toMatchObject({ reason: 'Late', node: 'urn:node', role: 'urn:role', detail: { text: 'not this' } });
    expect(fault.reasons).toEqual([
      { lang: 'en', text: 'Late' },
      { lang: 'de', text: 'Spät' },
    ]);
  });

  test.each(['', '<faultcode/>', '<s:Code/>', '<s:Code><s:Value> </s:Value><s:Subcode/></s:Code>'])(
    'a Fault of "%s" is still a fault',
    (content) => {
      for (const [, uri] of VERSIONS) expect(faultOf(content, uri)).toEqual({ subcodes: [], reasons: [] });
    },
  );

  test.each([
    ['m:Unbound', 'Unbound'],
    ['500', '500'],
    ['a: b', 'a: b'],
  ])('the code %s cannot be resolved, and is kept', (qname, local) => {
    expect(faultOf(`<faultcode>${qname}</faultcode>`).code).toMatchObject({ uri: '', local, qname });
  });

  test("reads one version's parts in the other's envelope", () => {
    const fault = faultOf('<Code><Value>s:Client</Value></Code><Reason>No</Reason>', SOAP_11);
    expect(fault).toMatchObject({ code: { uri: SOAP_11, local: 'Client' }, reason: 'No' });
  });

  test.each([
    ['<x:Detail>no</x:Detail><x:detail>no</x:detail><detail>yes</detail>', 'yes'],
    ['<x:Detail>no</x:Detail><x:detail>no</x:detail><Detail xmlns="urn:x">no</Detail>', undefined],
    ['<s:detail>yes</s:detail>', 'yes'],
    ['<detail xmlns="urn:app">yes</detail>', 'yes'],
  ])('SOAP 1.1: an extension is no part of the fault, in %s', (parts, detail) => {
    const extensions = '<x:Code><x:Value>no</x:Value></x:Code><x:faultstring>no</x:faultstring><x:Node/><x:Role/>';
    const content = `${extensions}<faultcode>s:Client</faultcode><faultstring>yes</faultstring>${parts}`;
    const { fault } = openEnvelope(message(`<s:Fault xmlns:x="urn:x">${content}</s:Fault>`));
    expect([fault.code.local, fault.reason, fault.node, fault.role, fault.detail?.text]).toEqual([
      'Client',
      'yes',
      undefined,
      undefined,
      detail,
    ]);
  });

  test('any child of the Body can be the Fault, but nothing deeper', () => {
    expect(openEnvelope(message('<a/><s:Fault/>')).fault).toBeDefined();
    expect(openEnvelope(message('<a><s:Fault/></a>', { header: '<s:Fault/>' })).fault).toBeUndefined();
  });
});

describe('wrapEnvelope', () => {
  test.each(VERSIONS)('writes a SOAP %s document', (version, uri) => {
    const wrapped = wrapEnvelope({ version, headers: [parse('<h xmlns="urn:h"/>')], body: parse('<a>1</a>') });
    expect(wrapped.isFragment).toBe(false);
    expect(wrapped.toString()).toBe(
      `<soap:Envelope xmlns:soap="${uri}"><soap:Header><h xmlns="urn:h"/></soap:Header>` +
        '<soap:Body><a>1</a></soap:Body></soap:Envelope>',
    );
  });

  test('with no parts it gives SOAP 1.1 with an empty Body and no Header', () => {
    expect(wrapEnvelope({ headers: [] }).equals(message(''))).toBe(true);
  });

  test('an opened envelope keeps the start tags that a signature may cover', () => {
    const xml = `<e:Envelope xmlns:e="${SOAP_11}" xmlns:u="urn:u" e:encodingStyle="urn:s" u:Id="1"><e:Header u:Id="2"/><e:Body u:Id="3"> <a/> </e:Body></e:Envelope>`;
    const opened = openEnvelope(parse(xml));
    expect(wrapEnvelope(opened).toCanonical()).toBe(opened.buffer.toCanonical());
    const other = wrapEnvelope({ ...opened, version: '1.2' });
    expect([openEnvelope(other).version, other.values('//@*')]).toEqual(['1.2', ['1', '2', '3']]);
  });

  test('takes forests and lists alike', () => {
    const trees = [parse('<a/>'), parse('<b/>')];
    const expected = message('<a/><b/>', { header: '<a/><b/>' });
    expect(wrapEnvelope({ headers: concat(trees), body: trees }).equals(expected)).toBe(true);
  });

  test("names in values keep their meaning, even with the envelope's own prefix", () => {
    const body = parse('<r xmlns:soap="urn:mine"><a>soap:T</a></r>').first('/r/a');
    const { payload } = openEnvelope(parse(wrapEnvelope({ body }).toString()));
    expect(payload.inScopeNamespaces.soap).toBe('urn:mine');
  });

  test("leaves out what SOAP forbids, and the source's system id", () => {
    const body = parse('<!DOCTYPE a [<!ENTITY e "x">]><?p?><a>&e;<?q?></a>', { systemId: 'a.xml' });
    const wrapped = wrapEnvelope({ body });
    expect(wrapped.toString()).toContain('<soap:Body><a>x</a></soap:Body>');
    expect(wrapped.systemId).toBeUndefined();
  });

  test.each(['<a>&e;</a>', '<a b="&e;"/>'])('refuses the unread entity in %s', (root) => {
    const body = parse(`<!DOCTYPE a SYSTEM "a.dtd">${root}`);
    expect(() => wrapEnvelope({ body })).toThrow(XmlError);
  });

  test.each([
    [{ version: '1.3' }, /'1.1' or '1.2', not 1.3/],
    [{ body: '<a/>' }, /body must be a StreamBuffer/],
    [{ headers: [{}] }, /headers must be a StreamBuffer/],
  ])('refuses %j', (parts, reason) => {
    expect(() => wrapEnvelope(parts)).toThrow(reason);
  });
});

describeShared('real messages', () => {
  test('each keeps its headers and body through wrapping, writing and parsing', () => {
    const changed = realMessages().filter(({ bytes }) => {
      const before = openEnvelope(parse(bytes));
      const after = openEnvelope(parse(wrapEnvelope(before).toString()));
      return !after.body.equals(before.body) || !concat(after.headers).equals(concat(before.headers));
    });
    expect(changed.map(({ file }) => file)).toEqual([]);
  });
});

describeWith('xmllint and ../shared', HAS_SHARED && hasCommand('xmllint'))('real messages, beside libxml2', () => {
  test('have the same headers, trees and faults', () => {
    const part = (local) => `/*/*[local-name()="${local}"]/*`;
    const counts = [part('Header'), part('Body'), `${part('Body')}[local-name()="Fault"]`].map((p) => `count(${p})`);
    const xpath = `concat(${counts.join(', " ", ')}, " ", local-name(${part('Body')}))`;
    for (const { file, bytes } of realMessages()) {
      const expected = execFileSync('xmllint', ['--nowarning', '--xpath', xpath, '-'], { input: bytes, stdio: 'pipe' });
      const { headers, body, fault, payload } = openEnvelope(parse(bytes));
      const found = `${headers.length} ${body.treeCount} ${fault ? 1 : 0} ${payload?.name.local ?? ''}`;
      expect([file, found.trim()]).toEqual([file, expected.toString().trim()]);
    }
  });
});
