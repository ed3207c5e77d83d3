import { InvalidArgumentError, Option } from 'commander';
import { isNcName } from '../../model/chars.js';
import { Wanted } from '../../path/finder.js';
import { Exit, Failure } from '../failure.js';
import { addXmlFlags, pathOf } from '../flags/format.js';
import type { ParserFlags } from '../flags/parser.js';
import { positiveInteger } from '../flags/values.js';
import { forEachFile, inputsOf } from '../input/input.js';
import { counted, note } from '../output/messages.js';
import { RecordFiles } from '../records/record-files.js';
import { type RecordFlags, RecordWriter } from '../records/record-writer.js';
import { FILE_HELP, type Subcommand } from './subcommand.js';

interface SplitFlags extends ParserFlags, RecordFlags {
  out: string;
  keepAncestors?: boolean;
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

async function run(pathText: string, file: string | undefined, flags: SplitFlags): Promise<void> {
  if (flags.wrapper !== undefined && flags.batch === undefined) {
    throw new Failure(Exit.BadUsage, '--wrapper needs --batch');
  }
  const path = pathOf(pathText, flags).ofElements().streamable();
  const search = { path, wanted: Wanted.Records, keepsAncestors: flags.keepAncestors };
  let written: RecordFiles | undefined;
  await forEachFile(inputsOf([file]), flags, async (_file, read) => {
    const files = filesFor(flags);
    const writer = new RecordWriter(flags);
    await read(async (input) => {
      files.createFolder();
      written = files;
      let isWhole = false;
      try {
        await input.find(search, (cursor, finder) =>
          files.add(writer.settingOf(cursor, finder), () => writer.textOf(cursor, finder)),
        );
        isWhole = true;
      } finally {
        files.finish(isWhole);
      }
    });
  });
  if (written !== undefined && !flags.quiet) summarize(written, flags.out);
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
    addXmlFlags(command, { hasSubtrees: true });
  },
};
