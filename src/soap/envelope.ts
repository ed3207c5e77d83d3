import { topLevelElements } from '../buffer/forest.js';
import { bufferOf, rangeOf, type StreamBuffer } from '../buffer/stream-buffer.js';
import { trimSpace } from '../model/chars.js';
import { clip, XmlError } from '../model/error.js';
import { describeName, type QName } from '../model/name.js';
import { Cursor, Event } from '../store/format/cursor.js';
import type { Range } from '../store/store.js';
import { isMarkedRoot } from './encoding.js';
import { type Fault, readFault } from './fault.js';
import { ENVELOPE_NAMESPACES, type SoapVersion, versionOf } from './version.js';

/** The parts of a SOAP message. Each is a mark: nothing is copied, and each keeps the namespaces that it inherited. */
export interface Envelope {
  /** The whole message, as it was given. */
  readonly buffer: StreamBuffer;
  readonly version: SoapVersion;
  /** The header blocks, in order. */
  readonly headers: readonly StreamBuffer[];
  /** The content of the Body, as a forest. */
  readonly body: StreamBuffer;
  /** The first tree of `body` that SOAP encoding does not mark `root="0"`, or `undefined`. */
  readonly payload: StreamBuffer | undefined;
  /** Present exactly when a child of the Body is a Fault. */
  readonly fault: Fault | undefined;
  /** Whether the node at which a header block is aimed must either process it or fail. */
  mustUnderstand(header: StreamBuffer): boolean;
  /** A header block's `role`, or its `actor` in SOAP 1.1. With none, the block is for the ultimate receiver. */
  role(header: StreamBuffer): string | undefined;
}

/** What makes a buffer an envelope. */
interface Outline {
  readonly version: SoapVersion;
  readonly header: StreamBuffer | undefined;
  readonly body: StreamBuffer;
}

function notAnEnvelope(buffer: StreamBuffer): XmlError {
  const root = buffer.first('/*')?.name;
  let found = root === undefined ? 'no element' : `the root ${describeName(root)}`;
  if (buffer.isForest) found += ` in a forest of ${buffer.treeCount} trees`;
  else if (root?.local === 'Envelope') found += ', which is in the namespace of neither version';
  const details = { element: root, systemId: buffer.systemId };
  return new XmlError('not-an-envelope', `Expected a SOAP 1.1 or 1.2 Envelope, but found ${found}`, details);
}

function invalidEnvelope(buffer: StreamBuffer, fault: string): XmlError {
  const element = buffer.name as QName;
  const details = { element, systemId: buffer.systemId };
  return new XmlError('invalid-envelope', `The root ${describeName(element)} has ${fault}`, details);
}

/** A second Header or Body is refused, because two readers of the message could each pick a different one. */
function partsOf(envelope: StreamBuffer, uri: string): { Header?: Range; Body?: Range } {
  const parts: { Header?: Range; Body?: Range } = { Header: undefined, Body: undefined };
  const cursor = new Cursor(rangeOf(envelope));
  for (let event = cursor.next(); event !== Event.None; event = cursor.next()) {
    if (event !== Event.StartElement || cursor.depth === 1) continue;
    const { local } = cursor.element;
    if (cursor.element.uri === uri && (local === 'Header' || local === 'Body')) {
      if (parts[local] !== undefined) throw invalidEnvelope(envelope, `more than one ${local}`);
      parts[local] = cursor.markElement();
    }
    cursor.skip();
  }
  return parts;
}

/** Finds the Header and the Body, or throws. */
export function outlineOf(buffer: StreamBuffer): Outline {
  // Throws for what is no buffer, such as the message's text.
  rangeOf(buffer);
  const root = buffer.name;
  const version = root?.local === 'Envelope' ? versionOf(root.uri) : undefined;
  if (version === undefined) throw notAnEnvelope(buffer);
  const { Header, Body } = partsOf(buffer, ENVELOPE_NAMESPACES[version]);
  if (Body === undefined) throw invalidEnvelope(buffer, 'no Body in its namespace');
  return { version, header: Header && bufferOf(Header), body: bufferOf(Body) };
}

function payloadOf(body: StreamBuffer): StreamBuffer | undefined {
  for (const cursor of topLevelElements(rangeOf(body.children()))) {
    if (isMarkedRoot(cursor.attributes) !== false) return bufferOf(cursor.markElement());
  }
  return undefined;
}

/** Both attributes have schema types that ignore white space around the value. */
function soapAttribute(header: StreamBuffer, uri: string, local: string): string | undefined {
  const value = header.attribute(`Q{${uri}}${local}`);
  return value === undefined ? undefined : trimSpace(value);
}

function mustUnderstand(header: StreamBuffer, uri: string): boolean {
  const value = soapAttribute(header, uri, 'mustUnderstand') ?? '0';
  if (value === '1' || value === 'true') return true;
  if (value === '0' || value === 'false') return false;
  const element = header.name as QName;
  const reason = `mustUnderstand is "${clip(value)}" on the header ${describeName(element)}, not 1, 0, true or false`;
  throw new XmlError('invalid-envelope', reason, { element, systemId: header.systemId });
}

/** Takes a SOAP 1.1 or 1.2 message apart. Anything else gets an `XmlError` that names the root that was found. */
export function openEnvelope(buffer: StreamBuffer): Envelope {
  const { version, header, body } = outlineOf(buffer);
  const uri = ENVELOPE_NAMESPACES[version];
  const fault = body.first(`Q{${uri}}Fault`);
  return Object.freeze({
    buffer,
    version,
    headers: Object.freeze(header?.select('*') ?? []),
    body: body.children(),
    payload: payloadOf(body),
    fault: fault && readFault(fault),
    mustUnderstand: (block: StreamBuffer) => mustUnderstand(block, uri),
    role: (block: StreamBuffer) => soapAttribute(block, uri, version === '1.1' ? 'actor' : 'role'),
  });
}
