// At these sizes recursion overflows the stack, and a copy of the context for each node exhausts the capped heap.
import { Builder, parse } from '../../src/index.js';
import { inCappedHeap } from '../support/heap.js';

const COUNT = 12_000;
const limits = { depth: 1e9, attributes: 1e9 };
const repeat = (count, make) => Array.from({ length: count }, (_, i) => make(i)).join('');
const nest = (count, attributes, inside = 't') =>
  `${repeat(count, (i) => `<a${attributes(i)}>`)}${inside}${'</a>'.repeat(count)}`;
const declarations = (count) => repeat(count, (i) => ` xmlns:p${i}="urn:example:${i}"`);

const SHAPES = {
  attributes: `<a${repeat(COUNT, (i) => ` a${i}="${i}"`)}/>`,
  'xml: attributes': `<a${repeat(COUNT, (i) => ` xml:a${i}="${i}"`)}><b/></a>`,
  'distinct names': `<r>${repeat(COUNT, (i) => `<n${i}/>`)}</r>`,
  'declarations and their uses': `<r${declarations(COUNT)}>${repeat(COUNT, (i) => `<p${i}:a xmlns:q="urn:q"/>`)}</r>`,
  depth: nest(COUNT, () => ''),
  'depth with a declaration at each level': nest(COUNT, (i) => ` xmlns:p${i}="urn:p"`),
  'depth with xml: attributes at each level': nest(COUNT, (i) => ` xml:a${i}="${i}" xml:base="b/"`),
};

test('each extreme shape is replayed, written, recorded, marked, compared and stored in a small heap', () => {
  const failed = inCappedHeap(
    ({ lib: { Builder, concat, fromBinary, parse, XmlWriter } }, { shapes, limits }) =>
      Object.keys(shapes).filter((shape) => {
        const xml = shapes[shape];
        const buffer = parse(xml, { limits });
        const builder = new Builder();
        buffer.replay(builder);
        const copy = fromBinary(builder.finish().first('/*').toBinary());
        const pieces = [];
        copy.replay(new XmlWriter((piece) => pieces.push(piece)));
        const marks = buffer.select('//*');
        const isLastKept = fromBinary(marks.at(-1).toBinary()).equals(marks.at(-1));
        return !(isLastKept && pieces.join('') === xml && buffer.toString() === xml && concat([copy]).equals(buffer));
      }),
    { megabytes: 96, input: { shapes: SHAPES, limits } },
  );
  expect(failed).toEqual([]);
});

test('a named namespace node costs nothing for the others in scope', () => {
  const xml = `<r${declarations(3000)}>${'<c/>'.repeat(20_000)}</r>`;
  const count = ({ lib: { parse } }, xml) => parse(xml).evaluate('count(//c[namespace::p5][not(namespace::q)])');
  expect(inCappedHeap(count, { megabytes: 96, input: xml })).toBe(20_000);
});

describe('by the measured heap', () => {
  const forest = (parent) => `<r${declarations(1000)}>${repeat(5000, (i) => `<g ${parent(i)}><leaf/></g>`)}</r>`;
  /** The XML; what is kept of it; how many are kept; and how many times its size one may take. */
  const CASES = {
    'a mark under levels of xml: attributes': [nest(4000, (i) => ` xml:a${i}="${i}"`, '<leaf/>'), 'first', 4, 25],
    'a mark under levels of xml:base': [nest(4000, () => ` xml:base="${'b'.repeat(60)}/"`, '<leaf/>'), 'first', 4, 12],
    'a mark under levels of declarations': [nest(4000, (i) => ` xmlns:p="urn:${i}"`, '<leaf/>'), 'first', 4, 40],
    'a forest whose parents have one xml:lang': [forest(() => 'xml:lang="en"'), 'concat', 6, 2],
    'that forest from its stored form': [forest(() => 'xml:lang="en"'), 'stored', 6, 2],
    'a forest whose parents each have an xml:id': [forest((i) => `xml:id="i${i}"`), 'concat', 3, 15],
    'a forest whose parents each declare a namespace': [forest((i) => `xmlns:q="urn:${i}"`), 'concat', 3, 15],
    'a forest whose parents each tip their context past twice its size': [
      `<r${declarations(1000)}><s${declarations(1000).replaceAll(':p', ':q')}>${repeat(5000, (i) => `<g xmlns:z="urn:${i}"><leaf/></g>`)}</s></r>`,
      'concat',
      3,
      15,
    ],
    'a small message with names of its own': [`<a#>${repeat(20, (i) => `<b${i}#>t</b${i}#>`)}</a#>`, 'whole', 3000, 20],
    'a long document': [`<r>${'<a b="c">some text</a>'.repeat(50_000)}</r>`, 'whole', 5, 1],
  };
  let sizes;

  beforeAll(() => {
    sizes = inCappedHeap(
      async ({ lib: { concat, fromBinary, parse }, retained }, { cases, limits }) => {
        const ways = {
          whole: (buffer) => buffer,
          first: (buffer) => buffer.first('//leaf'),
          concat: (buffer) => concat(buffer.select('//leaf')),
          stored: (buffer) => fromBinary(ways.concat(buffer).toBinary()),
        };
        const result = {};
        let serial = 0;
        for (const [name, [xml, way, count]] of Object.entries(cases)) {
          const make = () => ways[way](parse(xml.replaceAll('#', `-${serial++}`), { limits }));
          // The caches of names are bounded, and this fills them.
          Array.from({ length: Math.ceil(count / 3) }, make);
          const kept = Array.from({ length: count }, make);
          const counted = kept[0].byteLength;
          const stored = way === 'stored' ? kept[0].toBinary().length : 0;
          const { bytes } = await retained(() => kept.fill(undefined));
          result[name] = { measured: -bytes / count, counted, stored };
        }
        return result;
      },
      { megabytes: 128, input: { cases: CASES, limits } },
    );
  });

  test.each(Object.keys(CASES))('%s takes memory in proportion, and byteLength is not under it', (name) => {
    const [xml, , , factor] = CASES[name];
    const { measured, counted, stored } = sizes[name];
    expect(measured).toBeGreaterThan(xml.length / 20);
    expect(Math.max(measured, counted, stored)).toBeLessThan(factor * xml.length);
    expect(counted).toBeGreaterThan(0.85 * measured);
  });
});

test('a mark at the bottom of a deep document has its context', () => {
  const builder = new Builder();
  for (let i = 0; i < COUNT; i++)
    builder.startElement('a', { 'xml:lang': `l${i}`, 'xml:base': 'b/', ...(i === 0 && { 'xmlns:p': 'urn:p' }) });
  const fromBuilder = builder.mark();
  for (let i = 0; i < COUNT; i++) builder.endElement();
  for (const mark of [fromBuilder, builder.finish().select('//a').at(-1)]) {
    expect(mark.inScopeNamespaces).toEqual({ p: 'urn:p' });
    expect(mark.inheritedAttributes).toEqual({ lang: `l${COUNT - 2}`, base: 'b/'.repeat(COUNT - 1) });
  }
});

test('many attributes in another order are equal', () => {
  const reversed = `<a${repeat(COUNT, (i) => ` a${COUNT - 1 - i}="${COUNT - 1 - i}"`)}/>`;
  expect(parse(SHAPES.attributes, { limits }).equals(parse(reversed, { limits }))).toBe(true);
});
