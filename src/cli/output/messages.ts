import { printable, XmlError } from '../../model/error.js';
import { Exit, Failure } from '../failure.js';
import { progress } from './progress.js';

/** The library's advice names its options. These say the same in flags. */
const ADVICE: readonly (readonly [RegExp, string])[] = [
  [/raise limits\.(\w+)/, 'raise it with --limit $1=N'],
  [/repair '([a-z-]+)' would mend it/, '--repair $1 mends this'],
  [/repair '([a-z-]+)' would put/, '--repair $1 reads on, with U+FFFD in its place'],
  [/html-entities/, "--html-entities supplies HTML's names"],
  [/resolveEntity|entities option/, '--dtd-dir DIR reads external DTDs and entities; --entity NAME=TEXT supplies one'],
  [/xmlns: false/, '--no-xmlns turns namespaces off'],
  [/\bconcatenated\b/, 'check, select and split read documents end to end with --concatenated'],
  [/variables/, 'give a variable its value with --var NAME=TEXT'],
  [/encoding option/, 'name the encoding with --encoding'],
  [/fragment option/, '--fragment accepts several roots'],
  [/bind it in namespaces/, 'bind a prefix with --ns PREFIX=URI'],
];

/** A file that has one fault may have it a million times. */
export const MAX_SHOWN = 20;

export function counted(count: number, noun: string): string {
  return `${count} ${noun}${count === 1 ? '' : 's'}`;
}

function say(lines: readonly string[]): void {
  progress.clear();
  process.stderr.write(`${lines.join('\n')}\n`);
}

function hintsFor({ reason }: XmlError): string[] {
  return ADVICE.flatMap(([pattern, hint]) => {
    const match = pattern.exec(reason);
    return match === null ? [] : [`  hint: ${match[0].replace(pattern, hint)}`];
  });
}

function placeOf(name: string, { line, column }: XmlError): string {
  return line === undefined ? printable(name) : `${printable(name)}:${line}:${column}`;
}

/** Writes one line to standard error. */
export function note(message: string): void {
  say([`xmlbuf: ${printable(message)}`]);
}

/** Shows the first warnings of an input, and counts the rest. */
export class WarningPrinter {
  /** None if they are not to be shown. */
  readonly listener: ((warning: XmlError) => void) | undefined;
  readonly #name: string;
  #shown = 0;
  #hidden = 0;

  constructor(name: string, isQuiet: boolean) {
    this.#name = name;
    this.listener = isQuiet ? undefined : (warning) => this.#show(warning);
  }

  /** Counts a warning that would not be shown, so that it need not be built. */
  readonly wantsNext = (): boolean => {
    if (this.#shown === MAX_SHOWN) this.#hidden++;
    return this.#shown < MAX_SHOWN;
  };

  summarize(): void {
    if (this.#hidden > 0) note(`${this.#name}: ${this.#hidden} more warnings are not shown`);
  }

  #show(warning: XmlError): void {
    if (!this.wantsNext()) return;
    this.#shown++;
    say([`${placeOf(this.#name, warning)}: warning: ${warning.reason}`]);
  }
}

/** Tells of an error, met in the input `name` if there is one, and returns the exit code for it. */
export function report(error: unknown, name = 'xmlbuf'): Exit {
  if (!(error instanceof XmlError)) {
    note(error instanceof Error ? error.message : String(error));
    return error instanceof Failure ? error.exit : Exit.System;
  }
  const isUsage = error.code === 'invalid-path';
  // A caret under nothing says nothing.
  const lines = error.excerpt === undefined || error.excerpt.startsWith('\n') ? [] : error.excerpt.split('\n');
  const excerpt = lines.map((line) => `  ${line}`);
  say([`${isUsage ? 'xmlbuf' : placeOf(name, error)}: ${error.reason}`, ...excerpt, ...hintsFor(error)]);
  return isUsage ? Exit.BadUsage : Exit.BadInput;
}
