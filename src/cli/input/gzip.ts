// The frame of RFC 1952, around Node's inflate. Node's own gunzip takes whatever follows the last member for a damaged
// one, and drops the data that it had inflated in that call.
import zlib, { createInflateRaw, type InflateRaw } from 'node:zlib';
import { XmlError } from '../../model/error.js';
import { codeOf } from '../failure.js';
import { type Bytes, type Chunks, chunksOf } from './bytes.js';

const HEADER_BYTES = 10;
const TRAILER_BYTES = 8;
const DEFLATE = 8;

const enum Has {
  HeaderCrc = 2,
  Extra = 4,
  Name = 8,
  Comment = 16,
  Reserved = 0xe0,
}

/** For Node before 20.15, which has none of its own. */
export function crc32ByBits(bytes: Uint8Array, earlier: number): number {
  let crc = ~earlier;
  for (let i = 0; i < bytes.length; i++) {
    crc ^= bytes[i];
    for (let bit = 0; bit < 8; bit++) crc = (crc >>> 1) ^ (0xedb88320 & -(crc & 1));
  }
  return ~crc >>> 0;
}

const crc32 = zlib.crc32 ?? crc32ByBits;

function damaged(why: string): XmlError {
  return new XmlError('corrupt-gzip', `The gzip data is damaged or cut short: ${why}`);
}

async function field(bytes: Bytes, length: number): Promise<Buffer> {
  const taken = await bytes.take(length);
  if (taken.length < length) throw damaged('unexpected end of file');
  return taken;
}

async function skipString(bytes: Bytes): Promise<void> {
  for await (const chunk of bytes) {
    const end = chunk.indexOf(0);
    if (end >= 0) return bytes.unread(chunk.subarray(end + 1));
  }
}

async function skipHeader(bytes: Bytes): Promise<void> {
  const [, , method, flags] = await field(bytes, HEADER_BYTES);
  if (method !== DEFLATE || flags & Has.Reserved) throw damaged('unknown method or flags');
  if (flags & Has.Extra) await field(bytes, (await field(bytes, 2)).readUInt16LE());
  if (flags & Has.Name) await skipString(bytes);
  if (flags & Has.Comment) await skipString(bytes);
  if (flags & Has.HeaderCrc) await field(bytes, 2);
}

/** Feeds one deflate stream, and puts back what follows it. */
async function feed(bytes: Bytes, inflate: InflateRaw): Promise<void> {
  for await (const chunk of bytes) {
    const before = inflate.bytesWritten;
    if (await new Promise((resolve) => inflate.write(chunk, resolve))) return;
    const used = inflate.bytesWritten - before;
    if (used < chunk.length) return bytes.unread(chunk.subarray(used));
  }
  inflate.end();
}

async function* member(bytes: Bytes): Chunks {
  await skipHeader(bytes);
  const inflate = createInflateRaw({ chunkSize: 1 << 16 });
  const feeding = feed(bytes, inflate).catch((error) => inflate.destroy(error));
  const worded = (error: unknown): unknown =>
    codeOf(error)?.startsWith('Z_') ? damaged((error as Error).message) : error;
  let crc = 0;
  let size = 0;
  for await (const chunk of chunksOf(inflate, worded)) {
    crc = crc32(chunk, crc);
    size += chunk.length;
    yield chunk;
  }
  await feeding;
  const trailer = await field(bytes, TRAILER_BYTES);
  if (trailer.readUInt32LE(0) !== crc || trailer.readUInt32LE(4) !== size >>> 0) throw damaged('incorrect data check');
}

/** The content of every member. As for `gzip -dc`, zeros may follow them, and anything else gets a warning. */
export async function* gunzipped(bytes: Bytes, warn: (warning: XmlError) => void): Chunks {
  for (let head = await bytes.peek(2); head[0] === 0x1f && (head[1] ?? 0x8b) === 0x8b; head = await bytes.peek(2)) {
    yield* member(bytes);
  }
  for await (const chunk of bytes) {
    if (chunk.some((byte) => byte !== 0))
      return warn(new XmlError('corrupt-gzip', 'Other bytes follow the end of the gzip data'));
  }
}
