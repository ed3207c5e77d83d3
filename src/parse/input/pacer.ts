/** A timer may have to wait for two pauses, and then still runs within a tenth of a second. */
const BUSY_MILLISECONDS = 20;

/** Lets timers and I/O run during long work whose promises are all ready, and so never reach the event loop. */
export class Pacer {
  #since = performance.now();

  get isDue(): boolean {
    return performance.now() - this.#since > BUSY_MILLISECONDS;
  }

  async pause(): Promise<void> {
    await new Promise<unknown>((resolve) => {
      if (typeof setImmediate === 'function') {
        setImmediate(resolve);
        return;
      }
      // A browser holds `setTimeout` back by 4 ms, and by a second in a hidden tab.
      if (typeof MessageChannel !== 'function') {
        setTimeout(resolve);
        return;
      }
      const { port1, port2 } = new MessageChannel();
      port1.addEventListener('message', () => resolve(port1.close()));
      port1.start();
      port2.postMessage(0);
    });
    this.#since = performance.now();
  }
}
