// The jobs that run the command, as a user does.

import { spawn } from 'node:child_process';
import { createHash } from 'node:crypto';
import { once } from 'node:events';
import { closeSync, createReadStream, mkdtempSync, openSync, rmSync, statSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { ORDERS_END, ORDERS_START, orders } from '../generate.mjs';
import { figure, times } from '../report/format.mjs';
import { ROOT } from '../root.mjs';
import { median } from '../statistics.mjs';
import { bar } from './bar.mjs';

const PART_BYTES = 5e6;
const MAX_BYTES = 200e6;

/** Returns the number of records. */
function writeOrders(path, size) {
  const part = orders(PART_BYTES);
  const copies = Math.ceil(size / PART_BYTES);
  const bytes = Buffer.from(part.join(''));
  writeFileSync(path, ORDERS_START);
  for (let i = 0; i < copies; i++) writeFileSync(path, bytes, { flag: 'a' });
  writeFileSync(path, ORDERS_END, { flag: 'a' });
  return copies * part.length;
}

/** Seconds from the start of the process to its end. */
async function timed(args, outputPath, env) {
  const output = openSync(outputPath, 'w');
  const start = performance.now();
  const child = spawn(process.execPath, [join(ROOT, 'dist', 'cli.js'), ...args], {
    env,
    stdio: ['ignore', output, 'inherit'],
  });
  const [status] = await once(child, 'exit');
  const seconds = (performance.now() - start) / 1000;
  closeSync(output);
  if (status !== 0) throw new Error(`xmlbuf ${args.join(' ')} ended with status ${status}`);
  return seconds;
}

async function linesAndDigest(path) {
  const hash = createHash('sha256');
  let lines = 0;
  for await (const chunk of createReadStream(path)) {
    hash.update(chunk);
    for (let at = chunk.indexOf(10); at >= 0; at = chunk.indexOf(10, at + 1)) lines++;
  }
  return [lines, hash.digest('hex')];
}

async function secondsOfJobs(folder, size, rounds, env) {
  const [input, output] = ['orders.xml', 'orders.jsonl'].map((name) => join(folder, name));
  const records = writeOrders(input, size);
  const samples = [[], []];
  const digests = new Set();
  for (let round = 0; round < rounds; round++) {
    for (const [i, taken] of samples.entries()) {
      taken.push(await timed(['select', '--json', '/orders/order', input, `--jobs=${i + 1}`], output, env));
      const [lines, digest] = await linesAndDigest(output);
      if (lines !== records || digests.add(digest).size > 1) throw new Error(`--jobs ${i + 1} gave another answer`);
    }
  }
  return [statSync(input).size, ...samples.map(median)];
}

export const jobs = {
  name: 'jobs',
  title: 'The command on two cores',
  async report({ env, effort }) {
    const folder = mkdtempSync(join(tmpdir(), 'xmlbuf-bench-'));
    try {
      const [size, one, two] = await secondsOfJobs(folder, Math.min(effort.streamSize, MAX_BYTES), 3, env);
      const row = (count, seconds) => [count, figure(seconds), figure(size / 1e6 / seconds), times(one / seconds)];
      return {
        caption: `\`xmlbuf select --json\` on ${figure(size / 1e6)} MB of generated orders, from the start of the process to its end.`,
        table: [['Jobs', 'seconds', 'MB/s', 'against one'], row('1', one), row('2', two)],
        bars: [bar('`select --json` with two jobs, against one', one / two, 'at least', 1.35)],
      };
    } finally {
      rmSync(folder, { recursive: true });
    }
  },
};
