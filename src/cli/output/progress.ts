import { printable } from '../../model/error.js';

/** Work that is over sooner than this shows nothing. */
const DELAY_MS = 1000;
const INTERVAL_MS = 200;
const CLEAR_LINE = '\r\x1B[K';

interface Terminal {
  readonly isTTY?: boolean;
  readonly columns?: number;
  write(text: string): unknown;
}

function megabytes(bytes: number): string {
  return `${(bytes / 1e6).toFixed(1)} MB`;
}

/** One line that says how much has been read. It appears only on a terminal. */
export class Progress {
  readonly #terminal: Terminal;
  #due = Date.now() + DELAY_MS;
  #isShown = false;

  constructor(terminal: Terminal) {
    this.#terminal = terminal;
  }

  /** `total` is 0 when it is not known. */
  update(name: string, read: number, total: number): void {
    if (!this.#terminal.isTTY || Date.now() < this.#due) return;
    this.#due = Date.now() + INTERVAL_MS;
    const share = total >= read && total > 0 ? ` of ${megabytes(total)} (${Math.floor((100 * read) / total)}%)` : '';
    const line = `${megabytes(read)}${share}  ${printable(name)}`;
    // A line that wraps could not be cleared.
    this.#terminal.write(CLEAR_LINE + line.slice(0, (this.#terminal.columns || 80) - 1));
    this.#isShown = true;
  }

  /** Comes before anything else is written to the terminal. */
  clear(): void {
    if (this.#isShown) this.#terminal.write(CLEAR_LINE);
    this.#isShown = false;
  }
}

export const progress: Progress = new Progress(process.stderr);
