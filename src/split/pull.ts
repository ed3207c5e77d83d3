import { SourceReader, type XmlSource } from '../parse/input/source.js';
import type { Chunk } from './places/tape.js';
import { type BrokenRecord, Step } from './splitter.js';

/** A pass that is driven step by step, as a `Splitter` is. */
export interface Steps {
  readonly broken: BrokenRecord;
  next(): Step;
  write(chunk: Chunk): void;
  end(): void;
  close(): void;
}

/** What the caller of a pass may hear and say meanwhile. */
interface Listeners {
  readonly signal?: AbortSignal;
  readonly onBrokenRecord?: (record: BrokenRecord) => unknown;
}

/** One chunk may hold thousands of records, and the caller's work on them holds timers up too. */
const CALLS_PER_LOOK = 32;

type Result<Value> = IteratorResult<Value, undefined>;

/**
 * Gives a value for each match of a pass, and reads the source only as the pass needs it. Written out by hand, because
 * an async generator's `yield` costs as much as parsing a small record.
 */
class Pull<Value> implements AsyncIterableIterator<Value> {
  readonly #reader: SourceReader;
  readonly #take: () => Value;
  readonly #signal: AbortSignal | undefined;
  readonly #onBrokenRecord: Listeners['onBrokenRecord'];
  #calls = 0;
  /** `undefined` once the iteration is over. */
  #steps: Steps | undefined;
  /** The call that is waiting for input. Later calls queue behind it. */
  #pending: Promise<Result<Value>> | undefined = undefined;

  constructor(reader: SourceReader, steps: Steps, take: () => Value, listeners: Listeners | undefined) {
    this.#reader = reader;
    this.#steps = steps;
    this.#take = take;
    this.#signal = listeners?.signal;
    this.#onBrokenRecord = listeners?.onBrokenRecord;
  }

  [Symbol.asyncIterator](): this {
    return this;
  }

  next(): Promise<Result<Value>> {
    if (this.#pending !== undefined) return this.#queue(this.#pending);
    if (++this.#calls % CALLS_PER_LOOK === 0 && this.#reader.pacer.isDue) return this.#wait(Step.Busy);
    let step: Step;
    try {
      step = this.#step();
      if (step === Step.Match) return Promise.resolve({ value: this.#take(), done: false });
    } catch (error) {
      return this.#fail(error);
    }
    return this.#wait(step);
  }

  async return(): Promise<Result<Value>> {
    this.#steps?.close();
    this.#steps = undefined;
    await this.#reader.close();
    return { value: undefined, done: true };
  }

  #queue(pending: Promise<unknown>): Promise<Result<Value>> {
    const again = (): Promise<Result<Value>> => this.next();
    return pending.then(again, again);
  }

  #step(): Step {
    if (this.#steps === undefined) return Step.End;
    this.#signal?.throwIfAborted();
    return this.#steps.next();
  }

  #wait(step: Step): Promise<Result<Value>> {
    this.#pending = this.#goOn(step)
      .catch((error) => this.#fail(error))
      .finally(() => {
        this.#pending = undefined;
      });
    return this.#pending;
  }

  async #goOn(first: Step): Promise<Result<Value>> {
    const reader = this.#reader;
    for (let step = first; step !== Step.End; step = this.#step()) {
      if (step === Step.Match) return { value: this.#take(), done: false };
      if (step === Step.Broken) {
        await this.#onBrokenRecord?.((this.#steps as Steps).broken);
      } else if (step === Step.Hungry) {
        const slice = await reader.read();
        if (slice === undefined) this.#steps?.end();
        else this.#steps?.write(slice);
      } else if (reader.pacer.isDue) {
        await reader.pacer.pause();
      }
    }
    return this.return();
  }

  async #fail(error: unknown): Promise<never> {
    await this.return();
    throw error;
  }
}

/** The values of a pass over a source. `prepare` checks the options, and gives the pass and what makes a value. */
export function pull<Value>(
  source: XmlSource,
  listeners: Listeners | undefined,
  prepare: () => [Steps, take: () => Value],
): AsyncIterableIterator<Value> {
  const reader = new SourceReader(source, listeners?.signal);
  try {
    return new Pull(reader, ...prepare(), listeners);
  } catch (error) {
    // The caller has no iterator through which to close it.
    void reader.close();
    throw error;
  }
}
