import { EventChecker } from '../events/event-checker.js';
import type { XmlVersion } from '../model/chars.js';
import { warnOfUnknownOptions } from '../model/options.js';
import type { Locator } from '../model/receiver.js';
import { Indenter, indentUnit } from './indenter.js';
import { Serializer, WRITE_OPTIONS, type WriteOptions } from './serializer.js';

export interface XmlWriterOptions extends WriteOptions {
  /** The version of XML for content that comes with no `startDocument` to say it. */
  version?: XmlVersion;
}

/**
 * The receiver that writes XML. It calls `sink` with pieces of text, and has passed on everything whenever a
 * top-level node has ended. It declares any namespace that the output lacks, and refuses events that cannot be XML.
 */
export class XmlWriter extends EventChecker {
  readonly usesAnnotations: boolean = false;
  readonly #serializer: Serializer;

  constructor(sink: (text: string) => void, options: XmlWriterOptions = {}) {
    if (typeof sink !== 'function') throw new TypeError('XmlWriter needs a function to which it can pass text');
    warnOfUnknownOptions('XmlWriter', options, WRITE_OPTIONS, { version: true });
    const serializer = new Serializer(sink, options, options.version);
    const unit = indentUnit(options.indent);
    super(unit === '' ? serializer : new Indenter(serializer, unit), options.version);
    this.#serializer = serializer;
  }

  /** Learns that a fragment comes from XML 1.1, if nothing has been written yet. */
  setLocator({ version }: Locator): void {
    if (this.#serializer.adoptVersion(version)) this.allowVersion(version);
  }

  /** Throws if an element is still open, since the output would then be cut short. */
  close(): void {
    this.end();
  }
}
