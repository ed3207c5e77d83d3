import { execFileSync } from 'node:child_process';
import fc from 'fast-check';
import { parse, parseStream, XmlError } from '../../src/index.js';
import { Content } from '../../src/parse/grammar/content.js';
import { Host } from '../../src/parse/kernel/host.js';
import { Capacity } from '../../src/parse/kernel/layout.js';
import { ROOT } from '../support/needs.js';

const times = (count, make) => Array.from({ length: count }, (_, i) => make(i)).join('');

function outcome(input, options) {
  try {
    return Buffer.from(parse(input, options).toBinary()).toString('latin1');
  } catch (error) {
    if (!(error instanceof XmlError)) throw error;
    return `${error.code} ${error.offset} ${error.message}`;
  }
}

/** The TypeScript parser is the kernel's oracle. */
function expectAgreement(input, options) {
  expect(outcome(input, { ...options, engine: 'wasm' }) === outcome(input, { ...options, engine: 'js' })).toBe(true);
}

function handoversIn(xml, options) {
  const spy = jest.spyOn(Content.prototype, 'token');
  try {
    parse(xml, { ...options, engine: 'wasm' });
    return spy.mock.calls.length;
  } finally {
    spy.mockRestore();
  }
}

describe('the kernel', () => {
  test('reads the common tokens with no help, and hands over the rest', () => {
    const common = `<r xmlns="u" xmlns:p='v'>\r\n\t<p:é a = 'x"&lt;\t' p:b="日本"/>]]&#x1F600;<![CDATA[]]]]><!-- - --></r >`;
    for (const options of [{}, { fragment: true }, { locations: true }, { xmlns: false }])
      expect(handoversIn(common, options)).toBe(0);
    expect(handoversIn('<r><?pi?></r>')).toBeGreaterThan(0);
  });

  test('keeps reading alone when each of 1,000 levels declares a prefix', () => {
    const xml = times(1000, (i) => `<p${i}:e xmlns:p${i}="urn:${i}">`) + times(1000, (i) => `</p${999 - i}:e>`);
    const spy = jest.spyOn(Host.prototype, 'describe');
    const counts = [0, 1, 2].map(() => parse(xml, { engine: 'wasm' }) && spy.mock.calls.splice(0).length);
    spy.mockRestore();
    expect(counts[2]).toBe(0);
  });

  test('counts lines and columns as the TypeScript parser does, wherever a vector ends', () => {
    const units = ['\n', '\r\n', '\r', 'é', '日', '😀', '\t', '\n\n'];
    const xml = `<r>${times(4000, (i) => `${'x'.repeat(i % 19)}${units[i % 8]}${i % 3 ? '' : `<e a="${units[i % 7]}"\n/>`}`)}</r>`;
    for (const text of [
      xml,
      `${xml}&`,
      xml.slice(0, -1),
      `<r>${'\n<e/>'.repeat(20_000)}${'<e/>'.repeat(600_000 / 4)}</r>`,
    ])
      expectAgreement(text, { locations: true });
  });

  test('gives equal names one object in a small message, whatever was parsed before', () => {
    for (let i = 0; i < 40; i++) {
      const xml = `<n n="">${times(500, (j) => `<e${i}.${j}/>`)}<a n="" xmlns="u"><n/></a><n n=""/></n>`;
      expectAgreement(xml);
    }
  });

  test.each([
    ['more names than its tables hold', `<r>${times(20_000, (i) => `<e${i} a${i}="1"/>`)}</r>`],
    ['name ids beyond two bytes', `<r>${times(70_000, (i) => `<e${i}/>`)}<z y="1"/></r>`],
    [
      'more prefixes and URIs than it numbers',
      `<r>${times(6000, (i) => `<p${i}:e xmlns:p${i}="u${i}"><p${i}:f/></p${i}:e>`)}</r>`,
    ],
    [
      'more bindings than its stack holds',
      times(900, (i) => `<e xmlns:a="a${i % 3}" xmlns:b="b${i % 2}" a:x="1">`) + '</e>'.repeat(900),
    ],
    ['more depth than its stack holds', `${'<e>'.repeat(3000)}${'</e>'.repeat(3000)}`],
    [
      'many attributes',
      `<r>${[15, 16, 17, 255, 256, 257].map((n) => `<e${times(n, (i) => ` a${i}=""`)}/>`).join('')}</r>`,
    ],
    [
      'names of every length',
      `<r>${times(600, (i) => `<n${'x'.repeat(i)} n${'x'.repeat(i)}="">t</n${'x'.repeat(i)}>`)}</r>`,
    ],
    [
      'indents of every length',
      `<r>${times(70, (i) => `\n${' '.repeat(i)}<a/>\r\n${'\t'.repeat(i)}<a/>\n${' '.repeat(i)}\t<a/>`)}</r>`,
    ],
    [
      'long values',
      `<r>${[255, 256, 65_535, 65_536, 200_000].map((n) => `<e a="${'v'.repeat(n)}">${'é'.repeat(n)}</e>`).join('')}</r>`,
    ],
    [
      'two prefixes for one namespace',
      '<r xmlns:a="u" xmlns:b="u"><e a:x="" b:y=""/><e a:x="" b:y=""/><e a:x="" b:x=""/></r>',
    ],
    ['a prefix used after its scope', '<r><a xmlns:p="u"><p:b/></a><p:b/></r>'],
    ['a prefix whose scope ended in the other parser', '<r><a xmlns:p="u"><?pi?><p:b/></a><p:b/></r>'],
    ['element content', '<!DOCTYPE r [<!ELEMENT r (a*)><!ATTLIST b c CDATA "d">]><r>\n <a>\n </a> <?pi?>\n<b/> x </r>'],
  ])('agrees with the TypeScript parser on %s', (_, xml) => {
    expectAgreement(xml);
    expectAgreement(xml);
  });

  test('finds a mismatch at any place in a long end tag', () => {
    const name = 'n'.repeat(100);
    for (let i = 0; i < name.length; i++) {
      expect(outcome(`<${name}></${name.slice(0, i)}m${name.slice(i + 1)}>`, { engine: 'wasm' })).toMatch(
        /^mismatched-tag/,
      );
    }
  });

  test('accepts exactly the UTF-8 that the platform does, less U+FFFE and U+FFFF, at any alignment', () => {
    const strict = new TextDecoder('utf-8', { fatal: true });
    const isValid = (bytes) => {
      try {
        return !/[\uFFFE\uFFFF]/.test(strict.decode(bytes));
      } catch {
        return false;
      }
    };
    const lead = fc.constantFrom(
      0x61,
      0x80,
      0xc0,
      0xc1,
      0xc2,
      0xdf,
      0xe0,
      0xe1,
      0xed,
      0xef,
      0xf0,
      0xf1,
      0xf4,
      0xf5,
      0xff,
    );
    const tail = fc.array(fc.constantFrom(0x80, 0x8f, 0x90, 0x9f, 0xa0, 0xbd, 0xbe, 0xbf), { maxLength: 4 });
    fc.assert(
      fc.property(lead, tail, fc.nat(70), (first, rest, padding) => {
        const bytes = Buffer.from([first, ...rest]);
        const input = Buffer.concat([Buffer.from(`<r>${'x'.repeat(padding)}`), bytes, Buffer.from('</r>')]);
        expect(outcome(input, { engine: 'wasm' }).startsWith('\x89')).toBe(isValid(bytes));
      }),
      { seed: 5, numRuns: 6000 },
    );
  });

  test("reads a token that its window's end cuts at any byte", () => {
    const tokens = '<p:é xmlns:p="u" a="日&amp;">\r\n  <![CDATA[😀]]>]]x</p:é>';
    for (let cut = 0; cut <= Buffer.byteLength(tokens); cut++) {
      expectAgreement(`<r>${'x'.repeat(Capacity.Window - 3 - cut)}${tokens}</r>`);
    }
  });

  test.each(['depth', 'attributes', 'nameLength', 'valueBytes', 'bufferBytes'])('keeps to limits.%s', (name) => {
    const xml = '<r>\n    <abc xmlns:long="u" x="12345" y=""><d><e/>1234567</d></abc></r>';
    for (let limit = 0; limit < 40; limit++) expectAgreement(xml, { limits: { [name]: limit } });
  });

  test('counts lines and characters of a stream as the TypeScript parser does', async () => {
    const bytes = Buffer.from(`<r>${'<a>é😀\r\n</a>\r<b/>\n'.repeat(20_000)}${'<c>日</c>'.repeat(900)}</x>`);
    for (const input of [bytes, bytes.toString()]) {
      const { line, column, offset } = await parseStream(input, { engine: 'wasm' }).catch((error) => error);
      expect({ line, column, offset }).toEqual({ line: 60_001, column: 7201, offset: input.length - 4 });
    }
  });
});

test("a parse starts WebAssembly by default, and never with engine 'js'", () => {
  const instancesWith = (options) => {
    const script = `
      let count = 0;
      WebAssembly.Instance = new Proxy(WebAssembly.Instance, { construct: (Real, args) => (count++, new Real(...args)) });
      require('xml-stream-buffer').parse('<a>é</a>', ${options});
      console.log(count);`;
    return Number(execFileSync(process.execPath, ['-e', script], { cwd: ROOT }));
  };
  expect(instancesWith("{ engine: 'js' }")).toBe(0);
  expect(instancesWith('{}')).toBeGreaterThan(0);
});

/** The number's bits, each spelt as one of two pieces. */
const spelt = (n, zero, one) => times(8, (bit) => ((n >> bit) & 1 ? one : zero));

test.each([
  // 'Aa' and 'BB' have one value under a polynomial hash with the factor 31.
  ['the TypeScript parser', (n) => spelt(n, 'Aa', 'BB')],
  // The kernel adds a name's two halves before it hashes them.
  ['the kernel', (n) => `${spelt(n, 'a', 'b')}________${spelt(n, 'b', 'a')}`],
])('names that collide in the table of %s stay apart', (_, nameOf) => {
  const names = Array.from({ length: 512 }, (_, i) => nameOf(i % 256));
  const xml = `<r>${names.map((name) => `<${name} ${name}="1"/>`).join('')}</r>`;
  for (const engine of ['js', 'wasm']) expect(parse(xml, { engine }).toString()).toBe(xml);
});

// Lines are counted in the memory that holds the kernel's input.
test.each([1000, 1100, 3000, Capacity.Window - 50, Capacity.Window + 50])(
  'with locations, it goes on rightly after %i bytes that it did not read',
  (length) => {
    const text = 'x'.repeat(length);
    const options = { locations: true, repair: ['surrounding-text'] };
    for (const xml of [
      `<!--${text}--><r>t</r>`,
      `<?p ${text}?><r>t</r>`,
      `<!DOCTYPE r [<!ENTITY e "${text}">]><r>t</r>`,
      `${' '.repeat(length)}<r>t</r>`,
      `<b>${text}</b><r>t</r>`,
      `<r><?p ${text}?>t<a/></r>`,
      `<!DOCTYPE r [<!ENTITY e "1">]><r><a k="&e;${text}">t</a>${text}&e;<a/></r>`,
    ])
      expectAgreement(Buffer.from(xml), options);
  },
);
