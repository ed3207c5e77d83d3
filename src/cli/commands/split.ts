import { InvalidArgumentError, Option } from 'commander';
import { isNcName } from '../../model/chars.js';
import { Wanted } from '../../path/finder.js';
import { Exit, Failure } from '../failure.js';
import { addDumpFlags, type DumpFlags, type Search, searchOf } from '../flags/dumps.js';
import { addXmlFlags } from '../flags/format.js';
import type { ParserFlags } from '../flags/parser.js';
import { positiveInteger } from '../flags/values.js';
import { forEachInput, type Input, inputsOf, type Visit } from '../input/input.js';
import { Pool } from '../jobs/pool.js';
import type { Outcome } from '../jobs/protocol.js';
import { spread } from '../jobs/spread.js';
import { counted, note } from '../output/messages.js';
import { BrokenRecords } from '../records/broken-records.js';
import { RecordFiles } from '../records/record-files.js';
import { type RecordFlags, RecordWriter } from '../records/record-writer.js';
import { FILE_HELP, type Subcommand } from './subcommand.js';

interface SplitFlags extends ParserFlags, RecordFlags, DumpFlags {
  out: string;
  force?: boolean;
  resume?: boolean;
}

function elementName(text: string): string {
  if (!isNcName(text)) throw new InvalidArgumentError('It must be an XML name with no prefix.');
  return text;
}

function summarize({ records, files, resumed, leftOver }: RecordFiles, folder: string): void {
  const total = `${counted(records, 'record')} ${resumed > 0 ? 'in' : 'to'} ${counted(files, 'file')}`;
  if (resumed > files) return;
  if (resumed > 0) note(`went on after ${counted(resumed, 'file')}; ${folder} holds ${total}`);
  else note(records === 0 ? 'no records were written' : `wrote ${total} in ${folder}`);
  if (leftOver > 0) note(`${folder} still holds ${counted(leftOver, 'file')} with higher numbers from an earlier run`);
}

function filesFor({ out, batch = 1, force, resume, declaration, indent }: SplitFlags): RecordFiles {
  const earlier = resume ? 'resume' : force ? 'overwrite' : 'refuse';
  return new RecordFiles({ folder: out, batch, earlier, declaration, isIndented: Boolean(indent) });
}

function addAll(files: RecordFiles, { output, records }: Outcome): void {
  // A file keeps what it is given until it has a block to write.
  const kept = new Uint8Array(output);
  let at = 0;
  for (const { setting, doctype, length } of records) {
    const xml = kept.subarray(at, at + length);
    files.add(setting, () => ({ xml, doctype }));
    at += length;
  }
}

async function writeRecords(
  input: Input,
  search: Search,
  files: RecordFiles,
  flags: SplitFlags,
  pool?: Pool,
): Promise<void> {
  const writer = new RecordWriter(flags);
  const visit: Visit = (cursor, finder) =>
    files.add(writer.settingOf(cursor, finder), () => writer.textOf(cursor, finder));
  let isWhole = false;
  try {
    if (pool === undefined || input.isStored) await input.find(search, visit);
    else await spread(pool, input, search, (outcome) => addAll(files, outcome));
    isWhole = true;
  } finally {
    files.finish(isWhole);
  }
}

async function run(pathText: string, file: string | undefined, flags: SplitFlags): Promise<void> {
  if (flags.wrapper !== undefined && flags.batch === undefined) {
    throw new Failure(Exit.BadUsage, '--wrapper needs --batch');
  }
  const search = searchOf(pathText, Wanted.Records, flags);
  search.path.ofElements().streamable();
  const inputs = inputsOf([file]);
  const files = filesFor(flags);
  const broken = flags.broken === undefined ? undefined : new BrokenRecords(flags.broken);
  let hasBegun = false;
  await Pool.during({ pathText, wanted: Wanted.Records, flags }, (pool) =>
    forEachInput(inputs, flags, (input) => {
      files.createFolder();
      hasBegun = true;
      broken?.watch(input);
      return writeRecords(input, search, files, flags, pool);
    }),
  );
  if (hasBegun && !flags.quiet) summarize(files, flags.out);
  broken?.summarize();
}

export const split: Subcommand = {
  name: 'split',
  summary: 'write each record, or each batch of records, to a file',
  description:
    'Stream a file of any size, and write each element that the path selects to 00000001.xml, 00000002.xml and so ' +
    'on. A match inside a match stays part of the outer record.',
  examples: [
    'xmlbuf split /orders/order orders.xml --out orders',
    'xmlbuf split //page dump.xml.gz --out pages --batch 1000 --wrapper pages',
    'xmlbuf split /urlset/url sitemap.xml --out maps --batch 50000 --keep-ancestors',
  ],
  define(command) {
    command
      .argument('<path>', 'the records, such as /orders/order')
      .argument('[file]', FILE_HELP)
      .requiredOption('-o, --out <dir>', 'the folder to write to; it is created if need be')
      .option('--batch <n>', 'put this many records in each file, inside a wrapper element', positiveInteger)
      .option('--wrapper <name>', 'the name of the wrapper element (default: records)', elementName)
      .option('--keep-ancestors', 'keep the root and the other elements around the records, in place of a wrapper')
      .option('-f, --force', 'overwrite files that exist')
      .addOption(new Option('--resume', 'go on after the files of a run that was interrupted').conflicts('force'))
      .action(run);
    addDumpFlags(command);
    addXmlFlags(command, { hasSubtrees: true });
  },
};
