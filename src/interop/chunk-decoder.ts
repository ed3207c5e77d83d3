import { InputDecoder } from '../parse/encoding/input-decoder.js';

/** Turns chunks of bytes into text, in the encoding that they declare. Invalid bytes become U+FFFD. */
export class ChunkDecoder {
  readonly #toUtf8 = new InputDecoder(undefined, false);
  readonly #toText = new TextDecoder('utf-8', { ignoreBOM: true });

  write(bytes: Uint8Array, isFinal: boolean): string {
    return this.#toText.decode(this.#toUtf8.write(bytes, isFinal), { stream: !isFinal });
  }
}
