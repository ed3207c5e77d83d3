import type { Channel, Listener } from '../store.js';
import type { AnyClient, Dialect } from './dialects.js';

/** Between them, the two packages say so in these ways that a connection has gone. */
const DROPS = ['close', 'end', 'reconnecting', 'error'];
/** Milliseconds between attempts to subscribe that no event of the client prompts. */
const RETRY = 1000;

/** A subscription that knows when it may have lost messages. Redis does not keep them for a subscriber that is away. */
export class RedisChannel implements Channel {
  readonly #dialect: Dialect;
  readonly #subscribe: () => Promise<unknown>;
  readonly #listeners = new Set<WeakRef<Listener>>();
  /** The connection on which the subscription is confirmed. */
  #link: AnyClient | undefined;
  #epoch = 0;
  #retryAt = 0;

  constructor(dialect: Dialect, name: string) {
    this.#dialect = dialect;
    this.#subscribe = dialect.subscription(name, (message) => this.#each((listener) => listener.hear(String(message))));
    // An error that nobody hears ends the process.
    dialect.client.on('error', () => {});
    for (const event of ['ready', 'node-ready']) dialect.client.on(event, () => this.#join());
    this.#join();
  }

  get epoch(): number {
    if (this.#link !== undefined) return this.#epoch;
    if (performance.now() >= this.#retryAt && this.#dialect.isReady()) this.#join();
    return Number.NaN;
  }

  listen(listener: Listener): void {
    this.#listeners.add(new WeakRef(listener));
  }

  #each(tell: (listener: Listener) => void): void {
    for (const reference of this.#listeners) {
      const listener = reference.deref();
      if (listener === undefined) this.#listeners.delete(reference);
      else tell(listener);
    }
  }

  async #join(): Promise<void> {
    if (this.#link !== undefined) return;
    this.#retryAt = performance.now() + RETRY;
    try {
      await this.#subscribe();
    } catch (error) {
      if (this.#dialect.isReady()) this.#each((listener) => listener.fail(error));
      return;
    }
    const link = this.#dialect.messageLink();
    if (this.#link !== undefined || link === undefined) return;
    this.#link = link;
    this.#epoch++;
    const onDrop = (): void => {
      for (const event of DROPS) link.off(event, onDrop);
      this.#link = undefined;
      this.#retryAt = 0;
      this.#each((listener) => listener.fail(new Error("The Redis subscriber's connection has ended")));
    };
    for (const event of DROPS) link.on(event, onDrop);
  }
}
