import fc from 'fast-check';
import { parse, parseStream } from '../../src/index.js';
import { shrinkBlocks } from '../../src/store/format/encoder.js';
import { caseOf } from '../fuzz/cases.cjs';
import { DocumentWriter } from '../fuzz/documents.cjs';
import { eventsOf } from '../fuzz/outcome.cjs';
import { Random } from '../fuzz/random.cjs';
import { chunksOf, ENGINES, outcome, times } from './support.js';

const randoms = fc.noShrink(fc.noBias(fc.nat()));

afterEach(() => shrinkBlocks());

async function expectAgreement(random, { input, options }) {
  const expected = await outcome(input, { ...options, engine: 'js' });
  expect(await outcome(input, { ...options, engine: 'wasm' })).toEqual(expected);
  for (const engine of ENGINES) expect(await outcome(random.chunks(input), { ...options, engine })).toEqual(expected);
  return expected;
}

describe('both engines, whole and in any chunks', () => {
  test.each([
    ['ordinary blocks', undefined, false, 200],
    ['a fragment for each event', 1, false, 100],
    ['tiny blocks', 24, false, 150],
    ['large documents', undefined, true, 12],
  ])('give the same events, stored bytes, warnings and errors, with %s', async (_, size, isLarge, numRuns) => {
    const seen = new Set();
    shrinkBlocks(size);
    const property = fc.asyncProperty(randoms, async (seed) => {
      const random = Random.seeded(seed);
      const { error, warnings } = await expectAgreement(random, caseOf(random, { isLarge }));
      seen.add(error === undefined ? 'accepted' : 'refused');
      if (warnings.length > 0) seen.add('warned');
    });
    await fc.assert(property, { seed: numRuns, numRuns });
    expect([...seen].sort()).toEqual(['accepted', 'refused', 'warned']);
  });

  test('accept whatever the grammar makes, with the same events for any size of fragment', () => {
    const property = fc.property(
      randoms,
      fc.integer({ min: 1, max: 60 }),
      fc.constantFrom(...ENGINES),
      (seed, size, engine) => {
        const xml = new DocumentWriter(Random.seeded(seed), false).document();
        shrinkBlocks();
        const expected = eventsOf(parse(xml, { strict: true, engine: 'js' }));
        shrinkBlocks(size);
        expect(eventsOf(parse(xml, { strict: true, engine }))).toEqual(expected);
      },
    );
    fc.assert(property, { seed: 2, numRuns: 150 });
  });
});

describe.each(ENGINES)('parses on the %s engine', (engine) => {
  // These use the same names and prefixes for different things, as a shared cache would get wrong.
  const documentFor = (uri, count) =>
    `<p:r xmlns:p="${uri}" xmlns="${uri}/d">${times(count, (i) => `<p:a p:n="${i}" b="é">${uri}<c${i % 50}/></p:a>`)}</p:r>`;
  const stored = (buffer) => Buffer.from(buffer.toBinary()).toString('base64');
  const alone = (xml, options) => stored(parse(xml, { ...options, engine: 'js' }));
  const inner = documentFor('urn:inner', 600);
  const innerStored = alone(inner);

  function parseInside() {
    for (const innerEngine of ENGINES) {
      expect(stored(parse(inner, { engine: innerEngine }))).toBe(innerStored);
      expect(() => parse('<p:r xmlns:p="urn:failed"><p:a b="half', { engine: innerEngine })).toThrow('ends');
    }
  }

  test('may nest inside onWarning, even in the middle of a start tag', () => {
    const xml = documentFor('urn:outer', 900).replace('p:n="7"', 'p:n="R&D" q:n=""').replace('<c49/>', 'R&D');
    const options = { repair: ['ampersands', 'undeclared-prefixes'] };
    const onWarning = jest.fn(parseInside);
    expect(stored(parse(xml, { ...options, engine, onWarning }))).toBe(alone(xml, options));
    expect(onWarning).toHaveBeenCalledTimes(3);
  });

  test('may nest inside resolveEntity, even in the middle of an entity value', () => {
    const files = {
      dtd: '<!ENTITY % v SYSTEM "v"><!ENTITY e "before %v; after"><!ENTITY x SYSTEM "x">',
      v: 'V',
      x: '<p:a>&e;</p:a>',
    };
    const xml = `<!DOCTYPE p:r SYSTEM "dtd">${documentFor('urn:outer', 900).replace('<c49/>', '&x;')}`;
    const resolveEntity = jest.fn(({ systemId }) => {
      parseInside();
      return files[systemId];
    });
    const buffer = parse(xml, { engine, resolveEntity });
    expect(buffer.text).toContain('before V after');
    expect(stored(buffer)).toBe(alone(xml, { resolveEntity: ({ systemId }) => files[systemId] }));
    expect(resolveEntity).toHaveBeenCalledTimes(3);
  });

  test('may interleave as streams, with each other, with whole parses and with one that fails', async () => {
    const documents = [documentFor('urn:one', 700), documentFor('urn:two', 500), documentFor('urn:three', 300)];
    function* disturbed(chunks) {
      for (const chunk of chunks) {
        yield chunk;
        expect(parse('<p:a xmlns:p="urn:between" p:n="1"/>', { engine }).name.uri).toBe('urn:between');
      }
    }
    const failing = parseStream(chunksOf(documents[0].replace('<c40/>', '<c40>'), 97), { engine }).catch(
      ({ code }) => code,
    );
    const buffers = await Promise.all([
      parseStream(chunksOf(documents[0], 311), { engine }),
      parseStream(disturbed(chunksOf(Buffer.from(documents[1]), 173)), { engine }),
      parseStream(chunksOf(documents[2], 101), { engine: ENGINES.find((other) => other !== engine) }),
    ]);
    expect(buffers.map(stored)).toEqual(documents.map((xml) => alone(xml)));
    expect(await failing).toBe('mismatched-tag');
  });

  test('are unaffected by one that failed at any point', () => {
    const broken =
      '<!DOCTYPE a [<!ENTITY e "<p:b>x</p:b>">]><a xmlns="u" xmlns:p="v"><p:b p:c="é">&e;<!--c--></p:b></a>';
    const next = '<a xmlns:q="v"><q:b q:c="é">x</q:b></a>';
    const expected = alone(next);
    for (let length = 0; length < broken.length; length++) {
      expect(() => parse(`${broken.slice(0, length)}\x01`, { engine })).toThrow();
      expect(stored(parse(next, { engine }))).toBe(expected);
      expect(() => parse('<p:b/>', { engine })).toThrow('not declared');
      expect(() => parse('<a>&e;</a>', { engine })).toThrow('not declared');
    }
  });

  test.each(['onWarning', 'resolveEntity'])('stop with what %s throws, and the next is unaffected', (option) => {
    const thrown = new RangeError('mine');
    const fail = () => {
      throw thrown;
    };
    const xml = '<!DOCTYPE a [<!ENTITY e SYSTEM "e">]><a xmlns:p="urn:stale"><b>&e;</b></a>';
    expect(() => parse(xml, { engine, [option]: fail })).toThrow(thrown);
    expect(stored(parse(inner, { engine }))).toBe(innerStored);
  });
});
