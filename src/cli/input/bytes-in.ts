import { createReadStream, fstatSync, openSync } from 'node:fs';
import { pipeline, type Readable } from 'node:stream';
import { createGunzip } from 'node:zlib';
import { XmlError } from '../../model/error.js';
import { SourceReader } from '../../parse/input/source.js';
import { hasMagic } from '../../store/stored/binary.js';
import { attempt, codeOf, Exit, Failure, systemFailure } from '../failure.js';

const STDIN = 0;
const READ_BYTES = 1 << 18;
/** Enough to tell gzip, a stored buffer and XML apart. */
const HEAD_BYTES = 4;

type Chunks = AsyncGenerator<Uint8Array, void>;

/** The content of a file, decompressed if need be. */
export interface Content {
  /** Whether it is a stored buffer instead of XML. */
  readonly isStored: boolean;
  readonly chunks: Chunks;
}

async function* chunksOf(stream: Readable, worded: (error: unknown) => unknown): Chunks {
  const reader = new SourceReader(stream, undefined);
  try {
    for (let chunk = await reader.read(); chunk !== undefined; chunk = await reader.read()) yield chunk as Uint8Array;
  } catch (error) {
    throw worded(error);
  } finally {
    await reader.close();
  }
}

/** The first bytes, and all the chunks still. */
async function peek(chunks: Chunks): Promise<[head: Uint8Array, all: Chunks]> {
  let head: Uint8Array = new Uint8Array(0);
  while (head.length < HEAD_BYTES) {
    const { done, value } = await chunks.next();
    if (done) break;
    head = Buffer.concat([head, value]);
  }
  async function* all(): Chunks {
    yield head;
    yield* chunks;
  }
  return [head, all()];
}

function gunzipped(chunks: Chunks): Chunks {
  const gunzip = createGunzip({ chunkSize: 1 << 16 });
  // Errors reach the reader through the last stream.
  pipeline(chunks, gunzip, () => {});
  return chunksOf(gunzip, (error) =>
    codeOf(error)?.startsWith('Z_')
      ? new XmlError('corrupt-gzip', `The gzip data is damaged or cut short: ${(error as Error).message}`)
      : error,
  );
}

/** A file, or standard input for `-`. What it holds is told from its first bytes, never from its name. */
export class ByteSource {
  readonly #name: string;
  readonly #stream: Readable;
  /** 0 for a pipe. */
  readonly #size: number;

  constructor(file: string) {
    this.#name = file === '-' ? 'standard input' : file;
    const fd = file === '-' ? STDIN : attempt(`read ${file}`, () => openSync(file, 'r'));
    const stats = fstatSync(fd);
    this.#size = stats.isFile() ? stats.size : 0;
    this.#stream = file === '-' ? process.stdin : createReadStream(file, { fd, highWaterMark: READ_BYTES });
    if (!stats.isDirectory()) return;
    this.close();
    throw new Failure(Exit.System, `cannot read ${this.#name}: it is a folder`);
  }

  /** `onRead` hears how many of the file's own bytes have been read, and of how many. */
  async open(onRead: (read: number, total: number) => void): Promise<Content> {
    let [head, chunks] = await peek(this.#counted(onRead));
    if (head[0] === 0x1f && head[1] === 0x8b) [head, chunks] = await peek(gunzipped(chunks));
    return { isStored: hasMagic(head), chunks };
  }

  close(): void {
    this.#stream.destroy();
  }

  async *#counted(onRead: (read: number, total: number) => void): Chunks {
    let read = 0;
    for await (const chunk of chunksOf(this.#stream, (error) => systemFailure(`read ${this.#name}`, error))) {
      read += chunk.length;
      onRead(read, this.#size);
      yield chunk;
    }
  }
}
