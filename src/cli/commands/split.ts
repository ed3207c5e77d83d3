import { InvalidArgumentError } from 'commander';
import { isNcName } from '../../model/chars.js';
import { compilePath } from '../../path/compile.js';
import { Wanted } from '../../path/finder.js';
import { Exit, Failure } from '../failure.js';
import { addXmlFlags, type FormatFlags, writeOptionsOf } from '../flags/format.js';
import type { ParserFlags } from '../flags/parser.js';
import { positiveInteger } from '../flags/values.js';
import { forEachInput, inputsOf } from '../input/input.js';
import { note } from '../output/messages.js';
import { RecordFiles } from '../output/record-files.js';
import { FILE_HELP, type Subcommand } from './subcommand.js';

interface SplitFlags extends ParserFlags, FormatFlags {
  out: string;
  batch?: number;
  wrapper?: string;
  force?: boolean;
}

function elementName(text: string): string {
  if (!isNcName(text)) throw new InvalidArgumentError('It must be an XML name with no prefix.');
  return text;
}

function counted(count: number, noun: string): string {
  return `${count} ${noun}${count === 1 ? '' : 's'}`;
}

function summarize({ records, files, leftOver }: RecordFiles, folder: string): void {
  note(
    records === 0
      ? 'no records were written'
      : `wrote ${counted(records, 'record')} to ${counted(files, 'file')} in ${folder}`,
  );
  if (leftOver > 0) note(`${folder} still holds ${counted(leftOver, 'file')} with higher numbers from an earlier run`);
}

async function run(pathText: string, file: string | undefined, flags: SplitFlags): Promise<void> {
  const { out: folder, batch: size, wrapper = 'records', force = false } = flags;
  if (flags.wrapper !== undefined && size === undefined) throw new Failure(Exit.BadUsage, '--wrapper needs --batch');
  const path = compilePath(pathText, flags.ns).ofElements().streamable();
  const batch = size === undefined ? undefined : { size, wrapper };
  let written: RecordFiles | undefined;
  await forEachInput(inputsOf([file]), flags, async (input) => {
    const files = new RecordFiles({ folder, mayOverwrite: force, batch, write: writeOptionsOf(flags) });
    written = files;
    try {
      await input.find(path, Wanted.Records, (cursor) => files.add(cursor.markElement()));
    } finally {
      files.finish();
    }
  });
  if (written !== undefined && !flags.quiet) summarize(written, folder);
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
  ],
  define(command) {
    command
      .argument('<path>', 'the records, such as /orders/order')
      .argument('[file]', FILE_HELP)
      .requiredOption('-o, --out <dir>', 'the folder to write to; it is created if need be')
      .option('--batch <n>', 'put this many records in each file, inside a wrapper element', positiveInteger)
      .option('--wrapper <name>', 'the name of the wrapper element (default: records)', elementName)
      .option('-f, --force', 'overwrite files that exist')
      .action(run);
    addXmlFlags(command, { hasSubtrees: true });
  },
};
