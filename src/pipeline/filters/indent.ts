import { EventChecker } from '../../events/event-checker.js';
import { warnOfUnknownOptions } from '../../model/options.js';
import type { Locator, Receiver } from '../../model/receiver.js';
import { Indenter, indentUnit } from '../../write/indenter.js';
import { runAll } from '../errors.js';
import { checkReceiver } from '../items.js';
import { ProxyReceiver } from '../proxy-receiver.js';

/** Options of `indent`. */
export interface IndentOptions {
  /** Spaces for each level, or the white space itself. Two spaces by default. */
  indent?: number | string;
}

/** The indenter trusts its events, so they are checked first. It knows nothing of opening and closing. */
class IndentingStage extends EventChecker {
  readonly usesAnnotations: boolean | undefined;
  readonly #indenter: Indenter;
  readonly #destination: Receiver;

  constructor(destination: Receiver, unit: string) {
    const indenter = new Indenter(destination, unit);
    super(indenter);
    this.usesAnnotations = destination.usesAnnotations;
    this.#indenter = indenter;
    this.#destination = destination;
  }

  open(): void {
    this.#destination.open?.();
  }

  setLocator(locator: Locator): void {
    this.allowVersion(locator.version);
    this.#indenter.setLocator(locator);
  }

  /** Throws if an element is still open, since its whole tree is then still held. */
  close(): void {
    runAll([() => this.end(), () => this.#destination.close?.()]);
  }
}

class IndentFilter extends ProxyReceiver {
  constructor(next: Receiver, unit: string) {
    checkReceiver(next);
    super(unit === '' ? next : new IndentingStage(next, unit), unit);
  }
}

/**
 * Lays out the elements that hold only elements, as `toString({ indent })` does. Mixed content stays as it is, and
 * since that shows only at an element's end, each top-level tree is held until it is complete.
 */
export function indent(next: Receiver, options: IndentOptions = {}): ProxyReceiver {
  warnOfUnknownOptions('indent', options, { indent: true });
  return new IndentFilter(next, indentUnit(typeof options === 'object' ? (options.indent ?? 2) : options));
}
