import { refuseUnknownOptions } from '../model/options.js';
import type { Receiver } from '../model/receiver.js';
import { Pieces } from '../parse/grammar/pieces.js';
import { SourceReader, type XmlSource } from '../parse/input/source.js';
import { PARSE_OPTIONS, type ParseOptions, settingsOf } from '../parse/options.js';
import { EventPump } from './event-pump.js';

/**
 * Pushes a source's events to a receiver as they arrive, in flat memory, so the source need never end. After a fault,
 * an abort or a throw from the receiver, it closes the source and rejects. It never calls `open` or `close`.
 */
export async function replayStream(source: XmlSource, receiver: Receiver, options?: ParseOptions): Promise<void> {
  const reader = new SourceReader(source, options?.signal);
  let pump: EventPump | undefined;
  try {
    refuseUnknownOptions('replayStream', options, PARSE_OPTIONS);
    if (typeof receiver !== 'object' || receiver === null) {
      throw new TypeError('replayStream needs a receiver: an object with methods such as startElement');
    }
    pump = new EventPump(receiver, settingsOf(options));
    pump.pieces = Pieces.Text;
    for (let slice = await reader.read(); slice !== undefined; slice = await reader.read()) {
      for (pump.step(slice); pump.isPaused; pump.step()) await reader.giveWay();
    }
    pump.end();
  } finally {
    pump?.close();
    await reader.close();
  }
}
