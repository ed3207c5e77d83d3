import { encodeUtf8 } from '../../store/utf8.js';

const SLOTS = 16384;
const POLYNOMIAL = 0x1021;

/** A key's slot in a cluster, as Redis's cluster specification has it: the CRC16 of its hash tag, or of all of it. */
export function slotOf(key: string): number {
  const open = key.indexOf('{');
  const close = open < 0 ? -1 : key.indexOf('}', open);
  let crc = 0;
  for (const byte of encodeUtf8(close > open + 1 ? key.slice(open + 1, close) : key)) {
    crc ^= byte << 8;
    for (let bit = 0; bit < 8; bit++) crc = (crc & 0x8000 ? (crc << 1) ^ POLYNOMIAL : crc << 1) & 0xffff;
  }
  return crc % SLOTS;
}
