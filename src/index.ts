export { Builder, type BuilderOptions } from './buffer/builder.js';
export { type FromObjectOptions, fromObject } from './buffer/from-object.js';
export type { NamePattern } from './buffer/name-pattern.js';
export type { EventType, Reader } from './buffer/reader.js';
export {
  concat,
  type FromBinaryOptions,
  fromBinary,
  fromShared,
  type ReplayOptions,
  type SharedHandle,
  StreamBuffer,
} from './buffer/stream-buffer.js';
export {
  type Attribute,
  type AttributeDetails,
  type Attributes,
  type AttributesInit,
  type AttributeType,
  attributesOf,
  type TypeAnnotation,
} from './model/attributes.js';
export { ownString, type XmlVersion } from './model/chars.js';
export { type Binding, NamespaceScope } from './model/context/scope.js';
export type { Doctype, DoctypeChild } from './model/doctype.js';
export { XmlError, type XmlErrorDetails } from './model/error.js';
export type { Limits } from './model/limits.js';
export { type QName, qname } from './model/name.js';
export {
  type AttributeItem,
  type DocumentInfo,
  type Item,
  type Locator,
  type NamespaceItem,
  type Receiver,
  TextFlags,
} from './model/receiver.js';
export type { XmlInput } from './parse/encoding/input-decoder.js';
export type { XmlSource } from './parse/input/source.js';
export type { EntityRequest, ParseOptions, Repair } from './parse/options.js';
export { parse, parseStream } from './parse/parse.js';
export type { PathOptions } from './path/compile.js';
export type { RecordRange } from './split/range-scan.js';
export { type RangesOptions, ranges } from './split/ranges.js';
export { replayStream } from './split/replay-stream.js';
export { type Origin, type ShapeOptions, type SplitOptions, split } from './split/split.js';
export type { BrokenRecord } from './split/splitter.js';
export type { CanonicalOptions } from './write/canonical.js';
export type { DomNode } from './write/dom.js';
export type { XmlObject, XmlValue } from './write/object/object.js';
export type { ObjectOptions } from './write/object/options.js';
export type { OrderedElement } from './write/object/ordered.js';
export type { EncodeOptions } from './write/range-writer.js';
export type { WriteOptions } from './write/serializer.js';
export { XmlWriter, type XmlWriterOptions } from './write/xml-writer.js';
