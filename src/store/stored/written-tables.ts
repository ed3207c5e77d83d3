import { NamespaceScope } from '../../model/context/scope.js';
import type { QName } from '../../model/name.js';
import { MAX_EXPANDED_STRUCTURE, pack } from '../compact/packing.js';
import type { Range, Store } from '../store.js';
import { viewOf } from '../workspace.js';
import { checksum } from './checksum.js';
import { tablesDictionary, WORD } from './layout.js';
import { encodeTables } from './tables.js';

/** The tables as they stand in a stored form. */
interface WrittenTables {
  readonly bytes: Uint8Array;
  readonly checksum: number;
}

/** With all that they were made from. */
interface KnownTables extends WrittenTables, Pick<Store, 'version' | 'xmlns' | 'isCompact'> {
  readonly names: readonly QName[];
  readonly document: Store['document'];
}

// Messages of one kind have the same tables, and writing them would cost more than all the rest of a small message.
const MAX_KNOWN_BYTES = 1 << 18;
const MAX_ENTRY_BYTES = 1 << 14;
const known = new Map<number, KnownTables>();
let knownBytes = 0;

function withLength(json: Uint8Array): Uint8Array {
  const stored = (json.length <= MAX_EXPANDED_STRUCTURE && pack(json, tablesDictionary())) || json;
  const bytes = new Uint8Array(WORD + stored.length);
  viewOf(bytes).setUint32(0, json.length, true);
  bytes.set(stored, WORD);
  return bytes;
}

function hashOf({ first: { names }, isCompact, document }: Store): number {
  let hash = Number(isCompact) + 2 * (document?.declaration?.length ?? 0);
  for (let i = 0; i < names.length; i++) hash = (Math.imul(hash, 31) + names[i].qname.length) | 0;
  return hash & 0x3fffffff;
}

function fits(tables: KnownTables, { first: { names }, version, xmlns, isCompact, document }: Store): boolean {
  if (tables.names.length !== names.length) return false;
  for (let i = 0; i < names.length; i++) if (tables.names[i] !== names[i]) return false;
  const other = tables.document;
  return (
    tables.version === version &&
    tables.xmlns === xmlns &&
    tables.isCompact === isCompact &&
    (other === undefined) === (document === undefined) &&
    other?.declaration === document?.declaration &&
    other?.encoding === document?.encoding &&
    other?.standalone === document?.standalone
  );
}

/** The tables of a whole store. The caller must not change the bytes. */
export function storedTablesOf(range: Range): WrittenTables {
  const { store } = range;
  const hash = range.context === NamespaceScope.EMPTY && store.attachments.length === 0 ? hashOf(store) : undefined;
  const candidate = hash === undefined ? undefined : known.get(hash);
  if (candidate !== undefined && fits(candidate, store)) return candidate;

  const json = encodeTables(range);
  const { version, xmlns, isCompact, document } = store;
  const bytes = isCompact ? withLength(json) : json;
  const sum = checksum(viewOf(bytes), 0, bytes.length);
  const tables = { bytes, checksum: sum, names: store.first.names, version, xmlns, isCompact, document };
  if (hash !== undefined && json.length <= MAX_ENTRY_BYTES) {
    knownBytes += json.length;
    if (knownBytes > MAX_KNOWN_BYTES) {
      known.clear();
      knownBytes = json.length;
    }
    known.set(hash, tables);
  }
  return tables;
}
