import { Builder } from '../buffer/builder.js';
import { topLevelElements } from '../buffer/forest.js';
import { rangeOf, StreamBuffer } from '../buffer/stream-buffer.js';
import { attributesOf, listAttributes } from '../model/attributes.js';
import type { NamespaceScope } from '../model/context/scope.js';
import { clip, XmlError } from '../model/error.js';
import { describeName, type QName, qname } from '../model/name.js';
import { type OptionNames, warnOfUnknownOptions } from '../model/options.js';
import type { Receiver } from '../model/receiver.js';
import type { Cursor } from '../store/format/cursor.js';
import { type Envelope, outlineOf } from './envelope.js';
import { ENVELOPE_NAMESPACES, type SoapVersion } from './version.js';

/** What goes into a new envelope. An opened `Envelope` fits. */
export interface EnvelopeParts {
  /** `'1.1'` by default. */
  version?: SoapVersion;
  /** The header blocks. With none, the envelope has no Header. */
  headers?: StreamBuffer | Iterable<StreamBuffer>;
  /** The content of the Body: a document, an element, a forest, or a list of them. */
  body?: StreamBuffer | Iterable<StreamBuffer>;
  /** A message whose Envelope, Header and Body lend the new ones their start tags, with such attributes as `wsu:Id`. */
  buffer?: StreamBuffer;
}

const OPTIONS: OptionNames<EnvelopeParts> = { version: true, headers: true, body: true, buffer: true };
const OPENED: OptionNames<Omit<Envelope, keyof EnvelopeParts>> = {
  payload: true,
  fault: true,
  mustUnderstand: true,
  role: true,
};

function listOf(given: EnvelopeParts['body'], part: string): StreamBuffer[] {
  if (given === undefined) return [];
  const list: unknown[] = Symbol.iterator in Object(given) ? [...(given as Iterable<unknown>)] : [given];
  if (given !== '' && list.every((item) => item instanceof StreamBuffer)) return list;
  throw new TypeError(`${part} must be a StreamBuffer, as parse() gives, or a list of them`);
}

function refuseReference(what: string): never {
  throw new XmlError('undeclared-entity', `${what} was not read, and a SOAP message has no DTD that could declare it`);
}

/** Passes on what a message may hold. SOAP forbids a DTD and processing instructions. */
function contentFor(builder: Builder): Receiver {
  return {
    // The new message is no part of the source, so it takes neither its system id nor its line numbers.
    setLocator: ({ version }) => builder.setLocator({ version }),
    startElement(name, attributes, scope) {
      for (let i = 0; i < attributes.length; i++) {
        if (attributes.details?.(i)?.skippedEntities === undefined) continue;
        refuseReference(`An entity in the attribute ${describeName(attributes.name(i))}`);
      }
      builder.startElement(name, attributes, scope);
    },
    endElement: () => builder.endElement(),
    text: (value, flags) => builder.text(value, flags),
    binary: (bytes, contentType) => builder.binary(bytes, contentType),
    comment: (value) => builder.comment(value),
    skippedEntity: (name) => refuseReference(`The entity "${clip(name)}"`),
  };
}

/** A cursor at the start tag of a buffer's root. */
function tagOf(element: StreamBuffer | undefined): Cursor | undefined {
  return element && (topLevelElements(rangeOf(element)).next().value as Cursor);
}

/** Starts the Envelope, Header or Body. A signature covers its start tag as written, prefixes included. */
function startPart(content: Receiver, name: QName, model: Cursor | undefined): void {
  if (model?.element.uri === name.uri) {
    content.startElement?.(model.element, model.attributes, model.scope);
    return;
  }
  // One version's own attributes mean nothing in the other.
  const attributes = listAttributes(model?.attributes ?? []).filter((one) => one.name.uri !== model?.element.uri);
  const isTaken = attributes.some((one) => one.name.prefix === name.prefix);
  const free = isTaken ? qname(name.local, name.uri) : name;
  content.startElement?.(free, attributesOf(attributes), undefined as unknown as NamespaceScope);
}

/** Copies buffers into a new SOAP message. Each tree keeps its own namespaces. */
export function wrapEnvelope(input: EnvelopeParts = {}): StreamBuffer {
  warnOfUnknownOptions('wrapEnvelope', input, OPTIONS, OPENED);
  const { version = '1.1', headers, body, buffer } = input;
  if (!Object.hasOwn(ENVELOPE_NAMESPACES, version)) {
    throw new TypeError(`The SOAP version must be '1.1' or '1.2', not ${clip(String(version))}`);
  }
  const uri = ENVELOPE_NAMESPACES[version];
  const blocks = listOf(headers, 'headers').filter((block) => !block.isEmpty);
  const model = buffer instanceof StreamBuffer && buffer.name?.local === 'Envelope' ? outlineOf(buffer) : undefined;
  const builder = new Builder();
  const content = contentFor(builder);
  const addPart = (name: string, tag: Cursor | undefined, trees: StreamBuffer[]): void => {
    startPart(content, qname(name, uri), tag);
    for (const tree of trees) tree.replay(content, { fragment: true });
    builder.endElement();
  };
  const headerTag = tagOf(model?.header);
  builder.startDocument();
  builder.setLocator({ version: model && rangeOf(model.body).store.version });
  startPart(content, qname('soap:Envelope', uri), tagOf(model && buffer));
  if (blocks.length > 0 || headerTag?.attributes.length) addPart('soap:Header', headerTag, blocks);
  addPart('soap:Body', tagOf(model?.body), listOf(body, 'body'));
  builder.endElement();
  builder.endDocument();
  return builder.finish();
}
