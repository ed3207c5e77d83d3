import { execFile } from 'node:child_process';
import { realpathSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { promisify } from 'node:util';
import { Redis } from 'ioredis';
import { describeWithRedis, startProcess, startRedis, until } from '../cache/redis-server.js';
import { folderWith } from '../cli/run.js';
import { ROOT } from '../support/needs.js';

const EXAMPLE = join(ROOT, 'examples', 'split-with-bullmq.mjs');
const IDS = Array.from({ length: 40_000 }, (_, i) => i);
const XML = `<!DOCTYPE r [<!ENTITY shop "Süd">]><r>${IDS.map((id) => `<!--<o>--><o id="${id}">&shop;</o>\n`).join('')}</r>`;

describeWithRedis('the BullMQ example', () => {
  const started = [];
  afterAll(async () => {
    for (const each of started.reverse()) await each.stop();
  });

  test('has every record once, although a worker is killed within a range', async () => {
    const file = realpathSync(folderWith({ 'in.xml': XML }).path('in.xml'));
    const server = await startRedis();
    const redis = new Redis(server.url);
    started.push(server, { stop: () => redis.quit() });
    const startWorker = async () => {
      started.push(await startProcess(process.execPath, [EXAMPLE, 'work', server.url, '500'], /ready/));
      return started.at(-1);
    };
    const doomed = await startWorker();
    doomed.child.kill('SIGSTOP');
    const plan = await promisify(execFile)(process.execPath, [EXAMPLE, 'plan', server.url, file, '/r/o', '400000']);
    const count = Number(/queued (\d+)/.exec(plan.stdout)[1]);
    expect(count).toBeGreaterThan(2);

    // It runs in short spells, until it is caught with a job in hand and some rows written.
    let active = [];
    await until(async () => {
      doomed.child.kill('SIGCONT');
      await sleep(5);
      doomed.child.kill('SIGSTOP');
      await sleep(10);
      active = await redis.lrange('bull:xml-ranges:active', 0, -1);
      return active.length > 0 && (await redis.hlen(`rows:${file}`)) > 0;
    });
    await doomed.stop();
    expect(await redis.hlen(`rows:${file}`)).toBeLessThan(IDS.length);

    await Promise.all([startWorker(), startWorker()]);
    await until(async () => (await redis.zcard('bull:xml-ranges:completed')) === count);
    expect(Number(await redis.hget(`bull:xml-ranges:${active[0]}`, 'ats'))).toBeGreaterThan(1);
    const rows = Object.entries(await redis.hgetall(`rows:${file}`)).sort(([a], [b]) => a - b);
    expect(rows.map(([, row]) => row)).toEqual(IDS.map((id) => `{"o":{"@id":"${id}","#text":"Süd"}}`));
  });
});
