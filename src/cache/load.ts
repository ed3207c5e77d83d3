import type { Entry } from './entry.js';
import { MAX_TIMEOUT, type Terms } from './terms.js';

/** A caller's `timeout` has run out. It has the name that `AbortSignal.timeout` gives. */
export class LoadTimeout extends Error {
  constructor(timeout: number) {
    super(`The load timed out after ${timeout} ms`);
    this.name = 'TimeoutError';
  }
}

/** Settles as `work` does, unless the time runs out or the signal aborts first. */
export function within<Result>(work: Promise<Result>, timeout: number, signal?: AbortSignal): Promise<Result> {
  if (timeout > MAX_TIMEOUT && signal === undefined) return work;
  return new Promise((resolve, reject) => {
    const tidy = (): void => {
      clearTimeout(timer);
      signal?.removeEventListener('abort', onAbort);
    };
    const fail = (error: unknown): void => {
      tidy();
      reject(error);
    };
    const onAbort = (): void => fail(signal?.reason);
    const timer = timeout > MAX_TIMEOUT ? undefined : setTimeout(() => fail(new LoadTimeout(timeout)), timeout);
    signal?.addEventListener('abort', onAbort);
    if (signal?.aborted) onAbort();
    work.then(resolve, reject).finally(tidy);
  });
}

/** One load, which any number of callers wait for. It is given up when its time runs out, or when all have left. */
export class Load {
  /** Those of the caller who started it. */
  readonly terms: Terms;
  /** The tags of all its callers. */
  tags: readonly string[];
  readonly #controller = new AbortController();
  #result: Promise<Entry> | undefined;
  #waiting = 0;

  constructor(terms: Terms) {
    this.terms = terms;
    this.tags = terms.tags;
  }

  get signal(): AbortSignal {
    return this.#controller.signal;
  }

  /** Runs the load. `finish` gets what it gave, unless it has been given up by then. */
  start<Loaded>(
    run: (signal: AbortSignal) => Promise<Loaded>,
    finish: (loaded: Loaded) => Promise<Entry>,
    fail: () => void,
  ): void {
    const { timeout, signal } = this.terms;
    // A load may itself fetch or write its key, so it starts once there is a result to wait for.
    let begin: (running: Promise<Loaded>) => void = () => {};
    const running = new Promise<Loaded>((resolve) => {
      begin = resolve;
    });
    this.#result = within(running, timeout, signal && this.signal)
      .then(finish)
      .catch((error) => {
        if (error instanceof LoadTimeout) this.#controller.abort(error);
        fail();
        throw error;
      });
    begin(run(this.signal));
  }

  async wait({ tags, timeout, signal }: Terms, patience: number): Promise<Entry> {
    if (!tags.every((tag) => this.tags.includes(tag))) this.tags = [...new Set([...this.tags, ...tags])];
    const limit = Math.min(patience, timeout < this.terms.timeout ? timeout : Infinity);
    this.#waiting++;
    try {
      return await within(this.#result as Promise<Entry>, limit, signal);
    } finally {
      if (--this.#waiting === 0 && signal?.aborted) this.#controller.abort(signal.reason);
    }
  }

  /** Whether a failure was the doing of the caller who started it, and says nothing of another caller's own load. */
  isStartersFault(error: unknown, other: Terms, isFirstTry: boolean): boolean {
    if (error instanceof LoadTimeout) return other.timeout > this.terms.timeout;
    const name = (error as Error | undefined)?.name;
    // The second name is axios's. A `TimeoutError` may be every caller's fate, so they do not queue up to meet it.
    if (name === 'AbortError' || name === 'CanceledError') return true;
    return this.terms.signal?.aborted === true || (name === 'TimeoutError' && isFirstTry);
  }
}
