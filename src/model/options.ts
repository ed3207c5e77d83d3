import { clip, printable } from './error.js';

/** Every option of a function. The compiler holds such a table equal to the interface. */
export type OptionNames<Options> = { readonly [Name in keyof Options]-?: true };

type Names = Readonly<Record<string, true>>;

/** A program that passes data as options must not fill the log, or the memory. */
const MAX_WARNINGS = 100;
const warned = new Set<string>();

/** How many insertions, deletions, changes and swaps of neighbours turn one word into the other. */
function distance(a: string, b: string): number {
  const rows = [Array.from({ length: b.length + 1 }, (_, j) => j)];
  for (let i = 1; i <= a.length; i++) {
    const row = [i];
    for (let j = 1; j <= b.length; j++) {
      row[j] = Math.min(row[j - 1] + 1, rows[i - 1][j] + 1, rows[i - 1][j - 1] + (a[i - 1] === b[j - 1] ? 0 : 1));
      if (i > 1 && j > 1 && a[i - 1] === b[j - 2] && a[i - 2] === b[j - 1]) {
        row[j] = Math.min(row[j], rows[i - 2][j - 2] + 1);
      }
    }
    rows.push(row);
  }
  return rows[a.length][b.length];
}

/** The name that `word` is most likely a slip for, if any is close. */
export function nearest(word: string, names: readonly string[]): string | undefined {
  const wanted = clip(word).toLowerCase();
  let best: string | undefined;
  let least = 1;
  for (const name of names) {
    const known = name.toLowerCase();
    const unlikeness = distance(wanted, known) / Math.max(wanted.length, known.length);
    const isPart = Math.min(wanted.length, known.length) > 2 && (known.includes(wanted) || wanted.includes(known));
    if (unlikeness >= least || (unlikeness > 0.5 && !isPart)) continue;
    best = name;
    least = unlikeness;
  }
  return best;
}

function complaint(caller: string, name: string, names: Names, more: Names | undefined): string {
  const all = Object.keys({ ...names, ...more });
  const meant = nearest(name, all);
  const help = meant === undefined ? `its options are ${all.join(', ')}` : `did you mean "${meant}"?`;
  return `${caller} has no option "${printable(clip(name))}"; ${help}`;
}

function warnOnce(caller: string, name: string, names: Names, more: Names | undefined): void {
  const key = `${caller} ${clip(name)}`;
  if (warned.has(key) || warned.size >= MAX_WARNINGS) return;
  warned.add(key);
  const message = `xml-stream-buffer: ${complaint(caller, name, names, more)}`;
  const host = globalThis.process;
  if (typeof host?.emitWarning === 'function') host.emitWarning(message, { code: 'XML_UNKNOWN_OPTION' });
  else console.warn(message);
}

/**
 * For a function of 0.1.0, which must go on accepting anything: warns, once for each function and name, of options that
 * are in neither table.
 */
export function warnOfUnknownOptions(caller: string, options: unknown, names: Names, more?: Names): void {
  if (typeof options !== 'object' || options === null) return;
  for (const name in options) {
    if (names[name] !== true && more?.[name] !== true && Object.hasOwn(options, name)) {
      warnOnce(caller, name, names, more);
    }
  }
}

/** For every later function: throws a `TypeError` unless the options are absent, or an object of known ones. */
export function refuseUnknownOptions(caller: string, options: unknown, names: Names, more?: Names): void {
  if (options === undefined || options === null) return;
  if (typeof options !== 'object' || Array.isArray(options)) {
    throw new TypeError(`The options of ${caller} must be an object`);
  }
  for (const name in options) {
    if (names[name] !== true && more?.[name] !== true && Object.hasOwn(options, name)) {
      throw new TypeError(complaint(caller, name, names, more));
    }
  }
}
