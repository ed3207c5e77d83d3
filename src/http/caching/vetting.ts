import type { Terms } from '../../cache/terms.js';
import type { Envelope } from '../../soap/envelope.js';
import { sha256 } from '../../soap/sha256.js';
import { type HeaderMap, isHopByHop, tokensOf } from '../message/headers.js';
import { envelopeIn } from './envelope-in.js';
import { freshnessOf } from './freshness.js';
import type { KeptReply, ReplyPart } from './kept-reply.js';
import { isKeyed, isTraceHeader, type SoapCall } from './key.js';
import { spanOfRelatesTo } from './relates-to.js';
import { repliedIdsOf, securityOf, validityOf } from './soap-headers.js';

/** Headers that are true of one delivery alone. */
const DELIVERY_HEADER = /^(content-(encoding|length)|(proxy-)?authentication-info|proxy-authenticate|x-cache)$/;
/** The statuses that come with a whole and final result. */
const RESULTS = [200, 203];
/** The statuses that RFC 5861 counts as errors. */
const OUTAGES = [500, 502, 503, 504];

/** The body of a reply, and the headers by which to read it. */
export interface Content {
  readonly body: Uint8Array;
  readonly headers: HeaderMap;
  readonly parts?: readonly ReplyPart[] | undefined;
}

/** A reply whose headers have come, whatever client has it. */
export interface Arrival {
  readonly status: number;
  readonly statusText: string;
  readonly headers: HeaderMap;
  readonly isRedirected: boolean;
  /** Gives `undefined` if the body is too large to keep, and rejects if it is cut off. Either way it can be delivered. */
  read(): Promise<Content | undefined>;
  /** Nobody will get it. */
  discard(): void;
}

/** Why a reply is only for the caller who asked for it. */
export class Unshareable extends Error {
  readonly reason: 'headers' | 'content' | 'outage';

  constructor(reason: Unshareable['reason'], status: number) {
    super(`The service's reply, with the status ${status}, cannot be cached`);
    this.reason = reason;
  }
}

export function variantOf(names: readonly string[], request: HeaderMap): string {
  return names.length === 0 ? '' : sha256(JSON.stringify(names.map((name) => [name, request.get(name)])));
}

/** Some services put their Fault in no namespace, or in the other version's, and clients take it for one all the same. */
function isFault({ body }: Envelope): boolean {
  return body.first('/Fault') !== undefined;
}

/** A fault that blames the caller is the service's answer. A stale reply must not hide that a password was revoked. */
function isOutage(envelope: Envelope | undefined): boolean {
  return envelope === undefined || !isFault(envelope) || /^(Server|Receiver)\b/.test(envelope.fault?.code?.local ?? '');
}

/** What to keep of a reply, and for how long. It throws `Unshareable` as early as that can be known. */
export async function vet(
  arrival: Arrival,
  call: SoapCall,
  delay: number,
  terms: Terms,
): Promise<KeptReply & { ttl: number }> {
  const { status, statusText, headers } = arrival;
  const refuse = (reason: Unshareable['reason']): never => {
    throw new Unshareable(reason, status);
  };
  const read = (): Promise<Content | undefined> => arrival.read().catch(() => refuse('outage'));
  if (OUTAGES.includes(status)) {
    const failure = status === 500 ? await read() : undefined;
    refuse(isOutage(failure && envelopeIn(failure.body, failure.headers)) ? 'outage' : 'content');
  }
  if (!RESULTS.includes(status) || arrival.isRedirected) refuse('content');
  const { ttl: allowed, ...freshness } = freshnessOf(headers, delay, terms) ?? refuse('headers');
  const content = (await read()) ?? refuse('content');
  const envelope = envelopeIn(content.body, content.headers) ?? refuse('content');
  if (isFault(envelope)) refuse(isOutage(envelope) ? 'outage' : 'content');
  // Encryption could hide a fault.
  const { isEncrypted, needsProof: isSigned } = securityOf(envelope.buffer);
  const validity = validityOf(envelope);
  if (isEncrypted || validity < 1) refuse('content');

  const ids = call.messageId === undefined ? [] : repliedIdsOf(envelope);
  // Another id in a signed reply would break its signature.
  if (ids.length > 0 && (ids.length > 1 || ids[0] !== call.messageId || isSigned)) refuse('content');
  const relatesTo =
    ids.length === 0 ? undefined : (spanOfRelatesTo(content.body, content.headers) ?? refuse('content'));

  const kept = [...headers].filter(
    ([name]) => !DELIVERY_HEADER.test(name) && !isHopByHop(name, headers.get('connection')),
  );
  const echoed = kept
    .filter(([name, value]) => isTraceHeader(name) && call.headers.get(name) === value)
    .map(([name]) => name);
  // A reply is kept without its compression, which every caller can take. The content type is in the key already.
  const varied = tokensOf(headers.get('vary')).filter(
    (name) => !isKeyed(name) && !/^(accept-encoding|content-type)$/.test(name),
  );
  const isStrict = freshness.isStrict || validity !== Infinity;
  const notes = {
    ...freshness,
    isStrict,
    receivedAt: Date.now(),
    varied,
    variant: variantOf(varied, call.headers),
    echoed,
    relatesTo,
  };
  return {
    status,
    statusText,
    headers: kept,
    body: content.body,
    parts: content.parts,
    notes,
    ttl: Math.min(allowed, validity),
  };
}
