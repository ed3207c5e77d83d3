import { closeSync, fstatSync, openSync, readSync, realpathSync, type Stats, statSync } from 'node:fs';
import { isatty } from 'node:tty';
import { hasMagic } from '../../store/stored/binary.js';
import { attempt, Exit, Failure } from '../failure.js';
import { isArchive } from '../input/byte-source.js';
import { AtomicFile, alreadyExists, exists } from './atomic-file.js';
import { STDOUT_IS_TERMINAL, stdout, writeAll } from './output.js';

const HEAD_BYTES = 1 << 16;
/** Text that leads to a `<` in any encoding, or nothing but white space so far, or EBCDIC's `<?xm`. */
const LIKE_XML = /^[^\x01-\x08\x0E-\x1A<]*<|^[\0\s]{65536}|^\x4C\x6F\xA7\x94/;

interface TargetOptions {
  /** The file that is being read, or `-`. */
  readonly input: string;
  /** To name a target is to ask for it to be replaced, unless that would destroy the input or other XML. */
  readonly isNamed: boolean;
  readonly force: boolean | undefined;
}

function statsOf(path: string): Stats | undefined {
  return attempt(`write ${path}`, () => statSync(path, { throwIfNoEntry: false }));
}

function withFile<Result>(path: string, mode: 'r' | 'w', use: (fd: number) => Result): Result {
  return attempt(`${mode === 'r' ? 'read' : 'write'} ${path}`, () => {
    const fd = openSync(path, mode);
    try {
      return use(fd);
    } finally {
      closeSync(fd);
    }
  });
}

/** Ill-formed XML counts, and so does an archive, since it may hold some. */
function mayHoldXml(path: string): boolean {
  const room = Buffer.alloc(HEAD_BYTES);
  const head = withFile(path, 'r', (fd) => room.subarray(0, readSync(fd, room)));
  return !hasMagic(head) && (isArchive(head) || LIKE_XML.test(head.toString('latin1')));
}

function binaryOnTerminal(): Failure {
  return new Failure(Exit.BadUsage, 'a stored buffer is binary; name a file for it with --out');
}

/** Where a stored buffer goes: a file, a device, or standard output for `-`. */
export class Target {
  readonly #path: string;
  readonly #options: TargetOptions;

  /** It refuses at once what it would refuse after the work. */
  constructor(path: string, options: TargetOptions) {
    this.#path = path;
    this.#options = options;
    if (path !== '-') this.#checkMayReplace();
    else if (STDOUT_IS_TERMINAL) throw binaryOnTerminal();
  }

  write(bytes: Uint8Array): void {
    const path = this.#path;
    if (path === '-') stdout.write(bytes);
    else if (statsOf(path)?.isFile() === false) {
      // A device or a pipe must be written to, not replaced.
      withFile(path, 'w', (fd) => {
        if (isatty(fd)) throw binaryOnTerminal();
        writeAll(fd, bytes);
      });
    } else this.#replace(bytes);
  }

  #replace(bytes: Uint8Array): void {
    const path = this.#path;
    const file = new AtomicFile(statsOf(path) === undefined ? path : realpathSync(path));
    try {
      file.output.write(bytes);
      file.sync();
      this.#checkMayReplace();
      file.commit(this.#options.force || this.#options.isNamed);
    } finally {
      file.discard();
    }
  }

  #checkMayReplace(): void {
    const path = this.#path;
    const { input, isNamed, force } = this.#options;
    if (force || !exists(path)) return;
    if (!isNamed || /\.xml(\.gz)?$/i.test(path)) throw alreadyExists(path);
    const present = statsOf(path);
    if (!present?.isFile()) return;
    const source = input === '-' ? fstatSync(0) : statsOf(input);
    if (source?.dev === present.dev && source.ino === present.ino) throw alreadyExists(path, ' and is the input');
    if (mayHoldXml(path)) throw alreadyExists(path, ' and may hold XML');
  }
}
