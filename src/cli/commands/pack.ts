import { Exit, Failure } from '../failure.js';
import type { ParserFlags } from '../flags/parser.js';
import { forEachFile, inputsOf } from '../input/input.js';
import { Target } from '../output/target.js';
import { FILE_HELP, type Subcommand } from './subcommand.js';

interface PackFlags extends ParserFlags {
  out?: string;
  force?: boolean;
  compact?: boolean;
}

function targetOf(file: string): string {
  return file === '-' ? '-' : `${file.replace(/(\.xml|\.xbuf)?(\.(gz|bz2|xz|zst|zip))?$/i, '')}.xbuf`;
}

/** Whether the arguments read `IN OUT`. Those of `*.xml` or `*.xbuf` never do. */
function endsWithTarget(args: readonly string[]): boolean {
  return args.length === 2 && !/\.xbuf$/i.test(args[0]) && /^-$|\.xbuf$/i.test(args[1]);
}

async function run(args: string[], flags: PackFlags): Promise<void> {
  const [files, out] =
    flags.out === undefined && endsWithTarget(args) ? [args.slice(0, 1), args[1]] : [args, flags.out];
  if (out !== undefined && files.length > 1)
    throw new Failure(Exit.BadUsage, '--out takes the buffer of one file only');
  await forEachFile(inputsOf(files), flags, async (file, read) => {
    const target = new Target(out ?? targetOf(file), { input: file, isNamed: out !== undefined, force: flags.force });
    await read(async (input) => {
      const buffer = await input.load();
      target.write((flags.compact ? buffer.compact() : buffer).toBinary());
    });
  });
}

export const pack: Subcommand = {
  name: 'pack',
  summary: 'store parsed XML as .xbuf, which loads with no parsing',
  description:
    'Parse each file and store its buffer: orders.xml becomes orders.xbuf, and standard input goes to standard ' +
    'output. A file appears whole or not at all. Every subcommand reads .xbuf, and so does fromBinary().',
  examples: [
    'xmlbuf pack *.xml',
    'xmlbuf pack --compact orders.xml.gz --out cache/orders.xbuf',
    'xmlbuf pack reply.xml copy.xbuf',
  ],
  define(command) {
    command
      .argument('[file...]', FILE_HELP)
      .option('-o, --out <file>', 'write to this file, replacing it; - for standard output')
      .option('-f, --force', 'overwrite a file that --out does not name, the input, or a file that holds XML')
      .option('--compact', 'compress the buffer; it stays compressed in memory, and needs a reader of format version 2')
      .option('--locations', 'store the line and column of every event')
      .action(run);
  },
};
