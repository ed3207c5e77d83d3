import { writeSync } from 'node:fs';
import { StringDecoder } from 'node:string_decoder';
import { isatty } from 'node:tty';
import { printableLines } from '../../model/error.js';
import { ClosedPipe, codeOf, systemFailure } from '../failure.js';
import { progress } from './progress.js';

const STDOUT = 1;
const BLOCK_BYTES = 1 << 16;
/** The most that one system call takes. */
const MAX_WRITE = 1 << 30;
const NEVER_SIGNALLED = new Int32Array(new SharedArrayBuffer(4));

/** Writes synchronously, so that a slow reader holds up the work instead of letting output pile up in memory. */
export function writeAll(fd: number, bytes: Uint8Array): void {
  for (let done = 0; done < bytes.length; ) {
    try {
      done += writeSync(fd, bytes, done, Math.min(bytes.length - done, MAX_WRITE));
    } catch (error) {
      if (codeOf(error) !== 'EAGAIN') throw error;
      Atomics.wait(NEVER_SIGNALLED, 0, 0, 1);
    }
  }
}

/** Gathers small writes into blocks. */
export class Output {
  readonly #send: (bytes: Uint8Array) => void;
  #pieces: Uint8Array[] = [];
  /** What follows the pieces. It is encoded in one go, which is far cheaper than string by string. */
  #text = '';
  #length = 0;

  constructor(send: (bytes: Uint8Array) => void) {
    this.#send = send;
  }

  /** Takes whole characters, or bytes that will not change. */
  readonly write = (piece: string | Uint8Array): void => {
    if (piece.length >= BLOCK_BYTES) this.flush();
    if (typeof piece === 'string') this.#text += piece;
    else {
      this.#encode();
      this.#pieces.push(piece);
    }
    this.#length += piece.length;
    if (this.#length >= BLOCK_BYTES) this.flush();
  };

  flush(): void {
    if (this.#length === 0) return;
    this.#encode();
    const pieces = this.#pieces;
    this.#pieces = [];
    this.#length = 0;
    this.#send(pieces.length === 1 ? pieces[0] : Buffer.concat(pieces));
  }

  #encode(): void {
    if (this.#text !== '') this.#pieces.push(Buffer.from(this.#text));
    this.#text = '';
  }
}

const terminalText = new StringDecoder();

/** XML may hold control characters, and a terminal would obey them. */
function sendToTerminal(bytes: Uint8Array): void {
  progress.clear();
  process.stdout.write(printableLines(terminalText.write(bytes)));
}

function sendToFileOrPipe(bytes: Uint8Array): void {
  try {
    writeAll(STDOUT, bytes);
  } catch (error) {
    const isClosed = ['EPIPE', 'ECONNRESET', 'EOF'].includes(codeOf(error) ?? '');
    throw isClosed ? new ClosedPipe() : systemFailure('write to standard output', error);
  }
}

export const STDOUT_IS_TERMINAL: boolean = isatty(STDOUT);
export const stdout: Output = new Output(STDOUT_IS_TERMINAL ? sendToTerminal : sendToFileOrPipe);
