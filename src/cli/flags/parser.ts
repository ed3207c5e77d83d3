import { type Command, InvalidArgumentError, Option } from 'commander';
import { isNcName } from '../../model/chars.js';
import { XmlError } from '../../model/error.js';
import { htmlEntities } from '../../model/html-entities.js';
import { DEFAULT_LIMITS, type Limits, resolveLimits } from '../../model/limits.js';
import { type ParseOptions, REPAIRS, type Repair, settingsOf } from '../../parse/options.js';
import { parse } from '../../parse/parse.js';
import { Exit, Failure } from '../failure.js';
import { folderResolver } from '../input/dtd-folder.js';
import { note } from '../output/messages.js';
import { checked, pairOf } from './values.js';

/** The flags that every subcommand has. */
export interface ParserFlags {
  encoding?: string;
  inputEncoding?: string;
  strict?: boolean;
  repair?: Repair[];
  limit?: Partial<Limits>;
  dtdDir?: string;
  entity?: Record<string, string>;
  htmlEntities?: boolean;
  xmlns?: boolean;
  fragment?: boolean;
  engine?: ParseOptions['engine'];
  member?: string;
  quiet?: boolean;
  /** Only some subcommands have these. */
  concatenated?: boolean;
  locations?: boolean;
}

const AMOUNT = /^([0-9]+)(?:([KMG])(?:iB)?)?$/i;

function encodingLabel(label: string): string {
  try {
    parse(Buffer.from('<a/>'), { encoding: label, engine: 'js' });
  } catch (error) {
    // Any other error says only that the sample is not in this encoding.
    if ((error as XmlError).code === 'unsupported-encoding')
      throw new InvalidArgumentError('No such encoding is supported.');
  }
  return label;
}

function addRepairs(list: string, earlier: readonly Repair[] = []): Repair[] {
  const repair = [...earlier, ...list.split(',').map((name) => name.trim() as Repair)];
  checked(() => settingsOf({ repair }));
  return repair;
}

function amountOf(text: string): number {
  if (/^(none|infinity)$/i.test(text)) return Number.POSITIVE_INFINITY;
  const [, digits, unit] = AMOUNT.exec(text) ?? [];
  if (digits === undefined)
    throw new InvalidArgumentError('A limit is a whole number, such as 5000 or 512M, or "none".');
  return Number(digits) * 1024 ** (unit === undefined ? 0 : 'KMG'.indexOf(unit.toUpperCase()) + 1);
}

function addLimit(text: string, earlier: Partial<Limits> = {}): Partial<Limits> {
  const [name, amount] = pairOf(text, 'NAME=N');
  const limits = { ...earlier, [name.replace(/-(.)/g, (_, letter) => letter.toUpperCase())]: amountOf(amount) };
  checked(() => resolveLimits(limits));
  return limits;
}

function addEntity(text: string, earlier: Record<string, string> = {}): Record<string, string> {
  const [name, value] = pairOf(text, 'NAME=TEXT');
  if (!isNcName(name)) throw new InvalidArgumentError('Write the name alone, as in nbsp=TEXT.');
  const entities = { ...earlier, [name]: value };
  checked(() => settingsOf({ entities }).entity(name));
  return entities;
}

export function addParserFlags(command: Command, encodingHelp = 'the same'): void {
  const repairs = REPAIRS.join(', ');
  command
    .option('-q, --quiet', 'show no warnings and no progress')
    .optionsGroup('Reading XML:')
    .option('--input-encoding <label>', 'read the bytes in this encoding, whatever the declaration says', encodingLabel)
    .option('--encoding <label>', encodingHelp, encodingLabel)
    .option('--strict', 'refuse the harmless faults that are otherwise warnings')
    .option('--repair <names>', `mend these faults, separated by commas: ${repairs}`, addRepairs)
    .option('--limit <name=n>', `change a limit (repeatable): ${Object.keys(DEFAULT_LIMITS).join(', ')}`, addLimit)
    .option('--dtd-dir <dir>', 'read external DTDs and entities from this local folder, and from nowhere else')
    .option('--entity <name=text>', 'supply an entity that the input does not declare (repeatable)', addEntity)
    .option('--html-entities', "supply HTML's entities, such as &nbsp; and &eacute;")
    .option('--no-xmlns', 'turn namespaces off, so that any XML name is allowed')
    .option('--fragment', 'accept several roots, bare text or nothing')
    .option('--member <name>', 'the file to read from a zip archive that holds several')
    .addOption(new Option('--engine <name>', 'the parser to use').choices(['auto', 'wasm', 'js']));
}

function checkKernel(): void {
  try {
    parse('<a/>', { engine: 'wasm' });
  } catch (error) {
    throw new Failure(Exit.System, error instanceof XmlError ? error.reason : (error as Error).message);
  }
}

export function parseOptionsOf(flags: ParserFlags): ParseOptions {
  const { strict, repair, limit, dtdDir, entity, xmlns, fragment, engine, locations, quiet } = flags;
  if (engine === 'wasm') checkKernel();
  const encoding = flags.inputEncoding ?? flags.encoding;
  const entities = flags.htmlEntities ? { ...htmlEntities, ...entity } : entity;
  const resolveEntity = dtdDir === undefined ? undefined : folderResolver(dtdDir, quiet ? () => {} : note);
  return { encoding, strict, repair, limits: limit, resolveEntity, entities, xmlns, fragment, engine, locations };
}
