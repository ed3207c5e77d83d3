import { execFileSync, spawnSync } from 'node:child_process';
import { once } from 'node:events';
import { createServer, request } from 'node:http';
import { join } from 'node:path';
import { Redis } from 'ioredis';
import { createClientAsync, listen } from 'soap';
import { describeWithRedis, startProcess, startRedis, until } from '../cache/redis-server.js';
import { ROOT } from '../support/needs.js';

const EXAMPLE = join(ROOT, 'examples', 'soap-proxy.mjs');
const OPERATIONS = ['GetStock', 'Reserve'];
const each = (write) => OPERATIONS.map(write).join('');
const element = (name, child) =>
  `<xs:element name="${name}"><xs:complexType><xs:sequence>
    <xs:element name="${child}" type="xs:string"/>
  </xs:sequence></xs:complexType></xs:element>`;
const wsdlMessage = (name) => `<message name="${name}"><part name="parameters" element="t:${name}"/></message>`;

const WSDL = `<definitions xmlns="http://schemas.xmlsoap.org/wsdl/" xmlns:soap="http://schemas.xmlsoap.org/wsdl/soap/"
    xmlns:xs="http://www.w3.org/2001/XMLSchema" xmlns:t="urn:example:stock" targetNamespace="urn:example:stock">
  <types><xs:schema targetNamespace="urn:example:stock" elementFormDefault="qualified">
    ${each((name) => element(name, 'sku') + element(`${name}Response`, 'result'))}
  </xs:schema></types>
  ${each((name) => wsdlMessage(name) + wsdlMessage(`${name}Response`))}
  <portType name="Stock">
    ${each((name) => `<operation name="${name}"><input message="t:${name}"/><output message="t:${name}Response"/></operation>`)}
  </portType>
  <binding name="Binding" type="t:Stock">
    <soap:binding style="document" transport="http://schemas.xmlsoap.org/soap/http"/>
    ${each(
      (name) => `<operation name="${name}"><soap:operation soapAction="urn:example:stock/${name}"/>
        <input><soap:body use="literal"/></input><output><soap:body use="literal"/></output></operation>`,
    )}
  </binding>
  <service name="Service"><port name="Port" binding="t:Binding"><soap:address location="http://127.0.0.1/stock"/></port></service>
</definitions>`;

const resultFor = (sku) => `${sku}: 12 × <box> & lid`;
let cleanups = [];

afterEach(async () => {
  await Promise.all(cleanups.map((cleanup) => cleanup()));
  cleanups = [];
});

async function listening(server) {
  await once(server.listen(0, '127.0.0.1'), 'listening');
  cleanups.push(() => server.close().closeAllConnections());
  return `http://127.0.0.1:${server.address().port}/stock`;
}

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

/** The example, in a process of its own. */
async function startProxy(upstream, ...args) {
  const all = [EXAMPLE, '--upstream', upstream, '--cache', 'GetStock', ...args];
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

test('with no arguments it demonstrates itself', () => {
  const outcomes = execFileSync(process.execPath, [EXAMPLE], { encoding: 'utf8' }).match(/ (hit|miss|pass) /g);
  expect(outcomes.map((outcome) => outcome.trim()).join(' ')).toBe('miss hit hit hit miss pass miss miss');
});

test.each([
  [['--cache', 'A'], /--upstream must be/],
  [['--upstream', 'http://127.0.0.1:1/', '--ignore', '/a['], /path/i],
])('it refuses to start with %j', (args, reason) => {
  const { status, stderr } = spawnSync(process.execPath, [EXAMPLE, ...args], { encoding: 'utf8' });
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
  const envelope = (body) =>
    `<s:Envelope xmlns:s="http://schemas.xmlsoap.org/soap/envelope/"><s:Body>${body}</s:Body></s:Envelope>`;

  async function post(url, body, options) {
    const [reply] = await once(request(url, { method: 'POST', ...options }).end(body), 'response');
    const text = Buffer.concat(await reply.toArray()).toString();
    return { status: reply.statusCode, outcome: reply.headers['x-cache'], text };
  }

  test('it passes on what it does not understand, and keeps no private or broken reply', async () => {
    const replies = {
      '/cookie': [{ 'set-cookie': 'id=1' }, envelope('<r/>')],
      '/private': [{ 'cache-control': 'private' }, envelope('<r/>')],
      '/html': [{}, '<html><br></html>'],
      '/latin1': [{ 'content-type': 'text/xml; charset=iso-8859-1' }, Buffer.from(envelope('<r>é</r>'), 'latin1')],
    };
    const upstream = createServer(({ url }, response) => response.writeHead(200, replies[url][0]).end(replies[url][1]));
    const proxy = await startProxy(await listening(upstream));
    const again = async (path, body = envelope('<GetStock/>')) => {
      await post(proxy.url + path, body);
      return post(proxy.url + path, body);
    };
    expect(await again('/latin1')).toMatchObject({ outcome: 'hit', text: envelope('<r>é</r>') });
    for (const path of ['/cookie', '/private', '/html']) {
      expect(await again(path)).toEqual({ status: 200, outcome: 'miss', text: replies[path][1] });
    }
    for (const body of ['<GetStock', envelope(''), envelope('<GetStock/><Reserve/>')]) {
      expect((await again('/latin1', body)).outcome).toBe('pass');
    }
    expect((await post(proxy.url, '', { path: `${proxy.url}/latin1` })).status).toBe(400);
    upstream.close().closeAllConnections();
    expect((await again('/html')).status).toBe(502);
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
      await until(async () => (await observer.dbsize()) === i + 1);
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
      await until(() => proxies[i].output().includes('Redis get: '));
    }
  });
});
