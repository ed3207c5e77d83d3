// Nothing here is timed. Each input is so large that an engine which multiplied two of its sizes would take minutes.
import { rangeOf } from '../../src/buffer/stream-buffer.js';
import { parse } from '../../src/index.js';
import { shrinkBlocks } from '../../src/store/format/encoder.js';
import { inCappedHeap } from '../support/heap.js';

const repeat = (count, make) => Array.from({ length: count }, (_, i) => make(i)).join('');
const N = 50_000;

afterEach(() => shrinkBlocks());

describe('cost does not multiply', () => {
  const flat = parse(`<r><h/>${repeat(N, (i) => `<a id="${i}" ref="${i % 100}"/>`)}</r>`);
  test.each([
    ['//a[@id = //a/@ref]', 100],
    ['//a[not(@id < ../a/@id)]', 1],
    ['//a[not(@id = preceding::a/@ref)]', N],
    ['//a[count(preceding-sibling::a) = 7]', 1],
    ['//a/preceding-sibling::h[1]', 1],
    ['//a/following::a', N - 1],
    ['//a[../a[../a[../a[../none]]]]', 0],
  ])('across siblings: %s', (path, count) => expect(flat.evaluate(`count(${path})`)).toBe(count));

  test('with the number of paths', () => {
    const union = `${repeat(20_000, (i) => `//n${i} | `)}//h`;
    expect([flat.select(union).length, flat.evaluate(`count(${union})`)]).toEqual([1, 1]);
  });

  const deep = parse(`${'<a>'.repeat(N / 2)}${'<b/>'.repeat(N)}${'</a>'.repeat(N / 2)}`, { limits: { depth: N } });
  test.each([
    ['//a', N / 2],
    ['//a[a = "v"]', 0],
    ['//a[. = ""][.//b]', N / 2],
    ['//b/ancestor::a[last()]', 1],
  ])('down levels: %s', (path, count) => expect(deep.values(path)).toHaveLength(count));
});

test('content that an expression cannot reach is not read', () => {
  shrinkBlocks(16);
  const buffer = parse(`<r><skipped>${'<x/>'.repeat(100)}</skipped><a>1</a><a>2</a></r>`);
  Object.defineProperty(rangeOf(buffer.first('//x[50]')).block, 'stored', {
    get() {
      throw new Error('The subtree was read');
    },
  });
  expect(buffer.evaluate('sum(/r/a) + /r/a[last()]')).toBe(5);
  expect(buffer.first('/r/a[last()]').text).toBe('2');
  expect(() => buffer.evaluate('count(/r/a/..//x)')).toThrow('The subtree was read');
});

describe('limits', () => {
  const buffer = parse('<a><a/></a>');

  test('an expression may nest 100 levels deep', () => {
    expect(buffer.evaluate(`${'('.repeat(100)}1${')'.repeat(100)}`)).toBe(1);
    expect(buffer.values(`a${'[//./a/..//a'.repeat(100)}${']'.repeat(100)}`)).toHaveLength(1);
    expect(buffer.values(`a${'[..//a[1]/../a'.repeat(99)}${']'.repeat(99)}`)).toHaveLength(1);
    for (const text of ['('.repeat(101), 'a['.repeat(50_000), 'not('.repeat(50_000), `1${'=1'.repeat(50_000)}`]) {
      expect(() => buffer.evaluate(text)).toThrow(/deeper than the limit of 100 levels/);
    }
  });

  test('and be a million characters long, with no use of the stack', () => {
    const times = 15_000;
    expect(buffer.evaluate(`1${'+1'.repeat(times)}`)).toBe(times + 1);
    expect(buffer.evaluate(`${'-'.repeat(times)}1 and ${'0 or '.repeat(times)}1`)).toBe(true);
    expect(buffer.evaluate(`count(a${'/a/..'.repeat(times)}) + count(a${'[1]'.repeat(times)})`)).toBe(2);
    expect(buffer.select(`${repeat(times, (i) => `//b${i}|`)}a`)).toHaveLength(1);
    expect(() => buffer.evaluate(' '.repeat(1_000_001))).toThrow(/longer than the limit of 1000000 characters/);
  });
});

test('strings from a path or a shape hold only their own characters, and the index is let go', async () => {
  const kept = await inCappedHeap(async ({ lib, load, retained }) => {
    const x = load('shape');
    const shape = x.object({ a: 'r/i[1]/t', b: 'r/i[1]/@k', c: 'substring(r, 1, 30)', d: x.list('r/i[p = "0"]', 't') });
    const item = (p) => `<i k="the value of an attribute"><t>a title that is long enough</t><p>${p}</p></i>`;
    const read = () => {
      const buffer = lib.parse(`<r>${item(0)}${item('x'.repeat(300)).repeat(50)}</r>`);
      const paths = ['(//t)[1]/text()', '(//@k)[last()]', 'string(//t)', 'substring(/, 2, 30)', '//i[1]/t'];
      return [paths.map((path) => buffer.evaluate(path)), buffer.decode(shape)];
    };
    // This fills the cache of decoded text, which is bounded.
    for (let i = 0; i < 400; i++) read();
    return (await retained(() => Array.from({ length: 500 }, read))).bytes / 500;
  });
  expect(kept).toBeLessThan(4000);
});
