import { bufferOf, type StreamBuffer } from '../buffer/stream-buffer.js';
import { warnOfUnknownOptions } from '../model/options.js';
import { wholeOf } from '../store/store.js';
import type { XmlInput } from './encoding/input-decoder.js';
import { SourceReader, type XmlSource } from './input/source.js';
import { parseMessage } from './kernel/message.js';
import { PARSE_OPTIONS, type ParseOptions, type Settings, settingsOf } from './options.js';
import { Parser } from './parser.js';

/** Entities can make much of one slice, so timers get their chance each time that the store has grown by this much. */
const STEP_BYTES = 1 << 17;

function finish(parser: Parser, { fragment, context }: Settings): StreamBuffer {
  return bufferOf(wholeOf(parser.encoder.finish(), fragment ? context : undefined));
}

/** Parses a string or bytes into a buffer. Input that is not well-formed gets an `XmlError`. */
export function parse(input: XmlInput, options?: ParseOptions): StreamBuffer {
  warnOfUnknownOptions('parse', options, PARSE_OPTIONS);
  options?.signal?.throwIfAborted();
  return parseWith(input, settingsOf(options));
}

export function parseWith(input: XmlInput, settings: Settings): StreamBuffer {
  const message = parseMessage(input, settings);
  if (message !== undefined) return bufferOf(wholeOf(message));
  const parser = new Parser(settings);
  try {
    parser.write(input, true);
    return finish(parser, settings);
  } finally {
    parser.encoder.release();
  }
}

/** Parses a stream into a buffer, without holding its text. On a fault or an abort it closes the source. */
export async function parseStream(source: XmlSource, options?: ParseOptions): Promise<StreamBuffer> {
  warnOfUnknownOptions('parseStream', options, PARSE_OPTIONS);
  const reader = new SourceReader(source, options?.signal);
  let parser: Parser | undefined;
  try {
    const settings = settingsOf(options);
    parser = new Parser(settings);
    parser.pauseAt = STEP_BYTES;
    for (let isFinal = false; !isFinal; ) {
      const slice = await reader.read();
      isFinal = slice === undefined;
      for (parser.write(slice ?? '', isFinal); parser.isPaused; parser.resume()) {
        await reader.giveWay();
        parser.pauseAt = parser.encoder.sealedBytes + STEP_BYTES;
      }
    }
    return finish(parser, settings);
  } finally {
    parser?.encoder.release();
    await reader.close();
  }
}
