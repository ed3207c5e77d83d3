/** How many calls in a row may run out of time before a server is given a rest, and for how many milliseconds. */
const MAX_TIMEOUTS = 5;
const REST = 1000;
/**
 * A wait is this many timers, one after another. A busy event loop makes one timer late, and then reads its sockets
 * before the next, so time in which no answer could have been read does not count against the server.
 */
const STEPS = 5;

/** Limits how long calls to one server may take, and notices when it has stopped answering altogether. */
export class Deadline {
  readonly #timeout: number;
  #timeouts = 0;
  #answers = 0;
  #restsUntil = 0;

  constructor(timeout: number) {
    this.#timeout = timeout;
  }

  /**
   * Throws while the server rests, so that callers do not all wait for it and their calls do not pile up in its client.
   * It lets one call through after each rest.
   */
  checkAnswering(): void {
    if (this.#timeouts < MAX_TIMEOUTS) return;
    if (performance.now() < this.#restsUntil) {
      throw new Error(`The cache's store was passed over, because ${this.#timeouts} calls in a row got no answer`);
    }
    this.#restsUntil = performance.now() + REST;
  }

  /** Settles as `call` does, or rejects when the time is up. */
  limit<Result>(call: Promise<Result>): Promise<Result> {
    const answersBefore = this.#answers;
    return new Promise((resolve, reject) => {
      let timer: ReturnType<typeof setTimeout>;
      const wait = (left: number, steps: number): void => {
        if (left > 0) {
          const step = Math.ceil(left / steps);
          timer = setTimeout(() => wait(left - step, steps - 1), step);
          return;
        }
        // A store that has answered other calls meanwhile is alive, at least in part.
        if (this.#answers === answersBefore) this.#timeouts++;
        this.#restsUntil = performance.now() + REST;
        reject(new Error(`The cache's store timed out after ${this.#timeout} ms`));
      };
      wait(this.#timeout, STEPS);
      call.then(
        (result) => {
          clearTimeout(timer);
          this.#timeouts = 0;
          this.#answers++;
          resolve(result);
        },
        (error) => {
          clearTimeout(timer);
          reject(error);
        },
      );
    });
  }
}
