import { type Command, InvalidArgumentError, Option } from 'commander';
import type { StreamBuffer } from '../../buffer/stream-buffer.js';
import { isNcName, isQName } from '../../model/chars.js';
import { compilePath, type Path } from '../../path/compile.js';
import { CanonicalWriter } from '../../write/canonical.js';
import type { WriteOptions } from '../../write/serializer.js';
import { Exit, Failure } from '../failure.js';
import { writeJson } from '../output/json.js';
import type { Output } from '../output/output.js';
import { collect, pairOf } from './values.js';

/** The flags that say how a buffer is written. Each subcommand has some of them. */
export interface FormatFlags {
  ns?: Record<string, string>;
  var?: Record<string, string>;
  xmlns?: boolean;
  /** The white space of one level. */
  indent?: string;
  declaration?: boolean;
  inherited?: boolean;
  canonical?: boolean;
  exclusive?: boolean;
  comments?: boolean;
  inclusivePrefixes?: string;
  json?: boolean;
  array?: string[];
  textOf?: string[];
  prefixes?: boolean;
  nsKeys?: boolean;
  nil?: boolean;
  ordered?: boolean;
}

/** Writes a buffer, with no line end after it. */
export type Format = (buffer: StreamBuffer, output: Output) => void;

const INDENT = /^([0-9]+|tab)$/;
/** As much as `JSON.stringify` honours. */
const MAX_INDENT = 10;
const XML_ONLY = ['indent', 'declaration', 'inherited'];

/** Gives a bare `--indent` its width, since commander would take the file name after it for one. */
export function withIndentWidths(args: readonly string[]): string[] {
  const end = args.includes('--') ? args.indexOf('--') : args.length;
  return args.map((arg, i) => (i < end && arg === '--indent' && !INDENT.test(args[i + 1] ?? '') ? '--indent=2' : arg));
}

function indentUnit(text: string): string {
  if (!INDENT.test(text) || Number(text) > MAX_INDENT) {
    throw new InvalidArgumentError(`It must be a number of spaces up to ${MAX_INDENT}, or "tab".`);
  }
  return text === 'tab' ? '\t' : ' '.repeat(Number(text));
}

function addBinding(text: string, earlier: Record<string, string> = {}): Record<string, string> {
  const [prefix, uri] = pairOf(text, 'PREFIX=URI');
  if (prefix !== '' && !isNcName(prefix)) throw new InvalidArgumentError('Write it as PREFIX=URI.');
  return { ...earlier, [prefix]: uri };
}

function addVariable(text: string, earlier: Record<string, string> = {}): Record<string, string> {
  const [name, value] = pairOf(text, 'NAME=TEXT');
  if (!isQName(name)) throw new InvalidArgumentError('Write the name with no $, as in id=7.');
  return { ...earlier, [name]: value };
}

/** A path of the command line, with the prefixes and variables that the flags bind. */
export function pathOf(text: string, flags: FormatFlags): Path {
  return compilePath(text, flags.ns, flags.var, flags.xmlns);
}

export function addXmlFlags(command: Command, { hasSubtrees }: { hasSubtrees: boolean }): void {
  command
    .option('--ns <prefix=uri>', 'bind a prefix for use in paths (repeatable)', addBinding)
    .option('--indent [width]', 'indent by 2 spaces, by this many, or by "tab"; mixed content is kept', indentUnit)
    .option('--declaration', 'write an XML declaration');
  if (!hasSubtrees) return;
  command
    .option('--var <name=text>', 'give $name in the path this text (repeatable)', addVariable)
    .option('--inherited', 'add the xml:lang, xml:space and xml:base that a match inherited');
}

export function addCanonicalFlags(command: Command): void {
  const prefixes = new Option('--inclusive-prefixes <list>', 'with --exclusive, the InclusiveNamespaces PrefixList');
  command
    .addOption(new Option('--canonical', 'write Canonical XML 1.0').conflicts([...XML_ONLY, 'json']))
    .addOption(new Option('--exclusive', 'write Exclusive Canonical XML 1.0').conflicts([...XML_ONLY, 'json']))
    .option('--comments', 'keep comments in the canonical form')
    .addOption(prefixes);
}

export function addJsonFlags(command: Command, description: string): void {
  command
    .addOption(new Option('--json', description).conflicts(['declaration', 'inherited']))
    .option('--array <path>', 'with --json, always make these elements an array (repeatable)', collect)
    .option(
      '--text-of <path>',
      'with --json, give the whole text of these elements, inline markup included (repeatable)',
      collect,
    )
    .option('--no-prefixes', 'with --json, use local names as keys')
    .addOption(new Option('--ns-keys', 'with --json, use the prefixes of --ns in keys').conflicts('prefixes'))
    .option('--nil', 'with --json, write xsi:nil elements as null')
    .option('--ordered', 'with --json, keep mixed content in order');
}

function checkNeeds(flags: FormatFlags): void {
  const needs: [given: unknown, flag: string, met: unknown, needed: string][] = [
    [flags.comments, '--comments', flags.canonical || flags.exclusive, '--canonical or --exclusive'],
    [flags.inclusivePrefixes, '--inclusive-prefixes', flags.exclusive, '--exclusive'],
    [flags.array, '--array', flags.json, '--json'],
    [flags.textOf, '--text-of', flags.json, '--json'],
    [flags.prefixes === false || undefined, '--no-prefixes', flags.json, '--json'],
    [flags.nsKeys, '--ns-keys', flags.json, '--json'],
    [flags.nil, '--nil', flags.json, '--json'],
    [flags.ordered, '--ordered', flags.json, '--json'],
  ];
  for (const [given, flag, met, needed] of needs) {
    if (given !== undefined && !met) throw new Failure(Exit.BadUsage, `${flag} needs ${needed}`);
  }
}

export function writeOptionsOf({ indent, declaration, inherited }: FormatFlags): WriteOptions {
  return { indent, declaration, inheritedAttributes: inherited };
}

function jsonFormat(flags: FormatFlags): Format {
  const { array = [], textOf = [], ns = {}, nsKeys, prefixes, nil, ordered, indent = '' } = flags;
  const namespaces = nsKeys || prefixes === false ? ns : undefined;
  for (const [flag, paths] of Object.entries({ '--array': array, '--text-of': textOf })) {
    for (const text of paths) {
      if (pathOf(text, flags).ofElements().usesPrefixes && namespaces === undefined) {
        throw new Failure(Exit.BadUsage, `a prefix in ${flag} needs --ns-keys or --no-prefixes`);
      }
    }
  }
  const options = { arrays: array, text: textOf, namespaces, variables: flags.var, prefixes, nil, ordered };
  return (buffer, output) => writeJson(buffer.toObject(options), indent, output.write);
}

/** It throws for flags that do not go together, so call it before any input is read. */
export function formatOf(flags: FormatFlags): Format {
  checkNeeds(flags);
  if (flags.json) return jsonFormat(flags);
  if (flags.canonical || flags.exclusive)
    return (buffer, output) => buffer.replay(new CanonicalWriter(output.write, flags));
  const options = writeOptionsOf(flags);
  return (buffer, output) => output.write(buffer.toXmlBytes(options));
}
