// Inputs in which two things grow at once, so that a cost of one times the other shows as a hundredfold.
import { deepStrictEqual } from 'node:assert';
import { concat, fromBinary, parse, ranges, split } from 'xml-stream-buffer';
import { BufferCache } from 'xml-stream-buffer/cache';

const ROUNDS = 3;
const limits = { depth: 1e6, attributes: 1e6 };
const read = (xml, options) => parse(xml, { limits, ...options });
const list = (count, make) => Array.from({ length: count }, (_, i) => make(i));
const repeat = (count, make) => list(count, make).join('');
const nest = (count, attributes, inside) =>
  repeat(count, (i) => `<a ${attributes(i)}>`) + inside + '</a>'.repeat(count);
const declarations = (count) => repeat(count, (i) => ` xmlns:p${i}="urn:example:${i}"`);
const groups = (n, attributes) =>
  `<r${declarations(100 * n)}>${repeat(500 * n, (i) => `<g ${attributes(i)}><b/></g>`)}</r>`;
const forestOf = (xml) => concat(read(xml).select('//b'));

function codeOf(job) {
  try {
    job();
  } catch (error) {
    return error.code;
  }
}

/** For a scale of 1 or 10, each gives its input, the job on it, and the right answer. */
const SHAPES = {
  'first under 4,000 levels of xml: attributes': (n) => [
    nest(400 * n, (i) => `xml:a${i}="${i}" xml:lang="l${i}"`, '<b/>'),
    (xml) => read(xml).first('//b').detach().inheritedAttributes.lang,
    `l${400 * n - 1}`,
  ],
  'first under 4,000 levels of xml:base': (n) => [
    nest(400 * n, () => `xml:base="${'b'.repeat(59)}/"`, '<b/>'),
    (xml) => read(xml).first('//b').inheritedAttributes.base.length,
    24_000 * n,
  ],
  'toString of 5,000 marks under 4,000 redeclarations': (n) => [
    nest(400 * n, () => 'xmlns:p="u"', '<b/>'.repeat(500 * n)),
    (xml) => read(xml).select('//b').join(''),
    '<b xmlns:p="u"/>'.repeat(500 * n),
  ],
  '50,000 lookups of a prefix under 4,000 others': (n) => [
    nest(400 * n, (i) => `xmlns:p${i}="u"`, '<b xmlns:q="v"/>'.repeat(5000 * n)),
    (xml) => {
      let found = 0;
      read(xml).replay({ startElement: (_name, _attributes, scope) => scope.resolve('p0') === 'u' && found++ });
      return found;
    },
    5400 * n,
  ],
  'concat of 5,000 marks under 1,000 declarations, stored and opened': (n) => [
    groups(n, () => 'xml:lang="en"'),
    (xml) => fromBinary(forestOf(xml).toBinary()).treeCount,
    500 * n,
  ],
  'that concat, where each parent has its own xml:id and prefix': (n) => [
    groups(n, (i) => `xml:id="i${i}" xmlns:q="urn:${i}"`),
    (xml) => forestOf(xml).treeCount,
    500 * n,
  ],
  'the first such forest in a BufferCache': (n) => [
    forestOf(groups(n, () => 'xml:lang="en"')),
    async (forest) => {
      const cache = new BufferCache({ maxBytes: 1 << 20 });
      await cache.set('key', forest);
      return (await cache.get('key')).treeCount;
    },
    500 * n,
  ],
  '1,600 parses, each with its own 16 KB namespace name': (n) => [
    list(160 * n, (i) => `<a xmlns="urn:${i}:${'u'.repeat(16_000)}"/>`),
    (documents) => documents.filter((xml) => read(xml).name.uri.length > 16_000).length,
    160 * n,
  ],
  '5 MB of invalid Shift_JIS': (n) => [
    Buffer.concat([Buffer.from('<?xml version="1.0" encoding="Shift_JIS"?><a>'), Buffer.alloc(500_000 * n, 0xff)]),
    (bytes) => codeOf(() => read(bytes)),
    'invalid-bytes',
  ],
  'split of 20,000 records of 1 KB from an entity': (n) => [
    `<!DOCTYPE r [<!ENTITY e "<b>${'x'.repeat(1000)}</b>">]><r>${`&e;${' '.repeat(200)}`.repeat(2000 * n)}</r>`,
    async (xml) => {
      let count = 0;
      for await (const _ of split([xml], '/r/b')) count++;
      return count;
    },
    2000 * n,
  ],
  'ranges of 100,000 records 4,000 levels deep, in a repaired dump': (n) => [
    `<r><a/></r><r>${'<e>'.repeat(400 * n)}${'<a/>'.repeat(10_000 * n)}${'</e>'.repeat(400 * n)}</r>`,
    async (xml) => {
      const options = { concatenated: true, repair: ['surrounding-text'] };
      let count = 0;
      for await (const { records } of ranges([xml], '//a', options)) count += records;
      return count;
    },
    10_000 * n + 1,
  ],
  'toString with 3,000 declarations, xml:lang and 30,000 children': (n) => [
    `<r${declarations(300 * n)} xml:lang="en">${'<b/>'.repeat(3000 * n)}</r>`,
    (xml) => read(xml).toString() === xml,
    true,
  ],
  'parse of 600 nested declarations, 50 times': (n) => [
    `<r>${nest(60 * n, (i) => `xmlns:p${i}="u"`, '').repeat(50)}</r>`,
    (xml) => read(xml).treeCount,
    1,
  ],
  'toString under 9,000 declarations': (n) => [
    read(`<r${declarations(900 * n)}>${repeat(9000 * n, (i) => `<p${i % (900 * n)}:b/>`)}</r>`),
    (buffer) => buffer.toString().split(':b/>').length - 1,
    9000 * n,
  ],
  'toObject of 1,000 names under a 17 KB namespace name': (n) => [
    `<r xmlns="${'u'.repeat(1700 * n)}">${repeat(100 * n, (i) => `<b${i}/>`)}</r>`,
    (xml) =>
      Object.keys(read(xml).toObject({ namespaces: { p: 'u'.repeat(1700 * n) } })['p:r']).filter(
        (key) => key[0] === 'p',
      ).length,
    100 * n,
  ],
  'the same, where every key spells that name out': (n) => [
    `<r xmlns="${'u'.repeat(1700 * n)}">${repeat(100 * n, (i) => `<b${i}/>`)}</r>`,
    (xml) => Object.keys(Object.values(read(xml).toObject({ namespaces: {} }))[0]).length,
    100 * n,
  ],
  'exclusive toCanonical of 30,000 trees under 3,000 declarations': (n) => [
    read(`<r${declarations(300 * n)}>${'<b/>'.repeat(3000 * n)}</r>`).children(),
    (forest) => forest.toCanonical({ exclusive: true, inclusivePrefixes: list(300 * n, (i) => `q${i}`) }),
    '<b></b>'.repeat(3000 * n),
  ],
  'toObject with 1,000 paths in arrays': (n) => [
    `<r>${repeat(1000 * n, (i) => `<b${i}/>`)}</r>`,
    (xml) =>
      Object.values(read(xml).toObject({ arrays: list(100 * n, (i) => `//b${i}`) }).r).filter(Array.isArray).length,
    100 * n,
  ],
  '20,000 warnings, 1,000 levels deep': (n) => [
    nest(100 * n, () => '', '<b>& </b>'.repeat(2000 * n)),
    (xml) => {
      let count = 0;
      read(xml, { repair: ['ampersands'], onWarning: () => count++ });
      return count;
    },
    2000 * n,
  ],
  "values('//a') on 4,000 levels around 40,000 empty elements": (n) => [
    nest(400 * n, () => '', '<b/>'.repeat(4000 * n)),
    (xml) => read(xml).values('//a').length,
    400 * n,
  ],
  'a predicate on a child, at each of those levels': (n) => [
    nest(400 * n, () => '', '<b/>'.repeat(4000 * n)),
    (xml) => read(xml).select('//a[a="v"]').length,
    0,
  ],
};

export function names() {
  return Object.keys(SHAPES);
}

/** The best of a few runs, each of which must give the right answer. */
export async function milliseconds(name, scale) {
  const [input, job, expected] = SHAPES[name](scale);
  let best = Number.POSITIVE_INFINITY;
  for (let round = 0; round < ROUNDS && (round === 0 || best < 500); round++) {
    const start = performance.now();
    const answer = await job(input);
    best = Math.min(best, performance.now() - start);
    deepStrictEqual(answer, expected);
  }
  return best;
}
