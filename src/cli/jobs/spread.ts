import { XmlError } from '../../model/error.js';
import type { EnclosingElement } from '../../path/finder.js';
import { Tape } from '../../split/places/tape.js';
import { pull } from '../../split/pull.js';
import { RangeScan, type RecordRange } from '../../split/range-scan.js';
import type { Splitter } from '../../split/splitter.js';
import { Failure } from '../failure.js';
import type { Search } from '../flags/dumps.js';
import type { Input } from '../input/input.js';
import { sharedLength } from '../records/record-writer.js';
import { Collector } from './collector.js';
import type { Pool } from './pool.js';
import type { Outcome } from './protocol.js';
import { recycle, Tray } from './tray.js';

/** Small enough that the threads end together, and that the ranges under way take little memory. */
const RANGE_BYTES = 1 << 20;
/** For each job, how many ranges may wait for an earlier one. */
const MAX_WAITING = 8;

/** What is settled at a range's first match. */
interface Share {
  readonly start: number;
  /** Present if this thread does the range itself. */
  readonly collector: Collector | undefined;
  /** How many ancestors that match shares with the one before, which no worker can know. */
  readonly shared: number;
}

/**
 * Scans an input and deals out its ranges. Workers get the bytes, so the input may be a pipe. While they are all busy,
 * this thread does a range as it scans it, which saves parsing it twice.
 */
class Dealer {
  readonly #pool: Pool;
  readonly #tape = new Tape(0);
  /** A range is given only once the next has begun. */
  readonly #shares = new Map<number, Share>();
  #share: Share | undefined = undefined;
  #ancestors: readonly EnclosingElement[] = [];

  constructor(pool: Pool) {
    this.#pool = pool;
  }

  /** The outcomes to come, in order. A range of only broken records has none. */
  deal(input: Input, search: Search, signal: AbortSignal): AsyncIterable<[Promise<Outcome>?]> {
    const scan = new RangeScan({ ...search, settings: input.settings(search) }, RANGE_BYTES);
    scan.onMatch = (splitter, start) => this.#onMatch(splitter, start);
    const take = (): [Promise<Outcome>?] => {
      const range = scan.take();
      const share = this.#shares.get(range.start);
      return this.#shares.delete(range.start) ? [this.#outcomeOf(range, share as Share)] : [];
    };
    return pull(this.#taped(input, scan), { signal, onBrokenRecord: input.onBrokenRecord }, () => [scan, take]);
  }

  #onMatch({ cursor, finder }: Splitter, start: number): void {
    if (this.#share?.start !== start) {
      // A small input is over before a worker could start.
      const isOwn = this.#share === undefined || this.#pool.isFull;
      const collector = isOwn ? new Collector(this.#pool.task) : undefined;
      this.#share = { start, collector, shared: sharedLength(this.#ancestors, finder.ancestors) };
      this.#shares.set(start, this.#share);
    }
    this.#ancestors = finder.ancestors;
    this.#share.collector?.visit(cursor, finder);
  }

  async #outcomeOf(range: RecordRange, { collector, shared }: Share): Promise<Outcome> {
    const outcome = collector?.finish() ?? (await this.#pool.run({ range, bytes: this.#bytesOf(range) }));
    const [first] = outcome.records;
    if (first !== undefined) first.setting = { ...first.setting, shared };
    return outcome;
  }

  #bytesOf({ start, end }: RecordRange): Uint8Array {
    const tray = new Tray();
    for (const part of this.#tape.parts(start, end)) tray.add(part as Uint8Array);
    return tray.bytes;
  }

  async *#taped({ chunks }: Input, scan: RangeScan): AsyncGenerator<Uint8Array> {
    for await (const chunk of chunks) {
      this.#tape.append(chunk);
      yield chunk;
      this.#tape.release(scan.floor);
    }
  }
}

function errorOf(failure: NonNullable<Outcome['failure']>): Error {
  if ('exit' in failure) return new Failure(failure.exit, failure.message);
  return new XmlError(failure.fault.code, failure.fault.reason, failure.fault);
}

/**
 * Gives `take` the outcome of each range of an input, in order. Its bytes are good only during the call. A fault is
 * thrown after all that came before it.
 */
export async function spread(
  pool: Pool,
  input: Input,
  search: Search,
  take: (outcome: Outcome) => void,
): Promise<void> {
  const stop = new AbortController();
  const waiting: Promise<void>[] = [];
  try {
    for await (const [coming] of new Dealer(pool).deal(input, search, stop.signal)) {
      if (coming === undefined) continue;
      coming.catch(() => {});
      const taken = (waiting.at(-1) ?? Promise.resolve()).then(async () => {
        const outcome = await coming;
        take(outcome);
        recycle(outcome.output);
        if (outcome.failure !== undefined) throw errorOf(outcome.failure);
      });
      taken.catch((error) => stop.abort(error));
      if (waiting.push(taken) > MAX_WAITING * (pool.workers + 1)) await waiting.shift();
    }
  } finally {
    await waiting.at(-1);
  }
}
