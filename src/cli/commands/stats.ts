import { rangeOf, type StreamBuffer } from '../../buffer/stream-buffer.js';
import { printable } from '../../model/error.js';
import { footprintOf } from '../../store/footprint.js';
import { Block, type Store } from '../../store/store.js';
import type { ParserFlags } from '../flags/parser.js';
import { forEachInput, type Input, inputsOf, nameOf } from '../input/input.js';
import { stdout } from '../output/output.js';
import { FILE_HELP, type Subcommand } from './subcommand.js';

interface Counts {
  elements: number;
  attributes: number;
  depth: number;
}

interface Stats extends Counts {
  file: string;
  format: 'xml' | 'xbuf';
  inputBytes: number;
  byteLength: number;
  isCompact: boolean;
  /** What `byteLength` is with and without `compact()`. */
  plainByteLength: number;
  compactByteLength: number;
  /** The parts of `byteLength`. */
  bytes: Record<string, number>;
}

function countsOf(buffer: StreamBuffer): Counts {
  const counts = { elements: 0, attributes: 0, depth: 0 };
  let depth = 0;
  buffer.replay({
    startElement(_name, attributes) {
      counts.elements++;
      counts.attributes += attributes.length;
      counts.depth = Math.max(counts.depth, ++depth);
    },
    endElement() {
      depth--;
    },
  });
  return counts;
}

/** How much larger the compressed blocks of a store would be if they were not. */
function savingOf({ first, attachments }: Store): number {
  const blocks = attachments.filter((attachment) => attachment instanceof Block);
  for (let block: Block | undefined = first; block !== undefined; block = block.next) blocks.push(block);
  return blocks.reduce((sum, { size, stored }) => sum + size - stored.length, 0);
}

async function statsOf(input: Input): Promise<Stats> {
  const buffer = await input.load();
  const { store } = rangeOf(buffer);
  const { structure, content, names, binary, overhead } = footprintOf(rangeOf(buffer));
  return {
    file: nameOf(input.file),
    format: input.isStored ? 'xbuf' : 'xml',
    inputBytes: input.size,
    ...countsOf(buffer),
    byteLength: buffer.byteLength,
    isCompact: store.isCompact,
    plainByteLength: buffer.byteLength + savingOf(store),
    compactByteLength: buffer.compact().byteLength,
    bytes: { structure, content, names, binary, overhead },
  };
}

function row(label: string, value: number, remark = ''): string {
  return `  ${label.padEnd(12)}${String(value).padStart(12)}${remark}`;
}

function savingRow({ isCompact, plainByteLength: plain, compactByteLength: compact }: Stats): string {
  const saving = `saves ${(100 * (1 - compact / plain)).toFixed(1)}%`;
  return isCompact
    ? row('expanded', plain, ` bytes; being compact ${saving}`)
    : row('compact', compact, ` bytes, which ${saving}`);
}

function tableOf(figures: Stats): string {
  const { file, format, inputBytes, elements, attributes, depth, byteLength, bytes } = figures;
  const share = (part: number): string => `${((100 * part) / byteLength).toFixed(1).padStart(7)}%`;
  const ratio = inputBytes === 0 ? '' : `, ${(byteLength / inputBytes).toFixed(2)} of the input`;
  return [
    printable(file),
    row('elements', elements),
    row('attributes', attributes),
    row('depth', depth),
    row('input', inputBytes, ` bytes of ${format === 'xml' ? 'XML' : '.xbuf'}`),
    row('buffer', byteLength, ` bytes${ratio}`),
    ...Object.entries(bytes).map(([part, size]) => row(`  ${part}`, size, share(size))),
    savingRow(figures),
  ].join('\n');
}

async function run(files: string[], flags: ParserFlags & { json?: boolean }): Promise<void> {
  await forEachInput(inputsOf(files), flags, async (input) => {
    const figures = await statsOf(input);
    stdout.write(`${flags.json ? JSON.stringify(figures) : tableOf(figures)}\n`);
  });
}

export const stats: Subcommand = {
  name: 'stats',
  summary: "show where a buffer's bytes go",
  description:
    "Count each file's elements and attributes, and show where the bytes of its buffer go and what compacting saves.",
  examples: ['xmlbuf stats reply.xml', 'xmlbuf stats --json *.xbuf'],
  define(command) {
    command.argument('[file...]', FILE_HELP).option('--json', 'write one line of JSON for each file').action(run);
  },
};
