type Listener = ((...args: unknown[]) => void) & { listener?: Listener };

/** As much of Node's `EventEmitter` as users of a parser call. */
export class EventEmitter {
  readonly #listeners = new Map<unknown, Listener[]>();

  on(event: unknown, listener: Listener): this {
    this.#listeners.set(event, [...this.#of(event), listener]);
    return this;
  }

  addListener(event: unknown, listener: Listener): this {
    return this.on(event, listener);
  }

  once(event: unknown, listener: Listener): this {
    const single = (...args: unknown[]): void => {
      this.removeListener(event, single);
      listener.apply(this, args);
    };
    return this.on(event, Object.assign(single, { listener }));
  }

  removeListener(event: unknown, listener: Listener): this {
    const last = this.#of(event).findLastIndex((one) => one === listener || one.listener === listener);
    if (last >= 0) this.#listeners.set(event, this.#of(event).toSpliced(last, 1));
    return this;
  }

  off(event: unknown, listener: Listener): this {
    return this.removeListener(event, listener);
  }

  removeAllListeners(event?: unknown): this {
    if (event === undefined) this.#listeners.clear();
    else this.#listeners.delete(event);
    return this;
  }

  listenerCount(event: unknown): number {
    return this.#of(event).length;
  }

  emit(event: unknown, ...args: unknown[]): boolean {
    const listeners = this.#of(event);
    if (listeners.length === 0 && event === 'error') throw args[0];
    for (const listener of listeners) listener.apply(this, args);
    return listeners.length > 0;
  }

  #of(event: unknown): Listener[] {
    return this.#listeners.get(event) ?? [];
  }
}
