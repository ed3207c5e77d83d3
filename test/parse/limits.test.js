import { parse, parseStream } from '../../src/index.js';
import { Content } from '../../src/parse/grammar/content.js';
import { inCappedHeap } from '../support/heap.js';
import { chunksOf, ENGINES, errorOf, read, times } from './support.js';

const MIB = 2 ** 20;
const overLimit = (name) =>
  expect.objectContaining({ code: 'limit-exceeded', reason: expect.stringContaining(`limits.${name} `) });

describe.each(ENGINES)('on the %s engine', (engine) => {
  test.each([
    ['depth', 4096, (n) => '<a>'.repeat(n) + '</a>'.repeat(n)],
    ['attributes', 10_000, (n) => `<a xmlns="u"${times(n - 1, (i) => ` a${i}=""`)}/>`],
    ['nameLength', 10_000, (n) => `<${'𐐀'.repeat(n)}/>`],
  ])('limits.%s allows exactly %i by default, and can be raised', (name, most, make) => {
    expect(parse(make(most), { engine }).treeCount).toBe(1);
    expect(() => parse(make(most + 1), { engine })).toThrow(overLimit(name));
    expect(parse(make(most + 1), { engine, limits: { [name]: Infinity } }).treeCount).toBe(1);
  });
});

describe('hostile input', () => {
  const small = { valueBytes: 50_000 };
  const tight = { bufferBytes: 200_000 };

  test.each([
    ['start tags', '', () => '<a>', 'depth', undefined, 20_000],
    ['attributes', '<a', (i) => ` a${i}=""`, 'attributes', undefined, 200_000],
    ['declarations', '<a', (i) => ` xmlns:p${i}="u"`, 'attributes', undefined, 400_000],
    ['an element name', '<', () => 'n', 'nameLength', undefined, 30_000],
    ['an entity name', '<a>&', () => 'n', 'nameLength', undefined, 30_000],
    ['stray bytes in a name', '<a', () => '\x80', 'nameLength', undefined, 100_000],
    ['long namespace names', '<a>', (i) => `<b xmlns="${'u'.repeat(17_000)}${i}"/>`, 'nameLength', undefined, 2 * MIB],
    ['text', '<a>', () => 'x', 'valueBytes', small, 60_000],
    ['an attribute value', '<a b="', () => 'x', 'valueBytes', small, 60_000],
    ['a comment', '<!--', () => 'x', 'valueBytes', small, 60_000],
    ['a CDATA section', '<a><![CDATA[', () => ']', 'valueBytes', small, 60_000],
    ['an instruction', '<a><?a ', () => '?', 'valueBytes', small, 60_000],
    ['a doctype', '<!DOCTYPE a [', () => '<!--x-->', 'valueBytes', small, 60_000],
    ['white space at the start', '', () => ' '.repeat(99), 'valueBytes', small, 3 * MIB],
    ['white space in a tag', '<a', () => ' '.repeat(99), 'valueBytes', small, 3 * MIB],
    ['white space at the end', '<a/>', () => '\n', 'valueBytes', small, 60_000],
    ['padding', '<a/>', () => '\0'.repeat(99), 'valueBytes', small, 3 * MIB],
    ['a character reference', '<a>&#', () => '0'.repeat(99), 'valueBytes', small, 3 * MIB],
    ['elements', '<a>', () => '<b>some text</b>', 'bufferBytes', tight, 400_000],
    ['distinct names', '<a>', (i) => `<n${i}/>`, 'bufferBytes', tight, 40_000],
    ['text', '<a>', () => 'x'.repeat(99), 'bufferBytes', tight, 3 * MIB],
    ['long attributes', '<a', (i) => ` a${i}="${'x'.repeat(9999)}"`, 'bufferBytes', tight, 3 * MIB],
    ['wide gaps in a tag', '<a', (i) => `${' '.repeat(9999)}a${i}=""`, 'bufferBytes', { ...small, ...tight }, 4 * MIB],
    [
      'entities',
      `<!DOCTYPE a [<!ENTITY e "${'x'.repeat(9999)}">]><a>`,
      () => '&e;',
      'entityExpansion',
      undefined,
      20_000,
    ],
  ])('an endless stream of %s is stopped early', async (_, head, piece, name, limits, mostRead) => {
    function* stream() {
      yield Buffer.from(head);
      for (let length = 0, i = 0; length <= mostRead; ) {
        let text = '';
        while (text.length < 4096) text += piece(i++);
        length += text.length;
        yield Buffer.from(text, 'latin1');
      }
      throw new Error('The parser read on');
    }
    await expect(parseStream(stream(), { limits })).rejects.toEqual(overLimit(name));
  });

  test('a token in 4,000 chunks is read only a few times', async () => {
    const token = jest.spyOn(Content.prototype, 'token');
    const filler = 'x>'.repeat(10_000);
    for (const xml of [filler, `<b c="${filler}"/>`, `<!--${filler}-->`, `<![CDATA[${filler}]]>`, `<?p ${filler}?>`]) {
      token.mockClear();
      await parseStream(chunksOf(`<a>${xml}</a>`, 5));
      expect(token.mock.calls.length).toBeLessThan(30);
    }
    token.mockRestore();
  });

  test('a raised depth needs no stack, for elements, entities or content models', () => {
    const depth = 12_000;
    const entities = times(depth, (i) => `<!ENTITY e${i + 1} "&e${i};">`);
    const dtd = `<!ELEMENT a ${'('.repeat(depth)}a${')'.repeat(depth)}><!ENTITY e0 "x">${entities}`;
    const xml = `<!DOCTYPE a [${dtd}]>${'<a>'.repeat(depth)}&e${depth};${'</a>'.repeat(depth)}`;
    expect(parse(xml, { limits: { depth } }).text).toBe('x');
  });
});

describe('limits.valueBytes', () => {
  test.each(['@', '<b c="@" d="@"/>', '<!--@-->', '<![CDATA[@]]>', '<?p @?>'])(
    'counts the UTF-8 of each value in %s',
    async (shape) => {
      const make = (value) => `<a>${shape.replaceAll('@', value)}</a>`;
      const options = { limits: { valueBytes: 20 } };
      expect((await read(make('é'.repeat(10)), options)).error).toBeUndefined();
      expect(await errorOf(make(`${'é'.repeat(10)}x`), options)).toEqual(overLimit('valueBytes'));
    },
  );
});

describe('entity expansion', () => {
  const big = 'x'.repeat(10_000);
  const laughs = (leaf) => `<!ENTITY e0 "${leaf}">${times(12, (i) => `<!ENTITY e${i + 1} "${`&e${i};`.repeat(10)}">`)}`;
  const parameters = `<!ENTITY % p0 "${big}">${times(12, (i) => `<!ENTITY % p${i + 1} "${`%p${i};`.repeat(10)}">`)}`;

  test.each([
    ['nested entities in text', `<!DOCTYPE a [${laughs(big)}]><a>&e12;</a>`],
    ['nested entities in an attribute', `<!DOCTYPE a [${laughs(big)}]><a b="&e12;"/>`],
    ['nested entities in a default', `<!DOCTYPE a [${laughs(big)}<!ATTLIST a b CDATA "&e12;">]><a/>`],
    ['nested parameter entities', '<!DOCTYPE a SYSTEM "a.dtd"><a/>'],
    ['one large entity used often', `<!DOCTYPE a [<!ENTITY e "${big}">]><a>${'&e;'.repeat(1000)}</a>`],
    ['one large default used often', `<!DOCTYPE a [<!ATTLIST b c CDATA "${big}">]><a>${'<b/>'.repeat(1000)}</a>`],
  ])('stops %s', (_, xml) => {
    expect(() => parse(xml, { resolveEntity: () => parameters })).toThrow(overLimit('entityExpansion'));
  });

  test('stops nested entities that are empty', () => {
    const xml = `<!DOCTYPE a [${laughs('')}]><a>&e12;</a>`;
    expect(() => parse(xml, { limits: { entityAllowance: 10_000 } })).toThrow(overLimit('entityExpansion'));
  });

  test('is free up to 8 MiB, and beyond that up to 100 times the input', () => {
    const make = (count, padding) =>
      `<!DOCTYPE a [<!ENTITY e "${big}">]><a>${' '.repeat(padding)}${'&e;'.repeat(count)}</a>`;
    expect(parse(make(838, 0)).treeCount).toBe(1);
    expect(() => parse(make(839, 0))).toThrow(overLimit('entityExpansion'));
    expect(parse(make(1000, 90_000)).treeCount).toBe(1);
    expect(parse(make(1000, 0), { limits: { entityExpansion: 1000 } }).treeCount).toBe(1);
  });

  test('never counts predefined and numeric references', async () => {
    const limits = { entityAllowance: 0, entityExpansion: 0 };
    expect((await read('<a b="&lt;&#65;">&amp;&#x42;</a>', { limits })).buffer.text).toBe('&B');
  });
});

test('a doctype too large to store is refused with its cause', () => {
  const job = ({ lib }) => {
    try {
      lib.parse(`<!DOCTYPE a [${'<!---->'.repeat(4_300_000)}]><a/>`);
    } catch ({ name, code }) {
      return [name, code];
    }
  };
  expect(inCappedHeap(job, { megabytes: 512 })).toEqual(['XmlError', 'limit-exceeded']);
});
