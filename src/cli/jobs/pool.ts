import { createRequire } from 'node:module';
import { availableParallelism } from 'node:os';
import { join } from 'node:path';
import type { Piscina } from 'piscina';
import { XmlError } from '../../model/error.js';
import type { Ancestor } from '../../path/finder.js';
import { Tape } from '../../split/places/tape.js';
import { pull } from '../../split/pull.js';
import { RangeScan } from '../../split/range-scan.js';
import { Failure } from '../failure.js';
import type { Search } from '../flags/dumps.js';
import type { Input } from '../input/input.js';
import { sharedLength } from '../records/record-writer.js';
import type { Job, Outcome, Task } from './protocol.js';

/** Small enough that the threads end together, and that the ranges under way take little memory. */
const RANGE_BYTES = 1 << 20;
const RANGES_PER_THREAD = 3;

function errorOf(failure: NonNullable<Outcome['failure']>): Error {
  if ('exit' in failure) return new Failure(failure.exit, failure.message);
  return new XmlError(failure.fault.code, failure.fault.reason, failure.fault);
}

/** Worker threads, fed by one scan in this thread. The scan hands them bytes, so the input may be a pipe. */
export class Pool {
  readonly #piscina: Piscina;

  constructor(piscina: Piscina) {
    this.#piscina = piscina;
  }

  /** Runs `use` with a pool, or with none if the flags ask for one thread. */
  static async during<Result>(task: Task, use: (pool: Pool | undefined) => Promise<Result>): Promise<Result> {
    const threads = Math.min(task.flags.jobs ?? 1, Math.max(2, availableParallelism()));
    if (threads === 1) return use(undefined);
    // A run with no jobs should not wait for it to load.
    const { Piscina }: typeof import('piscina') = createRequire(__filename)('piscina');
    const filename = join(__dirname, 'cli-worker.js');
    const piscina = new Piscina({ filename, name: 'run', minThreads: threads, maxThreads: threads, workerData: task });
    // A thread that fails also fails its job.
    piscina.on('error', () => {});
    try {
      return await use(new Pool(piscina));
    } finally {
      await piscina.destroy();
    }
  }

  /** Gives `take` the outcome of each range, in order. A fault is thrown after all that came before it. */
  async spread(input: Input, search: Search, take: (outcome: Outcome) => void): Promise<void> {
    const stop = new AbortController();
    const underWay: Promise<void>[] = [];
    try {
      for await (const { job, shared } of this.#jobs(input, search, stop.signal)) {
        const outcome: Promise<Outcome> = this.#piscina.run(job);
        outcome.catch(() => {});
        const deliver = async (): Promise<void> => {
          const { output, records, failure } = await outcome;
          if (records.length > 0) records[0].setting = { ...records[0].setting, shared };
          take({ output, records, failure });
          if (failure !== undefined) throw errorOf(failure);
        };
        const taken = (underWay.at(-1) ?? Promise.resolve()).then(deliver);
        taken.catch((error) => stop.abort(error));
        if (underWay.push(taken) > RANGES_PER_THREAD * this.#piscina.maxThreads) await underWay.shift();
      }
    } finally {
      await underWay.at(-1);
    }
  }

  /** Each job comes with what its worker cannot know: the ancestors that its first record shares with the one before. */
  #jobs(input: Input, search: Search, signal: AbortSignal): AsyncIterable<{ job: Job; shared: number }> {
    const scan = new RangeScan({ ...search, settings: input.settings(search) }, RANGE_BYTES);
    const tape = new Tape(0);
    const sharedAt = new Map<number, number>();
    let last: readonly Ancestor[] = [];
    if (search.ancestors) {
      scan.onMatch = ({ ancestors }, start) => {
        if (!sharedAt.has(start)) sharedAt.set(start, sharedLength(last, ancestors));
        last = ancestors;
      };
    }
    async function* taped(): AsyncGenerator<Uint8Array> {
      for await (const chunk of input.chunks) {
        tape.append(chunk, false);
        yield chunk;
        tape.release(scan.floor);
      }
    }
    const take = (): { job: Job; shared: number } => {
      const range = scan.take();
      const shared = sharedAt.get(range.start) ?? 0;
      sharedAt.delete(range.start);
      return { job: { range, bytes: tape.bytes(range.start, range.end) }, shared };
    };
    return pull(taped(), { signal, onBrokenRecord: input.onBrokenRecord }, () => [scan, take]);
  }
}
