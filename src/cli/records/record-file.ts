import { AtomicFile } from '../output/atomic-file.js';
import { ANY_DOCTYPE, type RecordText, type Setting, type Tag } from './record-writer.js';

export interface Prolog {
  readonly declaration: boolean | undefined;
  readonly isIndented: boolean;
}

/** One file that is being written: a prolog, and records within the elements that stand around them. */
export class RecordFile {
  readonly #path: string;
  readonly #declaration: string;
  readonly #root: string;
  #file: AtomicFile;
  #open: readonly Tag[] = [];
  #doctype: string | undefined = undefined;
  #writtenProlog: string | undefined = undefined;

  constructor(path: string, { name, version, around }: Setting, { declaration, isIndented }: Prolog) {
    const lineEnd = isIndented || around.length > 0 ? '\n' : '';
    this.#path = path;
    this.#declaration =
      declaration || version !== '1.0' ? `<?xml version="${version}" encoding="UTF-8"?>${lineEnd}` : '';
    this.#root = around[0]?.name ?? name;
    this.#file = new AtomicFile(path);
  }

  get #prolog(): string {
    return this.#declaration + (this.#doctype === undefined ? '' : `<!DOCTYPE ${this.#root}${this.#doctype}\n`);
  }

  add({ around, shared }: Setting, { xml, doctype }: RecordText): void {
    const { output } = this.#file;
    // One document's declarations must not give a meaning to the references of another.
    if (doctype !== undefined) this.#doctype = (this.#doctype ?? doctype) === doctype ? doctype : ANY_DOCTYPE;
    if (this.#writtenProlog === undefined) {
      this.#writtenProlog = this.#prolog;
      output.write(this.#writtenProlog);
    }
    const kept = Math.min(Math.max(shared, 1), this.#open.length);
    this.#closeDownTo(kept);
    for (let i = kept; i < around.length; i++) output.write(`${around[i].start}\n`);
    this.#open = around;
    output.write(xml);
    output.write('\n');
  }

  /** The whole file, for the caller to commit. */
  finish(): AtomicFile {
    this.#closeDownTo(0);
    if (this.#prolog === this.#writtenProlog) return this.#file;
    // A later record needed a doctype.
    const draft = this.#file;
    try {
      this.#file = new AtomicFile(this.#path);
      this.#file.output.write(this.#prolog);
      for (const chunk of draft.content(Buffer.byteLength(this.#writtenProlog ?? ''))) this.#file.output.write(chunk);
    } finally {
      draft.discard();
    }
    return this.#file;
  }

  discard(): void {
    this.#file.discard();
  }

  #closeDownTo(depth: number): void {
    for (let i = this.#open.length - 1; i >= depth; i--) this.#file.output.write(`</${this.#open[i].name}>\n`);
  }
}
