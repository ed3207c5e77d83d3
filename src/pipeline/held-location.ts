import type { Locator } from '../model/receiver.js';
import { NO_LOCATOR } from './proxy-receiver.js';

/** Where an event began. */
export interface Place {
  readonly line: number | undefined;
  readonly column: number | undefined;
}

const NOWHERE: Place = { line: undefined, column: undefined };

/** The locator of a filter that holds events back: while one is released, it shows where that event was. */
export class HeldLocation {
  #source = NO_LOCATOR;
  #place: Place | undefined;

  /** Follows another source. Returns the locator to pass on in its stead. */
  follow(source: Locator): Locator {
    this.#source = source;
    const current = () => this.#place ?? source;
    return {
      systemId: source.systemId,
      version: source.version,
      get line() {
        return current().line;
      },
      get column() {
        return current().column;
      },
    };
  }

  /** The place of the event that is arriving. */
  now(): Place {
    const { line } = this.#source;
    return line === undefined ? NOWHERE : { line, column: this.#source.column };
  }

  /** Whether the locator shows this place as it is, as it does for input that has no locations. */
  shows(place: Place): boolean {
    return place === NOWHERE && this.#source.line === undefined;
  }

  /** Calls `release`, with the locator showing `place`. */
  at(place: Place, release: () => void): void {
    this.#place = place;
    try {
      release();
    } finally {
      this.#place = undefined;
    }
  }
}
