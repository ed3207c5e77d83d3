// What a cache writes to its store. Every value begins with 89 58 42, as a stored buffer does, and then one letter:
//   F  a stored buffer: an entry that has the cache's own `ttl` and nothing else
//   E  an entry with terms: a checksum and a length (four bytes each, little-endian), that much JSON, a stored buffer
//   L  a lease, which holds an entry's place during a load: random digits
//   T  the present stamp of a tag: random digits

import { fromBinary, type StreamBuffer } from '../../buffer/stream-buffer.js';
import { asBytes, concatBytes } from '../../model/bytes.js';
import { XmlError } from '../../model/error.js';
import { checksum } from '../../store/stored/checksum.js';
import { decodeUtf8, encodeUtf8 } from '../../store/utf8.js';
import { randomDigits } from '../random.js';

export const VALUE_START: readonly number[] = [0x89, 0x58, 0x42];

export const enum Kind {
  Entry = 0x45,
  Lease = 0x4c,
  Stamp = 0x54,
}

const enum Field {
  Checksum = 4,
  Length = 8,
  Json = 12,
}

/** Enough of a value to tell it from any other: it holds the checksums, or the random digits. */
const HEAD_LENGTH = 32;

/** The terms of a stored entry. JSON writes `Infinity` as `null`. */
export interface StoredTerms {
  /** When it was written, by the writer's `Date.now()`. */
  readonly at: number;
  readonly ttl: number;
  readonly grace: number;
  /** Each tag, with the stamp that it had before the entry was loaded. */
  readonly stamps: readonly (readonly [tag: string, stamp: string])[];
}

function isOfKind(bytes: Uint8Array, kind: Kind): boolean {
  return bytes[VALUE_START.length] === kind && VALUE_START.every((byte, i) => bytes[i] === byte);
}

export function newToken(kind: Kind): Uint8Array {
  return Uint8Array.of(...VALUE_START, kind, ...encodeUtf8(randomDigits()));
}

export function stampIn(bytes: Uint8Array | undefined): string | undefined {
  return bytes && isOfKind(bytes, Kind.Stamp) ? decodeUtf8(bytes, VALUE_START.length + 1, bytes.length) : undefined;
}

/** A copy of the start of whatever a store gave. */
export function headOf(value: unknown): Uint8Array | undefined {
  if (value === undefined || value === null) return undefined;
  return new Uint8Array(asBytes(value)?.subarray(0, HEAD_LENGTH) ?? []);
}

export function encodeEntry(buffer: StreamBuffer, terms: StoredTerms | undefined): Uint8Array {
  if (terms === undefined) return buffer.toBinary();
  const json = encodeUtf8(JSON.stringify(terms));
  const bytes = concatBytes([Uint8Array.of(...VALUE_START, Kind.Entry), new Uint8Array(8), json, buffer.toBinary()]);
  const view = new DataView(bytes.buffer);
  view.setUint32(Field.Length, json.length, true);
  view.setInt32(Field.Checksum, checksum(view, Field.Length, Field.Json + json.length), true);
  return bytes;
}

/** Gives `undefined` for a lease, and throws for anything damaged or foreign. */
export function decodeEntry(value: Uint8Array): { buffer: StreamBuffer; terms?: StoredTerms } | undefined {
  const bytes = asBytes(value);
  if (bytes !== undefined && isOfKind(bytes, Kind.Lease)) return undefined;
  if (bytes === undefined || !isOfKind(bytes, Kind.Entry)) return { buffer: fromBinary(value) };
  const view = new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
  const end = bytes.length < Field.Json ? Infinity : Field.Json + view.getUint32(Field.Length, true);
  if (end > bytes.length || checksum(view, Field.Length, end) !== view.getInt32(Field.Checksum, true)) {
    throw new XmlError('corrupt-buffer', 'The terms of a stored entry are damaged');
  }
  const { at, ttl, grace, stamps } = JSON.parse(decodeUtf8(bytes, Field.Json, end));
  const terms = { at, ttl: ttl ?? Infinity, grace: grace ?? Infinity, stamps };
  return { buffer: fromBinary(bytes.subarray(end)), terms };
}
