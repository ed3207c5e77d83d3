// The short cut for a small message, where setting up the parser would be a large part of the work: a declaration, a root
// that the kernel reads in one run, comments and white space. It has no errors; anything else is parsed afresh by `Parser`.
import { isSpace } from '../../model/chars.js';
import { NamespaceScope } from '../../model/context/scope.js';
import type { QName } from '../../model/name.js';
import type { DocumentInfo } from '../../model/receiver.js';
import { Encoder } from '../../store/format/encoder.js';
import { documentInfo, type Store } from '../../store/store.js';
import { narrow } from '../../wasm/unicode/unicode.js';
import { isUtf8 } from '../encoding/sniff.js';
import { Ascii } from '../grammar/ascii.js';
import { type Declaration, knownDeclaration, NO_DECLARATION, readDeclaration } from '../grammar/declaration.js';
import type { Settings } from '../options.js';
import { type Kernel, kernelFor } from './kernel.js';
import { Capacity } from './layout.js';

/** A longer message seldom fits one block. */
const MAX_LENGTH = 20_000;
/** More than such a message and its names can count for. */
const MAX_SIZE = 1 << 20;

function suits({ fragment, locations, context, limits }: Settings): boolean {
  const isRoomy =
    limits.nameLength >= Capacity.KeyLength && limits.valueBytes >= MAX_SIZE && limits.bufferBytes >= MAX_SIZE;
  return isRoomy && !fragment && !locations && context === NamespaceScope.EMPTY;
}

function declarationAt(bytes: Uint8Array, start: number): Declaration | undefined {
  const known = knownDeclaration(bytes, start, bytes.length);
  if (known !== undefined || String.fromCharCode(...bytes.subarray(start, start + 6)) !== '<?xml ') return known;
  try {
    return readDeclaration(bytes, start, bytes.length, false);
  } catch {
    return undefined;
  }
}

/** Copies the white space that begins at `start`, and gives its end. */
function copySpace(bytes: Uint8Array, start: number, encoder: Encoder): number {
  const { content, chars } = encoder;
  let at = start;
  for (; at < bytes.length && isSpace(bytes[at]); at++) {
    if (bytes[at] === Ascii.Return && bytes[at + 1] === Ascii.LineFeed) continue;
    content[encoder.contentLength++] = bytes[at] === Ascii.Return ? Ascii.LineFeed : bytes[at];
    encoder.chars++;
  }
  if (at > start) encoder.string('space', encoder.chars - chars);
  return at;
}

/** Reads one root with the comments and white space around it, and gives its names; or `undefined`. */
function readTopLevel(
  bytes: Uint8Array,
  start: number,
  kernel: Kernel,
  encoder: Encoder,
  settings: Settings,
): QName[] | undefined {
  kernel.beginMessage(bytes, encoder);
  let roots = 0;
  for (let at = copySpace(bytes, start, encoder); at < bytes.length; at = copySpace(bytes, at, encoder)) {
    const isRoot = bytes[at + 1] > Ascii.Question;
    if (bytes[at] !== Ascii.Less || (isRoot ? ++roots > 1 : bytes[at + 2] !== Ascii.Hyphen)) return undefined;
    at = kernel.readNode(at, encoder, settings);
    if (at < 0) return undefined;
  }
  return roots === 1 && !encoder.isFull ? kernel.endMessage() : undefined;
}

/** The store of a small, plain document; or `undefined` if it needs the parser. */
export function parseMessage(input: unknown, settings: Settings): Store | undefined {
  const isString = typeof input === 'string';
  if (!(isString || input instanceof Uint8Array) || input.length > MAX_LENGTH || !suits(settings)) return undefined;
  const kernel = kernelFor(settings);
  const bytes = kernel && (isString ? narrow(input) : input);
  if (kernel === undefined || bytes === undefined) return undefined;
  let at = bytes[0] === 0xef && bytes[1] === 0xbb && bytes[2] === 0xbf ? 3 : 0;
  let info: DocumentInfo = NO_DECLARATION;
  if (bytes[at + 1] === Ascii.Question) {
    const declaration = declarationAt(bytes, at);
    if (declaration?.info.version !== '1.0') return undefined;
    info = declaration.info;
    at += declaration.bytes.length;
  }
  if (!isString && !isUtf8(settings.encoding ?? info.encoding)) return undefined;
  const encoder = new Encoder(kernel.workspace);
  encoder.claim();
  const names = readTopLevel(bytes, at, kernel, encoder, settings);
  if (names === undefined) {
    encoder.release();
    return undefined;
  }
  encoder.adoptNames(names);
  const store = encoder.finish();
  store.document = settings.systemId === undefined ? info : documentInfo(info, settings.systemId);
  store.systemId = settings.systemId;
  store.xmlns = settings.xmlns;
  return store;
}
