import { rangeOf, type StreamBuffer } from '../../buffer/stream-buffer.js';
import { compilePath } from '../../path/compile.js';
import { Wanted } from '../../path/finder.js';
import { Cursor, Event } from '../../store/format/cursor.js';
import { deliver } from '../../store/format/replay.js';
import { addConcatenatedFlag } from '../flags/dumps.js';
import type { ParserFlags } from '../flags/parser.js';
import { forEachInput, type Input, inputsOf } from '../input/input.js';
import { FILE_HELP, type Subcommand } from './subcommand.js';

/** Loading leaves a stored buffer's text and doctype unread until they are needed. */
function readThrough(buffer: StreamBuffer): void {
  const cursor = new Cursor(rangeOf(buffer));
  const receiver = { doctype(): void {} };
  for (let event = cursor.next(); event !== Event.None; event = cursor.next()) {
    cursor.content();
    deliver(cursor, event, receiver);
  }
}

async function checkInput(input: Input, { concatenated }: ParserFlags): Promise<void> {
  if (input.isStored) readThrough(await input.load());
  else await input.find({ path: compilePath('/*'), wanted: Wanted.Tags, concatenated }, () => {});
}

export const check: Subcommand = {
  name: 'check',
  summary: 'say where files are not well-formed',
  description:
    'Check that each file is well-formed, in flat memory. A fault is printed as file:line:column: cause, with an ' +
    'excerpt. A good file prints nothing.',
  examples: [
    'xmlbuf check *.xml',
    'xmlbuf check --strict --dtd-dir dtds article.xml',
    'xmlbuf check --repair ampersands --limit depth=10000 feed.xml.gz',
  ],
  define(command) {
    command.argument('[file...]', FILE_HELP).action(async (files: string[], flags: ParserFlags) => {
      await forEachInput(inputsOf(files), flags, (input) => checkInput(input, flags));
    });
    addConcatenatedFlag(command);
  },
};
