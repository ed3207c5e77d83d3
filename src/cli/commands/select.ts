import { Option } from 'commander';
import { rangeOf } from '../../buffer/stream-buffer.js';
import type { Path } from '../../path/compile.js';
import { Wanted } from '../../path/finder.js';
import { resultOf } from '../../path/query.js';
import { Exit, Failure } from '../failure.js';
import { addDumpFlags, type DumpFlags, searchOf } from '../flags/dumps.js';
import { addCanonicalFlags, addJsonFlags, addXmlFlags } from '../flags/format.js';
import type { ParserFlags } from '../flags/parser.js';
import { forEachInput, type Input, inputsOf } from '../input/input.js';
import { Pool } from '../jobs/pool.js';
import { spread } from '../jobs/spread.js';
import { type MatchFlags, MatchPrinter } from '../output/matches.js';
import { stdout } from '../output/output.js';
import { BrokenRecords } from '../records/broken-records.js';
import { FILE_HELP, type Subcommand } from './subcommand.js';

interface SelectFlags extends ParserFlags, MatchFlags, DumpFlags {}

const FORMATS = ['json', 'canonical', 'exclusive', 'indent', 'declaration', 'inherited'];

async function evaluate(input: Input, path: Path, printer: MatchPrinter): Promise<void> {
  const result = resultOf(rangeOf(await input.load()), path);
  for (const item of typeof result === 'object' ? result : [result]) printer.print(item);
}

async function run(pathText: string, files: string[], flags: SelectFlags): Promise<void> {
  // A record counts only once it is known to be whole.
  const wanted = flags.count && flags.broken === undefined ? Wanted.Tags : Wanted.Elements;
  const search = searchOf(pathText, wanted, flags);
  const { path } = search;
  if (flags.count && path.type !== 'nodes') {
    throw new Failure(Exit.BadUsage, `--count counts nodes, and this path gives a ${path.type}`);
  }
  const printer = new MatchPrinter(flags, stdout);
  const broken = flags.broken === undefined ? undefined : new BrokenRecords(flags.broken);
  const inputs = inputsOf(files);
  // To count is to scan, which one thread must do anyway.
  const jobs = flags.count || !path.isOnePass ? 1 : flags.jobs;
  const isComplete = await Pool.during({ pathText, wanted, flags: { ...flags, jobs } }, (pool) =>
    forEachInput(inputs, flags, (input) => {
      broken?.watch(input);
      if (!path.isOnePass) return evaluate(input, path, printer);
      if (pool === undefined || input.isStored) return input.find(search, printer.visit);
      return spread(pool, input, search, ({ output }) => {
        stdout.write(output);
        stdout.flush();
      });
    }),
  );
  if (isComplete && flags.count) stdout.write(`${printer.count}\n`);
  broken?.summarize();
}

export const select: Subcommand = {
  name: 'select',
  summary: 'print what a path selects',
  description:
    'Print each node that an XPath 1.0 expression selects, or its value, with a line end after each. The input is ' +
    'streamed if the path only goes down to elements or attributes; any other path needs the whole buffer.',
  examples: [
    "xmlbuf select '/Envelope/Body/*' reply.xml",
    `xmlbuf select --count '//order[@status="open"]' orders.xml.gz`,
    'xmlbuf select --text --ns a=http://www.w3.org/2005/Atom //a:title feed.xml',
    "xmlbuf select --var city=Cork 'sum(//order[city = $city]/total)' orders.xml",
    'xmlbuf select //order/@id orders.xbuf',
    'xmlbuf select --json --array line /orders/order - < orders.xml',
  ],
  define(command) {
    command
      .argument('<path>', 'XPath 1.0, such as /orders/order, //item[@id="7"]/@href or count(//a)')
      .argument('[file...]', FILE_HELP)
      .addOption(new Option('-c, --count', 'print only the number of matches').conflicts([...FORMATS, 'text']))
      .addOption(new Option('-t, --text', 'print the text of each match').conflicts(FORMATS))
      .action(run);
    addDumpFlags(command);
    addXmlFlags(command, { hasSubtrees: true });
    addCanonicalFlags(command);
    addJsonFlags(command, 'write JSON Lines: one plain object for each match');
  },
};
