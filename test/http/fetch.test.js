import { setTimeout as sleep } from 'node:timers/promises';
import { gzipSync } from 'node:zlib';
import { BufferCache } from '../../src/cache/index.js';
import { readMessage, soapCache } from '../../src/http/index.js';
import { parse } from '../../src/index.js';
import { until } from '../cache/redis-server.js';
import { deferred, envelope, fault, include, multipart, useServers } from './service.js';

const { serve } = useServers();
const GET = '<Get><sku>1</sku></Get>';
const RELATED = { 'content-type': 'multipart/related; boundary=b' };

/** `post` gives the response; `outcomes` makes calls in turn and gives their `X-Cache`, joined. */
async function setUp(answer, { cache: cacheOptions, ...options } = {}) {
  const service = await serve(answer);
  const cache = new BufferCache({ maxBytes: 1e7, ...cacheOptions });
  const cached = soapCache({ cache, operations: ['Get'], ...options });
  const post = ({ path = '', header, body = envelope(GET, header), headers, ...init } = {}) =>
    cached.fetch(service.url + path, {
      method: 'POST',
      body,
      headers: { 'content-type': 'text/xml', ...headers },
      ...init,
    });
  const outcomes = async (...calls) => {
    const all = [];
    for (const call of calls) {
      const response = await post(call);
      await response.arrayBuffer();
      all.push(response.headers.get('x-cache'));
    }
    return all.join(' ');
  };
  const text = async (call) => parse(await (await post(call)).text()).text;
  return { ...service, cache, cached, post, outcomes, text };
}

/** Moves both clocks that the cache reads. */
function passTime(ms) {
  for (const clock of [Date, performance]) {
    const now = clock.now.getMockImplementation?.() ?? clock.now.bind(clock);
    jest.spyOn(clock, 'now').mockImplementation(() => now() + ms);
  }
}
afterEach(() => jest.restoreAllMocks());

const token = (user, password, rest = '', type = 'PasswordText') =>
  `<o:Security><o:UsernameToken><o:Username>${user}</o:Username><o:Password Type="urn:x#${type}">${password}</o:Password>${rest}</o:UsernameToken></o:Security>`;
const digest = (n, user = 'ann') => ({
  header: token(user, `digest${n}`, `<o:Nonce>${n}</o:Nonce>`, 'PasswordDigest'),
});
const signed = (n, certificate = 'AAAA') => ({
  body: envelope(
    GET,
    `<o:Security><o:BinarySecurityToken u:Id="t${n}">${certificate}</o:BinarySecurityToken><ds:Signature Id="s${n}">
      <ds:SignedInfo><ds:Reference URI="#b${n}"/></ds:SignedInfo><ds:SignatureValue>${n}</ds:SignatureValue>
      <ds:KeyInfo Id="k${n}"><o:SecurityTokenReference><o:Reference URI="#t${n}"/></o:SecurityTokenReference></ds:KeyInfo>
    </ds:Signature></o:Security>`,
    ` u:Id="b${n}"`,
  ),
});

describe('a hit is what the miss would have been', () => {
  test.each([false, true])('in status, headers, charset and attachments (compact: %s)', async (compact) => {
    const root = Buffer.from(envelope(`<r n='é'>${include('cid:p')}</r>`), 'latin1');
    const body = multipart(
      ['Content-Type: text/xml; charset=latin1', root],
      ['Content-ID: p', Buffer.of(0, 255)],
      ['', 'more'],
    );
    const headers = { ...RELATED, 'content-encoding': 'gzip', 'x-rate': '5' };
    const { post, url, calls } = await setUp(() => ({ headers, body: gzipSync(body) }), { cache: { compact } });
    const [miss, hit] = [await post(), await post()];
    const { age, ...hitHeaders } = Object.fromEntries(hit.headers);
    expect(hitHeaders).toEqual({ ...Object.fromEntries(miss.headers), 'x-cache': 'hit' });
    expect([hit.status, hit.statusText, hit.clone().url, hitHeaders['x-rate'], age]).toEqual([
      200,
      'OK',
      url,
      '5',
      '0',
    ]);
    expect((await readMessage(hit.clone())).attachments).toHaveLength(1);
    new Uint8Array(await hit.arrayBuffer()).fill(0);
    for (const response of [miss, await post()]) expect(Buffer.from(await response.arrayBuffer())).toEqual(body);
    expect(calls).toHaveLength(1);
  });

  test('RelatesTo and a repeated trace header answer the present request, whose id stays text', async () => {
    const reply = (id) =>
      envelope('<r>first</r>', `<!-- <RelatesTo>first --><a:RelatesTo u:Id="x"> ${id} </a:RelatesTo>`);
    const { post, outcomes } = await setUp((call) => ({
      headers: { 'x-request-id': call.headers['x-request-id'] ?? '' },
      body: reply('first'),
    }));
    await post({ header: '<a:MessageID>first</a:MessageID>', headers: { 'x-request-id': '1' } });
    const hit = await post({ header: '<a:MessageID>é&lt;/x></a:MessageID>', headers: { 'x-request-id': '2' } });
    expect([await hit.text(), hit.headers.get('x-request-id')]).toEqual([reply('&#233;&#60;/x&#62;'), '2']);
    expect(await outcomes({})).toBe('miss');
  });

  test.each([
    ['UTF-16LE', (text) => Buffer.from(`\uFEFF${text}`, 'utf16le')],
    ['UTF-16BE', (text) => Buffer.from(`\uFEFF${text}`, 'utf16le').swap16()],
    ['CDATA', (text) => Buffer.from(text.replace('first', '<![CDATA[first]]>'))],
  ])('RelatesTo does so in %s too', async (_, encode) => {
    const reply = (id) => encode(envelope('<r>é</r>', `<a:RelatesTo>${id}</a:RelatesTo>`));
    const { post } = await setUp(() => ({ headers: { 'content-type': 'text/xml' }, body: reply('first') }));
    await post({ header: '<a:MessageID>first</a:MessageID>' });
    const hit = await post({ header: '<a:MessageID>2</a:MessageID>' });
    expect(Buffer.from(await hit.arrayBuffer())).toEqual(reply('2'));
  });

  test('a 203 keeps its status', async () => {
    const { post, calls } = await setUp(() => ({ status: 203 }));
    expect([(await post()).status, (await post()).status, calls.length]).toEqual([203, 203, 1]);
  });

  test('takes a Request, with a body of any kind', async () => {
    const { cached, url, calls } = await setUp();
    const bytes = Buffer.from(envelope(GET));
    const headers = { 'content-type': 'text/xml' };
    const outcomes = [];
    for (const body of [new Blob([bytes]).stream(), bytes, new Blob([bytes]), String(bytes)]) {
      outcomes.push(
        (await cached.fetch(new Request(url, { method: 'POST', headers, body, duplex: 'half' }))).headers.get(
          'x-cache',
        ),
      );
    }
    expect([outcomes.join(' '), calls[0].bytes]).toEqual(['miss hit hit hit', bytes]);
  });
});

describe('the key', () => {
  test.each([
    ['message id', (n) => ({ header: `<a:MessageID>${n}</a:MessageID>` })],
    [
      'timestamp',
      (n) => ({
        header: `<o:Security><u:Timestamp u:Id="${n}"><u:Created>${n}</u:Created></u:Timestamp></o:Security>`,
      }),
    ],
    ['timestamp that is a block', (n) => ({ header: `<u:Timestamp><u:Created>${n}</u:Created></u:Timestamp>` })],
    ['nonce', (n) => ({ header: token('ann', 'pw', `<o:Nonce>${n}</o:Nonce><u:Created>${n}</u:Created>`) })],
    ['signature id', (n) => ({ body: envelope(GET, `<a:To u:Id="${n}">x</a:To>`, ` u:Id="${n}"`) })],
    ['trace header', (n) => ({ headers: { traceparent: n, 'x-b3-spanid': n, 'x-correlation-id': n } })],
    ['compression', (n) => (n === 1 ? {} : { body: gzipSync(envelope(GET)), headers: { 'content-encoding': 'gzip' } })],
  ])('is blind to the %s', async (_, call) => {
    expect(await (await setUp()).outcomes(call(1), call(2))).toBe('miss hit');
  });

  test.each([
    ['endpoint', (n) => ({ path: `?${n}` })],
    ['SOAPAction', (n) => ({ headers: { soapaction: n } })],
    ['action parameter', (n) => ({ headers: { 'content-type': `application/soap+xml; action="${n}"` } })],
    ['user', (n) => ({ header: token(n, 'pw') })],
    ['password', (n) => ({ header: token('ann', n) })],
    ['cookie', (n) => ({ headers: { cookie: `id=${n}` } })],
    ['Authorization', (n) => ({ headers: { authorization: `Bearer ${n}` } })],
    ['header of unknown meaning', (n) => ({ headers: { 'x-api-key': n } })],
    ['Id in the Body', (n) => ({ body: envelope(`<Get u:Id="${n}"/>`) })],
    ['MessageID in the Body', (n) => ({ body: envelope(`<Get><a:MessageID>${n}</a:MessageID></Get>`) })],
    ['MessageID of another namespace', (n) => ({ header: `<MessageID>${n}</MessageID>` })],
    ['attachment', (n) => ({ headers: RELATED, body: multipart(['', envelope(GET)], ['', `${n}`]) })],
    [
      'MTOM part',
      (n) => ({
        headers: RELATED,
        body: multipart(['', envelope(`<Get>${include('cid:p')}</Get>`)], ['Content-ID: p', `${n}`]),
      }),
    ],
    ['option that fetch does not define', (n) => ({ certificate: Buffer.of(n) })],
  ])('covers the %s', async (_, call) => {
    expect(await (await setUp()).outcomes(call(1), call(2), call(1))).toBe('miss miss hit');
  });

  test('ignore leaves more out, but never a password, nor the need for a principal', async () => {
    const { outcomes } = await setUp(undefined, { ignore: ['Header/Trace', '//Security'] });
    const as = (password, trace) => ({ header: `<Trace>${trace}</Trace>${token('ann', password)}` });
    expect(await outcomes(as('right', 1), as('right', 2), as('wrong', 1), digest(1), digest(1))).toBe(
      'miss hit miss pass pass',
    );
  });

  test.each([
    ['digest', digest],
    ['signature', signed],
  ])('a %s passes, unless principal vouches for the caller', async (_, call) => {
    const { outcomes } = await setUp(undefined, { principal: async ({ headers }) => headers.get('x-request-id') });
    const by = (name, ...args) => ({ ...call(...args), headers: { 'x-request-id': name } });
    expect(await outcomes(call(1), call(1), by('a', 1), by('a', 2), call(2))).toBe('pass pass miss hit pass');
    expect(await outcomes(by('b', 1), by('a', 1, 'BBBB'))).toBe('miss miss');
  });

  test.each([
    ['another operation', { body: envelope('<Put/>') }],
    ['a second operation', { body: envelope('<Get/><Put id="x"/>') }],
    ['XML that is no SOAP', { body: GET }],
    ['broken XML', { body: '<Get' }],
    ['JSON', { body: '{}', headers: { 'content-type': 'application/json' } }],
    ['a PUT', { method: 'PUT', body: envelope(GET) }],
    ['no-store', { body: envelope(GET), headers: { 'cache-control': 'no-store' } }],
    ["fetch's own no-store", { body: envelope(GET), cache: 'no-store' }],
  ])('%s passes untouched', async (_, call) => {
    const { outcomes, calls } = await setUp();
    expect([await outcomes(call, call), calls[1].text]).toEqual(['pass pass', call.body]);
  });

  test('an operation may be listed with its namespace, and have multiRefs beside it', async () => {
    const { outcomes } = await setUp(undefined, { operations: ['Q{urn:a}Get'] });
    const call = (uri) => ({ body: envelope(`<Get xmlns="${uri}"><k href="#1"/></Get><multiRef id="1">x</multiRef>`) });
    expect(await outcomes(call('urn:a'), call('urn:a'), call('urn:b'))).toBe('miss hit pass');
  });

  test('invalidate removes one operation', async () => {
    const { outcomes, cached } = await setUp(undefined, { operations: ['Get', 'List'] });
    const list = { body: envelope('<List/>') };
    await outcomes({}, list);
    await cached.invalidate('Get');
    expect(await outcomes({}, list)).toBe('miss hit');
  });
});

describe('replies that are never kept', () => {
  const related = (id, more = '') => envelope('<r/>', `<a:RelatesTo>${id}</a:RelatesTo>${more}`);
  test.each([
    ['a fault with the status 200', { body: fault('Client') }],
    ['a fault with the status 500', { status: 500, body: fault('Server') }],
    ['a fault in no namespace', { body: envelope('<Fault/>') }],
    ['an empty 202', { status: 202, body: '' }],
    ['HTML', { body: '<html><br></html>' }],
    ['one that relates to another request', { body: related('other') }],
    ['a signed one that relates to its request', { body: related('1', '<ds:Signature/>') }],
    ['an encrypted one', { body: envelope('<EncryptedData xmlns="http://www.w3.org/2001/04/xmlenc#"/>') }],
    ...[
      { 'set-cookie': 'id=1' },
      { 'cache-control': 'max-age=60, No-Store' },
      { 'cache-control': 'private, max-age=60' },
      { 'cache-control': 'no-cache' },
      { 'cache-control': 'max-age=0' },
      { 'cache-control': 'max-age=soon' },
      { 'cache-control': 'max-age=60, s-maxage=0' },
      { 'cache-control': 'max-age=60', age: '60' },
      { pragma: 'no-cache' },
      { expires: '3000' },
      { expires: 'Thu, 01 Jan 1970 00:00:00 GMT' },
      { vary: 'accept, *' },
    ].map((headers) => [JSON.stringify(headers), { headers, body: envelope('<r/>') }]),
  ])('%s', async (_, reply) => {
    const { post, cache } = await setUp(() => reply);
    for (const _ of [1, 2]) {
      const response = await post({ header: '<a:MessageID>1</a:MessageID>' });
      expect([response.headers.get('x-cache'), response.status, await response.text()]).toEqual([
        'miss',
        reply.status ?? 200,
        reply.body,
      ]);
    }
    expect(cache.size).toBe(0);
  });

  test('one that came by a redirect, or that was cut off', async () => {
    const { post, cache } = await setUp(({ url }, response) => {
      if (url.endsWith('?cut')) response.writeHead(200).write(envelope('<r/>'), () => response.destroy());
      return url.endsWith('?away') ? { status: 307, headers: { location: '/there' } } : {};
    });
    expect(await post({ path: '?away', body: Buffer.from(envelope(GET)) })).toMatchObject({
      status: 200,
      redirected: true,
    });
    await expect(post({ path: '?cut' }).then((response) => response.text())).rejects.toThrow(/terminated/);
    expect(cache.size).toBe(0);
  });
});

describe('freshness', () => {
  const inSeconds = (seconds) => new Date(Date.now() + 1000 * seconds).toUTCString();
  const stamp =
    '<o:Security><u:Timestamp><u:Created>2020-01-01T00:00:00Z</u:Created><u:Expires>2020-01-01T00:00:10Z</u:Expires></u:Timestamp></o:Security>';
  test.each([
    ['max-age', () => ({ headers: { 'cache-control': 'max-age="10"', expires: '0' } }), 60_000],
    ['s-maxage', () => ({ headers: { 'cache-control': 'max-age=1, s-maxage=10' } }), 60_000],
    ['max-age less Age', () => ({ headers: { 'cache-control': 'max-age=50', age: '40' } }), 60_000],
    ['Expires less Date', () => ({ headers: { date: inSeconds(500), expires: inSeconds(510) } }), 60_000],
    ["the reply's security timestamp", () => ({ body: envelope('<r/>', stamp) }), 60_000],
    ["the cache's ttl, if that is shorter", () => ({ headers: { 'cache-control': 'max-age=60' } }), 10_000],
  ])('lasts for %s', async (_, answer, ttl) => {
    const { outcomes } = await setUp(answer, { cache: { ttl } });
    await outcomes({});
    passTime(7000);
    expect(await outcomes({})).toBe('hit');
    passTime(4100);
    expect(await outcomes({})).toBe('miss');
  });

  test('a request can ask for a newer reply, an older one, or only a cached one', async () => {
    const { outcomes, post, text } = await setUp(undefined, { cache: { ttl: 60_000 } });
    const asking = (directives) => ({ headers: { 'cache-control': directives } });
    expect((await post(asking('only-if-cached'))).status).toBe(504);
    expect([
      await text(),
      await text(asking('no-cache')),
      await text({ headers: { pragma: 'no-cache' } }),
      await text(),
    ]).toEqual(['1', '2', '3', '3']);
    passTime(30_000);
    expect(await outcomes(...['max-age=40', 'min-fresh=20', 'only-if-cached', 'max-age=20'].map(asking))).toBe(
      'hit hit hit miss',
    );
    passTime(70_000);
    expect(await outcomes(...['max-stale=20', 'max-stale=5', 'min-fresh=70'].map(asking))).toBe('hit miss miss');
  });

  test('Vary keeps apart what the key does not', async () => {
    const { text } = await setUp(() => ({ headers: { vary: 'Accept-Encoding, User-Agent' } }));
    const texts = [];
    for (const agent of 'ababc') texts.push(await text({ headers: { 'user-agent': agent } }));
    expect(texts).toEqual(['1', '2', '1', '2', '3']);
  });

  test('a stale reply is served while it is reloaded', async () => {
    const { text } = await setUp(() => ({ headers: { 'cache-control': 'max-age=5, stale-while-revalidate=60' } }));
    await text();
    passTime(6000);
    jest.spyOn(Date, 'now').mockRestore();
    expect(await text()).toBe('1');
    await until(async () => (await text()) === '2');
  });

  test.each([
    ['a 503', {}, { status: 503 }, 'hit'],
    ['a Server fault', {}, { status: 500, body: fault('Server') }, 'hit'],
    ['a Client fault', {}, { status: 500, body: fault('Client') }, 'miss'],
    ['a 401', {}, { status: 401 }, 'miss'],
    ['a 503, under must-revalidate', { 'cache-control': 'must-revalidate' }, { status: 503 }, 'miss'],
  ])('staleIfError and %s', async (_, headers, failure, expected) => {
    const { outcomes } = await setUp(({ number }) => (number === 1 ? { headers } : failure), {
      cache: { ttl: 5000, staleIfError: 60_000 },
    });
    await outcomes({});
    passTime(6000);
    expect(await outcomes({})).toBe(expected);
  });
});

describe('callers at the same time', () => {
  test('share one call, each with its own RelatesTo, though the first of them aborts', async () => {
    const gate = deferred();
    const { post, calls } = await setUp(() => gate.promise);
    const first = new AbortController();
    const call = (id, signal) => post({ header: `<a:MessageID>${id}</a:MessageID>`, signal });
    const aborted = call('a', first.signal);
    await until(() => calls.length === 1);
    const others = [call('b'), call('c')];
    await sleep(20);
    first.abort();
    await expect(aborted).rejects.toMatchObject({ name: 'AbortError' });
    gate.resolve({ body: envelope('', '<a:RelatesTo>a</a:RelatesTo>') });
    const texts = await Promise.all(others.map(async (response) => parse(await (await response).text()).text));
    expect([texts, calls.length]).toEqual([['b', 'c'], 1]);
  });

  test('go their own ways once headers show that a reply is private, and then do not wait at all', async () => {
    let gate = deferred();
    const { post, calls } = await setUp(async ({ number }, response) => {
      if (number <= 3) response.writeHead(200, { 'cache-control': 'private' }).flushHeaders();
      await gate.promise;
      response.end(`${number}`);
    });
    for (const total of [3, 6]) {
      const burst = Promise.all([1, 2, 3].map(async () => Number(await (await post()).text())));
      await until(() => calls.length === total);
      gate.resolve();
      expect((await burst).sort()).toEqual([total - 2, total - 1, total]);
      gate = deferred();
    }
  });

  test("the cache's timeout ends a call, and its request", async () => {
    const closed = deferred();
    const { post } = await setUp((_, response) => void response.on('close', closed.resolve).writeHead(200).write('<'), {
      cache: { timeout: 200 },
    });
    await expect(post()).rejects.toMatchObject({ name: 'TimeoutError' });
    await closed.promise;
  });
});

test.each([
  [{ cache: new Map() }, /BufferCache/],
  [{ operations: undefined }, /operations/],
  [{ operations: ['t:Get'] }, /Q\{urn:shop\}GetPrice/],
  [{ ignore: '/a[' }, /path/i],
  [{ principal: true }, /principal/],
  [{ operation: [] }, /did you mean "operations"/],
])('soapCache refuses %j', (options, reason) => {
  expect(() => soapCache({ cache: new BufferCache({ maxBytes: 1 }), operations: [], ...options })).toThrow(reason);
});
