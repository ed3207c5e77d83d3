import { existsSync, mkdirSync, readdirSync, readFileSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { attempt, Exit, Failure } from '../failure.js';
import { type AtomicFile, alreadyExists, TEMPORARY } from '../output/atomic-file.js';
import { NUMBERED, numbered } from './numbered.js';
import { type Prolog, RecordFile } from './record-file.js';
import type { RecordText, Setting } from './record-writer.js';

interface RecordFileOptions extends Prolog {
  readonly folder: string;
  /** The most records in a file. */
  readonly batch: number;
  /** What becomes of the numbered files that the folder has. */
  readonly earlier: 'refuse' | 'overwrite' | 'resume';
}

/** A batch that a fault cut short has the first records of the whole one, and perhaps no need of its doctype. */
function isStartOf(short: Buffer, whole: Buffer, { around }: Setting): boolean {
  if (around.length === 0) return false;
  const [before, after] = [short, whole].map((file) => file.subarray(file.indexOf(`${around[0].start}\n`)));
  let end = before.length;
  for (let line = before.lastIndexOf('\n', -2) + 1; before.toString('latin1', line, line + 2) === '</' && line > 1; ) {
    end = line;
    line = before.lastIndexOf('\n', line - 2) + 1;
  }
  return end < before.length && after.subarray(0, end).equals(before.subarray(0, end));
}

/**
 * Writes records into numbered files. Each file that appears is whole and well-formed. So the files themselves say how
 * far a run came, and to resume needs no other record of it.
 */
export class RecordFiles {
  records = 0;
  files = 0;
  /** How many files of an earlier run are gone on from. */
  readonly resumed: number = 0;
  readonly #options: RecordFileOptions;
  /** The numbers of the files that were there before, in order. */
  readonly #earlier: number[];
  /** That of the first record in the present file. */
  #setting: Setting | undefined = undefined;
  #count = 0;
  #file: RecordFile | undefined = undefined;

  /** It refuses a folder with numbered files at once, so that two runs are never mixed by accident. */
  constructor(options: RecordFileOptions) {
    const { folder, earlier } = options;
    const names = existsSync(folder) ? attempt(`read ${folder}`, () => readdirSync(folder)) : [];
    const taken = names.filter((name) => NUMBERED.test(name));
    if (taken.length > 0 && earlier === 'refuse')
      throw alreadyExists(join(folder, taken[0]), '', ', or --resume to go on');
    this.#options = options;
    this.#earlier = taken.map((name) => Number.parseInt(name, 10)).sort((a, b) => a - b);
    if (earlier !== 'resume') return;
    this.resumed = taken.length;
    const gap = this.#earlier.findIndex((number, i) => number !== i + 1);
    if (gap >= 0) throw this.#cannotResume(`${numbered(gap + 1)} is missing`);
    for (const name of names) if (TEMPORARY.test(name)) rmSync(join(folder, name), { force: true });
  }

  /** How many files of an earlier run have not been overwritten. */
  get leftOver(): number {
    return this.#earlier.filter((number) => number > this.files).length;
  }

  get #path(): string {
    return join(this.#options.folder, numbered(this.files + 1));
  }

  createFolder(): void {
    const { folder } = this.#options;
    attempt(`create the folder ${folder}`, () => mkdirSync(folder, { recursive: true }));
  }

  /** `textOf` is not called for a record that an earlier run wrote, but for those of its first and last files. */
  add(setting: Setting, textOf: () => RecordText): void {
    const first = this.#setting;
    if (first?.version !== setting.version || first.around[0]?.start !== setting.around[0]?.start) this.#commit();
    const text = this.files === 0 || this.files + 1 >= this.resumed ? textOf() : undefined;
    this.#setting ??= setting;
    if (text !== undefined) {
      this.#guarded(() => {
        this.#file ??= new RecordFile(this.#path, setting, this.#options);
        this.#file.add(setting, text);
      });
    }
    this.records++;
    if (++this.#count === this.#options.batch) this.#commit();
  }

  /** Ends a batch that is not full. `isWhole` says whether the input was read to its end. */
  finish(isWhole: boolean): void {
    if (isWhole || this.files >= this.resumed) this.#commit();
    this.#file?.discard();
    if (isWhole && this.files < this.resumed) throw this.#cannotResume('it has more files than this input makes');
  }

  #commit(): void {
    if (this.#setting === undefined) return;
    this.#guarded(() => {
      const file = this.#file?.finish();
      if (this.files >= this.resumed) file?.commit(this.#options.earlier === 'overwrite');
      else if (file !== undefined) this.#compare(file);
    });
    this.#reset();
    this.files++;
  }

  #compare(file: AtomicFile): void {
    const path = this.#path;
    const present = attempt(`read ${path}`, () => readFileSync(path));
    const made = Buffer.concat([...file.content(0)]);
    if (present.equals(made)) return;
    if (this.files + 1 < this.resumed || !isStartOf(present, made, this.#setting as Setting)) {
      throw this.#cannotResume(`${numbered(this.files + 1)} was made of other input, or with other flags`);
    }
    file.commit(true);
  }

  #cannotResume(why: string): Failure {
    return new Failure(Exit.System, `cannot resume in ${this.#options.folder}: ${why}`);
  }

  #reset(): void {
    this.#file?.discard();
    this.#file = undefined;
    this.#setting = undefined;
    this.#count = 0;
  }

  /** A file that failed may end inside a record, so it is never committed. */
  #guarded(work: () => void): void {
    try {
      work();
    } catch (error) {
      this.#reset();
      throw error;
    }
  }
}
