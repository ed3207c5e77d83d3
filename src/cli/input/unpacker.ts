import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { PassThrough, type Readable } from 'node:stream';
import { pipeline } from 'node:stream/promises';
import { clip, XmlError } from '../../model/error.js';
import { codeOf, Exit, Failure, systemFailure } from '../failure.js';
import { type Bytes, type Chunks, chunksOf } from './bytes.js';

const MAX_COMPLAINT = 400;

/** How the system's programs read one format. */
export interface Unpacker {
  readonly format: string;
  /** The first that is installed is run. The last is the one to recommend. */
  readonly programs: readonly string[];
  readonly args: readonly string[];
  /** The exit code with which the program has given everything, but warns. */
  readonly warningExit?: number;
  /** What other exit codes mean, where it is not damage. */
  readonly refusals?: Readonly<Record<number, string>>;
}

/** The reading of one input. */
export interface Reading {
  /** Ends when the input is closed, and with it every program. */
  readonly signal: AbortSignal;
  readonly warn: (warning: XmlError) => void;
}

async function start({ format, programs, args }: Unpacker, stdin: 'pipe' | number, signal: AbortSignal) {
  for (const program of programs) {
    const child = spawn(program, args, { stdio: [stdin, 'pipe', 'pipe'], signal, killSignal: 'SIGKILL' });
    // An abort is told as an error too.
    child.on('error', () => {});
    try {
      await once(child, 'spawn');
      return child;
    } catch (error) {
      if (codeOf(error) !== 'ENOENT') throw systemFailure(`run ${program}`, error);
    }
  }
  throw new Failure(Exit.System, `the input is ${format} data; install the program ${programs.at(-1)} to read it`);
}

/** What a program, run with no shell, makes of some bytes or of an open file. */
export async function* unpacked(unpacker: Unpacker, input: Bytes | number, { signal, warn }: Reading): Chunks {
  const child = await start(unpacker, typeof input === 'number' ? input : 'pipe', signal);
  const closed = new Promise<number | null>((resolve) => child.on('close', resolve));
  let complaint = '';
  child.stderr?.setEncoding('utf8').on('data', (text) => {
    if (complaint.length < MAX_COMPLAINT) complaint += text;
  });
  let readFailure: unknown;
  if (child.stdin !== null) {
    pipeline(input as Bytes, child.stdin).catch((error) => {
      // Any other error says only that the program stopped reading, and its exit code tells why.
      if (error instanceof Failure || error instanceof XmlError) readFailure = error;
    });
  }
  // Through a stream of our own, since Node discards what a child has written if nobody reads it when the child ends.
  yield* chunksOf((child.stdout as Readable).pipe(new PassThrough()), (error) => error);
  const status = await closed;
  if (readFailure !== undefined) throw readFailure;
  if (status === null) throw new Failure(Exit.System, `${child.spawnfile} was ended by ${child.signalCode}`);
  const said = clip(
    complaint
      .trim()
      .split(/\n\s*\n/)[0]
      .replace(/\s+/g, ' '),
    MAX_COMPLAINT,
  );
  const refusal = unpacker.refusals?.[status];
  if (refusal !== undefined) throw new Failure(Exit.BadInput, refusal);
  if (status !== 0 && status !== unpacker.warningExit) {
    const why = said || `${child.spawnfile} ended with exit code ${status}`;
    throw new XmlError('corrupt-archive', `The ${unpacker.format} data is damaged or cut short: ${why}`);
  }
  if (said !== '') warn(new XmlError('corrupt-archive', said));
}
