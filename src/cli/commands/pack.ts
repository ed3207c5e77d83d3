import { realpathSync, type Stats, statSync, writeFileSync } from 'node:fs';
import { attempt, Exit, Failure } from '../failure.js';
import type { ParserFlags } from '../flags/parser.js';
import { forEachInput, type Input, inputsOf } from '../input/input.js';
import { AtomicFile, alreadyExists, exists } from '../output/atomic-file.js';
import { STDOUT_IS_TERMINAL, stdout } from '../output/output.js';
import { FILE_HELP, type Subcommand } from './subcommand.js';

interface PackFlags extends ParserFlags {
  out?: string;
  force?: boolean;
}

function targetOf(file: string): string {
  return file === '-' ? '-' : `${file.replace(/(\.xml|\.xbuf)?(\.gz)?$/i, '')}.xbuf`;
}

function statsOf(path: string): Stats | undefined {
  return attempt(`write ${path}`, () => statSync(path, { throwIfNoEntry: false }));
}

function isSameFile(file: string, target: string): boolean {
  const [source, present] = [statsOf(file), statsOf(target)];
  return source !== undefined && source.dev === present?.dev && source.ino === present.ino;
}

function store(bytes: Uint8Array, target: string, mayOverwrite: boolean): void {
  const present = statsOf(target);
  if (present !== undefined && !present.isFile()) {
    // A device or a pipe must be written to, not replaced.
    attempt(`write ${target}`, () => writeFileSync(target, bytes));
    return;
  }
  const file = present === undefined ? new AtomicFile(target) : new AtomicFile(realpathSync(target), present.mode);
  try {
    file.output.write(bytes);
    file.sync();
    file.commit(mayOverwrite);
  } finally {
    file.discard();
  }
}

async function packInput(input: Input, { out, force = false }: PackFlags): Promise<void> {
  const target = out ?? targetOf(input.file);
  if (target === '-') {
    if (STDOUT_IS_TERMINAL)
      throw new Failure(Exit.BadUsage, 'a stored buffer is binary; name a file for it with --out');
    stdout.write((await input.load()).toBinary());
    return;
  }
  // To name the target is to ask for it to be replaced, unless that would destroy the input, or other XML, as
  // `pack --out *.xml` would.
  const mayOverwrite = force || (out !== undefined && !/\.xml(\.gz)?$/i.test(out) && !isSameFile(input.file, target));
  if (!mayOverwrite && exists(target)) throw alreadyExists(target);
  store((await input.load()).toBinary(), target, mayOverwrite);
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
  await forEachInput(inputsOf(files), flags, (input) => packInput(input, { ...flags, out }));
}

export const pack: Subcommand = {
  name: 'pack',
  summary: 'store parsed XML as .xbuf, which loads with no parsing',
  description:
    'Parse each file and store its buffer: orders.xml becomes orders.xbuf, and standard input goes to standard ' +
    'output. A file appears whole or not at all. Every subcommand reads .xbuf, and so does fromBinary().',
  examples: [
    'xmlbuf pack *.xml',
    'xmlbuf pack orders.xml.gz --out cache/orders.xbuf',
    'xmlbuf pack reply.xml copy.xbuf',
  ],
  define(command) {
    command
      .argument('[file...]', FILE_HELP)
      .option('-o, --out <file>', 'write to this file, replacing it; - for standard output')
      .option('-f, --force', 'overwrite a file that --out does not name, the input, or a .xml file')
      .option('--locations', 'store the line and column of every event')
      .action(run);
  },
};
