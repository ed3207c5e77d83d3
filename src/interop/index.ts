export { fromDom } from './dom/from-dom.js';
export { type FromFastXmlParserOptions, fromFastXmlParser } from './fast-xml-parser/from-fast-xml-parser.js';
export type { FastXmlParserOptions } from './fast-xml-parser/options.js';
export { toFastXmlParser } from './fast-xml-parser/to-fast-xml-parser.js';
export { recordSax, type SaxRecording } from './sax/record-sax.js';
export { replayToSax } from './sax/replay-to-sax.js';
export type { SaxLike } from './sax/sax-parsers.js';
export type {
  ContentHandler,
  DtdHandler,
  ErrorHandler,
  LexicalHandler,
  Sax2AttributeList,
  Sax2Attributes,
  Sax2Handler,
  Sax2Locator,
} from './sax2/handlers.js';
export { replayToSax2, type Sax2Options, Sax2Receiver, type Sax2ReplayOptions } from './sax2/sax2-receiver.js';
export { Sax2Recorder } from './sax2/sax2-recorder.js';
export { replayToStreamWriter, type XmlStreamWriter } from './stax/replay-to-stream-writer.js';
export { StreamWriter } from './stax/stream-writer.js';
