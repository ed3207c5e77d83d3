import { Option } from 'commander';
import { encoderFor } from '../../model/encoding/encoder.js';
import {
  addCanonicalFlags,
  addJsonFlags,
  addXmlFlags,
  type FormatFlags,
  formatOf,
  writeOptionsOf,
} from '../flags/format.js';
import type { ParserFlags } from '../flags/parser.js';
import { checked } from '../flags/values.js';
import { forEachInput, type Input, inputsOf } from '../input/input.js';
import { STDOUT_IS_TERMINAL, stdout } from '../output/output.js';
import { FILE_HELP, type Subcommand } from './subcommand.js';

interface PrintFlags extends ParserFlags, FormatFlags {
  outputEncoding?: string;
}

function outputLabel(label: string): string {
  checked(() => encoderFor(label));
  return label;
}

/** A bare `--encoding` is that of the input wherever it can be. */
async function namesOutput(input: Input, { encoding, inputEncoding, outputEncoding }: PrintFlags): Promise<boolean> {
  if (encoding === undefined || outputEncoding !== undefined) return false;
  return inputEncoding !== undefined || !(await input.mayBeIn(encoding));
}

async function printXml(input: Input, flags: PrintFlags): Promise<void> {
  const isOutput = await namesOutput(input, flags);
  const encoding = isOutput ? flags.encoding : flags.outputEncoding;
  const buffer = await input.load(isOutput ? { encoding: flags.inputEncoding } : {});
  for await (const piece of buffer.toXmlStream({ ...writeOptionsOf(flags), encoding })) stdout.write(piece);
  stdout.write(encoding === undefined ? '\n' : encoderFor(encoding).encode('\n'));
}

async function run(files: string[], flags: PrintFlags): Promise<void> {
  const format = formatOf(flags);
  const isCanonical = flags.canonical || flags.exclusive;
  await forEachInput(inputsOf(files), flags, async (input) => {
    if (!isCanonical && !flags.json) return printXml(input, flags);
    format(await input.load(), stdout);
    // A line end would change the digest of a canonical form.
    if (!isCanonical || STDOUT_IS_TERMINAL) stdout.write('\n');
  });
}

export const print: Subcommand = {
  name: 'print',
  summary: 'write a file as XML, canonical XML or JSON',
  description: 'Write each file as XML, canonical XML or JSON. A file that is not well-formed prints nothing.',
  examples: [
    'xmlbuf print --indent reply.xml',
    'xmlbuf print --canonical --comments reply.xml | sha256sum',
    'xmlbuf print --json --indent --array //order orders.xbuf',
    'xmlbuf print --output-encoding Shift_JIS reply.xml',
  ],
  encodingHelp: "the input's encoding; or the output's, if the input cannot be in it or --input-encoding is given",
  define(command) {
    const encoding = new Option('--output-encoding <label>', 'write XML in this encoding, with a declaration');
    command
      .argument('[file...]', FILE_HELP)
      .addOption(encoding.argParser(outputLabel).conflicts(['json', 'canonical', 'exclusive']))
      .action(run);
    addXmlFlags(command, { hasSubtrees: false });
    addCanonicalFlags(command);
    addJsonFlags(command, 'write plain objects, with @attribute and #text keys');
  },
};
