import { randomUUID } from 'node:crypto';
import {
  closeSync,
  fchmodSync,
  fchownSync,
  fsyncSync,
  linkSync,
  lstatSync,
  openSync,
  readSync,
  renameSync,
  rmSync,
  type Stats,
} from 'node:fs';
import { dirname, join } from 'node:path';
import { attempt, Exit, Failure } from '../failure.js';
import { Output, writeAll } from './output.js';

const SIGNALS = ['SIGHUP', 'SIGINT', 'SIGQUIT', 'SIGTERM'] as const;

const READ_BYTES = 1 << 20;

/** The name of a file that is not whole yet. Only a process that was killed outright leaves one. */
export const TEMPORARY: RegExp = /^\.xmlbuf-[-0-9a-f]{36}\.tmp$/;

const unfinished = new Set<AtomicFile>();

export function alreadyExists(path: string, remark = '', otherWay = ''): Failure {
  return new Failure(Exit.System, `${path} already exists${remark}; use --force to overwrite it${otherWay}`);
}

function entryAt(path: string): Stats | undefined {
  return attempt(`write ${path}`, () => lstatSync(path, { throwIfNoEntry: false }));
}

export function exists(path: string): boolean {
  return entryAt(path) !== undefined;
}

/** Only the superuser can give a file away, and some file systems have no modes. */
function takeOver(fd: number, { uid, gid, mode }: Stats): void {
  for (const change of [() => fchownSync(fd, -1, gid), () => fchownSync(fd, uid, -1), () => fchmodSync(fd, mode)]) {
    try {
      change();
    } catch {}
  }
}

/** Only the subcommands that write files listen, since a listener cannot run while standard output blocks. */
function discardOnSignals(): void {
  for (const signal of SIGNALS) {
    if (process.listenerCount(signal) > 0) continue;
    process.once(signal, () => {
      for (const file of unfinished) file.discard();
      process.kill(process.pid, signal);
    });
  }
}

/** A file that appears under its name whole, or not at all. It has the mode and the owner of one that it replaces. */
export class AtomicFile {
  readonly output: Output = new Output((bytes) => this.#attempt(() => writeAll(this.#fd as number, bytes)));
  readonly #path: string;
  readonly #temporary: string;
  #fd: number | undefined;

  constructor(path: string) {
    discardOnSignals();
    this.#path = path;
    this.#temporary = join(dirname(path), `.xmlbuf-${randomUUID()}.tmp`);
    const present = entryAt(path);
    this.#fd = this.#attempt(() => openSync(this.#temporary, 'wx+', present?.isFile() ? 0o600 : 0o666));
    unfinished.add(this);
    if (present?.isFile()) takeOver(this.#fd, present);
  }

  /** Waits until the content is on the disk, so that not even a power cut leaves half a file. */
  sync(): void {
    this.output.flush();
    this.#attempt(() => fsyncSync(this.#fd as number));
  }

  /** What has been written, from a position on. */
  *content(from: number): Generator<Uint8Array> {
    this.output.flush();
    for (let at = from; ; ) {
      const chunk = Buffer.allocUnsafe(READ_BYTES);
      const length = this.#attempt(() => readSync(this.#fd as number, chunk, 0, chunk.length, at));
      if (length === 0) return;
      at += length;
      yield chunk.subarray(0, length);
    }
  }

  /** Gives the file its name. */
  commit(mayOverwrite: boolean): void {
    this.output.flush();
    this.#attempt(() => {
      this.#close();
      if (mayOverwrite) renameSync(this.#temporary, this.#path);
      else this.#takeFreeName();
    });
    this.discard();
  }

  /** Removes whatever has not been committed. */
  discard(): void {
    if (!unfinished.delete(this)) return;
    this.#close();
    rmSync(this.#temporary, { force: true });
  }

  /** A link, unlike a rename, fails if the name is taken. Some file systems have no links. */
  #takeFreeName(): void {
    try {
      linkSync(this.#temporary, this.#path);
    } catch {
      if (exists(this.#path)) throw alreadyExists(this.#path);
      renameSync(this.#temporary, this.#path);
    }
  }

  #close(): void {
    const fd = this.#fd;
    this.#fd = undefined;
    if (fd !== undefined) closeSync(fd);
  }

  #attempt<Result>(call: () => Result): Result {
    return attempt(`write ${this.#path}`, call);
  }
}
