import { type Command, Option } from 'commander';
import type { Path } from '../../path/compile.js';
import { Wanted } from '../../path/finder.js';
import type { Plan } from '../../split/stretch.js';
import { Exit, Failure } from '../failure.js';
import { type FormatFlags, pathOf } from './format.js';
import { positiveInteger } from './values.js';

/** The flags of the subcommands that go through an input in one pass. */
export interface DumpFlags extends FormatFlags {
  concatenated?: boolean;
  broken?: string;
  jobs?: number;
  keepAncestors?: boolean;
}

/** What a pass looks for. */
export type Search = Omit<Plan, 'settings'>;

export function addConcatenatedFlag(command: Command): void {
  command.addOption(new Option('--concatenated', 'read whole documents end to end').conflicts('fragment'));
}

export function addDumpFlags(command: Command): void {
  addConcatenatedFlag(command);
  command
    .option('--broken <dir>', 'save ill-formed records in this folder, go on, and exit with 1')
    .option('--jobs <n>', 'use up to this many threads; the output is the same', positiveInteger);
}

/** Whether all that it selects is elements of one depth, so that no match lies in another. */
function isLevel({ isOnePass, branches: [first, ...others] }: Path): boolean {
  return isOnePass && others.length === 0 && first?.moves.every((move) => !move.isDeep && !move.isAttribute) === true;
}

export function searchOf(pathText: string, wanted: Wanted, flags: DumpFlags): Search {
  const { concatenated, broken, keepAncestors } = flags;
  const path = pathOf(pathText, flags);
  if (broken !== undefined && (path.type !== 'nodes' || path.selectsAttributes)) {
    throw new Failure(Exit.BadUsage, '--broken needs a path to the records, which are elements');
  }
  if (broken !== undefined || (concatenated && !path.isOnePass)) path.streamable();
  // A pass for records is the cheaper one.
  const cheapest = wanted === Wanted.Elements && isLevel(path) ? Wanted.Records : wanted;
  return { path, wanted: cheapest, concatenated, mends: broken !== undefined, ancestors: keepAncestors };
}
