// The tables of the legacy encodings would outweigh the rest of the package, and every platform has nearly the right
// ones. So each is read out of the platform's decoder, corrected, and used only if it then has the standard's checksum.
import { fromBase64 } from '../bytes.js';
import { BEYOND_BROWSERS } from './beyond-browsers.generated.js';
import { EVERYWHERE } from './everywhere.generated.js';

/** The code point of each sequence of bytes, in order, or 0 for one that is invalid. */
export type Index = Uint32Array;

/** The first and last value of each byte of a sequence, by its length. */
const BYTE_RANGES = [
  [0x80, 0xff],
  [0x81, 0xfe, 0x40, 0xfe],
  [0x8f, 0x8f, 0xa1, 0xfe, 0xa1, 0xfe],
  [0x81, 0x84, 0x30, 0x39, 0x81, 0xfe, 0x30, 0x39],
];
/** Enough line feeds that one is left even if a decoder takes some for the rest of an invalid sequence. */
const GAP = 3;

const indexes = new Map<string, Index | undefined>();

/** The bytes of the sequence that an index has at `pointer`. */
export function sequenceAt(pointer: number, length: number): number[] {
  const ranges = BYTE_RANGES[length - 1];
  const bytes: number[] = [];
  for (let i = length - 1, rest = pointer; i >= 0; i--) {
    const count = ranges[2 * i + 1] - ranges[2 * i] + 1;
    bytes.unshift(ranges[2 * i] + (rest % count));
    rest = Math.floor(rest / count);
  }
  return bytes;
}

function readFromPlatform(encoding: string, length: number): Index {
  const index = new Uint32Array([128, 126 * 191, 94 * 94, 4 * 12_600][length - 1]);
  const input = new Uint8Array(index.length * (length + GAP)).fill(0x0a);
  for (let i = 0; i < index.length; i++) input.set(sequenceAt(i, length), i * (length + GAP));
  try {
    const parts = new TextDecoder(encoding).decode(input).split(/\n+/);
    return index.map((_, i) => (/^[^\uFFFD]$/u.test(parts[i]) ? (parts[i].codePointAt(0) as number) : 0));
  } catch {
    return index;
  }
}

/** scripts/build/encodings.mjs writes the corrections, and says how. */
function correct(index: Index, corrections: string): void {
  const bytes = fromBase64(corrections) as Uint8Array;
  let at = 0;
  const next = (): number => (bytes[at++] < 0x80 ? bytes[at - 1] : (bytes[at - 1] & 0x7f) | (next() << 7));
  for (let pointer = 0, code = 0; at < bytes.length; ) {
    pointer += next();
    for (let left = next(); left > 0; left--) {
      const step = next() - 1;
      if (step >= 0) code += (step >> 1) ^ -(step & 1);
      index[pointer++] = step < 0 ? 0 : code;
    }
  }
}

function load(name: string, encoding: string, length: number): Index | undefined {
  if (encoding === 'us-ascii') return new Uint32Array(0x80);
  if (encoding === 'iso-8859-1') return new Uint32Array(0x80).map((_, i) => 0x80 + i);
  const [checksum, corrections] = BEYOND_BROWSERS[name] ?? EVERYWHERE[name] ?? [];
  if (corrections === undefined) return undefined;
  const index = readFromPlatform(encoding, length);
  correct(index, corrections);
  return index.reduce((sum, code) => (Math.imul(sum, 16_777_619) + code) | 0, 0) === checksum ? index : undefined;
}

/** The index of an encoding's sequences of `length` bytes, or `undefined` if this platform lacks or misreads them. */
export function indexOf(encoding: string, length: number): Index | undefined {
  const name = length > 2 ? `${encoding}/${length}` : encoding;
  if (!indexes.has(name)) indexes.set(name, load(name, encoding, length));
  return indexes.get(name);
}
