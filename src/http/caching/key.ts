import { topLevelElements } from '../../buffer/forest.js';
import { rangeOf } from '../../buffer/stream-buffer.js';
import type { QName } from '../../model/name.js';
import { idOf, isMarkedRoot } from '../../soap/encoding.js';
import { type Envelope, openEnvelope } from '../../soap/envelope.js';
import { keyOf, type PayloadKeyOptions } from '../../soap/key.js';
import { ReferenceGraph } from '../../soap/reference-graph.js';
import { sha256 } from '../../soap/sha256.js';
import { contentTypeOf, type HeaderMap, isHopByHop } from '../message/headers.js';
import { type Unpacked, unpack } from '../message/read.js';
import { messageIdsOf, NOISE, securityOf } from './soap-headers.js';

/** Changes whenever the same parts could come to stand for another call, or entries get another form. */
const EDITION = 'soapCache 1';

/** Headers that tell one call from another and nothing else. */
const TRACE_HEADER =
  /^(traceparent|tracestate|b3|x-b3-(traceid|spanid|parentspanid|sampled|flags)|(x-)?(request|correlation|trace|span)-?id|x-amzn-trace-id|x-cloud-trace-context|uber-trace-id|sentry-trace|x-datadog-(trace-id|parent-id|sampling-priority|tags)|newrelic|x-dynatrace|elastic-apm-traceparent|x-ms-(client-)?request-id|x-instana-[tsl]|ot-tracer-(traceid|spanid|sampled)|sw8)$/;

/** Headers that say how a call travels. Every other one is part of the key, since any may be a credential. */
const TRANSPORT_HEADER =
  /^(accept-encoding|cache-control|content-(encoding|length|type)|date|expect|pragma|user-agent)$/;

/** Parameters of a content type that say how the message is packed. */
const PACKING = ['boundary', 'charset', 'start'];

/** Schemes in which the header proves nothing by being the same as before. */
const CHALLENGED = /^\s*(digest|ntlm|negotiate)\b/i;

/** What `principal` is told of a call. */
export interface CallDetails {
  readonly url: string;
  readonly headers: Headers;
  readonly envelope: Envelope;
}

/** @internal A POST, as a client is about to send it. */
export interface Call {
  readonly url: string;
  readonly headers: HeaderMap;
  /** With its `Content-Encoding` undone. */
  readonly body: Uint8Array | string;
  /** Whatever else of the client could bear on the reply, as JSON. */
  readonly settings: unknown;
  /** Whether the client may add credentials that cannot be seen from here. */
  readonly hasHiddenCredentials: boolean;
}

/** @internal A call that is a SOAP message with one payload. */
export interface SoapCall extends Call {
  readonly message: Unpacked;
  readonly envelope: Envelope;
  readonly operation: QName;
  readonly messageId: string | undefined;
  readonly needsPrincipal: boolean;
  readonly credentials: readonly string[];
}

/** @internal */
export function isTraceHeader(name: string): boolean {
  return TRACE_HEADER.test(name);
}

/** @internal Whether a request's header is part of its key. */
export function isKeyed(name: string): boolean {
  return !TRANSPORT_HEADER.test(name) && !isTraceHeader(name) && !isHopByHop(name, undefined);
}

/** A second tree could be a second operation, unless it is there to be referred to. */
function hasOnePayload({ body }: Envelope): boolean {
  if (body.treeCount < 2) return true;
  const { referenced } = new ReferenceGraph(rangeOf(body), true);
  let payloads = 0;
  for (const { attributes } of topLevelElements(rangeOf(body))) {
    if (isMarkedRoot(attributes) ?? !referenced.has(idOf(attributes) as string)) payloads++;
  }
  return payloads === 1;
}

/** @internal Gives `undefined` unless the call is to one of the operations. It throws an `XmlError` if it is no SOAP. */
export function examine(call: Call, isListed: (operation: QName) => boolean): SoapCall | undefined {
  const message = unpack(call.body, call.headers);
  const envelope = message.buffer && openEnvelope(message.buffer);
  const operation = envelope?.payload?.name;
  if (envelope === undefined || operation === undefined || !isListed(operation) || !hasOnePayload(envelope))
    return undefined;
  const [messageId, ...otherIds] = messageIdsOf(envelope);
  if (otherIds.length > 0 || messageId === '') return undefined;
  const { needsProof, credentials } = securityOf(envelope.buffer);
  const needsPrincipal =
    needsProof || call.hasHiddenCredentials || CHALLENGED.test(call.headers.get('authorization') ?? '');
  return { ...call, message, envelope, operation, messageId, needsPrincipal, credentials };
}

function meaningOfType(headers: HeaderMap): unknown {
  const { type, parameters } = contentTypeOf(headers);
  // Readers differ on which of two actions counts, and on where an action that is not quoted ends.
  const actions = headers.get('content-type')?.match(/action\s*=[^;]*/gi);
  return [
    type,
    Object.entries(parameters)
      .filter(([name]) => !PACKING.includes(name))
      .sort(),
    actions,
  ];
}

/** @internal */
export function keyOfCall(call: SoapCall, principal: string | undefined, options: PayloadKeyOptions): string {
  const { headers, message } = call;
  const parts = [
    EDITION,
    call.url,
    [...headers].filter(([name]) => isKeyed(name)).sort(([a], [b]) => (a < b ? -1 : 1)),
    meaningOfType(headers),
    message.root && meaningOfType(message.root.headers),
    message.includedTypes,
    message.attachments.map(({ id, contentType, bytes }) => [id, contentType, sha256(bytes)]),
    call.settings,
    principal,
    call.credentials,
    // Only a request with an id gets a reply that relates to it.
    call.messageId !== undefined,
    keyOf(call.envelope.buffer, options, NOISE),
  ];
  return `soap:${sha256(JSON.stringify(parts))}`;
}
