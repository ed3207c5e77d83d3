import { codePointName, isName, isNcName } from '../../model/chars.js';
import { clip } from '../../model/error.js';
import { decodeUtf8 } from '../../store/utf8.js';
import type { Repair } from '../options.js';
import { Fault } from './fault.js';

const CHARACTERS: Record<string, string> = {
  ' ': 'a space',
  '\t': 'a tab',
  '\n': 'a line end',
  '\r': 'a line end',
  '"': `'"'`,
};

/** By how they begin, longest first. */
const TOKENS: readonly (readonly [start: string, name: string])[] = [
  ['<![CDATA[', 'a CDATA section'],
  ['<!DOCTYPE', 'the doctype'],
  ['<?xml ', 'the XML declaration'],
  ['<!--', 'a comment'],
  ['<!', 'markup'],
  ['<?', 'a processing instruction'],
  ['</', 'an end tag'],
  ['<', 'a start tag'],
];

/** A character for a message. One that is not plain ASCII may look like another, so it gets its number. */
export function describeChar(char: string): string {
  const code = char.codePointAt(0) as number;
  return CHARACTERS[char] ?? (code > 0x20 && code < 0x7f ? `"${char}"` : `"${char}" (${codePointName(code)})`);
}

/** What kind of markup begins at `start`, or `undefined` for text. */
export function describeMarkup(bytes: Uint8Array, start: number, end: number): string | undefined {
  const text = decodeUtf8(bytes, start, Math.min(end, start + TOKENS[0][0].length)).trimStart();
  return TOKENS.find(([opener]) => text.startsWith(opener))?.[1];
}

function whyInvalid(name: string, mayHavePrefix: boolean): string {
  const stranger = [...name].find((char) => char !== ':' && !isNcName(`_${char}`));
  if (stranger !== undefined) return `it cannot hold ${describeChar(stranger)}`;
  if (!isName(name)) return `it cannot begin with ${describeChar([...name][0])}`;
  return `${whyNotQualified(name.split(':'), mayHavePrefix)}, unless namespaces are turned off with xmlns: false`;
}

function whyNotQualified(parts: string[], mayHavePrefix: boolean): string {
  if (parts.length > 1 && !mayHavePrefix) return 'it cannot have a colon';
  if (parts.length > 2 || parts.includes('')) return 'a colon may only stand between a prefix and a local name';
  return `its local name cannot begin with ${describeChar([...parts[1]][0])}`;
}

/** The fault for a name that is known to be invalid. */
export function invalidName(name: string, mayHavePrefix: boolean, at: number): Fault {
  return new Fault('invalid-name', `"${clip(name)}" is not a valid name: ${whyInvalid(name, mayHavePrefix)}`, at);
}

/** Names a repair in a fault. Of the two that lose a character, it says so. */
export function recommend(repair: Repair, fault: Fault): Fault {
  const isLossy = repair === 'invalid-bytes' || repair === 'control-characters';
  fault.reason += `; the repair '${repair}' would ${isLossy ? 'put U+FFFD in its place' : 'mend it'}`;
  return fault;
}
