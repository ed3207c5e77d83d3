import { asBytes } from '../model/bytes.js';
import type { Receiver } from '../model/receiver.js';
import type { XmlInput } from '../parse/encoding/input-decoder.js';
import { Pieces } from '../parse/grammar/pieces.js';
import { SLICE_LENGTH } from '../parse/input/source.js';
import type { Settings } from '../parse/options.js';
import { Event } from '../store/format/cursor.js';
import { deliver, locatorOf } from '../store/format/replay.js';
import { Feed } from './feed.js';

/** Takes XML in chunks, and gives a receiver each event as soon as it is whole. It is dead once it has thrown. */
export class EventPump {
  /** Whether very long text may come as several events. */
  pieces: Pieces = Pieces.None;
  readonly #receiver: Receiver;
  readonly #feed: Feed;
  #hasBegun = false;

  constructor(receiver: Receiver, settings: Settings) {
    this.#receiver = receiver;
    this.#feed = new Feed(settings);
  }

  /** Whether entities have made so much of the last slice that `step` has more to do. */
  get isPaused(): boolean {
    return this.#feed.parser.isPaused;
  }

  /** Delivers the events that are whole, and then throws if there was a fault after them. */
  write(input: XmlInput): void {
    const chunk = typeof input === 'string' ? input : asBytes(input);
    if (chunk === undefined) throw new TypeError(`XML must be a string or bytes, not ${typeof input}`);
    for (let at = 0; at < chunk.length; at += SLICE_LENGTH) {
      const end = at + SLICE_LENGTH;
      this.step(typeof chunk === 'string' ? chunk.slice(at, end) : chunk.subarray(at, end));
      while (this.isPaused) this.step();
    }
  }

  /** Says that no more comes, which is a fault if the input is cut off. */
  end(): void {
    this.step('', true);
    while (this.isPaused) this.step();
    if (this.#feed.parser.encoder.store.document !== undefined) this.#receiver.endDocument?.();
    this.close();
  }

  /** A bounded amount of work: one slice, or with none more of the last. */
  step(slice?: string | Uint8Array, isFinal = false): void {
    const feed = this.#feed;
    if (feed.failure === undefined) {
      feed.parser.pieces = this.pieces;
      feed.write(slice, isFinal);
      this.#deliver();
    }
    if (feed.failure !== undefined) throw feed.failure.error;
  }

  close(): void {
    this.#feed.close();
  }

  #deliver(): void {
    const receiver = this.#receiver;
    const { cursor } = this.#feed;
    if (cursor === undefined) return;
    if (!this.#hasBegun) {
      this.#hasBegun = true;
      receiver.setLocator?.(locatorOf(cursor));
      if (cursor.store.document !== undefined) receiver.startDocument?.(cursor.store.document);
    }
    for (let event = cursor.next(); event !== Event.None; event = cursor.next()) deliver(cursor, event, receiver);
  }
}
