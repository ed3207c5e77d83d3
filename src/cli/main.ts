#!/usr/bin/env node
import { CommanderError } from 'commander';
import { ClosedPipe, Exit } from './failure.js';
import { withIndentWidths } from './flags/format.js';
import { refuseSlips } from './flags/slips.js';
import { report } from './output/messages.js';
import { stdout } from './output/output.js';
import { createProgram } from './program.js';

async function main(args: readonly string[]): Promise<void> {
  try {
    const program = createProgram();
    refuseSlips(program, args);
    await program.parseAsync(withIndentWidths(args), { from: 'user' });
  } catch (error) {
    if (!(error instanceof CommanderError)) throw error;
    // Commander has written its message, or the help or version that was asked for.
    if (error.exitCode !== 0) process.exitCode = Exit.BadUsage;
  }
  stdout.flush();
}

// With standard error closed there is nobody to tell, and the exit code still stands.
process.stderr.on('error', () => {});

main(process.argv.slice(2)).catch((error) => {
  if (!(error instanceof ClosedPipe)) process.exitCode = report(error);
});
