import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { mkdtempSync, rmSync } from 'node:fs';
import { createServer } from 'node:net';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { Redis } from 'ioredis';
import { describeWith, hasCommand } from '../support/needs.js';

export const describeWithRedis = describeWith('redis-server', hasCommand('redis-server'));

export async function freePort() {
  const server = createServer();
  await once(server.listen(0, '127.0.0.1'), 'listening');
  const { port } = server.address();
  await once(server.close(), 'close');
  return port;
}

/** Starts a process and waits until its output matches. `stop` ends it without warning. */
export async function startProcess(command, args, ready) {
  const child = spawn(command, args, { stdio: ['ignore', 'pipe', 'pipe'] });
  const closed = once(child, 'close');
  let output = '';
  const match = await new Promise((resolve, reject) => {
    const read = (chunk) => {
      output += chunk;
      if (ready.test(output)) resolve(ready.exec(output));
    };
    child.stdout.on('data', read);
    child.stderr.on('data', read);
    closed.then(() => reject(new Error(`${command} ended before it was ready:\n${output}`)), reject);
  });
  const stop = async () => {
    child.kill('SIGKILL');
    await closed;
  };
  return { child, match, stop, output: () => output };
}

/** A Redis of the test's own on loopback, which saves nothing. */
export async function startRedis(wantedPort, ...more) {
  const port = wantedPort ?? (await freePort());
  const args = ['--bind', '127.0.0.1', '--port', port, '--save', '', '--dir', tmpdir(), '--dbfilename', `${port}.none`];
  const server = await startProcess('redis-server', [...args, ...more].map(String), /Ready to accept connections/);
  return { ...server, port, url: `redis://127.0.0.1:${port}` };
}

/** Three masters with no replicas, which go on serving when one of them is gone. */
export async function startCluster() {
  const folder = mkdtempSync(join(tmpdir(), 'cluster-'));
  const nodes = [];
  for (let i = 0; i < 3; i++) {
    const bus = await freePort();
    const settings = {
      enabled: 'yes',
      port: bus,
      'config-file': join(folder, `${i}.conf`),
      'require-full-coverage': 'no',
    };
    const args = Object.entries(settings).flatMap(([name, value]) => [`--cluster-${name}`, value]);
    nodes.push({ ...(await startRedis(undefined, ...args)), bus });
  }
  const admins = nodes.map(({ url }) => new Redis(url));
  for (const [i, admin] of admins.entries()) {
    await admin.call('CLUSTER', 'ADDSLOTSRANGE', 5462 * i, Math.min(5462 * (i + 1), 16384) - 1);
    await admin.call('CLUSTER', 'SET-CONFIG-EPOCH', i + 1);
  }
  for (const [i, admin] of admins.entries()) {
    for (const { port, bus } of nodes.slice(0, i)) await admin.call('CLUSTER', 'MEET', '127.0.0.1', port, bus);
  }
  for (const admin of admins) {
    await until(async () => /state:ok.*slots_ok:16384/s.test(await admin.call('CLUSTER', 'INFO')));
    await admin.quit();
  }
  const stop = async () => {
    await Promise.all(nodes.map((node) => node.stop()));
    rmSync(folder, { recursive: true });
  };
  return { nodes, stop };
}

/** Waits for something that another process brings about. */
export async function until(isDone) {
  for (let tries = 0; !(await isDone()); tries++) {
    if (tries === 1500) throw new Error(`Gave up waiting for ${isDone}`);
    await sleep(20);
  }
}
