import type { Command } from 'commander';

export interface Subcommand {
  readonly name: string;
  /** One line, for the list of subcommands. */
  readonly summary: string;
  readonly description: string;
  readonly examples: readonly string[];
  /** What `--encoding` means, if it is not just short for `--input-encoding`. */
  readonly encodingHelp?: string;
  /** If so, it has none of the parser's flags. */
  readonly readsNoFiles?: boolean;
  /** Adds its own arguments, flags and action. */
  define(command: Command): void;
}

export const FILE_HELP = 'XML or .xbuf, plain or as gzip, bzip2, xz, zstd or zip; - or nothing for standard input';
