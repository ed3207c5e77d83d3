export { AttemptFeed, attempt } from './attempt.js';
export { EventBuffer } from './event-buffer.js';
export { type CdataElementsOptions, cdataElements } from './filters/cdata.js';
export { type CheckEventsOptions, checkEvents } from './filters/check-events.js';
export { type IndentOptions, indent } from './filters/indent.js';
export { type MapCharactersOptions, mapCharacters } from './filters/map-characters.js';
export type { NameTests } from './filters/name-tests.js';
export {
  type CopyOptions,
  type DropUnusedNamespacesOptions,
  decomposeItems,
  dropRedundantNamespaces,
  dropUnusedNamespaces,
} from './filters/namespaces.js';
export { type NormalizeUnicodeOptions, normalizeUnicode } from './filters/normalize-unicode.js';
export { stripComments } from './filters/strip-comments.js';
export { type StripMode, type StripSpaceOptions, stripSpace } from './filters/strip-space.js';
export { type TraceEventsOptions, traceEvents } from './filters/trace-events.js';
export { type PathTracker, trackPath } from './filters/track-path.js';
export type { AtomicValue, SingleItem } from './items.js';
export { type Filter, pipe } from './pipe.js';
export { ProxyReceiver } from './proxy-receiver.js';
export {
  type NormalizeSequenceOptions,
  normalizeSequence,
  type SequenceNormalizer,
} from './sequences/normalize-sequence.js';
export { Outputter, type OutputterOptions } from './sequences/outputter.js';
export { SequenceCollector, SequenceWriter } from './sequences/sequence-writer.js';
export { tee } from './tee.js';
