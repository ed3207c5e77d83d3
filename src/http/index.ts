export type { CallDetails } from './caching/key.js';
export type { SoapClient } from './clients/soap-client.js';
export type { HeadersLike } from './message/headers.js';
export {
  type Attachment,
  type HttpMessage,
  type Message,
  type ReadMessageOptions,
  readMessage,
} from './message/read.js';
export {
  type OutgoingAttachment,
  type WriteMessageOptions,
  type WrittenMessage,
  writeMessage,
} from './message/write.js';
export { type SoapCache, type SoapCacheOptions, soapCache } from './soap-cache.js';
