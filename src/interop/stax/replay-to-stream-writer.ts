import type { ReplayOptions, StreamBuffer } from '../../buffer/stream-buffer.js';
import { OutputScope } from '../../events/output-scope.js';
import { type Receiver, TextFlags } from '../../model/receiver.js';
import { doctypeText } from '../../write/doctype.js';

/** The methods of StAX's `XMLStreamWriter` that a replay calls, with their arguments in Java's order. */
export interface XmlStreamWriter {
  writeStartDocument(version: string): void;
  writeEndDocument(): void;
  writeDTD(doctype: string): void;
  writeStartElement(prefix: string, localName: string, uri: string): void;
  writeEndElement(): void;
  writeNamespace(prefix: string, uri: string): void;
  writeDefaultNamespace(uri: string): void;
  writeAttribute(prefix: string, uri: string, localName: string, value: string): void;
  writeCharacters(text: string): void;
  writeCData(text: string): void;
  writeComment(text: string): void;
  writeProcessingInstruction(target: string, data: string): void;
  writeEntityRef(name: string): void;
  /** A writer without this method gets binary content as base64 characters. */
  writeBinary?(bytes: Uint8Array, contentType: string): void;
  /** With this method, a fragment undeclares the default namespace if the writer has one and the fragment has none. */
  getNamespaceContext?(): { getNamespaceURI(prefix: string): string | null };
}

function receiverFor(writer: XmlStreamWriter): Receiver {
  const output = new OutputScope();
  let depth = 0;
  return {
    startDocument: ({ version = '1.0' }) => writer.writeStartDocument(version),
    doctype: (doctype) => writer.writeDTD(doctypeText(doctype)),
    startElement(name, attributes, scope) {
      const declared = output.enter(name, attributes, scope);
      writer.writeStartElement(name.prefix, name.local, name.uri);
      for (const { prefix, uri } of declared) {
        if (prefix === '') writer.writeDefaultNamespace(uri);
        else writer.writeNamespace(prefix, uri);
      }
      // The writer may be inside an element already, whose default namespace must not leak into the fragment.
      const mayInherit = depth++ === 0 && !declared.some(({ prefix }) => prefix === '');
      if (mayInherit && writer.getNamespaceContext?.().getNamespaceURI('')) writer.writeDefaultNamespace('');
      for (let i = 0; i < attributes.length; i++) {
        const { prefix, uri, local } = attributes.name(i);
        writer.writeAttribute(prefix, uri, local, attributes.value(i));
      }
    },
    endElement() {
      depth--;
      output.leave();
      writer.writeEndElement();
    },
    text: (value, flags) => (flags & TextFlags.CDATA ? writer.writeCData(value) : writer.writeCharacters(value)),
    binary: writer.writeBinary?.bind(writer),
    comment: (value) => writer.writeComment(value),
    processingInstruction: (target, data) => writer.writeProcessingInstruction(target, data),
    skippedEntity: (name) => writer.writeEntityRef(name),
    endDocument: () => writer.writeEndDocument(),
  };
}

/**
 * Writes a buffer through a StAX-style writer, as a document or, with `fragment`, wherever the writer stands. Each
 * top-level element declares the namespaces that it inherited. The writer is neither flushed nor closed.
 */
export function replayToStreamWriter(buffer: StreamBuffer, writer: XmlStreamWriter, options?: ReplayOptions): void {
  if (typeof writer?.writeStartElement !== 'function') throw new TypeError('Expected a StAX-style stream writer');
  buffer.replay(receiverFor(writer), options);
}
