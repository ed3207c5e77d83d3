import { rangeOf, type StreamBuffer } from '../../buffer/stream-buffer.js';
import { SaxDriver } from './sax-driver.js';
import { isSaxes, type SaxLike, saxParserOf } from './sax-parsers.js';
import { SaxesDriver } from './saxes-driver.js';

/**
 * Fires the handlers of a sax parser, a sax stream or a saxes parser as `write(xml).close()` would, with the parser's
 * own options. The root of a subtree declares the namespaces that it inherited. The parser can then be used again.
 */
export function replayToSax(buffer: StreamBuffer, parser: SaxLike): void {
  const range = rangeOf(buffer);
  const driver = isSaxes(parser) ? new SaxesDriver(parser) : new SaxDriver(saxParserOf(parser));
  driver.replay(range);
}
