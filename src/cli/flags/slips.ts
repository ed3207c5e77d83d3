import type { Command, Option } from 'commander';
import { Exit, Failure } from '../failure.js';

/** The one value that means something when it is empty. */
const MAY_BE_EMPTY = '--inclusive-prefixes';

function slip(message: string): Failure {
  return new Failure(Exit.BadUsage, message);
}

/** The flag that takes a value in this argument, if any, and the value if it is attached. */
function flagIn(arg: string, { options }: Command): [flag?: Option, attached?: string] {
  if (arg.startsWith('--')) {
    const [, name, value] = /^([^=]*)(?:=(.*))?$/s.exec(arg) as string[];
    return [options.find(({ long, required }) => long === name && required), value];
  }
  const short = (letter: string): Option | undefined => options.find((option) => option.short === `-${letter}`);
  if (options.some(({ long }) => long === `-${arg.split('=')[0]}`)) throw slip(`write ${arg} with two dashes`);
  for (let i = 1; short(arg[i]) !== undefined; i++) {
    const flag = short(arg[i]) as Option;
    const rest = arg.slice(i + 1);
    if (!flag.required) continue;
    if (rest === '') return [flag];
    if (/^[=-]/.test(rest) || [...rest].every(short)) throw slip(`${arg} is unclear; write ${flag.short} VALUE apart`);
    return [flag, rest];
  }
  return [];
}

/**
 * Refuses what commander would take at its word, though it comes of an unset variable or a forgotten value: an empty
 * argument, or a flag in the place of a value.
 */
export function refuseSlips(program: Command, [name, ...args]: readonly string[]): void {
  const command = program.commands.find((each) => each.name() === name);
  if (command === undefined) return;
  let isPastFlags = false;
  for (let i = 0; i < args.length; i++) {
    if (args[i] === '') throw slip('an argument is empty');
    isPastFlags ||= args[i] === '--';
    const [flag, attached] = isPastFlags || !args[i].startsWith('-') ? [] : flagIn(args[i], command);
    if (flag === undefined) continue;
    const value: string | undefined = attached ?? args[++i];
    if (value?.trim() === '' && flag.long !== MAY_BE_EMPTY) throw slip(`${flag.long} needs a value, and it is empty`);
    if (attached === undefined && /^-\D/.test(value ?? '')) {
      throw slip(`${flag.long} needs a value, and ${value} looks like a flag; to mean it, write ${flag.long}=${value}`);
    }
    if (flag.flags.endsWith('<dir>') && value === '-') throw slip(`${flag.long} needs a folder, and - is not one`);
  }
}
