import { createRequire } from 'node:module';
import { availableParallelism } from 'node:os';
import { join } from 'node:path';
import type { Piscina } from 'piscina';
import type { Job, Outcome, Task } from './protocol.js';

/** A worker has its next ranges in hand, since the main thread is often too busy to pass one on. */
const RANGES_PER_WORKER = 3;

/** The worker threads of `--jobs`. The main thread is one of the jobs. */
export class Pool {
  readonly task: Task;
  readonly workers: number;
  #piscina: Piscina | undefined = undefined;
  #running = 0;

  constructor(task: Task, workers: number) {
    this.task = task;
    this.workers = workers;
  }

  /** Runs `use` with a pool, or with none if the flags ask for one job. */
  static async during<Result>(task: Task, use: (pool: Pool | undefined) => Promise<Result>): Promise<Result> {
    const jobs = Math.min(task.flags.jobs ?? 1, Math.max(2, availableParallelism()));
    if (jobs === 1) return use(undefined);
    const pool = new Pool(task, jobs - 1);
    try {
      return await use(pool);
    } finally {
      await pool.#piscina?.destroy();
    }
  }

  get isFull(): boolean {
    return this.#running >= RANGES_PER_WORKER * this.workers;
  }

  /** The job's bytes are the worker's from here on. */
  async run(job: Job): Promise<Outcome> {
    this.#piscina ??= this.#start();
    this.#running++;
    try {
      return await this.#piscina.run(job);
    } finally {
      this.#running--;
    }
  }

  #start(): Piscina {
    // A run that needs no worker should not wait for it to load.
    const { Piscina }: typeof import('piscina') = createRequire(__filename)('piscina');
    const piscina = new Piscina({
      filename: join(__dirname, 'cli-worker.js'),
      name: 'run',
      workerData: this.task,
      minThreads: this.workers,
      maxThreads: this.workers,
      concurrentTasksPerWorker: RANGES_PER_WORKER,
      recordTiming: false,
    });
    // A thread that fails also fails its jobs.
    return piscina.on('error', () => {});
  }
}
