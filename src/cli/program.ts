import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { Command } from 'commander';
import { printable } from '../model/error.js';
import { check } from './commands/check.js';
import { pack } from './commands/pack.js';
import { print } from './commands/print.js';
import { proxy } from './commands/proxy.js';
import { select } from './commands/select.js';
import { split } from './commands/split.js';
import { stats } from './commands/stats.js';
import { addParserFlags } from './flags/parser.js';
import { stdout } from './output/output.js';

const SUBCOMMANDS = [check, select, split, print, pack, stats, proxy];

const EXIT_CODES = `
Exit codes:
  0  success
  1  bad input: not well-formed, damaged, or past a limit
  2  bad usage: a wrong flag, argument or path
  3  a file could not be read or written`;

function examplesText(examples: readonly string[]): string {
  return `\nExamples:\n${examples.map((example) => `  ${example}`).join('\n')}`;
}

/** The bundle lies in dist/, one level below the manifest. */
function packageVersion(): string {
  return JSON.parse(readFileSync(join(__dirname, '..', 'package.json'), 'utf8')).version;
}

/** The command line. It throws a `CommanderError` where commander would end the process. */
export function createProgram(): Command {
  const program = new Command('xmlbuf')
    .description('Check, search, split, print and store XML of any size.')
    .version(packageVersion())
    .exitOverride()
    .configureOutput({
      writeOut: stdout.write,
      outputError: (text, write) =>
        write(
          text
            .replace(/^error/, 'xmlbuf')
            .split('\n')
            .map(printable)
            .join('\n'),
        ),
    })
    .showHelpAfterError('Run "xmlbuf --help" for the subcommands.')
    .addHelpText('after', `${examplesText(SUBCOMMANDS.map(({ examples }) => examples[0]))}\n${EXIT_CODES}`);
  for (const { name, summary, description, examples, encodingHelp, readsNoFiles, define } of SUBCOMMANDS) {
    const command = program
      .command(name)
      .summary(summary)
      .description(description)
      .showHelpAfterError(`Run "xmlbuf ${name} --help" for its flags and examples.`)
      .addHelpText('after', examplesText(examples));
    define(command);
    if (!readsNoFiles) addParserFlags(command, encodingHelp);
  }
  return program;
}
