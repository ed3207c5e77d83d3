import { once } from 'node:events';
import { createServer, request } from 'node:http';
import { PassThrough } from 'node:stream';
import { parse, parseStream, ranges, replayStream, split } from '../../src/index.js';
import { logger, pushed } from '../support/event-log.js';

const XML =
  '<?xml version="1.0"?>\n<!DOCTYPE r [<!ENTITY e "<b>é</b>">]>\n<r xmlns="urn:r" a="1">t&e;<![CDATA[<]]><!--c--><?p d?></r>\n';

async function streamed(source, options) {
  const log = [];
  await replayStream(source, logger(log), options);
  return log;
}

describe.each(['wasm', 'js'])('replayStream with the engine %s', (engine) => {
  test.each([
    ['a document', XML, {}],
    ['a fragment', 'a<p:b/> <c/>', { fragment: true, inScopeNamespaces: { p: 'urn:p' } }],
  ])('gives the events of %s, whole and byte by byte', async (_, xml, options) => {
    const expected = pushed(parse(xml, options));
    expect(await streamed(xml, { engine, ...options })).toEqual(expected);
    const bytes = [...Buffer.from(xml)].map((byte) => Uint8Array.of(byte));
    expect(await streamed(bytes, { engine, ...options })).toEqual(expected);
  });

  test('gives each tag of a stream that never ends as soon as it has arrived', async () => {
    const source = new PassThrough();
    const controller = new AbortController();
    const seen = [];
    const receiver = {
      startElement: ({ local }) => seen.push(local),
      endElement: ({ local }) => seen.push(`/${local}`),
    };
    const done = replayStream(source, receiver, { engine, signal: controller.signal });
    for (const [chunk, expected] of [
      ['<s:stream xmlns:s="urn:s">', ['stream']],
      ['<message to="a', []],
      ['"><body>hi</body></message>', ['message', 'body', '/body', '/message']],
      ['<a/>', ['a', '/a']],
    ]) {
      source.write(chunk);
      for (let i = 0; i < 3; i++) await new Promise(setImmediate);
      expect(seen.splice(0)).toEqual(expected);
    }
    controller.abort(new Error('enough'));
    await expect(done).rejects.toThrow('enough');
    expect(source.destroyed).toBe(true);
  });

  test('gives the events before a fault, and then the error', async () => {
    const seen = [];
    const receiver = { startElement: ({ local }) => seen.push(local), endDocument: () => seen.push('end') };
    await expect(replayStream('<a><b/></c>', receiver, { engine })).rejects.toMatchObject({ code: 'mismatched-tag' });
    expect(seen).toEqual(['a', 'b']);
  });
});

test('replayStream refuses an unknown option, and closes the source', async () => {
  const source = new PassThrough();
  await expect(replayStream(source, {}, { fragmnet: true })).rejects.toThrow('did you mean "fragment"');
  expect(source.destroyed).toBe(true);
});

const READERS = {
  parseStream,
  replayStream: (source, options) => replayStream(source, {}, options),
  async ranges(source, options) {
    for await (const _ of ranges(source, '/r/none', options));
  },
  async split(source, options) {
    for await (const _ of split(source, '/r/none', options));
  },
};

describe.each(Object.entries(READERS))('%s', (_name, read) => {
  test('lets a timer abort it while it reads input that is always ready', async () => {
    function* endless() {
      yield '<r>';
      for (let i = 0; i < 1e5; i++) yield '<a/>'.repeat(1000);
    }
    const controller = new AbortController();
    setTimeout(() => controller.abort(new Error('too slow')), 1);
    await expect(read(endless(), { signal: controller.signal })).rejects.toThrow('too slow');
  });

  test.each([
    ['an abort', () => ({ signal: AbortSignal.timeout(10) })],
    ['a signal that was aborted already', () => ({ signal: AbortSignal.abort() })],
    ['a bad option', () => ({ limits: { dept: 1 } })],
  ])('leaves a server able to answer after %s', async (_, options) => {
    const server = createServer((incoming, reply) => read(incoming, options()).catch(() => reply.writeHead(408).end()));
    await once(server.listen(0, '127.0.0.1'), 'listening');
    const call = request({ host: '127.0.0.1', port: server.address().port, method: 'POST', agent: false });
    try {
      call.write('<r>');
      const [response] = await once(call, 'response');
      expect(response.statusCode).toBe(408);
    } finally {
      call.destroy();
      server.closeAllConnections();
      server.close();
    }
  });
});
