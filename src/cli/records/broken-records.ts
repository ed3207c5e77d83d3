import { mkdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { attempt, Exit } from '../failure.js';
import { type Input, nameOf } from '../input/input.js';
import { AtomicFile, exists } from '../output/atomic-file.js';
import { counted, MAX_SHOWN, note, report } from '../output/messages.js';
import { numbered } from './numbered.js';

/** Saves ill-formed records as they were written. It overwrites nothing, and a second run adds no copies. */
export class BrokenRecords {
  readonly #folder: string;
  #count = 0;
  #number = 0;

  constructor(folder: string) {
    this.#folder = folder;
  }

  /** Takes the broken records of an input. */
  watch(input: Input): void {
    input.onBrokenRecord = ({ error, bytes }) => {
      const path = this.#store(bytes);
      if (++this.#count > MAX_SHOWN) return;
      report(error, nameOf(input.file));
      note(`that record is saved as ${path}`);
    };
  }

  /** Says how many there were, and makes the command fail if there were any. */
  summarize(): void {
    if (this.#count === 0) return;
    note(`saved ${counted(this.#count, 'broken record')} in ${this.#folder}`);
    process.exitCode ||= Exit.BadInput;
  }

  #store(bytes: Uint8Array): string {
    const folder = this.#folder;
    attempt(`create the folder ${folder}`, () => mkdirSync(folder, { recursive: true }));
    for (;;) {
      const path = join(folder, `broken-${numbered(++this.#number)}`);
      if (exists(path)) {
        if (attempt(`read ${path}`, () => readFileSync(path)).equals(bytes)) return path;
        continue;
      }
      const file = new AtomicFile(path);
      try {
        file.output.write(bytes);
        file.commit(false);
        return path;
      } finally {
        file.discard();
      }
    }
  }
}
