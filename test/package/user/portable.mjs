// The main jobs with nothing of any one runtime in them. It gives what it found, for the test to judge.
import { fromBinary, fromObject, parse, split } from 'xml-stream-buffer';
import { BufferCache } from 'xml-stream-buffer/cache';
import { XMLParser } from 'xml-stream-buffer/fast-xml-parser';
import { readMessage, writeMessage } from 'xml-stream-buffer/http';
import * as x from 'xml-stream-buffer/shape';
import { openEnvelope, payloadKey } from 'xml-stream-buffer/soap';

const textIn = (encoding, ...bytes) => parse(Uint8Array.of(60, 97, 62, ...bytes, 60, 47, 97, 62), { encoding }).text;

export async function findings(bytes) {
  const options = { engine: 'wasm' };
  const cached = await new BufferCache({ maxBytes: 1e7 }).fetch('reply', async () => parse(bytes, options));
  const records = [];
  for await (const order of split(new Blob([bytes]).stream(), '//order', options)) records.push(order.attribute('id'));
  const shaped = [];
  for await (const id of split(bytes, '//order', { ...options, shape: x.string('@id') })) shaped.push(id);
  const changed = cached.with('//order[1]/@id', 'é').toXmlBytes({ encoding: 'windows-1251' });
  const message = await readMessage(writeMessage(cached, { mtom: true }));
  return {
    shaped,
    compact: fromBinary(cached.compact().toBinary()).evaluate('//order/*[1]/parent::*/@id'),
    changed: parse(changed).evaluate('string(//order/@id)'),
    object: fromObject(cached.toObject({ prefixes: false })).values('//order/@id'),
    message: message.buffer.values('//order/@id'),
    sameKey: payloadKey(cached) === payloadKey(cached.first('/*')),
    dropIn: new XMLParser().parse('<a><b>7</b></a>'),
    cached: openEnvelope(cached).payload.values('order/@id'),
    stored: fromBinary(cached.toBinary()).values('//order/@id'),
    written: parse(cached.toString(), options).values('//order/@id'),
    split: records,
    legacy: [
      textIn('ISO-8859-1', 0xe9, 0x80),
      textIn('windows-1251', 0xdf),
      textIn('Shift_JIS', 0x95, 0x5c),
      textIn('EUC-JP', 0xa4, 0xa2),
      textIn('EUC-KR', 0x81, 0x41),
      textIn('Big5', 0x87, 0x45),
      textIn('GB18030', 0x81, 0x40),
    ].join(''),
  };
}
