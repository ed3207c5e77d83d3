import { concatBytes } from '../model/bytes.js';
import type { XmlVersion } from '../model/chars.js';
import { type Receiver, TextFlags } from '../model/receiver.js';
import { Cursor, Event } from '../store/format/cursor.js';
import { deliver, replay } from '../store/format/replay.js';
import type { Range } from '../store/store.js';
import { encodeUtf8 } from '../store/utf8.js';
import { narrow } from '../wasm/unicode/unicode.js';
import { indentUnit, Layout } from './indenter.js';
import { printContent } from './printer/printer.js';
import { PIECE_LENGTH, Serializer, type WriteOptions } from './serializer.js';

const ONLY_IN_1_1 = /[\x01-\x08\v\f\x0E-\x1F]/;

/** A document keeps its version. A part of an XML 1.1 document is written as 1.0 when it can be. */
function versionToWrite(range: Range): XmlVersion {
  if (range.store.version === '1.0' || range.document !== undefined) return range.store.version;
  let needed = false;
  let depth = 0;
  const look = (value: string): void => {
    needed ||= ONLY_IN_1_1.test(value);
  };
  const receiver: Receiver = {
    text: look,
    startElement(name, attributes, scope) {
      look(name.uri);
      if (depth++ === 0) for (const { uri } of scope.all()) look(uri);
      for (let i = 0; i < attributes.length; i++) look(attributes.value(i));
      for (const { prefix, uri } of scope.own) needed ||= (prefix !== '' && uri === '') || ONLY_IN_1_1.test(uri);
    },
    endElement() {
      depth--;
    },
  };
  replay(range, receiver, false);
  return needed ? '1.1' : '1.0';
}

/** A function that writes the range's next event, and returns false once there is none. */
function stepsOf(range: Range, sink: (text: string) => void, options: WriteOptions): () => boolean {
  const serializer = new Serializer(sink, options, versionToWrite(range));
  const unit = indentUnit(options.indent);
  const layout = unit === '' ? undefined : new Layout(range, unit);
  const cursor = new Cursor(range);
  if (range.document !== undefined) serializer.startDocument(range.document);
  return () => {
    const event = cursor.next();
    if (event === Event.None) return false;
    if (layout === undefined) deliver(cursor, event, serializer);
    else layout.deliver(cursor, event, serializer);
    return true;
  };
}

/** The serializer writes the top level, with what it inherits, and the printer all that it can below that. */
function writeUnindented(range: Range, serializer: Serializer, selfClose: boolean): void {
  const cursor = new Cursor(range);
  if (range.document !== undefined) serializer.startDocument(range.document);
  for (let event = cursor.next(); event !== Event.None; event = cursor.next()) {
    deliver(cursor, event, serializer);
    if (event !== Event.StartElement) continue;
    const pieces = range.store.version === '1.0' ? printContent(cursor, selfClose) : undefined;
    if (pieces === undefined) replay(cursor.markChildren(), serializer, false);
    else for (const piece of pieces) if (piece !== '') serializer.text(piece, TextFlags.DISABLE_ESCAPING);
    cursor.skipContent();
  }
}

function writeAll(range: Range, sink: (text: string) => void, options: WriteOptions): void {
  if (indentUnit(options.indent) === '') {
    writeUnindented(range, new Serializer(sink, options, versionToWrite(range)), options.selfClose ?? true);
  } else {
    for (const step = stepsOf(range, sink, options); step(); );
  }
}

export function writeString(range: Range, options: WriteOptions): string {
  const pieces: string[] = [];
  const keep = (piece: string): void => {
    // Reading a character makes V8 join the piece's many small parts now, so that the collector need not move them.
    piece.charCodeAt(0);
    pieces.push(piece);
  };
  writeAll(range, keep, options);
  return pieces.join('');
}

/** Encodes piece by piece, so that the result may be longer than the longest string. */
export function writeBytes(range: Range, options: WriteOptions): Uint8Array {
  const pieces: Uint8Array[] = [];
  writeAll(range, (piece) => pieces.push(narrow(piece) ?? encodeUtf8(piece)), options);
  return concatBytes(pieces);
}

/** Writes only as fast as the stream is read. */
export function writeStream(range: Range, options: WriteOptions): ReadableStream<Uint8Array> {
  let chunk = '';
  const gather = (piece: string): void => {
    chunk += piece;
  };
  const step = stepsOf(range, gather, options);
  return new ReadableStream({
    pull(controller): void {
      let more = true;
      while (more && chunk.length < PIECE_LENGTH) more = step();
      if (chunk !== '') controller.enqueue(encodeUtf8(chunk));
      chunk = '';
      if (!more) controller.close();
    },
  });
}
