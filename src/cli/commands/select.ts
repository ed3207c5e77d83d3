import { Option } from 'commander';
import { bufferOf } from '../../buffer/stream-buffer.js';
import { compilePath, type Path } from '../../path/compile.js';
import { Wanted } from '../../path/finder.js';
import {
  addCanonicalFlags,
  addJsonFlags,
  addXmlFlags,
  type Format,
  type FormatFlags,
  formatOf,
} from '../flags/format.js';
import type { ParserFlags } from '../flags/parser.js';
import { forEachInput, inputsOf } from '../input/input.js';
import { stdout } from '../output/output.js';
import { FILE_HELP, type Subcommand } from './subcommand.js';

interface SelectFlags extends ParserFlags, FormatFlags {
  count?: boolean;
  text?: boolean;
}

const FORMATS = ['json', 'canonical', 'exclusive', 'indent', 'declaration', 'inherited'];

const asText: Format = (buffer, output) => output.write(buffer.text);

async function countMatches(path: Path, files: string[], flags: SelectFlags): Promise<void> {
  let count = 0;
  const isComplete = await forEachInput(files, flags, (input) =>
    input.find(path, Wanted.Tags, (_cursor, { isMatch, values }) => {
      count += Number(isMatch) + values.length;
    }),
  );
  if (isComplete) stdout.write(`${count}\n`);
}

async function printMatches(path: Path, files: string[], flags: SelectFlags, format: Format): Promise<void> {
  await forEachInput(files, flags, (input) =>
    input.find(path, Wanted.Elements, (cursor, { isMatch, values }) => {
      if (isMatch) {
        format(bufferOf(cursor.markElement()), stdout);
        stdout.write('\n');
      }
      for (const value of values) stdout.write(`${flags.json ? JSON.stringify(value) : value}\n`);
    }),
  );
}

function run(pathText: string, files: string[], flags: SelectFlags): Promise<void> {
  const path = compilePath(pathText, flags.ns);
  const format = formatOf(flags);
  if (flags.count) return countMatches(path, inputsOf(files), flags);
  return printMatches(path, inputsOf(files), flags, flags.text ? asText : format);
}

export const select: Subcommand = {
  name: 'select',
  summary: 'print what a path selects',
  description:
    'Print each element or attribute value that the path selects, with a line end after each. The input is streamed, ' +
    'and each element declares the namespaces that it inherited.',
  examples: [
    "xmlbuf select '/Envelope/Body/*' reply.xml",
    `xmlbuf select --count '//order[@status="open"]' orders.xml.gz`,
    'xmlbuf select --text --ns a=http://www.w3.org/2005/Atom //a:title feed.xml',
    'xmlbuf select //order/@id orders.xbuf',
    'xmlbuf select --json --array line /orders/order - < orders.xml',
  ],
  define(command) {
    command
      .argument('<path>', 'a path such as /orders/order, //item[@id="7"] or //link/@href')
      .argument('[file...]', FILE_HELP)
      .addOption(new Option('-c, --count', 'print only the number of matches').conflicts([...FORMATS, 'text']))
      .addOption(new Option('-t, --text', 'print the text of each match').conflicts(FORMATS))
      .action(run);
    addXmlFlags(command, { hasSubtrees: true });
    addCanonicalFlags(command);
    addJsonFlags(command, 'write JSON Lines: one plain object for each match');
  },
};
