import { parse } from '../../src/index.js';
import { Cursor } from '../../src/store/format/cursor.js';
import { hotTextOf, noteDecoding } from '../../src/store/hot-text.js';
import { Block } from '../../src/store/store.js';

test.each(['x', 'я', 'a😀', '😀'])('a short value is read without the long run of %s that follows it', (unit) => {
  const long = unit.repeat(100_000);
  const buffer = parse(`<r><i n="1"/>${long}</r>`);
  const spy = jest.spyOn(Cursor.prototype, 'content');
  expect(buffer.first('/r/i').attribute('n')).toBe('1');
  expect(spy.mock.results.map(({ value }) => value.length < long.length / 2)).toEqual([true]);
  spy.mockRestore();
  expect(buffer.text === long).toBe(true);
});

test('a block is decoded three times at most while it is hot', () => {
  const block = new Block([]);
  const kept = [1, 2, 3].map(() => {
    noteDecoding(block, 'text', 1);
    return hotTextOf(block);
  });
  expect(kept).toEqual([undefined, undefined, 'text']);
});

test('hot buffers give their own text, also when there is more of it than the cache holds', () => {
  const textOf = (n) => `${n}é`.repeat(5000);
  const buffers = Array.from({ length: 200 }, (_, n) => parse(`<r>${textOf(n)}</r>`));
  for (let round = 0; round < 40; round++) {
    expect(buffers.findIndex((buffer, n) => buffer.text !== textOf(n))).toBe(-1);
  }
});
