import type { XmlVersion } from '../model/chars.js';
import { encoderFor, type TextEncoding } from '../model/encoding/encoder.js';
import { warnOfUnknownOptions } from '../model/options.js';
import type { Receiver } from '../model/receiver.js';
import { Cursor, Event } from '../store/format/cursor.js';
import { deliver, replay } from '../store/format/replay.js';
import { Extent, type Range } from '../store/store.js';
import { encodeUtf8 } from '../store/utf8.js';
import { CANONICAL_OPTIONS, type CanonicalOptions, CanonicalWriter } from './canonical.js';
import { ONLY_IN_1_1 } from './escape.js';
import { indentUnit, Layout } from './indenter.js';
import { BytesGatherer, type Gatherer, PIECE_LENGTH, piecesOf, StringGatherer } from './output.js';
import { Status, Style } from './printer/layout.js';
import { type PrintJob, printContent } from './printer/printer.js';
import { isUnicode, Serializer, WRITE_OPTIONS, type WriteOptions } from './serializer.js';

/** How XML is written as bytes. */
export interface EncodeOptions extends WriteOptions {
  /**
   * A label such as `'ISO-8859-1'`, `'Shift_JIS'` or `'UTF-16'`; it turns `declaration` on. A character that the
   * encoding lacks becomes a reference, or an error where none may stand.
   */
  encoding?: string;
}

/** The options with their encoding looked up. UTF-8 needs none. */
function encodingIn(caller: string, options: EncodeOptions): [WriteOptions, TextEncoding | undefined] {
  warnOfUnknownOptions(caller, options, WRITE_OPTIONS, { encoding: true });
  if (options.encoding === undefined) return [options, undefined];
  if (typeof options.encoding !== 'string') throw new TypeError("encoding must be a label, such as 'ISO-8859-1'");
  const encoding = encoderFor(options.encoding);
  return [{ ...options, declaration: options.declaration ?? true }, encoding.name === 'UTF-8' ? undefined : encoding];
}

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
    startElement(_name, attributes, scope) {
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
function stepsOf(range: Range, serializer: Serializer, unit: string): () => boolean {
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

/** The writer takes the top level, with what it inherits, and the printer all below. Returns false if that gave up. */
function print(range: Range, writer: Serializer | CanonicalWriter, job: PrintJob): boolean {
  if (range.store.version !== '1.0') return false;
  const cursor = new Cursor(range);
  if (range.document !== undefined) writer.startDocument(range.document);
  for (let event = cursor.next(); event !== Event.None; event = cursor.next()) {
    deliver(cursor, event, writer);
    if (event !== Event.StartElement) continue;
    const status = printContent(cursor, job);
    if (status === Status.GaveUp) return false;
    // Skipping a small element means scanning it, which is needless when nothing follows.
    if (range.extent === Extent.Element || (status === Status.DoneWithBlock && range.document !== undefined)) {
      writer.endElement(cursor.element);
      break;
    }
    cursor.skipContent();
  }
  return true;
}

function write<Result>(
  range: Range,
  open: () => Gatherer<Result>,
  options: WriteOptions,
  encoding?: TextEncoding,
): Result {
  const unit = indentUnit(options.indent);
  const version = versionToWrite(range);
  let output = open();
  const sink = (text: string): void => output.text(text);
  if (unit === '' && (encoding === undefined || isUnicode(encoding))) {
    const serializer = new Serializer(sink, options, version, encoding);
    const take: PrintJob['take'] = (bytes, start, end, isAscii) => {
      serializer.makeWay();
      output.utf8(bytes, start, end, isAscii);
    };
    const style = Style.Comments | ((options.selfClose ?? true) ? Style.SelfClose : 0);
    if (print(range, serializer, { style, namespaces: undefined, take })) return output.finish();
    output = open();
  }
  for (const step = stepsOf(range, new Serializer(sink, options, version, encoding), unit); step(); );
  return output.finish();
}

export function writeString(range: Range, options: WriteOptions): string {
  warnOfUnknownOptions('toString', options, WRITE_OPTIONS);
  return write(range, () => new StringGatherer('use toXmlStream or toXmlBytes'), options);
}

/** Encodes piece by piece, so that the result may be longer than the longest string. */
export function writeBytes(range: Range, given: EncodeOptions): Uint8Array {
  const [options, encoding] = encodingIn('toXmlBytes', given);
  return write(range, () => new BytesGatherer(encoding), options, encoding);
}

export function writeCanonical(range: Range, options: CanonicalOptions): string {
  warnOfUnknownOptions('toCanonical', options, CANONICAL_OPTIONS);
  const open = (): StringGatherer => new StringGatherer('take its parts one by one, or use toXmlStream for plain XML');
  let output = open();
  const sink = (text: string): void => output.text(text);
  const writer = new CanonicalWriter(sink, options);
  const { namespaces } = writer;
  const style =
    Style.Canonical | (namespaces.isExclusive ? Style.Exclusive : 0) | (options.comments === true ? Style.Comments : 0);
  if (!print(range, writer, { style, namespaces, take: output.utf8.bind(output) })) {
    output = open();
    replay(range, new CanonicalWriter(sink, options), range.document !== undefined);
  }
  return output.finish();
}

/** Writes only as fast as the stream is read, in chunks of a few dozen kilobytes. */
export function writeStream(range: Range, given: EncodeOptions): ReadableStream<Uint8Array> {
  const [options, encoding] = encodingIn('toXmlStream', given);
  /** Text that waits. Only a long value makes more than one. */
  const texts = [''];
  const gather = (text: string): void => {
    if (texts[texts.length - 1].length < PIECE_LENGTH) texts[texts.length - 1] += text;
    else texts.push(text);
  };
  const serializer = new Serializer(gather, options, versionToWrite(range), encoding);
  const step = stepsOf(range, serializer, indentUnit(options.indent));
  function* chunksOf(): Generator<Uint8Array, void> {
    if (encoding !== undefined && encoding.mark.length > 0) yield encoding.mark.slice();
    for (let more = true; more; ) {
      while (more && texts[0].length < PIECE_LENGTH) more = step();
      for (const text of texts.splice(0, texts.length, '')) {
        const pieces = text.length > 4 * PIECE_LENGTH ? piecesOf(text) : [text];
        for (const piece of pieces) if (piece !== '') yield encoding?.encode(piece) ?? encodeUtf8(piece);
      }
    }
  }
  const chunks = chunksOf();
  return new ReadableStream({
    pull(controller): void {
      const { done, value } = chunks.next();
      if (done) controller.close();
      else controller.enqueue(value);
    },
  });
}
