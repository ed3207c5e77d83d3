import { getEventListeners, once } from 'node:events';
import { createReadStream } from 'node:fs';
import { createServer, request } from 'node:http';
import { join } from 'node:path';
import { PassThrough, Readable } from 'node:stream';
import { setImmediate } from 'node:timers/promises';
import { createGunzip, gzipSync } from 'node:zlib';
import { parseStream, split } from '../../src/index.js';
import { chunksOf, collect, collectUntilError } from '../support/records.js';

const XML = '<r><a>é😀</a><a>two</a></r>';
const texts = (records) => records.map(({ text }) => text);

/** Sources that give these chunks and then stall. Each tells whether it has been closed. */
const STALLING = {
  'a Node stream': (chunks) => {
    const source = new PassThrough();
    for (const chunk of chunks) source.write(chunk);
    return { source, isClosed: () => source.destroyed };
  },
  'a web stream': (chunks) => {
    let isCancelled = false;
    const source = new ReadableStream({
      start(controller) {
        for (const chunk of chunks) controller.enqueue(chunk);
      },
      cancel() {
        isCancelled = true;
      },
    });
    return { source, isClosed: () => isCancelled && !source.locked };
  },
  'an async iterable': (chunks) => {
    const rest = [...chunks];
    let hasReturned = false;
    const iterator = {
      next: () => new Promise((resolve) => rest.length > 0 && resolve({ value: rest.shift() })),
      return: async () => {
        hasReturned = true;
        return { done: true };
      },
    };
    return { source: { [Symbol.asyncIterator]: () => iterator }, isClosed: () => hasReturned };
  },
};

describe('what a source may be', () => {
  const bytes = Buffer.from(XML);
  function* reusingOneBuffer() {
    const scratch = Buffer.alloc(3);
    for (let at = 0; at < bytes.length; at += 3) yield scratch.subarray(0, bytes.copy(scratch, 0, at));
  }

  test.each([
    ['a string', () => XML],
    ['bytes', () => bytes],
    ['an ArrayBuffer', () => new Uint8Array(bytes).buffer],
    ['strings that part a surrogate pair', () => [...chunksOf(XML, 1)]],
    ['chunks of which some are empty', () => [new Uint8Array(0), bytes, new Uint8Array(0)]],
    ['UTF-16 in single bytes', () => chunksOf(Buffer.from(`\uFEFF${XML}`, 'utf16le'), 1)],
    ['a generator that reuses its buffer', reusingOneBuffer],
    ['a Node stream of bytes', () => Readable.from(chunksOf(bytes, 5), { objectMode: false })],
    ['a Node stream of strings', () => Readable.from(chunksOf(bytes, 5), { objectMode: false }).setEncoding('utf8')],
    ['a gunzip stream', () => createGunzip().end(gzipSync(bytes))],
    ['the body of a Response', () => new Response(bytes).body],
  ])('%s', async (_what, make) => {
    expect(texts(await collect(split(make(), '/r/a')))).toEqual(['é😀', 'two']);
    expect(String(await parseStream(make()))).toBe(XML);
  });

  test('one long string, whatever lies at the edges of its slices', async () => {
    const text = '😀'.repeat(70_000);
    for (const root of ['r', 'rr']) expect((await parseStream(`<${root}>${text}</${root}>`)).text).toBe(text);
  });

  test.each([[undefined], [null], [7], [{}], [Promise.resolve(XML)]])('%p is refused', async (source) => {
    expect(() => split(source, '/r')).toThrow(/The source must be/);
    await expect(parseStream(source)).rejects.toThrow(/The source must be/);
  });

  test('chunks of another type, or of both types, are refused', async () => {
    await expect(parseStream([{}])).rejects.toThrow(/strings or bytes, not object/);
    await expect(parseStream(['<r>', Buffer.from('</r>')])).rejects.toThrow(/not both/);
  });
});

describe.each(Object.entries(STALLING))('%s that stalls', (_what, stalling) => {
  const reason = new Error('enough');

  test('is closed by leaving the loop', async () => {
    const { source, isClosed } = stalling(['<r><a/>']);
    for await (const _ of split(source, '/r/a')) break;
    expect(isClosed()).toBe(true);
  });

  test('is closed by return, before the first read or during one', async () => {
    const unread = stalling([]);
    await split(unread.source, '/r/a').return();
    expect(unread.isClosed()).toBe(true);
    const { source, isClosed } = stalling(['<r>']);
    const iterator = split(source, '/r/a');
    const waiting = iterator.next();
    await setImmediate();
    await iterator.return();
    expect([(await waiting).done, isClosed()]).toEqual([true, true]);
  });

  test('is closed by an abort between records, and the rest are not delivered', async () => {
    const { source, isClosed } = stalling(['<r><a/><a/>']);
    const controller = new AbortController();
    const iterator = split(source, '/r/a', { signal: controller.signal });
    await iterator.next();
    controller.abort(reason);
    await setImmediate();
    expect(isClosed()).toBe(true);
    await expect(iterator.next()).rejects.toBe(reason);
  });

  test('is closed when the path is wrong', () => {
    const { source, isClosed } = stalling([]);
    expect(() => split(source, '/r[')).toThrow(/Invalid path/);
    expect(isClosed()).toBe(true);
  });

  describe.each([
    ['split', async (source, options) => collect(split(source, '/r/a', options))],
    ['parseStream', parseStream],
  ])('is closed by %s', (_name, consume) => {
    test('on an abort during a read', async () => {
      const { source, isClosed } = stalling(['<r>']);
      const controller = new AbortController();
      const result = consume(source, { signal: controller.signal });
      await setImmediate();
      controller.abort(reason);
      await expect(result).rejects.toBe(reason);
      expect(isClosed()).toBe(true);
    });

    test.each([
      ['on a signal that was aborted before', { signal: AbortSignal.abort(reason) }, /enough/],
      ['on a fault, which it reports at once', {}, /"x"/],
      ['on a wrong option', { limits: { dept: 1 } }, /no limit "dept"/],
    ])('%s', async (_when, options, message) => {
      const { source, isClosed } = stalling(['<r></x>']);
      await expect(consume(source, options)).rejects.toThrow(message);
      expect(isClosed()).toBe(true);
    });
  });
});

describe('a source that fails', () => {
  const failure = new Error('the line dropped');

  test('gives its own error, after the whole records', async () => {
    async function* source() {
      yield '<r><a>1</a><a>2';
      throw failure;
    }
    const { items, error } = await collectUntilError(split(source(), '/r/a'));
    expect([texts(items), error]).toEqual([['1'], failure]);
    await expect(parseStream(source())).rejects.toBe(failure);
  });

  test('still gives the records that a Node stream had buffered', async () => {
    const source = new PassThrough();
    source.write('<r><a>1</a>');
    const iterator = split(source, '/r/a');
    await iterator.next();
    source.write('<a>2</a><a>3</a><a>');
    source.destroy(failure);
    const { items, error } = await collectUntilError(iterator);
    expect([texts(items), error]).toEqual([['2', '3'], failure]);
  });

  test('before the loop has begun does not end the process', async () => {
    const source = createReadStream(join(__dirname, 'no-such-file.xml'));
    const iterator = split(source, '/r/a');
    await new Promise((resolve) => source.on('close', resolve));
    await expect(iterator.next()).rejects.toMatchObject({ code: 'ENOENT' });
  });

  test('by being destroyed with no error is not taken to have ended', async () => {
    const source = new PassThrough();
    source.write('<a/>');
    const result = parseStream(source, { fragment: true });
    await setImmediate();
    source.destroy();
    await expect(result).rejects.toMatchObject({ code: 'ERR_STREAM_PREMATURE_CLOSE' });
  });

  test('to close does not hide the fault in the XML', async () => {
    const iterator = { next: () => ({ value: '<r></x>' }), return: () => Promise.reject(failure) };
    await expect(parseStream({ [Symbol.asyncIterator]: () => iterator })).rejects.toMatchObject({ name: 'XmlError' });
  });
});

describe('sharing a source or a signal', () => {
  test("a generator's finally has run by the time the loop is left", async () => {
    let isCleanedUp = false;
    async function* source() {
      try {
        yield '<r><a/>';
      } finally {
        await setImmediate();
        isCleanedUp = true;
      }
    }
    for await (const _ of split(source(), '/r/a')) break;
    expect(isCleanedUp).toBe(true);
  });

  test('a fault in one branch of a tee does not wait for the other', async () => {
    const [branch] = STALLING['a web stream'](['<r></x>']).source.tee();
    await expect(parseStream(branch)).rejects.toMatchObject({ name: 'XmlError' });
  });

  test('a web stream is unlocked at its end, and a signal keeps no listener', async () => {
    const { signal } = new AbortController();
    const { body } = new Response(XML);
    await collect(split(body, '/r/a', { signal }));
    await parseStream(XML, { signal });
    await parseStream('<r>', { signal }).catch(() => {});
    expect([body.locked, getEventListeners(signal, 'abort')]).toEqual([false, []]);
  });

  test('a server can still answer a request whose body is not XML', async () => {
    const server = createServer((incoming, response) => {
      parseStream(incoming).catch(({ name }) => response.writeHead(400).end(name));
    });
    await once(server.listen(0, '127.0.0.1'), 'listening');
    const outgoing = request({ host: '127.0.0.1', port: server.address().port, method: 'POST', agent: false });
    try {
      outgoing.write('<r></x>');
      const [response] = await once(outgoing, 'response');
      expect([response.statusCode, String(await collect(response))]).toEqual([400, 'XmlError']);
    } finally {
      outgoing.destroy();
      server.close();
    }
  });

  test('an endless Node stream is read only as fast as records are taken', async () => {
    let produced = 0;
    const source = new Readable({
      highWaterMark: 1000,
      read() {
        this.push(produced++ === 0 ? '<r>' : `<a>${'x'.repeat(1000)}</a>`);
      },
    });
    const iterator = split(source, '/r/a');
    await iterator.next();
    for (let turn = 0; turn < 50; turn++) await setImmediate();
    expect(produced).toBeLessThan(10);
    await iterator.return();
  });
});

describe('while entities make much of one slice', () => {
  const entities = `<!ENTITY a "${'<c/>'.repeat(250)}"><!ENTITY b "${'&a;'.repeat(100)}">`;
  const xmlOf = (count) => `<!DOCTYPE r [${entities}]><r>${'&b;'.repeat(count)}</r>`;
  const limits = { entityExpansion: Infinity };

  test('a timeout signal fires', async () => {
    const signal = AbortSignal.timeout(5);
    await expect(parseStream([xmlOf(400)], { limits, signal })).rejects.toHaveProperty('name', 'TimeoutError');
  });

  test('nothing is lost at the pauses', async () => {
    expect((await parseStream([xmlOf(10)], { limits })).evaluate('count(/r/c)')).toBe(250_000);
  });
});
