import { EXCERPT_BYTES } from '../errors/reporter.js';
import type { Place } from '../grammar/plain-chars.js';
import type { Scanner } from '../grammar/scanner.js';
import { TokenEnd } from '../grammar/token-end.js';

const MIN_CAPACITY = 4096;
const MAX_IDLE_CAPACITY = 1 << 20;

/** What a scanner sees of a stream: the unread bytes, and enough before them for an excerpt. */
export class InputWindow {
  readonly #scanner: Scanner;
  readonly #beforeDrop: (length: number) => void;
  /** While a token is cut short: the search for its end, and the length at which to read it again regardless. */
  #tokenEnd: TokenEnd | undefined = undefined;
  #retryLength = 0;

  constructor(scanner: Scanner, beforeDrop: (length: number) => void) {
    this.#scanner = scanner;
    this.#beforeDrop = beforeDrop;
  }

  /** Adds bytes, and returns whether reading may get further than last time. */
  append(chunk: Uint8Array): boolean {
    const scanner = this.#scanner;
    if (scanner.end + chunk.length > scanner.bytes.length) this.#makeRoom(chunk.length);
    scanner.bytes.set(chunk, scanner.end);
    scanner.end += chunk.length;
    const { bytes, pos, end } = scanner;
    if (end - pos < this.#retryLength && (this.#tokenEnd?.find(bytes, pos, end) ?? -1) < 0) return false;
    this.#retryLength = 0;
    return true;
  }

  /**
   * Notes that the token at the position is cut short. It is read again when it is whole, has doubled, or has passed
   * `telling` bytes. So the work stays linear, and a fault in an endless token is still found.
   */
  wait(telling: number, inside: Place | undefined): void {
    const { bytes, pos, end } = this.#scanner;
    const length = end - pos;
    this.#retryLength = length <= telling ? Math.min(2 * length, telling + EXCERPT_BYTES) : 2 * length;
    this.#tokenEnd = new TokenEnd(inside);
    // What looks whole and is not, such as white space before a declaration, must not be read after every chunk.
    if (length > EXCERPT_BYTES && this.#tokenEnd.find(bytes, pos, end) >= 0) this.#tokenEnd = undefined;
  }

  #makeRoom(length: number): void {
    const scanner = this.#scanner;
    const { bytes, pos, end } = scanner;
    const dropped = Math.max(0, pos - EXCERPT_BYTES);
    const kept = end - dropped;
    this.#beforeDrop(dropped);
    const needed = 2 * kept + length;
    const fits = needed <= bytes.length && bytes.length <= Math.max(MAX_IDLE_CAPACITY, 4 * needed);
    const target = fits ? bytes : new Uint8Array(needed + MIN_CAPACITY);
    target.set(bytes.subarray(dropped, end));
    scanner.load(target, pos - dropped, kept);
  }
}
