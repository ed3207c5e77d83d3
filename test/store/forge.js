// Takes stored bytes apart and puts them together with right checksums, as docs/format.md describes them.
import { checksum } from '../../src/store/stored/checksum.js';

const HEADER = 32;

export function words(...numbers) {
  const bytes = Buffer.alloc(4 * numbers.length);
  for (const [i, number] of numbers.entries()) bytes.writeUInt32LE(number >>> 0, 4 * i);
  return bytes;
}

function sumOf(bytes) {
  return checksum(new DataView(bytes.buffer, bytes.byteOffset, bytes.length), 0, bytes.length);
}

export function takeApart(stored) {
  const bytes = Buffer.from(stored);
  const tablesStart = bytes.length - bytes.readUInt32LE(16);
  return {
    version: bytes.readUInt32LE(4),
    blocks: bytes.readUInt32LE(24),
    systemId: bytes.readUInt32LE(28),
    body: bytes.subarray(HEADER, tablesStart),
    tables: bytes.subarray(tablesStart),
  };
}

export function assemble({ version = 1, blocks = 1, systemId = 0, body, tables }) {
  const length = HEADER + body.length + tables.length;
  const covered = Buffer.concat([words(length, tables.length, sumOf(tables), blocks, systemId), body]);
  return Buffer.concat([Buffer.from('\x89XBF', 'latin1'), words(version, sumOf(covered)), covered, tables]);
}

/** One stored block. */
export function blockOf(structure, content = '', chars = content.length) {
  const text = Buffer.from(content);
  return Buffer.concat([words(structure.length, text.length, chars), Buffer.from(structure), text]);
}

/** Tables with the name 0 `a` and the declaration 1 of `p`, and any changes. */
export function tablesWith(changes) {
  const context = { bindings: [], attributes: {} };
  const tables = { version: '1.0', names: ['a', 0, 'p:', 1], context, attachments: [], uris: ['', 'urn:p'] };
  return Buffer.from(JSON.stringify({ ...tables, ...changes }));
}
