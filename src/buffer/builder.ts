import { EventChecker } from '../events/event-checker.js';
import type { XmlVersion } from '../model/chars.js';
import type { Doctype } from '../model/doctype.js';
import { XmlError } from '../model/error.js';
import type { QName } from '../model/name.js';
import { warnOfUnknownOptions } from '../model/options.js';
import type { Locator } from '../model/receiver.js';
import { Recorder } from '../store/recorder.js';
import type { Range } from '../store/store.js';
import type { Reader } from './reader.js';
import { bufferOf, type StreamBuffer } from './stream-buffer.js';

export interface BuilderOptions {
  /** Where the content came from. By default it is what the events say. */
  systemId?: string;
  /** `'1.1'` allows control characters. By default it is what the events say. */
  version?: XmlVersion;
}

/**
 * A receiver that records events into a buffer, and refuses those that cannot be XML. The result is a document if
 * the events began with `startDocument` and had one root; otherwise it is a fragment.
 */
export class Builder extends EventChecker {
  readonly usesAnnotations: boolean = true;
  readonly #recorder: Recorder;
  /** The marks whose elements are open, by depth. */
  readonly #marks = new Map<number, { range: Range; buffer: StreamBuffer }>();
  #hasDoctype = false;
  #result: StreamBuffer | undefined;

  constructor(options: BuilderOptions = {}) {
    warnOfUnknownOptions('Builder', options, { systemId: true, version: true });
    const { systemId, version } = options;
    const recorder = new Recorder();
    super(recorder, version);
    recorder.setLocator({ systemId, version });
    this.#recorder = recorder;
  }

  /** Records the locator's system id, and its line and column at each event that has them. */
  setLocator(locator: Locator): void {
    this.allowVersion(locator.version);
    if (this.#result === undefined) this.#recorder.setLocator(locator);
  }

  override doctype(doctype: Doctype): void {
    super.doctype(doctype);
    this.#hasDoctype = true;
  }

  override endElement(name?: QName | string): void {
    const depth = this.#recorder.depth;
    super.endElement(name);
    const mark = this.#marks.get(depth);
    if (mark === undefined) return;
    this.#marks.delete(depth);
    this.#recorder.finishMark(mark.range);
  }

  /** A mark on the innermost open element. It can be read once that element has ended, while the builder goes on. */
  mark(): StreamBuffer {
    const { depth } = this.#recorder;
    if (depth === 0) throw new XmlError('misplaced-event', 'mark() needs an open element; call it after startElement');
    let mark = this.#marks.get(depth);
    if (mark === undefined) {
      const range = this.#recorder.markOpenElement();
      mark = { range, buffer: bufferOf(range) };
      this.#marks.set(depth, mark);
    }
    return mark.buffer;
  }

  /** Copies the element at whose start tag the reader stands, and leaves the reader at its end tag. */
  copy(reader: Reader): void {
    const locator = this.#recorder.locator;
    reader.mark().replay(this);
    this.#recorder.setLocator(locator);
    reader.skip();
  }

  /** Ends the recording and gives the buffer. Every element must have ended. */
  finish(): StreamBuffer {
    if (this.#result !== undefined) return this.#result;
    this.end();
    if (this.#hasDoctype && !this.#recorder.isDocument) {
      throw new XmlError(
        'not-a-document',
        'Content with a doctype needs exactly one root element and no text beside it',
      );
    }
    this.#result = bufferOf(this.#recorder.finish());
    return this.#result;
  }
}
