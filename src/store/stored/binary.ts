import { asBytes } from '../../model/bytes.js';
import { XmlError } from '../../model/error.js';
import { mayBePacked } from '../compact/compact.js';
import { MAX_EXPANDED_STRUCTURE, unpack } from '../compact/packing.js';
import { corrupt } from '../corrupt.js';
import { Block, type Range, Store, wholeOf } from '../store.js';
import { decodeUtf8 } from '../utf8.js';
import { viewOf } from '../workspace.js';
import { checksum } from './checksum.js';
import { Header, MAGIC, tablesDictionary, Version, WORD } from './layout.js';
import { decodeTables, type Tables } from './tables.js';
import { Verifier } from './verify.js';

/** Whether the bytes begin as a stored buffer does. */
export function hasMagic(bytes: Uint8Array): boolean {
  return bytes.length >= 4 && viewOf(bytes).getInt32(Header.Magic, true) === MAGIC;
}

// Messages of one kind have the same tables, and reading them would cost more than all the rest of a small message.
const MAX_CACHED_TABLES = 512;
const MAX_CACHED_BYTES = 1 << 20;
const cachedTables = new Map<number, { view: DataView; isCompact: boolean; tables: Tables }>();
let cachedBytes = 0;

function sameBytes(whole: DataView, view: DataView, start: number): boolean {
  const length = whole.byteLength;
  if (view.byteLength - start !== length) return false;
  let at = 0;
  for (; at + 4 <= length; at += 4) if (whole.getInt32(at, true) !== view.getInt32(start + at, true)) return false;
  for (; at < length; at++) if (whole.getUint8(at) !== view.getUint8(start + at)) return false;
  return true;
}

function expandTables(bytes: Uint8Array): Uint8Array {
  const length = bytes.length < WORD ? 0 : viewOf(bytes).getUint32(0, true);
  const stored = bytes.subarray(WORD);
  if (stored.length === length) return stored;
  if (stored.length > length || length > MAX_EXPANDED_STRUCTURE) throw corrupt('its tables have the wrong length');
  return unpack(stored, length, tablesDictionary());
}

function readTables(bytes: Uint8Array, view: DataView, start: number, isCompact: boolean): Tables {
  const sum = view.getInt32(Header.TablesChecksum, true);
  const cached = cachedTables.get(sum);
  if (cached?.isCompact === isCompact && sameBytes(cached.view, view, start)) return cached.tables;
  const copy = bytes.slice(start);
  if (checksum(viewOf(copy), 0, copy.length) !== sum) throw corrupt('its checksum does not match');
  const json = isCompact ? expandTables(copy) : copy;
  const tables = decodeTables(json);
  cachedBytes += json.length;
  if (cachedTables.size >= MAX_CACHED_TABLES || cachedBytes > MAX_CACHED_BYTES) {
    cachedTables.clear();
    cachedBytes = 0;
  } else {
    cachedTables.set(sum, { view: viewOf(copy), isCompact, tables });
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
  if (version > Version.Compact) {
    const reason = `The stored buffer has format version ${version}, newer than this release's ${Version.Compact}`;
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

function checkPacking(block: Block): void {
  if (block.isPacked && !mayBePacked(block, block.stored.length)) throw corrupt('a compressed part claims too much');
}

/** Reads the parts between the header and the tables. */
class Body {
  at: number = Header.Size;
  readonly #bytes: Uint8Array;
  readonly #view: DataView;
  readonly #end: number;
  readonly #copy: boolean;
  readonly #isCompact: boolean;

  constructor(bytes: Uint8Array, view: DataView, end: number, copy: boolean, isCompact: boolean) {
    this.#isCompact = isCompact;
    this.#bytes = bytes;
    this.#view = view;
    this.#end = end;
    this.#copy = copy;
  }

  string(length: number): string {
    return decodeUtf8(this.#bytes, this.#advance(length), this.at);
  }

  block(tables: Tables, verifier: Verifier): Block {
    const block = new Block(tables.names);
    block.contentStart = this.#word();
    block.size = block.contentStart + this.#word();
    block.chars = this.#word();
    this.#fill(block);
    // Before, so that nothing too long is expanded; and after, when its spans are known.
    checkPacking(block);
    verifier.block(block);
    checkPacking(block);
    return block;
  }

  binary(): Uint8Array | Block {
    const size = this.#word();
    if (!this.#isCompact) return this.#take(size);
    const block = new Block([]);
    block.size = size;
    this.#fill(block);
    if (block.isPacked) unpack(block.stored, size);
    return block;
  }

  #word(): number {
    return this.#view.getUint32(this.#advance(WORD), true);
  }

  #fill(block: Block): void {
    block.stored = this.#take(this.#isCompact ? this.#word() : block.size);
    if (block.stored.length > block.size) throw corrupt('a part is stored in more bytes than it has');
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
  const isCompact = view.getUint32(Header.Version, true) === Version.Compact;
  const tables = readTables(bytes, view, end, isCompact);
  const body = new Body(bytes, view, end, copy, isCompact);
  const systemIdField = view.getUint32(Header.SystemId, true);
  const systemId = systemIdField === 0 ? undefined : body.string(systemIdField - 1);

  const blockCount = view.getUint32(Header.BlockCount, true);
  if (blockCount === 0) throw corrupt('it has no blocks');
  const verifier = new Verifier(tables);
  let last = body.block(tables, verifier);
  const store = new Store(last);
  for (let i = 1; i < blockCount; i++) {
    last.next = body.block(tables, verifier);
    last = last.next;
  }
  verifier.finish();
  for (const context of tables.attachments) store.attach(context ?? body.binary());
  if (body.at !== end) throw corrupt('it has bytes that belong to nothing');

  store.document =
    tables.document && systemId !== undefined ? Object.freeze({ ...tables.document, systemId }) : tables.document;
  store.version = tables.version;
  store.xmlns = tables.xmlns;
  store.isCompact = isCompact;
  store.systemId = systemId;
  store.hasXmlNames = tables.hasXmlNames;
  return wholeOf(store, tables.context);
}
