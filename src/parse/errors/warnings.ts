import type { NameSymbol } from '../grammar/symbols.js';
import { Fault } from './fault.js';

/** The warnings of one token. A long token can have millions, but of few kinds, so each is only a kind and a place. */
export class Warnings {
  readonly #byReason = new Map<string, Fault>();
  readonly #kinds: Fault[] = [];
  readonly #places: number[] = [];
  #isInOrder = true;

  add(code: string, reason: string, at: number, attribute: NameSymbol | undefined): void {
    let kind = this.#byReason.get(reason);
    if (kind === undefined || kind.attribute !== attribute) {
      kind = new Fault(code, reason, at);
      kind.attribute = attribute;
      this.#byReason.set(reason, kind);
    }
    if (at < (this.#places.at(-1) ?? 0)) this.#isInOrder = false;
    this.#kinds.push(kind);
    this.#places.push(at);
  }

  /** Visits them in the order of their places. The fault is good only for that call. */
  forEach(visit: (fault: Fault) => void): void {
    const places = this.#places;
    const order = this.#isInOrder ? places.keys() : [...places.keys()].sort((a, b) => places[a] - places[b]);
    for (const i of order) {
      this.#kinds[i].at = places[i];
      visit(this.#kinds[i]);
    }
  }
}
