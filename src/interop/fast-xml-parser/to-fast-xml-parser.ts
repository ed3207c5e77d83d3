import { rangeOf, type StreamBuffer } from '../../buffer/stream-buffer.js';
import { clip } from '../../model/error.js';
import { plainSource } from './attributes.js';
import { type FastXmlParserOptions, fxpSettings, SHAPE_OPTIONS } from './options.js';
import { FxpReader } from './reader.js';

/**
 * What `new XMLParser(options).parse(xml)` returns, with the same defaults. An option that is not supported is refused
 * by name. The root of a subtree declares the namespaces that it inherited.
 */
// biome-ignore lint/suspicious/noExplicitAny: that library returns any, and code written for it must still compile.
export function toFastXmlParser(buffer: StreamBuffer, options?: FastXmlParserOptions): any {
  const range = rangeOf(buffer);
  const refused = Object.keys(options ?? {}).filter((name) => !Object.hasOwn(SHAPE_OPTIONS, name));
  if (refused.length > 0) {
    const names = refused.map((name) => JSON.stringify(clip(name))).join(', ');
    throw new TypeError(`toFastXmlParser does not support the option${refused.length > 1 ? 's' : ''} ${names}`);
  }
  const settings = fxpSettings(options);
  return new FxpReader(range, settings, plainSource(settings)).read();
}
