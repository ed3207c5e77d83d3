import { mkdirSync, readdirSync } from 'node:fs';
import { join } from 'node:path';
import { bufferOf } from '../../buffer/stream-buffer.js';
import type { Range } from '../../store/store.js';
import type { WriteOptions } from '../../write/serializer.js';
import { XmlWriter } from '../../write/xml-writer.js';
import { attempt } from '../failure.js';
import { AtomicFile, alreadyExists } from './atomic-file.js';

/** Enough that names sort in the order of the records. */
const DIGITS = 8;
const NUMBERED = new RegExp(`^[0-9]{${DIGITS},}\\.xml$`);

interface RecordFileOptions {
  readonly folder: string;
  readonly mayOverwrite: boolean;
  /** Without it, each record is the root of its own file. */
  readonly batch: { readonly size: number; readonly wrapper: string } | undefined;
  readonly write: WriteOptions;
}

/** Writes records into numbered files. Each file that appears is whole and well-formed. */
export class RecordFiles {
  records = 0;
  files = 0;
  readonly #options: RecordFileOptions;
  /** The numbers of the files that were there before. */
  readonly #earlier: number[];
  #file: AtomicFile | undefined = undefined;

  /** It refuses a folder with numbered files at once, so that two runs are never mixed by accident. */
  constructor(options: RecordFileOptions) {
    const { folder, mayOverwrite } = options;
    attempt(`create the folder ${folder}`, () => mkdirSync(folder, { recursive: true }));
    const taken = attempt(`read ${folder}`, () => readdirSync(folder)).filter((name) => NUMBERED.test(name));
    if (taken.length > 0 && !mayOverwrite) throw alreadyExists(join(folder, taken[0]));
    this.#options = options;
    this.#earlier = taken.map((name) => Number.parseInt(name, 10));
  }

  /** How many files of an earlier run have not been overwritten. */
  get leftOver(): number {
    return this.#earlier.filter((number) => number > this.files).length;
  }

  add(record: Range): void {
    this.#guarded(() => {
      this.#write(record);
      if (++this.records % (this.#options.batch?.size ?? 1) === 0) this.#commit();
    });
  }

  /** Ends a batch that is not full. */
  finish(): void {
    if (this.#file !== undefined) this.#guarded(() => this.#commit());
  }

  #write(record: Range): void {
    const { folder, batch, write } = this.#options;
    const isFirst = this.#file === undefined;
    this.#file ??= new AtomicFile(join(folder, `${String(this.files + 1).padStart(DIGITS, '0')}.xml`));
    const { output } = this.#file;
    const { version } = record.store;
    if (batch === undefined) {
      output.write(bufferOf(record).toXmlBytes(write));
    } else {
      if (isFirst && (write.declaration || version !== '1.0'))
        output.write(`<?xml version="${version}" encoding="UTF-8"?>\n`);
      if (isFirst) output.write(`<${batch.wrapper}>\n`);
      bufferOf(record).replay(new XmlWriter(output.write, { ...write, declaration: false, version }));
    }
    output.write('\n');
  }

  #commit(): void {
    const file = this.#file as AtomicFile;
    const { batch, mayOverwrite } = this.#options;
    if (batch !== undefined) file.output.write(`</${batch.wrapper}>\n`);
    file.commit(mayOverwrite);
    this.#file = undefined;
    this.files++;
  }

  /** A file that failed may end inside a record, so it is never committed. */
  #guarded(work: () => void): void {
    try {
      work();
    } catch (error) {
      this.#file?.discard();
      this.#file = undefined;
      throw error;
    }
  }
}
