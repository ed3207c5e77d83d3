import { setImmediate } from 'node:timers/promises';
import { isatty } from 'node:tty';
import { fromBinary, rangeOf, type StreamBuffer } from '../../buffer/stream-buffer.js';
import { concatBytes } from '../../model/bytes.js';
import { XmlError } from '../../model/error.js';
import { limitMessage, resolveLimits } from '../../model/limits.js';
import { SourceReader } from '../../parse/input/source.js';
import { type ParseOptions, Settings } from '../../parse/options.js';
import { parseStream } from '../../parse/parse.js';
import { Finder } from '../../path/finder.js';
import { type BrokenRecord, Splitter, Step } from '../../split/splitter.js';
import { Cursor } from '../../store/format/cursor.js';
import { ClosedPipe, Exit, Failure } from '../failure.js';
import type { Search } from '../flags/dumps.js';
import { type ParserFlags, parseOptionsOf } from '../flags/parser.js';
import { report, WarningPrinter } from '../output/messages.js';
import { stdout } from '../output/output.js';
import { progress } from '../output/progress.js';
import { ByteSource, type Content } from './byte-source.js';
import type { Bytes } from './bytes.js';
import { mayBeIn } from './sniff.js';

/** Signals are heard only in a pause, and a stored buffer has no reads to make any. */
const MATCHES_BETWEEN_PAUSES = 256;

/** Takes a match, whose start tag is at the cursor. */
export type Visit = (cursor: Cursor, finder: Finder) => void;

/** One open input, XML or a stored buffer. It can be read once. */
export class Input {
  /** As given on the command line. */
  readonly file: string;
  readonly isStored: boolean;
  /** The bytes read so far, after decompression. */
  size = 0;
  onBrokenRecord: ((record: BrokenRecord) => void) | undefined = undefined;
  readonly #bytes: Bytes;
  readonly chunks: AsyncIterable<Uint8Array>;
  readonly #options: ParseOptions;
  readonly #warnings: WarningPrinter;

  constructor(file: string, { isStored, bytes }: Content, options: ParseOptions, warnings: WarningPrinter) {
    this.file = file;
    this.#warnings = warnings;
    this.isStored = isStored;
    this.#bytes = bytes;
    this.chunks = this.#counted(bytes);
    this.#options = { ...options, onWarning: warnings.listener };
  }

  /** Whether it may be XML in the encoding of this label. */
  async mayBeIn(label: string): Promise<boolean> {
    return !this.isStored && mayBeIn(label, this.#bytes, resolveLimits(this.#options.limits).bufferBytes);
  }

  /** All of it, as one buffer. `changed` goes before the flags. */
  async load(changed?: ParseOptions): Promise<StreamBuffer> {
    if (!this.isStored) return parseStream(this.chunks, { ...this.#options, ...changed });
    const limits = resolveLimits(this.#options.limits);
    const parts: Uint8Array[] = [];
    for await (const chunk of this.chunks) {
      parts.push(chunk);
      if (this.size <= limits.bufferBytes) continue;
      throw new XmlError('limit-exceeded', limitMessage('The size in bytes of the buffer', limits, 'bufferBytes'));
    }
    return fromBinary(concatBytes(parts.splice(0)));
  }

  /** Visits each match as soon as it has been read. XML is streamed, and matches before a fault are still visited. */
  async find(search: Search, visit: Visit): Promise<void> {
    if (!this.isStored) return this.#stream(search, visit);
    const buffer = await this.load();
    const cursor = new Cursor(rangeOf(buffer));
    const finder = new Finder(search.path, !buffer.isFragment, search.wanted, search.ancestors);
    for (let count = 1; finder.next(cursor); count++) {
      visit(cursor, finder);
      if (count % MATCHES_BETWEEN_PAUSES === 0) await setImmediate();
    }
  }

  /** The parser's settings for a pass. */
  settings({ mends }: Search): Settings {
    const settings = new Settings(this.#options);
    // Around a broken record some input is parsed twice, and only a whole warning shows that it is a repeat.
    if (!mends) settings.wantsWarning = this.#warnings.wantsNext;
    return settings;
  }

  async #stream(search: Search, visit: Visit): Promise<void> {
    const splitter = new Splitter({ ...search, settings: this.settings(search) });
    const reader = new SourceReader(this.chunks, undefined);
    try {
      for (let step = splitter.next(); step !== Step.End; step = splitter.next()) {
        if (step === Step.Match) visit(splitter.cursor, splitter.finder);
        else if (step === Step.Broken) this.onBrokenRecord?.(splitter.broken);
        else if (step === Step.Hungry) {
          stdout.flush();
          const slice = await reader.read();
          if (slice === undefined) splitter.end();
          else splitter.write(slice);
        } else if (reader.pacer.isDue) await reader.pacer.pause();
      }
    } finally {
      splitter.close();
      stdout.flush();
    }
  }

  async *#counted(chunks: AsyncIterable<Uint8Array>): AsyncGenerator<Uint8Array, void> {
    for await (const chunk of chunks) {
      this.size += chunk.length;
      yield chunk;
    }
  }
}

/** What messages call a file. */
export function nameOf(file: string): string {
  return file === '-' ? '<stdin>' : file;
}

/** The files to read: those given, or else standard input. */
export function inputsOf(files: readonly (string | undefined)[]): string[] {
  const given = files.filter((file) => file !== undefined);
  if (given.indexOf('-') !== given.lastIndexOf('-'))
    throw new Failure(Exit.BadUsage, 'standard input can be read only once');
  if (given.length > 0) return given;
  if (isatty(0)) throw new Failure(Exit.BadUsage, 'name a file, or pipe XML to standard input');
  return ['-'];
}

type Use = (input: Input) => Promise<void>;

async function readInput(file: string, options: ParseOptions, flags: ParserFlags, use: Use): Promise<void> {
  const name = nameOf(file);
  const source = new ByteSource();
  const warnings = new WarningPrinter(name, flags.quiet === true);
  try {
    const content = await source.open(file, {
      member: flags.member,
      concatenated: flags.concatenated,
      onRead: flags.quiet ? () => {} : (read, total) => progress.update(name, read, total),
      warn(warning) {
        if (flags.strict) throw warning;
        warnings.listener?.(warning);
      },
    });
    await use(new Input(file, content, options, warnings));
  } catch (error) {
    throw (error instanceof XmlError && (await source.damage())) || error;
  } finally {
    source.close();
    progress.clear();
    warnings.summarize();
    stdout.flush();
  }
}

/**
 * Takes each file in turn. One that fails is reported and sets the exit code. Returns whether all went well. Opening a
 * pipe waits for its writer, so `work` refuses what it can before it calls `read`.
 */
export async function forEachFile(
  files: readonly string[],
  flags: ParserFlags,
  work: (file: string, read: (use: Use) => Promise<void>) => Promise<void>,
): Promise<boolean> {
  const options = parseOptionsOf(flags);
  let worst = Exit.Success;
  for (const file of files) {
    try {
      await work(file, (use) => readInput(file, options, flags, use));
    } catch (error) {
      if (error instanceof ClosedPipe) throw error;
      worst = Math.max(worst, report(error, nameOf(file)));
      process.exitCode = worst;
    }
  }
  return worst === Exit.Success;
}

/** The same, for work that has nothing to do before a file is open. */
export function forEachInput(files: readonly string[], flags: ParserFlags, use: Use): Promise<boolean> {
  return forEachFile(files, flags, (_file, read) => read(use));
}
