import { asBytes } from '../../model/bytes.js';
import { XmlError } from '../../model/error.js';
import { corrupt } from '../content.js';
import { copyRange } from '../format/copy.js';
import { Block, Extent, type Range, Store, wholeOf } from '../store.js';
import { decodeUtf8, encodeUtf8 } from '../utf8.js';
import { viewOf } from '../workspace.js';
import { checksum } from './checksum.js';
import { decodeTables, encodeTables, type Tables } from './tables.js';
import { Verifier } from './verify.js';

/** The bytes 89 58 42 46, `\x89XBF`, read as a little-endian number. No XML text begins so. */
const MAGIC = 0x46425889;
const FORMAT_VERSION = 1;

/** The offset of each field of the header. All are four bytes, little-endian. */
const enum Header {
  Magic = 0,
  Version = 4,
  /** Of everything from the next field up to the tables. */
  Checksum = 8,
  Length = 12,
  TablesLength = 16,
  TablesChecksum = 20,
  BlockCount = 24,
  /** The length of the system id plus one, or 0 if there is none. */
  SystemId = 28,
  Size = 32,
}

/** A block's bytes follow its structure length, its content length and its length in UTF-16 units. */
const BLOCK_HEADER = 12;
const MAX_LENGTH = 2 ** 32 - 1;

/** Whether the bytes begin as a stored buffer does. */
export function hasMagic(bytes: Uint8Array): boolean {
  return bytes.length >= 4 && viewOf(bytes).getInt32(Header.Magic, true) === MAGIC;
}

export function writeBinary(source: Range, allocate: (length: number) => Uint8Array): Uint8Array {
  const range = source.extent === Extent.Whole && !source.store.hasSpareNames ? source : copyRange(source);
  const { store } = range;
  const systemId = store.systemId === undefined ? undefined : encodeUtf8(store.systemId);
  const parts: [numbers: number[], bytes: Uint8Array][] = systemId === undefined ? [] : [[[], systemId]];
  let blocks = 0;
  for (let block: Block | undefined = store.first; block !== undefined; block = block.next) {
    const { bytes, contentStart, chars } = block;
    parts.push([[contentStart, bytes.length - contentStart, chars], bytes]);
    blocks++;
  }
  for (const value of store.attachments)
    if (ArrayBuffer.isView(value)) parts.push([[value.byteLength], value as Uint8Array]);
  const tables = encodeTables(range);
  parts.push([[], tables]);

  const length = parts.reduce<number>((sum, [numbers, bytes]) => sum + 4 * numbers.length + bytes.length, Header.Size);
  if (length > MAX_LENGTH)
    throw new XmlError('limit-exceeded', 'The stored form holds at most 4 GiB; split the buffer');
  const out = allocate(length);
  const view = viewOf(out);
  let at: number = Header.Size;
  for (const [numbers, bytes] of parts) {
    for (const [i, number] of numbers.entries()) view.setUint32(at + 4 * i, number, true);
    out.set(bytes, at + 4 * numbers.length);
    at += 4 * numbers.length + bytes.length;
  }
  view.setInt32(Header.Magic, MAGIC, true);
  view.setUint32(Header.Version, FORMAT_VERSION, true);
  view.setUint32(Header.Length, length, true);
  view.setUint32(Header.TablesLength, tables.length, true);
  view.setInt32(Header.TablesChecksum, checksum(view, length - tables.length, length), true);
  view.setUint32(Header.BlockCount, blocks, true);
  view.setUint32(Header.SystemId, systemId === undefined ? 0 : systemId.length + 1, true);
  view.setInt32(Header.Checksum, checksum(view, Header.Length, length - tables.length), true);
  return out;
}

// Messages of one kind have the same tables, and reading them would cost more than all the rest of a small message.
const MAX_CACHED_TABLES = 512;
const MAX_CACHED_BYTES = 1 << 20;
const cachedTables = new Map<number, { view: DataView; tables: Tables }>();
let cachedBytes = 0;

function sameBytes(whole: DataView, view: DataView, start: number): boolean {
  const length = whole.byteLength;
  if (view.byteLength - start !== length) return false;
  let at = 0;
  for (; at + 4 <= length; at += 4) if (whole.getInt32(at, true) !== view.getInt32(start + at, true)) return false;
  for (; at < length; at++) if (whole.getUint8(at) !== view.getUint8(start + at)) return false;
  return true;
}

function readTables(bytes: Uint8Array, view: DataView, start: number): Tables {
  const sum = view.getInt32(Header.TablesChecksum, true);
  const cached = cachedTables.get(sum);
  if (cached !== undefined && sameBytes(cached.view, view, start)) return cached.tables;
  const copy = bytes.slice(start);
  if (checksum(viewOf(copy), 0, copy.length) !== sum) throw corrupt('its checksum does not match');
  const tables = decodeTables(copy);
  cachedBytes += copy.length;
  if (cachedTables.size >= MAX_CACHED_TABLES || cachedBytes > MAX_CACHED_BYTES) {
    cachedTables.clear();
    cachedBytes = 0;
  } else {
    cachedTables.set(sum, { view: viewOf(copy), tables });
  }
  return tables;
}

/** Returns where the tables begin. */
function checkHeader(view: DataView): number {
  const length = view.byteLength;
  if (length < 4 || view.getInt32(Header.Magic, true) !== MAGIC) {
    const hint = length > 0 && view.getUint8(0) === 0x3c ? '; they look like XML, which parse() reads' : '';
    throw new XmlError('not-a-buffer', `These bytes are not a stored buffer${hint}`);
  }
  if (length < Header.Size) throw corrupt(`it is truncated to ${length} bytes`);
  const version = view.getUint32(Header.Version, true);
  if (version > FORMAT_VERSION) {
    const reason = `The stored buffer has format version ${version}, newer than this release's ${FORMAT_VERSION}`;
    throw new XmlError('unsupported-version', `${reason}; upgrade xml-stream-buffer`);
  }
  if (version === 0) throw corrupt('it has no version');
  const stated = view.getUint32(Header.Length, true);
  if (stated !== length)
    throw corrupt(`it is ${length < stated ? 'truncated' : 'too long'}: ${length} bytes of ${stated}`);
  const end = length - view.getUint32(Header.TablesLength, true);
  if (end < Header.Size || checksum(view, Header.Length, end) !== view.getInt32(Header.Checksum, true)) {
    throw corrupt('its checksum does not match');
  }
  return end;
}

/** Reads the parts between the header and the tables. */
class Body {
  at: number = Header.Size;
  readonly #bytes: Uint8Array;
  readonly #view: DataView;
  readonly #end: number;
  readonly #copy: boolean;

  constructor(bytes: Uint8Array, view: DataView, end: number, copy: boolean) {
    this.#bytes = bytes;
    this.#view = view;
    this.#end = end;
    this.#copy = copy;
  }

  string(length: number): string {
    return decodeUtf8(this.#bytes, this.#advance(length), this.at);
  }

  block(tables: Tables): Block {
    const header = this.#advance(BLOCK_HEADER);
    const block = new Block(tables.names);
    block.contentStart = this.#view.getUint32(header, true);
    block.bytes = this.#take(block.contentStart + this.#view.getUint32(header + 4, true));
    block.chars = this.#view.getUint32(header + 8, true);
    return block;
  }

  binary(): Uint8Array {
    return this.#take(this.#view.getUint32(this.#advance(4), true));
  }

  #take(length: number): Uint8Array {
    const start = this.#advance(length);
    const part = this.#bytes.subarray(start, this.at);
    return this.#copy ? new Uint8Array(part) : part;
  }

  #advance(length: number): number {
    const start = this.at;
    if (length > this.#end - start) throw corrupt('a part runs past its end');
    this.at = start + length;
    return start;
  }
}

export function readBinary(input: unknown, copy: boolean): Range {
  const given = asBytes(input);
  if (given === undefined) throw new TypeError('fromBinary needs the bytes that toBinary() gave');
  // A plain view, because the `slice` of Node's `Buffer` does not copy.
  const bytes = given.constructor === Uint8Array ? given : new Uint8Array(given.buffer, given.byteOffset, given.length);
  const view = viewOf(bytes);
  const end = checkHeader(view);
  const tables = readTables(bytes, view, end);
  const body = new Body(bytes, view, end, copy);
  const systemIdField = view.getUint32(Header.SystemId, true);
  const systemId = systemIdField === 0 ? undefined : body.string(systemIdField - 1);

  const blockCount = view.getUint32(Header.BlockCount, true);
  if (blockCount === 0) throw corrupt('it has no blocks');
  const verifier = new Verifier(tables);
  let last = body.block(tables);
  const store = new Store(last);
  verifier.block(last);
  for (let i = 1; i < blockCount; i++) {
    last.next = body.block(tables);
    last = last.next;
    verifier.block(last);
  }
  verifier.finish();
  for (const context of tables.attachments) store.attach(context ?? body.binary());
  if (body.at !== end) throw corrupt('it has bytes that belong to nothing');

  store.document =
    tables.document && systemId !== undefined ? Object.freeze({ ...tables.document, systemId }) : tables.document;
  store.version = tables.version;
  store.xmlns = tables.xmlns;
  store.systemId = systemId;
  store.hasXmlNames = tables.hasXmlNames;
  return wholeOf(store, tables.context);
}
