import { randomUUID } from 'node:crypto';
import { closeSync, fsyncSync, linkSync, lstatSync, openSync, renameSync, rmSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { attempt, Exit, Failure } from '../failure.js';
import { Output, writeAll } from './output.js';

const SIGNALS = ['SIGINT', 'SIGTERM'] as const;

const unfinished = new Set<AtomicFile>();

export function alreadyExists(path: string): Failure {
  return new Failure(Exit.System, `${path} already exists; use --force to overwrite it`);
}

export function exists(path: string): boolean {
  return attempt(`write ${path}`, () => lstatSync(path, { throwIfNoEntry: false })) !== undefined;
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

/** A file that appears under its name whole, or not at all. */
export class AtomicFile {
  readonly output: Output = new Output((bytes) => this.#attempt(() => writeAll(this.#fd as number, bytes)));
  readonly #path: string;
  readonly #temporary: string;
  #fd: number | undefined;

  constructor(path: string, mode = 0o666) {
    discardOnSignals();
    this.#path = path;
    this.#temporary = join(dirname(path), `.xmlbuf-${randomUUID()}.tmp`);
    this.#fd = this.#attempt(() => openSync(this.#temporary, 'wx', mode));
    unfinished.add(this);
  }

  /** Waits until the content is on the disk, so that not even a power cut leaves half a file. */
  sync(): void {
    this.output.flush();
    this.#attempt(() => fsyncSync(this.#fd as number));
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
