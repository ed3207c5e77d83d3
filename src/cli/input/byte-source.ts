import { createReadStream, fstatSync, open, type Stats } from 'node:fs';
import { Socket } from 'node:net';
import type { Readable } from 'node:stream';
import { setTimeout } from 'node:timers/promises';
import { isatty, ReadStream } from 'node:tty';
import { promisify } from 'node:util';
import { XmlError } from '../../model/error.js';
import { hasMagic } from '../../store/stored/binary.js';
import { Exit, Failure, systemFailure } from '../failure.js';
import { Bytes, type Chunks, chunksOf } from './bytes.js';
import { gunzipped } from './gzip.js';
import { type Reading, unpacked } from './unpacker.js';
import { type MemberChoice, unzipped } from './zip.js';

const STDIN = 0;
const READ_BYTES = 1 << 18;
/** Enough to tell the archives, a stored buffer and XML apart. */
const HEAD_BYTES = 4;
/** Archives in archives. One can be made to hold itself. */
const MAX_LAYERS = 3;
const TAR_MAGIC_AT = 257;
const DAMAGE_SEARCH_MS = 500;

type Unpack = (bytes: Bytes, file: number | undefined, reading: Reading & MemberChoice) => Chunks;

function byProgram(format: string, programs: string[], args: string[], warningExit?: number): Unpack {
  return (bytes, _file, reading) => unpacked({ format, programs, args, warningExit }, bytes, reading);
}

/** Each with its first bytes, read as Latin-1. */
const ARCHIVES: readonly (readonly [RegExp, Unpack])[] = [
  [/^\x1F\x8B/, (bytes, _file, { warn }) => gunzipped(bytes, warn)],
  [/^BZh[1-9]/, byProgram('bzip2', ['lbzip2', 'bzip2'], ['-dc'])],
  [/^\xFD7zX/, byProgram('xz', ['xz'], ['-dc'], 2)],
  // pzstd begins with a frame to be skipped, and dumps are often made with a window that zstd refuses by default.
  [/^(\(\xB5\/\xFD|[P-_]\*M\x18)/, byProgram('zstd', ['zstd'], ['-dcq', '--long=31'])],
  [/^PK(\x03\x04|\x05\x06|\x07\x08)/, unzipped],
];

function unpackerOf(head: Buffer): Unpack | undefined {
  const start = head.toString('latin1', 0, HEAD_BYTES);
  return ARCHIVES.find(([signature]) => signature.test(start))?.[1];
}

export function isArchive(head: Buffer): boolean {
  return unpackerOf(head) !== undefined;
}

/** A read of a pipe or a terminal that is left to a thread cannot be called off, and would keep the process alive. */
function streamOf(fd: number, stats: Stats): Readable {
  if (fd === STDIN) return process.stdin;
  if (stats.isFIFO() || stats.isSocket()) return new Socket({ fd, writable: false });
  return isatty(fd) ? new ReadStream(fd) : createReadStream('', { fd, highWaterMark: READ_BYTES });
}

/** The content of a file, unpacked if need be. */
export interface Content {
  /** Whether it is a stored buffer instead of XML. */
  readonly isStored: boolean;
  readonly bytes: Bytes;
}

interface SourceOptions extends MemberChoice {
  readonly warn: (warning: XmlError) => void;
  /** Hears how many of the file's own bytes have been read, and of how many: 0 for a pipe. */
  readonly onRead: (read: number, total: number) => void;
}

/** A file, or standard input for `-`. What it holds is told from its first bytes, never from its name. */
export class ByteSource {
  readonly #closing = new AbortController();
  #unpacked: Bytes | undefined = undefined;

  async open(file: string, options: SourceOptions): Promise<Content> {
    const failure = (error: unknown): Failure => systemFailure(`read ${file === '-' ? 'standard input' : file}`, error);
    const fd = file === '-' ? STDIN : await promisify(open)(file, 'r').catch((error) => Promise.reject(failure(error)));
    const stats = fstatSync(fd);
    const stream = streamOf(fd, stats);
    const { signal } = this.#closing;
    signal.addEventListener('abort', () => stream.destroy());
    if (stats.isDirectory()) throw failure(new Error('it is a folder'));
    async function* counted(): Chunks {
      let read = 0;
      for await (const chunk of chunksOf(stream, failure)) {
        read += chunk.length;
        options.onRead(read, stats.isFile() ? stats.size : 0);
        yield chunk;
      }
    }
    let bytes = new Bytes(counted());
    for (let layer = 0; ; layer++) {
      const head = await bytes.peek(HEAD_BYTES);
      const unpack = layer < MAX_LAYERS ? unpackerOf(head) : undefined;
      if (head.toString('latin1', TAR_MAGIC_AT - 1, TAR_MAGIC_AT + 5) === '\0ustar') {
        throw new Failure(Exit.BadInput, 'the input is a tar archive; pipe a file of it in with tar -xOf');
      }
      if (unpack === undefined) return { isStored: hasMagic(head), bytes };
      bytes = new Bytes(unpack(bytes, layer === 0 && stats.isFile() ? fd : undefined, { ...options, signal }));
      this.#unpacked = bytes;
    }
  }

  /** A damaged archive gives wrong bytes before its checksum shows it. This reads on for a moment to find that out. */
  async damage(): Promise<XmlError | undefined> {
    const drain = async (bytes: Bytes): Promise<undefined> => {
      for await (const _ of bytes) if (this.#closing.signal.aborted) break;
    };
    if (this.#unpacked === undefined) return undefined;
    const timeout = setTimeout(DAMAGE_SEARCH_MS, undefined, { signal: this.#closing.signal });
    return Promise.race([drain(this.#unpacked), timeout]).catch((error) =>
      error instanceof XmlError ? error : undefined,
    );
  }

  close(): void {
    this.#closing.abort();
  }
}
