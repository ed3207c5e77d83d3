import { BufferCache } from '../../src/cache/index.js';
import { fromBinary, parse } from '../../src/index.js';
import { deferred } from '../http/service.js';

const maxBytes = 1 << 20;
const entry = (text) => parse(`<a>${text}</a>`);
const textOf = async (promise) => (await promise)?.text;
const never = () => new Promise(() => {});
const down = () => Promise.reject(new Error('down'));
const pass = (ms = 0) => jest.advanceTimersByTimeAsync(ms);
const textsIn = (cache, keys) => Promise.all(Array.from(keys, (key) => textOf(cache.get(key))));

beforeEach(() => jest.useFakeTimers());
afterEach(() => jest.useRealTimers());

/** Each test holds for one cache, and for caches that have only a plain store in common. */
describe.each([
  ['in memory', (options) => Array(2).fill(new BufferCache({ maxBytes, ...options }))],
  [
    'through a store',
    (options) => {
      const store = new Map();
      return [1, maxBytes].map((bytes) => new BufferCache({ maxBytes: bytes, store, ...options }));
    },
  ],
])('%s', (_, open) => {
  test("an entry's ttl outranks the cache's", async () => {
    const [writer, reader] = open({ ttl: 100 });
    await writer.set('a', entry('a'), { ttl: 10 });
    await writer.fetch('b', entry, { ttl: 1000 });
    await writer.set('c', entry('c'), { ttl: Infinity });
    await pass(500);
    expect(await textsIn(reader, 'abc')).toEqual([undefined, 'b', 'c']);
    await pass(600);
    expect(await textsIn(reader, 'abc')).toEqual([undefined, undefined, 'c']);
  });

  test('invalidate removes the entries with a tag, and what is being loaded with it', async () => {
    const [writer, reader] = open();
    await writer.set('a', entry('a'), { tags: ['x', 'y'] });
    await writer.fetch('b', entry, { tags: ['y'] });
    await writer.set('c', entry('c'), { tags: ['z'] });
    const load = deferred();
    const loading = writer.fetch('d', () => load.promise, { tags: ['y'] });
    await pass();
    await reader.invalidate('y');
    load.resolve(entry('d'));
    expect(await textOf(loading)).toBe('d');
    await writer.set('e', entry('e'), { tags: ['y'] });
    expect(await textsIn(reader, 'abcde')).toEqual([undefined, undefined, 'c', undefined, 'e']);
  });

  test('clear removes everything, and what is being loaded', async () => {
    const [writer, reader] = open();
    await writer.set('a', entry('a'), { tags: ['x'] });
    const load = deferred();
    writer.fetch('b', () => load.promise);
    await pass();
    await writer.clear();
    load.resolve(entry('b'));
    await pass();
    expect([await textsIn(reader, 'ab'), writer.byteLength]).toEqual([[undefined, undefined], 0]);
  });

  test('staleWhileRevalidate serves at once, loads once, and only within its window', async () => {
    const [writer, reader] = open({ ttl: 100, staleWhileRevalidate: 100 });
    await writer.set('k', entry('old'));
    await pass(150);
    const reload = deferred();
    const load = jest.fn(() => reload.promise);
    expect(await Promise.all([reader.fetch('k', load), reader.fetch('k', load), reader.get('k')].map(textOf))).toEqual([
      'old',
      'old',
      undefined,
    ]);
    await pass();
    reload.resolve(entry('new'));
    await pass();
    expect([await textOf(reader.get('k')), await textOf(writer.get('k')), load.mock.calls.length]).toEqual([
      'new',
      'new',
      1,
    ]);
    await pass(201);
    expect(await textOf(reader.fetch('k', entry))).toBe('k');
  });

  test('staleIfError hides a failure or a timeout within its window, and tells onError', async () => {
    const onError = jest.fn();
    const [writer, reader] = open({ ttl: 100, staleIfError: 100, onError });
    await writer.set('k', entry('old'));
    await pass(150);
    const served = Promise.all(
      [reader.fetch('k', down), pass().then(() => reader.fetch('k', never, { timeout: 10 }))].map(textOf),
    );
    await pass(20);
    await pass(20);
    expect(await served).toEqual(['old', 'old']);
    expect([onError.mock.calls.map(([, call]) => call.isLoad), reader.storeErrors]).toEqual([[true, true], 0]);
    await pass(20);
    await expect(reader.fetch('k', down)).rejects.toThrow('down');
  });
});

test('an entry that is invalidated during a load is not served stale when that load fails', async () => {
  const cache = new BufferCache({ maxBytes, ttl: 10, staleIfError: 1000 });
  await cache.set('k', entry('old'), { tags: ['t'] });
  await pass(20);
  await expect(cache.fetch('k', () => cache.invalidate('t').then(down))).rejects.toThrow('down');
});

test("a caller's tags reach the entry that it got, even one stored without them", async () => {
  const store = new Map([['k', entry('old').toBinary()]]);
  const cache = new BufferCache({ maxBytes, store });
  expect(await textOf(cache.fetch('k', down, { tags: ['t'] }))).toBe('old');
  await cache.invalidate('t');
  expect(await cache.get('k')).toBeUndefined();
});

test('a load that times out fails its callers, is aborted, and is neither joined nor kept', async () => {
  const cache = new BufferCache({ maxBytes, timeout: 50 });
  const late = deferred();
  const load = jest.fn(() => late.promise);
  const failures = Promise.all([1, 2].map(() => cache.fetch('k', load).catch(({ name }) => name)));
  const patient = cache.fetch('k', () => entry('own'), { timeout: Infinity });
  await pass(50);
  late.resolve(entry('late'));
  expect([await failures, load.mock.calls.length, load.mock.calls[0][1].aborted]).toEqual([
    ['TimeoutError', 'TimeoutError'],
    1,
    true,
  ]);
  expect([await textOf(patient), await textOf(cache.get('k')), jest.getTimerCount()]).toEqual(['own', 'own', 0]);
});

describe("one caller's abort", () => {
  test.each(['AbortError', 'TimeoutError'])(
    'in its own load, as an %s, makes the others load for themselves',
    async (name) => {
      const cache = new BufferCache({ maxBytes });
      const calls = [() => Promise.reject(new DOMException('gone', name)), entry, down].map((load) =>
        cache.fetch('k', load),
      );
      expect(await Promise.all(calls.map((call) => textOf(call).catch((error) => error.name)))).toEqual([
        name,
        'k',
        'k',
      ]);
    },
  );

  test('by its signal leaves the load to the others, until none is left', async () => {
    const cache = new BufferCache({ maxBytes });
    const load = jest.fn(never);
    const callers = [new AbortController(), new AbortController()];
    const calls = callers.map(({ signal }) => cache.fetch('k', load, { signal }).catch((reason) => reason));
    for (const [i, caller] of callers.entries()) {
      expect(load.mock.calls[0][1].aborted).toBe(false);
      caller.abort(i + 1);
      expect(await calls[i]).toBe(i + 1);
    }
    expect([load.mock.calls[0][1].aborted, await textOf(cache.fetch('k', entry))]).toEqual([true, 'k']);
  });
});

describe('with a plain store', () => {
  test('a miss does not wait for the write', async () => {
    const cache = new BufferCache({ maxBytes, store: { get() {}, set: never, delete() {} } });
    expect(await textOf(cache.fetch('k', entry))).toBe('k');
  });

  test("a slow load leaves another cache's newer entry alone", async () => {
    const store = new Map();
    const [slow, other] = [1, 2].map(() => new BufferCache({ maxBytes, store }));
    await slow.fetch('k', () => other.set('k', entry('new')).then(() => entry('old')));
    expect([fromBinary(store.get('k')).text, await textOf(slow.get('k'))]).toEqual(['new', 'new']);
  });

  test('what a failed clear or invalidate left behind is not served', async () => {
    const store = new Map();
    const cache = new BufferCache({ maxBytes: 1, store });
    await cache.set('a', entry('a'), { tags: ['t'] });
    await cache.set('b', entry('b'));
    for (const method of ['delete', 'clear']) jest.spyOn(store, method).mockRejectedValueOnce(new Error('down'));
    await cache.invalidate('t');
    expect(await textsIn(cache, 'ab')).toEqual([undefined, 'b']);
    await cache.clear();
    expect([await cache.get('b'), store.size]).toEqual([undefined, 0]);
  });

  test('clear says so if the store cannot do it', async () => {
    await expect(new BufferCache({ maxBytes, store: { get() {}, set() {}, delete() {} } }).clear()).rejects.toThrow(
      /no clear method/,
    );
  });

  test('damaged terms are a reported miss', async () => {
    const store = new Map();
    const cache = new BufferCache({ maxBytes: 1, store });
    await cache.set('k', entry(1), { ttl: 1000 });
    store.get('k')[20] ^= 1;
    expect([await cache.get('k'), cache.storeErrors]).toEqual([undefined, 1]);
  });

  test('compact entries are smaller in memory and in the store, whoever stored them', async () => {
    const large = entry('<b>text</b>'.repeat(5000));
    const store = new Map([['theirs', large.toBinary()]]);
    const cache = new BufferCache({ maxBytes, store, compact: true });
    await cache.set('ours', large);
    for (const key of ['ours', 'theirs']) expect((await cache.get(key)).equals(large)).toBe(true);
    expect(cache.byteLength).toBeLessThan(large.byteLength / 2);
    expect(store.get('ours').length).toBeLessThan(store.get('theirs').length / 4);
  });
});

test.each([
  [{ ttl: 0 }, /ttl must be at least 1/],
  [{ tags: 'a' }, /list of strings/],
  [{ staleIfError: -1 }, /at least 0/],
  [{ signal: true }, /AbortSignal/],
])('fetch refuses %j', async (options, reason) => {
  await expect(new BufferCache({ maxBytes }).fetch('k', entry, options)).rejects.toThrow(reason);
});
