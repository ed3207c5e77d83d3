import {
  addCanonicalFlags,
  addJsonFlags,
  addXmlFlags,
  type FormatFlags,
  formatOf,
  writeOptionsOf,
} from '../flags/format.js';
import type { ParserFlags } from '../flags/parser.js';
import { forEachInput, inputsOf } from '../input/input.js';
import { STDOUT_IS_TERMINAL, stdout } from '../output/output.js';
import { FILE_HELP, type Subcommand } from './subcommand.js';

async function run(files: string[], flags: ParserFlags & FormatFlags): Promise<void> {
  const format = formatOf(flags);
  const isCanonical = flags.canonical || flags.exclusive;
  await forEachInput(inputsOf(files), flags, async (input) => {
    const buffer = await input.load();
    if (isCanonical || flags.json) format(buffer, stdout);
    else for await (const piece of buffer.toXmlStream(writeOptionsOf(flags))) stdout.write(piece);
    // A line end would change the digest of a canonical form.
    if (!isCanonical || STDOUT_IS_TERMINAL) stdout.write('\n');
  });
}

export const print: Subcommand = {
  name: 'print',
  summary: 'write a file as XML, canonical XML or JSON',
  description: 'Write each file as UTF-8 XML, canonical XML or JSON. A file that is not well-formed prints nothing.',
  examples: [
    'xmlbuf print --indent reply.xml',
    'xmlbuf print --canonical --comments reply.xml | sha256sum',
    'xmlbuf print --json --indent --array //order orders.xbuf',
  ],
  define(command) {
    command.argument('[file...]', FILE_HELP).action(run);
    addXmlFlags(command, { hasSubtrees: false });
    addCanonicalFlags(command);
    addJsonFlags(command, 'write plain objects, with @attribute and #text keys');
  },
};
