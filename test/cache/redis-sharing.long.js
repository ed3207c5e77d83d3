import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { Cluster, Redis } from 'ioredis';
import { createClient, createCluster } from 'redis';
import { BufferCache, redisStore } from '../../src/cache/index.js';
import { fromBinary, parse } from '../../src/index.js';
import { ROOT } from '../support/needs.js';
import { describeWithRedis, startCluster, startRedis, until } from './redis-server.js';

const entry = (text) => parse(`<a>${text}</a>`);
const textOf = async (promise) => (await promise)?.text;
const unexpected = () => Promise.reject(new Error('This should not have been loaded'));
let closers = [];
let errors = [];

async function ioRedis(client) {
  closers.push(() => client.disconnect());
  await client.on('error', () => {}).connect();
  return client;
}

function nodeRedis(client) {
  closers.push(() => client.destroy());
  return client
    .on('error', () => {})
    .connect()
    .then(() => client);
}

const LAZY = { lazyConnect: true, disconnectTimeout: 1 };
const CLIENTS = [
  [
    'redis',
    (url, options) => nodeRedis(createClient({ url, ...options })),
    (url) => nodeRedis(createCluster({ rootNodes: [{ url }] })),
  ],
  [
    'ioredis',
    (url, options) => ioRedis(new Redis(url, { ...LAZY, ...options })),
    (url) => ioRedis(new Cluster([url], { ...LAZY, redisOptions: LAZY })),
  ],
];

function cacheOn(client, storeOptions, options) {
  // A write that nobody waits for may fail after its test has closed the client.
  const ofThisTest = errors;
  const onError = (error) => ofThisTest.push(error.message);
  return new BufferCache({
    maxBytes: 1e6,
    storeTimeout: 20_000,
    store: redisStore(client, storeOptions),
    onError,
    ...options,
  });
}

/** Waits until a cache's subscription stands: it serves from memory, and not because Redis has failed. */
function untilHearing(cache) {
  return until(async () => {
    const failures = errors.length;
    await cache.fetch('probe', entry);
    const { storeHits, misses } = cache;
    await cache.fetch('probe', entry);
    return cache.storeHits === storeHits && cache.misses === misses && errors.length === failures;
  });
}

afterEach(() => {
  for (const close of closers) close();
  closers = [];
  errors = [];
});

describeWithRedis('one Redis', () => {
  let server;
  let admin;
  beforeAll(async () => {
    server = await startRedis();
    admin = new Redis(server.url, LAZY);
  });
  afterAll(async () => {
    admin.disconnect();
    await server.stop();
  });
  beforeEach(() => admin.flushall());

  describe.each(CLIENTS)('with %s', (_, connectTo) => {
    const connect = (options) => connectTo(server.url, options);
    const userWith = async (...rules) => {
      await admin.call('ACL', 'SETUSER', 'app', 'reset', 'on', '>pw', '~*', ...rules);
      return connect({ username: 'app', password: 'pw' });
    };

    test('entries that 0.1.0 wrote load, and plain ones are written as it wrote them', async () => {
      const stored = readFileSync(join(ROOT, 'fixtures/stored/0.1.0', 'blocks.xbuf'));
      await admin.set('old', stored, 'PX', 60_000);
      const client = await connect();
      const found = await cacheOn(client).fetch('old', unexpected, { tags: ['t'], staleIfError: 1 });
      await cacheOn(client, {}, { ttl: 60_000 }).fetch('new', entry);
      await client.ping();
      expect([found.equals(fromBinary(stored)), fromBinary(await admin.getBuffer('new')).text]).toEqual([true, 'new']);
    });

    test('a stale entry stays for its window, a tag outlasts its entries, and a failed load leaves nothing', async () => {
      const client = await connect();
      await cacheOn(client).fetch('k', entry, { ttl: 1, staleIfError: 3e6, tags: ['t'] });
      await until(async () => (await admin.pttl('xml-stream-buffer:tag:t')) > 3e6 && (await admin.pttl('k')) < 3e6);
      const other = cacheOn(client);
      expect([await other.get('k'), await textOf(other.fetch('k', unexpected, { staleIfError: 3e6 }))]).toEqual([
        undefined,
        'k',
      ]);
      await expect(other.fetch('failed', unexpected)).rejects.toThrow();
      await until(async () => (await admin.exists('failed')) === 0);
    });

    test("clear removes the entries under its prefix, and nobody else's data", async () => {
      const client = await connect({ keyPrefix: 'app:' });
      const [ours, theirs] = ['a*:', 'ab:'].map((prefix) => cacheOn(client, { prefix }));
      await Promise.all(
        Array.from({ length: 1200 }, (_, i) => ours.set(`${i}`, entry(i), { tags: i % 2 ? ['t'] : [] })),
      );
      await theirs.set('k', entry(1));
      await admin.set('app:a*:text', 'text');
      await admin.rpush('app:a*:list', 'item');
      await ours.clear();
      expect([(await admin.keys('*')).sort(), errors]).toEqual([['app:a*:list', 'app:a*:text', 'app:ab:k'], []]);
    });

    test.each([
      ['set', (other) => other.set('k', entry('new')), 'new'],
      ['delete', (other) => other.delete('k'), undefined],
      ['invalidate', (other) => other.invalidate('t'), undefined],
      ['clear', (other) => other.clear(), undefined],
    ])("a slow load does not undo another process's %s, with EVAL or without", async (_, change, expected) => {
      for (const client of [await connect(), await userWith('+@all', '-eval')]) {
        await admin.flushall();
        const other = cacheOn(await connect());
        const load = async () => {
          await until(async () => (await admin.dbsize()) === 2);
          await change(other);
          return entry('old');
        };
        expect(await textOf(cacheOn(client).fetch('k', load, { tags: ['t'] }))).toBe('old');
        for (let i = 0; i < 4; i++) await client.ping();
        expect([await textOf(cacheOn(client).get('k')), errors]).toEqual([expected, []]);
      }
    });

    test('a miss does not wait for the write', async () => {
      const client = await connect();
      await cacheOn(client).fetch('k', () => admin.call('CLIENT', 'PAUSE', 60_000, 'WRITE').then(() => entry(1)));
      await admin.call('CLIENT', 'UNPAUSE');
      expect([await textOf(cacheOn(client).get('k')), errors]).toEqual(['1', []]);
    });

    test('a busy event loop is no outage', async () => {
      const client = await connect();
      await cacheOn(client).set('k', entry(1));
      const cache = cacheOn(client, {}, { storeTimeout: 500 });
      const read = textOf(cache.get('k'));
      Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 600);
      expect([await read, errors]).toEqual(['1', []]);
    });

    test('GET, SET and DEL are all that an ACL must allow', async () => {
      const client = await userWith('+@connection', '+info', '+get', '+set', '+del');
      const writer = cacheOn(client, {}, { ttl: 60_000 });
      await writer.fetch('a', entry, { tags: ['t'] });
      await writer.set('b', entry('b'), { ttl: 1 });
      await until(async () => (await textOf(cacheOn(client).get('a'))) === 'a');
      await writer.invalidate('t');
      expect([await cacheOn(client).get('a'), errors]).toEqual([undefined, []]);
    });

    test("with a subscriber, each kind of change leaves another process's memory", async () => {
      const writer = cacheOn(await connect());
      const reader = cacheOn(await connect(), { subscriber: await connect() });
      await untilHearing(reader);
      const changes = [
        () => writer.set('k', entry('new')),
        () => writer.delete('k'),
        () => writer.invalidate('t'),
        () => writer.clear(),
      ];
      for (const change of changes) {
        await reader.set('k', entry('old'), { tags: ['t'] });
        expect(await textOf(reader.get('k'))).toBe('old');
        await change();
        await until(async () => (await textOf(reader.get('k'))) !== 'old');
      }
      expect(errors).toEqual([]);
    });

    test('while the subscriber is away, and after it is back, nothing that changed meanwhile is served', async () => {
      const writer = cacheOn(await connect());
      const reader = cacheOn(await connect(), { subscriber: await userWith('+@all', '&*') });
      await untilHearing(reader);
      for (const key of 'ab') await reader.set(key, entry('old'));
      await admin.call('ACL', 'SETUSER', 'app', 'off');
      await admin.call('CLIENT', 'KILL', 'USER', 'app');
      await until(() => errors.some((message) => /subscriber/.test(message)));
      for (const key of 'ab') await writer.set(key, entry('new'));
      expect(await textOf(reader.get('a'))).toBe('new');
      await admin.call('ACL', 'SETUSER', 'app', 'on');
      await admin.call('CLIENT', 'KILL', 'USER', 'default');
      await untilHearing(reader);
      expect(await textOf(reader.get('b'))).toBe('new');
    });

    test('without a subscription, what was just loaded is not loaded again while it is being written', async () => {
      const cache = cacheOn(await connect(), { subscriber: await userWith('+@all', '-subscribe') });
      for (const text of ['first', 'second']) {
        expect(await textOf(cache.fetch('k', () => entry(text), { tags: ['t'] }))).toBe('first');
      }
    });

    test('when all of Redis is gone, memory still serves', async () => {
      const own = await startRedis();
      closers.push(own.stop);
      const cache = cacheOn(await connectTo(own.url), { subscriber: await connectTo(own.url) }, { storeTimeout: 200 });
      await untilHearing(cache);
      await own.stop();
      await until(() => errors.length > 0);
      expect(await textOf(cache.fetch('probe', unexpected))).toBe('probe');
    });
  });
});

describeWithRedis('a cluster', () => {
  const KEYS = Array.from({ length: 60 }, (_, i) => (i % 2 ? `é${i}` : `{${i}}k`));
  let cluster;
  beforeAll(async () => {
    cluster = await startCluster();
  });
  afterAll(() => cluster.stop());

  test.each(CLIENTS)(
    'with %s, tags, clear and changes reach every shard, also after a lost subscription',
    async (_, __, connectToCluster) => {
      const connect = () => connectToCluster(cluster.nodes[0].url);
      const writer = cacheOn(await connect());
      const reader = cacheOn(await connect(), { subscriber: await connect() });
      const admins = await Promise.all(cluster.nodes.map(({ url }) => ioRedis(new Redis(url, LAZY))));
      const found = async () => (await Promise.all(KEYS.map((key) => reader.get(key)))).filter(Boolean).length;
      const unheard = async () => {
        for (const admin of admins) await admin.call('CLIENT', 'KILL', 'TYPE', 'pubsub');
        await writer.invalidate('t');
      };
      for (const change of [() => writer.invalidate('t'), unheard, () => writer.clear()]) {
        await untilHearing(reader);
        await Promise.all(KEYS.map((key) => writer.fetch(key, entry, { tags: ['t'] })));
        await until(async () => (await found()) === KEYS.length);
        await change();
        await until(async () => (await found()) === 0);
      }
      expect(await Promise.all(admins.map((admin) => admin.dbsize()))).toEqual([0, 0, 0]);
    },
  );

  test('a dead shard costs only its own keys, with either client', async () => {
    const clients = await Promise.all(CLIENTS.map(([, , connect]) => connect(cluster.nodes[0].url)));
    for (const client of clients) for (const key of KEYS) await cacheOn(client).set(key, entry(key));
    const lost = await (await ioRedis(new Redis(cluster.nodes[2].url, LAZY))).keys('*');
    const live = KEYS.filter((key) => !lost.includes(key));
    expect(lost.length).toBeGreaterThan(10);
    for (const signal of ['SIGSTOP', 'SIGKILL']) {
      cluster.nodes[2].child.kill(signal);
      for (const client of clients) {
        const cache = cacheOn(client, {}, { storeTimeout: 400 });
        await Promise.all(lost.map((key) => cache.get(key)));
        expect(await Promise.all(live.map((key) => textOf(cache.get(key))))).toEqual(live);
      }
    }
  });
});
