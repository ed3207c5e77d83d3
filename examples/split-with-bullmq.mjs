// Spreads one file over processes with BullMQ, on any machines that see the file under the same name.
//
//   node examples/split-with-bullmq.mjs plan REDIS_URL FILE PATH [BYTES]    queues a job for each range of records
//   node examples/split-with-bullmq.mjs work REDIS_URL [LOCK_MS]            does jobs; start as many as you like
//
// Each record becomes a row of JSON in the Redis hash `rows:FILE`. The job of a worker that dies is done again by
// another. A row's key is its record's offset in the file, so one that is written twice is there once.
import { createHash } from 'node:crypto';
import { createReadStream } from 'node:fs';
import { resolve } from 'node:path';
import { Queue, Worker } from 'bullmq';
import { Redis } from 'ioredis';
import { ranges, split } from 'xml-stream-buffer';

const QUEUE = 'xml-ranges';
const ROWS_PER_WRITE = 500;

async function plan(connection, name, path, bytes = 8 << 20) {
  const file = resolve(name);
  const queue = new Queue(QUEUE, { connection, defaultJobOptions: { attempts: 3 } });
  let count = 0;
  try {
    for await (const range of ranges(createReadStream(file), path, { bytes: Number(bytes) })) {
      const data = { file, path, range };
      // The id lets a plan that was interrupted be run again, with no job queued twice.
      await queue.add('range', data, { jobId: createHash('sha256').update(JSON.stringify(data)).digest('hex') });
      count++;
    }
  } finally {
    await queue.close();
    await connection.quit();
  }
  console.log(`queued ${count} ranges`);
}

async function storeRows(connection, { file, path, range }) {
  const source = createReadStream(file, { start: range.start, end: range.end - 1 });
  const rows = new Map();
  for await (const record of split(source, path, { range, origin: true })) {
    rows.set(record.origin.start, JSON.stringify(record.toObject()));
    if (rows.size < ROWS_PER_WRITE) continue;
    await connection.hset(`rows:${file}`, rows);
    rows.clear();
  }
  if (rows.size > 0) await connection.hset(`rows:${file}`, rows);
}

function work(connection, lockMs = 30_000) {
  const timing = { lockDuration: Number(lockMs), stalledInterval: Number(lockMs), maxStalledCount: 3 };
  const worker = new Worker(QUEUE, ({ data }) => storeRows(connection, data), { connection, ...timing });
  worker.on('ready', () => console.log('ready'));
  worker.on('failed', (job, error) => console.error(`the range at ${job?.data.range.start} failed: ${error.message}`));
  worker.on('error', (error) => console.error(error.message));
}

const [role, url, ...args] = process.argv.slice(2);
const connect = () => new Redis(url, { maxRetriesPerRequest: null });
if (role === 'plan' && args.length >= 2) await plan(connect(), ...args);
else if (role === 'work' && url !== undefined) work(connect(), ...args);
else {
  console.log('usage: split-with-bullmq.mjs plan REDIS_URL FILE PATH [BYTES] | work REDIS_URL [LOCK_MS]');
  if (role !== undefined) process.exitCode = 2;
}
