import { Builder, concat, fromBinary, parse, parseStream, split } from '../../src/index.js';
import { ENGINES, errorOf, read } from './support.js';

const OFF = { xmlns: false };
const ODD =
  '<a:b:order xmlns="urn:x" xmlns:p="" :="1" xml:lang="de" q:a="2" r:a="3"><dc:n>1</dc:n><n:/><:/><xmlns:e xmlns="y"/></a:b:order>';

function namesOf(buffer) {
  const names = [];
  buffer.replay({
    startElement(name, attributes, scope) {
      names.push(name, ...Array.from({ length: attributes.length }, (_, i) => attributes.name(i)), ...scope.all());
    },
  });
  return names;
}

describe('with namespaces off', () => {
  test('a name is all local, and xmlns is an ordinary attribute', async () => {
    const { buffer } = await read('<a:b:c xmlns="urn:x" xmlns:p="urn:p"><p:d/><e/></a:b:c>', OFF);
    expect(namesOf(buffer)).toEqual(
      ['a:b:c', 'xmlns', 'xmlns:p', 'p:d', 'e'].map((qname) => ({ uri: '', local: qname, prefix: '', qname })),
    );
    expect([buffer.attribute('xmlns'), buffer.attribute('xmlns:p')]).toEqual(['urn:x', 'urn:p']);
    expect(buffer.toObject()).toEqual({ 'a:b:c': { '@xmlns': 'urn:x', '@xmlns:p': 'urn:p', 'p:d': '', e: '' } });
  });

  test('the attributes that XML itself defines are still handed down', () => {
    const inner = parse('<a xml:lang="de"><b/></a>', OFF).first('//b');
    expect(inner.toCanonical({ exclusive: false })).toBe('<b xml:lang="de"></b>');
  });

  test('a path names an element or attribute as it is written', () => {
    const buffer = parse(ODD, OFF);
    const builder = new Builder();
    buffer.replay(builder);
    for (const copy of [buffer, builder.finish(), fromBinary(buffer.toBinary())])
      expect(copy.values('//dc:n | /*/@r:a')).toEqual(['3', '1']);
    expect(buffer.toObject({ arrays: ['//dc:n'] })['a:b:order']['dc:n']).toEqual(['1']);
  });

  test('an xmlns attribute is refused where its element would also need a declaration', () => {
    const put = () => parse('<r xmlns="v"><x/></r>').with('//x', parse('<c xmlns="u"/>', OFF));
    expect(put).toThrow(expect.objectContaining({ code: 'prefix-conflict' }));
  });

  test('entities, instructions and the doctype may have colons', async () => {
    const xml = '<!DOCTYPE a:b: [<!ENTITY x:y "z"><!ATTLIST a:b: xmlns CDATA "u">]><a:b:><?p:q r?>&x:y;</a:b:>';
    const { buffer } = await read(xml, OFF);
    expect(buffer.toCanonical()).toBe('<a:b: xmlns="u"><?p:q r?>z</a:b:>');
    expect(fromBinary(buffer.toBinary()).toString()).toBe(buffer.toString());
  });

  test.each([
    ['<1a/>', 'invalid-name'],
    ['<a xmlns="1" xmlns="2"/>', 'duplicate-attribute'],
    ['<a:b></c:b>', 'mismatched-tag'],
  ])('%s is still refused', async (xml, code) => {
    expect((await errorOf(xml, OFF)).code).toBe(code);
  });

  test.each(ENGINES)('a parse leaves no trace in the next one (%s)', (engine) => {
    const xml = '<r><p:a xmlns:p="u" xmlns="v" p:b="1"><c/></p:a>            </r>';
    const uris = (xmlns) => namesOf(parse(xml, { engine, xmlns })).filter(({ uri }) => uri !== '').length;
    expect([uris(false), uris(true), uris(false)]).toEqual([0, 7, 0]);
  });

  test.each([
    ['parsing', (buffer) => buffer],
    ['a stream', () => parseStream([ODD], OFF)],
    ['storing', (buffer) => fromBinary(buffer.toBinary())],
    ['storing a mark', (buffer) => fromBinary(buffer.first('/*').toBinary())],
    [
      'split',
      async () =>
        (
          await split([`<r>${ODD}</r>`], '/r/*', OFF)
            [Symbol.asyncIterator]()
            .next()
        ).value,
    ],
    ['without', () => parse(ODD.replace('<n:/>', '<n:/><gone/>'), OFF).without('//gone')],
    ['concat', (buffer) => concat([parse('<x xmlns=""/>'), buffer]).select('/*')[1]],
    [
      'a builder',
      (buffer) => {
        const builder = new Builder();
        buffer.replay(builder);
        return builder.finish();
      },
    ],
  ])('names are the same after %s', async (_, copy) => {
    const buffer = await copy(parse(ODD, OFF));
    expect(buffer.toString()).toBe(ODD);
    expect(await new Response(buffer.toXmlStream()).text()).toBe(ODD);
    expect(namesOf(buffer)).toEqual(namesOf(parse(ODD, OFF)));
    expect(namesOf(fromBinary(buffer.toBinary()))).toEqual(namesOf(buffer));
  });
});

test('the error for a name that only namespaces forbid names the option', async () => {
  expect((await errorOf('<a:b:c/>')).reason).toContain('xmlns: false');
  expect((await errorOf('<1:b:c/>')).reason).not.toContain('xmlns: false');
});
