import { XmlError } from '../../model/error.js';
import { type Envelope, openEnvelope } from '../../soap/envelope.js';
import type { HeaderMap } from '../message/headers.js';
import { unpack } from '../message/read.js';

/** Gives `undefined` for what is not XML, or not SOAP. That is for the other side to refuse, not for a cache. */
export function unlessMalformed<Result>(read: () => Result): Result | undefined {
  try {
    return read();
  } catch (error) {
    if (error instanceof XmlError) return undefined;
    throw error;
  }
}

export function envelopeIn(body: Uint8Array, headers: HeaderMap): Envelope | undefined {
  return unlessMalformed(() => {
    const { buffer } = unpack(body, headers);
    return buffer && openEnvelope(buffer);
  });
}
