import { clip } from '../../model/error.js';
import type { DocumentInfo } from '../../model/receiver.js';
import { documentInfo } from '../../store/store.js';
import { decodeUtf8 } from '../../store/utf8.js';
import { Fault, NEED_MORE } from '../errors/fault.js';
import { Ascii } from './ascii.js';

const OPENER = '<?xml';
const PSEUDO_ATTRIBUTE = /[ \t\r\n]+([a-z]+)[ \t\r\n]*=[ \t\r\n]*(?:"([^"]*)"|'([^']*)')/y;
const VALUES = { version: /^1\.[0-9]+$/, encoding: /^[A-Za-z][\w.-]*$/, standalone: /^(?:yes|no)$/ };
/** The most that is searched for a declaration, and then for its end. */
export const MAX_DECLARATION_LENGTH: number = 1 << 16;

export const NO_DECLARATION: DocumentInfo = Object.freeze({ version: '1.0' });

/** An XML declaration, or the text declaration of an external entity. */
export interface Declaration {
  readonly bytes: Uint8Array;
  readonly info: DocumentInfo;
}

// Nearly all documents begin with one of a few declarations, and reading it afresh would slow a small message.
const MAX_RECENT = 16;
const MAX_RECENT_LENGTH = 128;
const recent: Declaration[] = [];

function standsAt(known: Uint8Array, bytes: Uint8Array, start: number, end: number): boolean {
  if (start + known.length > end) return false;
  for (let i = known.length - 1; i >= 0; i--) if (known[i] !== bytes[start + i]) return false;
  return true;
}

/** The declaration at `start`, if it is one that was read recently. */
export function knownDeclaration(bytes: Uint8Array, start: number, end: number): Declaration | undefined {
  for (const known of recent) if (standsAt(known.bytes, bytes, start, end)) return known;
  return undefined;
}

function parseFields(text: string, start: number, inEntity: boolean): DocumentInfo {
  const fields: Partial<Record<keyof typeof VALUES, string>> = {};
  let at = OPENER.length;
  const fault = (reason: string): Fault =>
    new Fault(
      'invalid-declaration',
      `The XML declaration ${reason}`,
      start + at + text.slice(at).search(/[^ \t\r\n]|$/),
    );
  for (const name of inEntity ? (['version', 'encoding'] as const) : (['version', 'encoding', 'standalone'] as const)) {
    PSEUDO_ATTRIBUTE.lastIndex = at;
    const match = PSEUDO_ATTRIBUTE.exec(text);
    if (match?.[1] !== name) {
      if (name === (inEntity ? 'encoding' : 'version')) throw fault(`must give its ${name} here, as ${name}="…"`);
      continue;
    }
    const value = match[2] ?? match[3];
    if (!VALUES[name].test(value)) throw fault(`has the invalid ${name} "${clip(value, 40)}"`);
    fields[name] = value;
    at = PSEUDO_ATTRIBUTE.lastIndex;
  }
  if (!/^[ \t\r\n]*\?>$/.test(text.slice(at))) {
    throw fault(
      `must end with "?>" after its ${inEntity ? 'version and encoding' : 'version, encoding and standalone'}, in that order`,
    );
  }
  const info: DocumentInfo = {
    version: fields.version === '1.1' ? '1.1' : '1.0',
    encoding: fields.encoding,
    standalone: fields.standalone === undefined ? undefined : fields.standalone === 'yes',
    declaration: text.slice(OPENER.length, -2).trimStart(),
  };
  return documentInfo(info, undefined);
}

/** Reads the declaration whose `<?xml` and white space stand at `start`. */
export function readDeclaration(bytes: Uint8Array, start: number, end: number, inEntity: boolean): Declaration {
  const known = inEntity ? undefined : knownDeclaration(bytes, start, end);
  if (known !== undefined) return known;
  const limit = Math.min(end, start + MAX_DECLARATION_LENGTH);
  let close = start;
  while (close < limit && bytes[close] !== Ascii.Greater) close++;
  if (close === end) throw NEED_MORE;
  const info = parseFields(decodeUtf8(bytes, start, close + 1), start, inEntity);
  const declaration = { bytes: new Uint8Array(bytes.subarray(start, close + 1)), info };
  if (!inEntity && declaration.bytes.length <= MAX_RECENT_LENGTH && recent.unshift(declaration) > MAX_RECENT)
    recent.pop();
  return declaration;
}
