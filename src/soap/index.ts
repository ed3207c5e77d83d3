export { type Envelope, openEnvelope } from './envelope.js';
export type { Fault } from './fault.js';
export { type PayloadKeyOptions, payloadKey } from './key.js';
export { resolveReferences } from './references.js';
export type { SoapVersion } from './version.js';
export { type EnvelopeParts, wrapEnvelope } from './wrap.js';
