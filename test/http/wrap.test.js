import { Agent } from 'node:https';
import { join } from 'node:path';
import {
  BasicAuthSecurity,
  ClientSSLSecurity,
  createClientAsync,
  HttpClient,
  WSSecurity,
  WSSecurityPlusCert,
} from 'soap';
import { BufferCache } from '../../src/cache/index.js';
import { restore, snapshot } from '../../src/http/clients/snapshot.js';
import { soapCache } from '../../src/http/index.js';
import { until } from '../cache/redis-server.js';
import { run } from '../package/project.js';
import { inCappedHeap } from '../support/heap.js';
import { ROOT } from '../support/needs.js';
import { deferred, envelope, fault, multipart, useServers, WSDL_PATH } from './service.js';

const { serve } = useServers();
const LOT =
  '<lot><place>A &amp; B</place><count>many</count><price>-0</price><received>2024-02-29T10:00:00Z</received></lot>';
const stock = (header) =>
  envelope(`<GetStockResponse xmlns="urn:example:stock"><result>é</result>${LOT}</GetStockResponse>`, header);

async function setUp(
  answer = () => ({ body: stock() }),
  { client: clientOptions, cache: cacheOptions, ...options } = {},
) {
  const service = await serve(answer);
  const cache = new BufferCache({ maxBytes: 1e7, ...cacheOptions });
  const cached = soapCache({ cache, operations: ['GetStock'], ...options });
  const newClient = (more) =>
    createClientAsync(WSDL_PATH, { endpoint: service.url, disableCache: true, ...clientOptions, ...more });
  const client = cached.wrap(await newClient());
  const call = (more, headers, on = client) => on.GetStockAsync({ sku: '1' }, { proxy: false, ...more }, headers);
  const outcome = async (more, headers, on = client) => {
    await call(more, headers, on);
    return on.lastResponseHeaders.get('X-Cache');
  };
  return { ...service, cache, cached, client, newClient, call, outcome };
}

test('the example runs a client and a server of the soap package through the cache', () => {
  const lines = run(ROOT, process.execPath, join('examples', 'soap-cache.mjs')).trim().split('\n');
  expect(lines.map((line) => line.slice(37).replace(/ +/, ' '))).toEqual([
    'miss 12 in stock',
    'hit 12 in stock',
    'pass 11 left',
    'miss 11 in stock',
    'miss soap:Client: No such part',
    'miss soap:Client: No such part',
    'miss 11 in stock',
    'pass 11 in stock',
  ]);
});

test('a hit gives what a client with no cache gets, parses nothing, and may be changed', async () => {
  const { call, client, newClient, calls } = await setUp();
  const expected = await call({}, {}, await newClient());
  const parsing = jest.spyOn(client.wsdl, 'xmlToObject');
  for (let i = 0; i < 3; i++) {
    const answer = await call();
    expect(answer).toStrictEqual(expected);
    answer[0].lot[0].received.setFullYear(1999);
    answer[0].lot.pop();
  }
  expect([expected[0].lot[0].count, parsing.mock.calls.length, calls.length]).toEqual([Number.NaN, 1, 2]);
  expect(client.lastRequestHeaders.SOAPAction).toBe('"urn:example:stock/GetStock"');
});

test.each(['', ' u:Id="x"'])('RelatesTo answers the present request, decoded and as text (%s)', async (attributes) => {
  const reply = (id) => stock(`<a:RelatesTo${attributes}>${id}</a:RelatesTo>`);
  const { call, client, calls } = await setUp(() => ({ body: reply('id1') }));
  let count = 0;
  client.addSoapHeader(() => `<MessageID xmlns="http://www.w3.org/2005/08/addressing">id${++count}</MessageID>`);
  for (const id of ['id1', 'id2', 'id3']) {
    const [, text, { RelatesTo }] = await call();
    expect([text, RelatesTo.$value ?? RelatesTo]).toEqual([reply(id), id]);
  }
  expect(calls).toHaveLength(1);
});

// The package loads its MIME parser with `import()`, which jest does not allow, so this runs in a process of its own.
test('attachments come with a hit, through a store too', () => {
  const body = multipart(['Content-Type: text/xml', stock()], ['Content-ID: <p>', Buffer.of(0, 255, 1)]);
  const job = async ({ load }, { wsdl, bytes }) => {
    const headers = { 'content-type': 'multipart/related; boundary=b' };
    const server = load('node:http').createServer((_, response) =>
      response.writeHead(200, headers).end(Buffer.from(bytes)),
    );
    await new Promise((resolve) => server.listen(0, '127.0.0.1', resolve));
    const options = { endpoint: `http://127.0.0.1:${server.address().port}/`, parseResponseAttachments: true };
    const client = await load('node:module').createRequire(wsdl)('soap').createClientAsync(wsdl, options);
    const cache = new (load('cache').BufferCache)({ maxBytes: 1, store: new Map() });
    load('node:module')
      .createRequire(wsdl)('xml-stream-buffer/http')
      .soapCache({ cache, operations: ['GetStock'] })
      .wrap(client);
    const miss = await client.GetStockAsync({}, { proxy: false });
    server.close().closeAllConnections();
    return [miss, await client.GetStockAsync({}, { proxy: false })];
  };
  const [miss, hit] = inCappedHeap(job, { input: { wsdl: WSDL_PATH, bytes: [...body] } });
  expect([hit, hit[4].parts[0].body.data]).toEqual([miss, [0, 255, 1]]);
});

test('clients that decode differently share the reply, but not its decoded form', async () => {
  class Money {}
  const { call, cached, newClient, calls } = await setUp();
  const other = cached.wrap(await newClient({ customDeserializer: { decimal: () => new Money() } }));
  for (const _ of [1, 2]) {
    expect((await call())[0].lot[0].price).toBe(-0);
    expect((await call({}, {}, other))[0].lot[0].price).toBeInstanceOf(Money);
  }
  expect(calls).toHaveLength(1);
});

const params = new URLSearchParams();

test.each([
  ['basic credentials', (client, n) => void client.setSecurity(new BasicAuthSecurity('ann', `${n}`))],
  ['WS-Security passwords', (client, n) => void client.setSecurity(new WSSecurity('ann', `${n}`, { hasNonce: true }))],
  ['cookies', (client, n) => void client.addHttpHeader('Cookie', `id=${n}`)],
  ['headers in the options', (_, n) => ({ headers: { Authorization: `Bearer ${n}` } })],
  ["axios's auth", (_, n) => ({ auth: { username: 'ann', password: `${n}` } })],
  [
    "axios's default headers",
    (client, n) => void Object.assign(client.httpClient._request.defaults.headers.common, { key: n }),
  ],
  [
    "a list among axios's default headers",
    (client, n) => void Object.assign(client.httpClient._request.defaults.headers, { Cookie: [`id=${n}`] }),
  ],
  ['parameters that are changed in place', (_, n) => params.set('user', n) ?? { params }],
  ['client certificates', (_, n) => ({ httpsAgent: new Agent({ cert: Buffer.of(n) }) })],
  ['attachments', (_, n) => ({ attachments: [{ mimetype: 'a/b', contentId: 'p', name: 'p', body: Buffer.of(n) }] })],
])('it never hits across %s', async (_, prepare) => {
  const { outcome, client } = await setUp();
  const outcomes = [];
  for (const n of [1, 2, 1]) outcomes.push(await outcome(prepare(client, n)));
  expect(outcomes).toEqual(['miss', 'miss', 'hit']);
});

test("it does not hit once a user's own transport has another token", async () => {
  class WithToken extends HttpClient {
    request(url, data, callback, headers, options) {
      return super.request(url, data, callback, { ...headers, Authorization: this.token }, options);
    }
  }
  const httpClient = new WithToken();
  const { outcome } = await setUp(undefined, { client: { httpClient } });
  const outcomes = [];
  for (httpClient.token of 'aab') outcomes.push(await outcome());
  expect(outcomes).toEqual(['miss', 'hit', 'miss']);
});

test.each([false, true])(
  'a client certificate hits, with options that are used again (forever: %s)',
  async (forever) => {
    const { client } = await setUp();
    client.setSecurity(new ClientSSLSecurity(Buffer.of(1), Buffer.of(2)));
    const options = { proxy: false, forever };
    const outcomes = [];
    for (const exchangeId of 'abc') {
      await client.GetStockAsync({ sku: '1' }, forever ? { ...options } : Object.assign(options, { exchangeId }));
      outcomes.push(client.lastResponseHeaders['x-cache']);
    }
    expect(outcomes).toEqual(['miss', 'hit', 'hit']);
  },
);

test.each([
  ['digest', (token) => token],
  ['digest beside a certificate', (token) => new WSSecurityPlusCert(token, { postProcess: (xml) => xml })],
])('under a principal a %s hits, but not with another password', async (_, secure) => {
  const { outcome, client } = await setUp(undefined, { principal: 'reports' });
  const outcomes = [];
  for (const password of ['right', 'right', 'wrong']) {
    client.setSecurity(secure(new WSSecurity('ann', password, { passwordType: 'PasswordDigest' })));
    outcomes.push(await outcome());
  }
  expect(outcomes).toEqual(['miss', 'hit', 'miss']);
});

test('a client whose interceptor could add credentials passes, and so does one that streams', async () => {
  const { outcome, client, cached, newClient } = await setUp();
  client.httpClient._request.interceptors.request.use((config) => config);
  expect([await outcome(), await outcome({}, {}, cached.wrap(await newClient({ stream: true })))]).toEqual([
    'pass',
    'pass',
  ]);
});

test('faults and failures reach each caller as the client reports them', async () => {
  const { call, calls, server } = await setUp(() => ({ body: fault('Client') }));
  await Promise.all(
    [1, 2].map(() => expect(call()).rejects.toMatchObject({ message: 's:Client: No', response: { status: 200 } })),
  );
  expect(calls).toHaveLength(2);
  server.close().closeAllConnections();
  await expect(call()).rejects.toMatchObject({ isAxiosError: true });
});

test("a caller's timeout holds while it waits for another's call", async () => {
  const gate = deferred();
  const { call, calls } = await setUp(() => gate.promise);
  const patient = call();
  await until(() => calls.length === 1);
  await expect(call({ timeout: 20 })).rejects.toMatchObject({ name: 'TimeoutError' });
  gate.resolve({ body: stock() });
  expect((await patient)[0].result).toBe('é');
});

test('wrap says what it needs', () => {
  const { wrap } = soapCache({ cache: new BufferCache({ maxBytes: 1 }), operations: [] });
  expect(() => wrap(Promise.resolve())).toThrow(/await it first/);
});

test('a decoded result keeps shared and circular references, and values that JSON lacks', () => {
  const value = { list: [undefined, 2n, Infinity, new Date(Number.NaN)], shared: {} };
  Object.assign(value.shared, { top: value, again: value.list });
  const copy = restore(snapshot(value));
  expect([...copy.list.slice(0, 3), copy.list[3].getTime()]).toEqual([undefined, 2n, Infinity, Number.NaN]);
  expect([copy.shared.top === copy, copy.shared.again === copy.list]).toEqual([true, true]);
  for (const other of [new Map(), () => {}, Symbol.iterator, JSON.parse('{"__proto__":1}')])
    expect(snapshot({ other })).toBeUndefined();
});
