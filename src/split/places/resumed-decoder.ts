import { clip, XmlError } from '../../model/error.js';
import { InputDecoder, type XmlInput } from '../../parse/encoding/input-decoder.js';
import { openTranscoder, type Transcoder } from '../../parse/encoding/transcoders.js';
import { Position } from '../../parse/errors/position.js';
import { encodeUtf8 } from '../../store/utf8.js';

const NO_BYTES = new Uint8Array(0);
/** ISO-2022-JP's shift to Roman, and a space, since an escape right after an escape is invalid. */
const TO_ROMAN = '\x1B(J ';

/** A decoder that may begin in the middle of an input. */
export class ResumedDecoder extends InputDecoder {
  /** The offset of its first chunk in the whole input. */
  start = 0;
  #transcoder: Transcoder | undefined = undefined;
  #isShifted = false;

  /** The offset at which the UTF-8 begins, after any byte order mark. */
  get textStart(): number {
    return /^(UTF|string)/.test(this.encoding) ? this.offsetOf(new Position()) : this.start;
  }

  /** Takes the `encoding` that another decoder worked out, and the state that it had reached. */
  adopt(encoding: string, isRoman = false): void {
    this.encoding = encoding;
    if (encoding === 'string') return;
    this.#transcoder = openTranscoder(encoding.toLowerCase());
    if (this.#transcoder === undefined) {
      throw new XmlError('unsupported-encoding', `The encoding "${clip(encoding, 40)}" is not supported here`);
    }
    this.#isShifted = isRoman;
    if (isRoman) this.#transcoder.write(encodeUtf8(TO_ROMAN), false);
  }

  override write(chunk: XmlInput, isFinal: boolean): Uint8Array {
    if (this.#transcoder === undefined) return super.write(chunk, isFinal);
    if (typeof chunk !== 'string') return this.#transcoder.write(chunk as Uint8Array, isFinal);
    if (chunk !== '') throw new TypeError('A stream must give only strings or only bytes, not both');
    return this.#transcoder.write(NO_BYTES, isFinal);
  }

  override offsetOf(position: Position): number {
    if (this.#isShifted) {
      const afterSpace = Object.assign(new Position(), { offset: position.offset + 1 });
      return this.start + (this.#transcoder as Transcoder).offsetOf(afterSpace) - TO_ROMAN.length;
    }
    return this.start + (this.#transcoder?.offsetOf(position) ?? super.offsetOf(position));
  }
}
