import { XmlError } from '../../model/error.js';
import { compactRange } from '../compact/compact.js';
import { wholeStoreOf } from '../format/copy.js';
import { type Block, binaryOf, isBinary, type Range } from '../store.js';
import { encodeUtf8 } from '../utf8.js';
import { viewOf } from '../workspace.js';
import { checksum } from './checksum.js';
import { Header, MAGIC, Version, WORD } from './layout.js';
import { storedTablesOf } from './written-tables.js';

const MAX_LENGTH = 2 ** 32 - 1;
/** A form up to this size is put together in scratch memory, since a view of a new array costs more than a copy. */
const SCRATCH_BYTES = 1 << 15;

let scratch: ByteWriter | undefined;

class ByteWriter {
  readonly bytes: Uint8Array;
  readonly view: DataView;
  at = 0;

  constructor(bytes: Uint8Array) {
    this.bytes = bytes;
    this.view = viewOf(bytes);
  }

  word(value: number): void {
    this.view.setUint32(this.at, value, true);
    this.at += WORD;
  }

  /** Writes the bytes, and in a compact form their stored length first. */
  part(bytes: Uint8Array, statesLength: boolean): void {
    if (statesLength) this.word(bytes.length);
    this.bytes.set(bytes, this.at);
    this.at += bytes.length;
  }
}

/** The stored form, in shared memory if asked. */
export function writeBinary(source: Range, isShared: boolean): Uint8Array {
  const { isCompact } = source.store;
  const range = isCompact ? compactRange(source) : wholeStoreOf(source);
  const { store } = range;
  const systemId = store.systemId === undefined ? undefined : encodeUtf8(store.systemId);
  const binaries = store.attachments.filter(isBinary);
  const tables = storedTablesOf(range);

  let length = Header.Size + (systemId?.length ?? 0) + tables.bytes.length;
  let blocks = 0;
  for (let block: Block | undefined = store.first; block !== undefined; block = block.next, blocks++) {
    length += isCompact ? 4 * WORD + block.stored.length : 3 * WORD + block.size;
  }
  for (const value of binaries) {
    length += isCompact ? 2 * WORD + (value as Block).stored.length : WORD + binaryOf(value).length;
  }
  if (length > MAX_LENGTH)
    throw new XmlError('limit-exceeded', 'The stored form holds at most 4 GiB; split the buffer');

  scratch ??= new ByteWriter(new Uint8Array(SCRATCH_BYTES));
  const isSmall = length <= SCRATCH_BYTES && !isShared;
  const out = isSmall
    ? scratch
    : new ByteWriter(new Uint8Array(new (isShared ? SharedArrayBuffer : ArrayBuffer)(length)));
  out.at = Header.Size;
  if (systemId !== undefined) out.part(systemId, false);
  for (let block: Block | undefined = store.first; block !== undefined; block = block.next) {
    out.word(block.contentStart);
    out.word(block.size - block.contentStart);
    out.word(block.chars);
    out.part(isCompact ? block.stored : block.bytes, isCompact);
  }
  for (const value of binaries) {
    const bytes = isCompact ? (value as Block).stored : binaryOf(value);
    out.word(isCompact ? (value as Block).size : bytes.length);
    out.part(bytes, isCompact);
  }
  out.part(tables.bytes, false);

  const { view } = out;
  view.setInt32(Header.Magic, MAGIC, true);
  view.setUint32(Header.Version, isCompact ? Version.Compact : Version.Plain, true);
  view.setUint32(Header.Length, length, true);
  view.setUint32(Header.TablesLength, tables.bytes.length, true);
  view.setInt32(Header.TablesChecksum, tables.checksum, true);
  view.setUint32(Header.BlockCount, blocks, true);
  view.setUint32(Header.SystemId, systemId === undefined ? 0 : systemId.length + 1, true);
  view.setInt32(Header.Checksum, checksum(view, Header.Length, length - tables.bytes.length), true);
  return isSmall ? new Uint8Array(out.bytes.subarray(0, length)) : out.bytes;
}
