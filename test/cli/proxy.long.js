import { spawnSync } from 'node:child_process';
import { once } from 'node:events';
import { createServer, request } from 'node:http';
import { join } from 'node:path';
import { gzipSync } from 'node:zlib';
import { Redis } from 'ioredis';
import { createClientAsync, listen } from 'soap';
import { describeWithRedis, startProcess, startRedis, until } from '../cache/redis-server.js';
import { deferred, envelope, include, multipart, useServers, WSDL } from '../http/service.js';
import { ROOT } from '../support/needs.js';

const COMMAND = [join(ROOT, 'dist', 'cli.js'), 'proxy'];
const { listen: listening, serve } = useServers();
const resultFor = (sku) => `${sku}: 12 × <box> & lid`;
let cleanups = [];

afterEach(async () => {
  await Promise.all(cleanups.map((cleanup) => cleanup()));
  cleanups = [];
});

/** A service of the soap package, and the list of the calls that reached it. */
async function startService(options = {}) {
  const calls = [];
  const operation = ({ sku }) => {
    calls.push(sku);
    if (!sku.startsWith('fault-')) return { result: resultFor(sku) };
    throw { Fault: { faultcode: 'soap:Client', faultstring: 'No such part', statusCode: Number(sku.slice(6)) } };
  };
  const server = createServer();
  const url = await listening(server);
  const services = { Service: { Port: { GetStock: operation, Reserve: operation } } };
  await new Promise((callback) => listen(server, { path: '/stock', services, xml: WSDL, callback, ...options }));
  return { url, calls };
}

/** The command, in a process of its own. */
async function startProxy(upstream, ...args) {
  const all = [...COMMAND, '--upstream', upstream, '--cache', 'GetStock', ...args];
  const proxy = await startProcess(process.execPath, all, /Listening on (\S+)\n/);
  cleanups.push(proxy.stop);
  return { ...proxy, url: proxy.match[1] };
}

/** A client of the soap package that takes even its WSDL through the proxy. */
function clientOf({ url }, options) {
  const direct = { proxy: false };
  return createClientAsync(`${url}/?wsdl`, { endpoint: url, disableCache: true, wsdl_options: direct, ...options });
}

/** Calls an operation, checks its result, and gives what the proxy made of it. */
async function call(client, sku, { operation = 'GetStock', headers } = {}) {
  const [{ result }] = await client[`${operation}Async`]({ sku }, { proxy: false }, headers);
  expect(result).toBe(resultFor(sku));
  return client.lastResponseHeaders['x-cache'];
}

test.each([
  [['--upstream', 'stock.example'], /--upstream must be/],
  [['--upstream', 'http://127.0.0.1/', '--ignore', '/a['], /path/i],
  [['--upstream', 'http://127.0.0.1/', '--cache', 't:Get'], /--cache: An operation is/],
])('it refuses to start with %j', (args, reason) => {
  const { status, stderr } = spawnSync(process.execPath, [...COMMAND, ...args], { encoding: 'utf8' });
  expect([status, stderr.split('\n')[0]]).toEqual([2, expect.stringMatching(reason)]);
});

describe('between a client and a server of the soap package', () => {
  test.each([
    ['1.1', {}],
    ['1.2', { forceSoap12Headers: true }],
  ])('it caches the listed operation of SOAP %s, and no other', async (_, options) => {
    const service = await startService(options);
    const client = await clientOf(await startProxy(service.url), options);
    expect([await call(client, 'a'), await call(client, 'a'), await call(client, 'b')]).toEqual([
      'miss',
      'hit',
      'miss',
    ]);
    for (const _ of [1, 2]) expect(await call(client, 'c', { operation: 'Reserve' })).toBe('pass');
    await Promise.all([1, 2, 3].map(() => call(client, 'd')));
    expect(service.calls).toEqual(['a', 'b', 'c', 'c', 'd']);
  });

  test('it never caches a fault, whatever its HTTP status', async () => {
    const service = await startService();
    const client = await clientOf(await startProxy(service.url));
    const skus = ['fault-500', 'fault-500', 'fault-200', 'fault-200'];
    for (const sku of skus) await expect(call(client, sku)).rejects.toThrow(/No such part/);
    expect(service.calls).toEqual(skus);
  });

  test('callers with other credentials, in SOAP or in HTTP, share nothing', async () => {
    const service = await startService();
    const client = await clientOf(await startProxy(service.url, '--ignore', '/Envelope/Header/Trace'));
    const as = (token, headers) => {
      client.clearSoapHeaders();
      client.addSoapHeader({ Token: token, Trace: service.calls.length });
      return call(client, 'a', { headers });
    };
    expect([await as('one'), await as('two'), await as('one')]).toEqual(['miss', 'miss', 'hit']);
    expect([await as('one', { authorization: 'Bearer 1' }), await as('one', { 'x-key': '1' })]).toEqual([
      'miss',
      'miss',
    ]);
  });
});

describe('with other traffic', () => {
  test('a connection that one caller has logged in is not lent to the next', async () => {
    const service = await serve(({ headers }, { socket }) => {
      socket.user ??= headers.authorization;
      return { body: socket.user ?? 'nobody' };
    });
    const { url } = await startProxy(service.url);
    const userOf = async (headers) => (await fetch(url, { headers })).text();
    expect([await userOf({ authorization: 'Negotiate ann' }), await userOf()]).toEqual(['Negotiate ann', 'nobody']);
  });

  async function post(url, body, options) {
    const [reply] = await once(request(url, { method: 'POST', ...options }).end(body), 'response');
    const bytes = Buffer.concat(await reply.toArray());
    return { status: reply.statusCode, outcome: reply.headers['x-cache'], headers: reply.headers, bytes };
  }

  test('it caches MTOM and gzip with their headers, and passes all else on as it is', async () => {
    const mtom = multipart(['', envelope(`<r>${include('cid:p')}</r>`)], ['Content-ID: p', Buffer.of(0, 255)]);
    const kept = { 'content-type': 'multipart/related; boundary=b', 'x-rate': '5' };
    const replies = {
      '/mtom': { headers: { ...kept, 'content-encoding': 'gzip' }, body: gzipSync(mtom) },
      '/cookies': {
        headers: { 'set-cookie': ['a=1', 'b=2'], 'content-encoding': 'gzip' },
        body: gzipSync(envelope('')),
      },
      '/away': { status: 302, headers: { location: '/mtom' }, body: Buffer.from('moved') },
      '/none': { status: 204, headers: {}, body: Buffer.of() },
    };
    const upstream = await serve(({ url }) => replies[url]);
    const proxy = await startProxy(upstream.url);
    expect(proxy.url).toMatch(/^http:\/\/127\.0\.0\.1:/);
    const again = async (path, body = envelope('<GetStock/>'), options = undefined) => {
      await post(proxy.url + path, body, options);
      return post(proxy.url + path, body, options);
    };
    const hit = await again('/mtom');
    expect([hit, hit.headers['content-encoding']]).toMatchObject([
      { outcome: 'hit', headers: kept, bytes: mtom },
      undefined,
    ]);
    for (const path of ['/cookies', '/away', '/none']) {
      const { status = 200, headers, body } = replies[path];
      expect(await again(path)).toMatchObject({ status, outcome: 'miss', headers, bytes: body });
    }
    for (const [method, body] of [
      ['POST', '<GetStock'],
      ['POST', ''],
      ['DELETE', 'x'],
    ]) {
      const options = { method, headers: { 'transfer-encoding': 'chunked' } };
      expect([(await again('/', body, options)).outcome, upstream.calls.at(-1)]).toMatchObject([
        'pass',
        { method, text: body },
      ]);
    }
  });

  test('it calls its one upstream whatever a request names, and says when that fails', async () => {
    const [upstream, other] = [await serve(({ url }) => (url === '/slow' ? deferred().promise : {})), await serve()];
    const { host } = new URL(other.url);
    const proxy = await startProxy(upstream.url, '--timeout', '1000');
    const statusOf = async (options) => (await post(proxy.url, envelope('<GetStock/>'), options)).status;
    const requests = [{ path: other.url }, { path: `//${host}/` }, { headers: { host } }, { path: '/slow' }];
    expect(await Promise.all(requests.map(statusOf))).toEqual([400, 200, 200, 504]);
    expect([other.calls, new Set(upstream.calls.map(({ headers }) => headers.host)).size]).toEqual([[], 1]);
    upstream.server.close().closeAllConnections();
    expect(await statusOf({ path: '/new' })).toBe(502);
  });
});

describeWithRedis('two proxies, one on each Redis client', () => {
  test('share entries, and fail no request when Redis stops under load', async () => {
    const redis = await startRedis();
    cleanups.push(redis.stop);
    const service = await startService();
    const proxies = await Promise.all(
      ['redis', 'ioredis'].map((name) =>
        startProxy(service.url, '--redis', redis.url, '--client', name, '--patience', '2000'),
      ),
    );
    const clients = await Promise.all(proxies.map((proxy) => clientOf(proxy)));
    const observer = new Redis(redis.url);
    for (const [i, sku] of ['a', 'b'].entries()) {
      expect(await call(clients[i], sku)).toBe('miss');
      await until(async () => (await observer.keys('soap:*')).length === i + 1);
      expect(await call(clients[1 - i], sku)).toBe('hit');
    }
    await observer.quit();
    expect(service.calls).toEqual(['a', 'b']);

    const keepCalling = async (client, caller) => {
      for (let round = 0; round < 24; round++) {
        if (caller === 0 && round === 8) redis.child.kill('SIGKILL');
        await call(client, `part-${round}-${caller % 3}`);
      }
    };
    await Promise.all([...clients, ...clients, ...clients, ...clients].map(keepCalling));
    for (const [i, client] of clients.entries()) {
      expect([await call(client, 'a'), await call(client, 'c')]).toEqual(['hit', 'miss']);
      await until(() => proxies[i].output().includes('xmlbuf: Redis '));
    }
  });
});
