import { randomUUID } from 'node:crypto';
import { closeSync, openSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { text } from 'node:stream/consumers';
import { clip, XmlError } from '../../model/error.js';
import { attempt, Exit, Failure } from '../failure.js';
import { writeAll } from '../output/output.js';
import type { Bytes, Chunks } from './bytes.js';
import { type Reading, unpacked } from './unpacker.js';

/** unzip gets the archive as its standard input, because it would take a file's name for a pattern. */
const ARCHIVE = '/dev/stdin';
/** Folders, and what macOS adds to an archive. */
const NOT_CONTENT = /\/$|^__MACOSX\/|(^|\/)\.DS_Store$/;
const MAX_NAMES_SHOWN = 10;
const ENCRYPTED = 'the zip archive is encrypted; pipe its file in with unzip -p';
const REFUSALS: Record<number, string> = {
  5: ENCRYPTED,
  81: 'the zip archive is compressed by a method that unzip lacks',
  82: ENCRYPTED,
};

/** Which of an archive's files to read. */
export interface MemberChoice {
  readonly member?: string;
  /** All the XML files, end to end. */
  readonly concatenated?: boolean;
}

function unzip(fd: number, args: readonly string[], reading: Reading, refusals = REFUSALS): Chunks {
  return unpacked({ format: 'zip', programs: ['unzip'], args, refusals }, fd, reading);
}

/** A zip archive has its index at the end, so one from a pipe goes to a file first. The file has no name. */
async function spool(bytes: Bytes, { signal }: Reading): Promise<number> {
  const path = join(tmpdir(), `xmlbuf-${randomUUID()}.zip`);
  const fd = attempt(`write ${path}`, () => openSync(path, 'wx+', 0o600));
  rmSync(path);
  signal.addEventListener('abort', () => closeSync(fd));
  for await (const chunk of bytes) attempt(`write ${path}`, () => writeAll(fd, chunk));
  return fd;
}

function listed(names: readonly string[]): string {
  const shown = names.slice(0, MAX_NAMES_SHOWN).map((name) => clip(name));
  return shown.join(', ') + (names.length > shown.length ? ` and ${names.length - shown.length} more` : '');
}

/** The arguments by which unzip picks the files. A name stays a name, with nothing in it that unzip would act on. */
function selection(names: readonly string[], { member, concatenated }: MemberChoice, reading: Reading): string[] {
  const files = names.filter((name) => !NOT_CONTENT.test(name));
  const refusal = (why: string): Failure => new Failure(Exit.BadInput, `the zip archive ${why}`);
  if (files.length === 0) throw refusal('holds no files');
  if (member !== undefined) {
    if (!files.includes(member)) throw refusal(`has no file ${clip(member)}, but only ${listed(files)}`);
    return [ARCHIVE, member.replace(/^-|[[\]*?\\]/g, '\\$&')];
  }
  const clutter = names.length === files.length ? [] : ['-x', '__MACOSX/*', '*.DS_Store'];
  if (files.length === 1) return [ARCHIVE, ...clutter];
  const others = files.filter((name) => !/\.xml$/i.test(name));
  const count = files.length - others.length;
  if (count === 0 || (count > 1 && !concatenated)) {
    const all = count === 0 ? '' : ', or read all the .xml files with --concatenated';
    throw refusal(`holds ${listed(files)}; choose one with --member NAME${all}`);
  }
  if (others.length > 0) {
    reading.warn(new XmlError('not-xml', `The zip archive also holds ${listed(others)}; only .xml files are read`));
  }
  return ['-C', ARCHIVE, '*.xml', ...clutter];
}

/** The chosen files of a zip archive. `file` is the archive itself, if it can be read in any order. */
export async function* unzipped(bytes: Bytes, file: number | undefined, reading: Reading & MemberChoice): Chunks {
  // An archive with no files begins with its end record, and unzip lists a sentence for it.
  const header = await bytes.peek(8);
  const isEmpty = header[2] === 5;
  // One wrong password in 256 passes unzip's check, and the data then seems damaged.
  const refusals = header[6] & 1 ? { ...REFUSALS, 1: ENCRYPTED, 2: ENCRYPTED } : REFUSALS;
  const fd = file ?? (await spool(bytes, reading));
  const list = isEmpty ? '' : await text(unzip(fd, ['-Z1', ARCHIVE], reading));
  const chosen = selection(list.split('\n').slice(0, -1), reading, reading);
  // With a password given, it asks for none. Its only warnings are of unused patterns.
  yield* unzip(fd, ['-p', '-P', '', ...chosen], { ...reading, warn() {} }, refusals);
}
