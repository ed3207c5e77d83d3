import { DOMParser, XMLSerializer } from '@xmldom/xmldom';
import fc from 'fast-check';
import xpath from 'xpath';
import { parse, split } from '../../src/index.js';
import { shrinkBlocks } from '../../src/store/format/encoder.js';
import { chunksOf, collect } from '../support/records.js';
import { attributePaths, documents, NAMESPACES, paths, streamablePaths } from './documents.js';

const options = { namespaces: NAMESPACES };
const evaluate = xpath.useNamespaces(NAMESPACES);
const blockSizes = fc.constantFrom(1, 20, undefined);

const domOf = (xml) => new DOMParser().parseFromString(xml, 'text/xml');
const numberOf = (node) => Number((node.ownerElement ?? node).getAttribute('n'));
const numbersOf = (buffers) => buffers.map((buffer) => Number(buffer.attribute('n')));

function outermost(nodes) {
  const hasAncestor = ({ parentNode }) =>
    parentNode !== null && (nodes.includes(parentNode) || hasAncestor(parentNode));
  return nodes.filter((node) => !hasAncestor(node));
}

/** `check` returns how many nodes matched. A run in which few paths match would show nothing. */
async function forRandom(somePaths, check) {
  const numRuns = 150;
  let matching = 0;
  const property = fc.asyncProperty(documents, somePaths, blockSizes, async (xml, [ours, theirs], size) => {
    shrinkBlocks(size);
    if ((await check(xml, ours, theirs)) > 0) matching++;
  });
  await fc.assert(property, { seed: 4, numRuns });
  expect(matching).toBeGreaterThan(numRuns / 5);
}

afterEach(() => shrinkBlocks());

describe('on random documents and paths, in agreement with the xpath package', () => {
  test('select, first and values find the same elements in the same order', () =>
    forRandom(paths, (xml, ours, theirs) => {
      const nodes = evaluate(theirs, domOf(xml));
      const buffer = parse(xml);
      expect(numbersOf(buffer.select(ours, options))).toEqual(nodes.map(numberOf));
      expect(buffer.first(ours, options)?.attribute('n')).toBe(nodes[0]?.getAttribute('n'));
      expect(buffer.values(ours, options)).toEqual(nodes.map((node) => node.textContent));
      return nodes.length;
    }));

  test('values finds the same attributes', () =>
    forRandom(attributePaths, (xml, ours, theirs) => {
      const nodes = evaluate(theirs, domOf(xml));
      expect(parse(xml).values(ours, options)).toEqual(nodes.map((node) => node.value));
      return nodes.length;
    }));

  test('a relative path on a mark starts at its children', () =>
    forRandom(paths, (xml, ours, theirs) => {
      const relative = (path) => path.replace(/(^| \| )\/\/?/g, '$1');
      const nodes = evaluate(relative(theirs), domOf(xml).documentElement.firstChild);
      expect(numbersOf(parse(xml).first('/*/*').select(relative(ours), options))).toEqual(nodes.map(numberOf));
      return nodes.length;
    }));

  test('without leaves what removing the nodes from a DOM leaves', () =>
    forRandom(paths, (xml, ours, theirs) => {
      const dom = domOf(xml);
      const nodes = evaluate(theirs, dom);
      const rest = parse(xml, { locations: true }).without(ours, options);
      if (nodes.includes(dom.documentElement)) {
        expect(rest.isEmpty).toBe(true);
      } else {
        for (const node of nodes) node.parentNode.removeChild(node);
        const expected = parse(new XMLSerializer().serializeToString(dom));
        expect(rest.toCanonical({ comments: true })).toBe(expected.toCanonical({ comments: true }));
      }
      return nodes.length;
    }));

  test.each([3, 1e6])('split in chunks of %d bytes gives the outermost matches, just as marks have them', (size) =>
    forRandom(streamablePaths, async (xml, ours, theirs) => {
      const numbers = outermost(evaluate(theirs, domOf(xml))).map(numberOf);
      const records = await collect(split(chunksOf(Buffer.from(xml), size), ours, options));
      expect(numbersOf(records)).toEqual(numbers);
      const all = parse(xml).select('//*');
      const facts = (buffer) => [
        buffer.toString(),
        buffer.toCanonical(),
        buffer.inScopeNamespaces,
        buffer.inheritedAttributes,
      ];
      expect(records.map(facts)).toEqual(numbers.map((number) => facts(all[number])));
      return numbers.length;
    }),
  );
});
