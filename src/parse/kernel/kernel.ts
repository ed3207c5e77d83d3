import { XmlError } from '../../model/error.js';
import type { QName } from '../../model/name.js';
import type { Encoder } from '../../store/format/encoder.js';
import { Workspace } from '../../store/workspace.js';
import { instantiate, memoryFor } from '../../wasm/instantiate.js';
import type { Counter, Position, Tally } from '../errors/position.js';
import { Ascii } from '../grammar/ascii.js';
import type { Content } from '../grammar/content.js';
import type { Scanner } from '../grammar/scanner.js';
import type { NameSymbol } from '../grammar/symbols.js';
import type { TokenListener } from '../input/token-listener.js';
import type { Settings } from '../options.js';
import { Host } from './host.js';
import { Address, Binding, Capacity, Frame, IdBit, Register, Table } from './layout.js';
import { WASM } from './wasm.generated.js';

interface Exports {
  run(): void;
  prepare(length: number): void;
  count(length: number): void;
  forgetKeys(): void;
  forgetBindings(prefixes: number): void;
}

/** A token that the kernel leaves, and that is longer than this, has most likely met the end of the window. */
const LONG_TOKEN = 512;
const MAX_SESSIONS = 2 ** 30;
/** The kernel counts lines and columns in 31 bits. */
const MAX_LOCATION = 2 ** 30;

/**
 * Drives the WebAssembly kernel. One instance serves all parses, since each reserves gigabytes of address space. No
 * caller's code runs during a run, and between runs it holds only caches, so parses may nest and interleave.
 */
export class Kernel implements Counter {
  readonly workspace: Workspace;
  readonly #exports: Exports;
  readonly #host: Host;
  readonly #bytes: Uint8Array;
  readonly #words: Int32Array;
  /** The table of names and the stamp of the bindings that the kernel's caches hold for. */
  #table = 0;
  #stamp = 0;
  /** The part of the scanner's bytes that the window holds. */
  #windowStart = 0;
  #windowEnd = 0;

  constructor() {
    const memory = memoryFor(Address.End);
    const host = new Host(memory.buffer);
    this.#host = host;
    this.#bytes = new Uint8Array(memory.buffer);
    this.#words = new Int32Array(memory.buffer);
    this.workspace = new Workspace(
      this.#bytes.subarray(Address.Structure, Address.Tables),
      Address.Content - Address.Structure,
    );
    this.#exports = instantiate<Exports>(WASM, memory, {
      describe: (entry, table, at, length) => Number(host.describe(entry, table, at, length)),
      uriOf: (prefix) => host.uriOf(prefix),
      termOf: (entry, uri) => host.termOf(entry, uri),
      idOf: (entry, uri) => host.idOf(entry, uri),
    });
  }

  /** Comes whenever a scanner's bytes may have changed. */
  forgetInput(): void {
    this.#windowEnd = 0;
  }

  /** Reads as many tokens as it can, and returns whether there were any. */
  run(content: Content, log: TokenListener | undefined): boolean {
    const { scanner, encoder } = content;
    const start = scanner.pos;
    if (start === scanner.end || !encoder.isInWorkspace) return false;
    // The kernel ends only the elements that it opened in the same run.
    if (scanner.bytes[start + 1] === Ascii.Slash && scanner.bytes[start] === Ascii.Less) return false;
    if (encoder.names.serial !== this.#table) this.#beginSession(encoder.names.serial);
    // Counting lines may use the window, so it comes first.
    if (scanner.settings.locations) content.reporter.locate(start, content.open);
    if (start >= this.#windowEnd) this.#fillWindow(content);
    this.#runInWindow(content, log);
    // A token that the window's end has cut short gets a second chance.
    if (!encoder.isFull && this.#isCutShort(scanner) && (content.open !== undefined || scanner.settings.fragment)) {
      this.#fillWindow(content);
      this.#runInWindow(content, log);
    }
    if (this.#get(Register.IsFull) !== 0) this.#forgetKeys();
    return scanner.pos > start;
  }

  /** Takes a whole message that fits the window, to read it with no parser behind it. The kernel numbers its names. */
  beginMessage(bytes: Uint8Array, encoder: Encoder): void {
    if (this.#host.hasStaleTerms || this.#words[Register.IsFull >> 2] !== 0) this.#forgetKeys();
    this.#beginSession(encoder.names.serial);
    this.#bytes.set(bytes, Address.Window);
    this.#exports.prepare(bytes.length);
    this.#exports.forgetBindings(this.#host.prefixCount);
    this.#words[Register.NameCount >> 2] = 0;
  }

  /** Reads the element or comment of the message that begins at `start`. Gives the index after it, or -1. */
  readNode(start: number, encoder: Encoder, settings: Settings): number {
    this.#setUp(encoder, settings, Address.Window + start, 0);
    const end = this.#execute(encoder, undefined) - Address.Window;
    return end > start && this.#words[Register.Top >> 2] === Address.Frames ? end : -1;
  }

  /** The message's names, or `undefined` if they cannot be trusted. */
  endMessage(): QName[] | undefined {
    return this.#host.hasStaleTerms ? undefined : this.#host.ownNames();
  }

  count(bytes: Uint8Array, start: number, end: number, tally: Tally): void {
    this.forgetInput();
    for (let at = start; at < end; at += Capacity.Window) {
      const length = Math.min(Capacity.Window, end - at);
      this.#bytes.set(bytes.subarray(at - 1, at + length), Address.Window);
      this.#exports.count(length);
      tally.lines += this.#get(Register.Lines);
      tally.chars += this.#get(Register.Chars);
      tally.astral += this.#get(Register.Astral);
    }
  }

  #get(address: number): number {
    return this.#words[address >> 2];
  }

  #set(address: number, value: number): void {
    this.#words[address >> 2] = value;
  }

  #beginSession(table: number): void {
    if (this.#get(Register.Session) === MAX_SESSIONS) {
      this.#forgetKeys();
      this.#set(Register.Session, 0);
    }
    this.#set(Register.Session, this.#get(Register.Session) + 1);
    this.#table = table;
    this.#stamp = 0;
    this.forgetInput();
  }

  #forgetKeys(): void {
    this.#exports.forgetBindings(this.#host.prefixCount);
    this.#exports.forgetKeys();
    this.#host.forget();
  }

  /** Whether the token at the position may reach past the window. Each needless refill checks those bytes again. */
  #isCutShort({ bytes, pos, end }: Scanner): boolean {
    if (this.#windowEnd >= end || 2 * pos <= this.#windowStart + this.#windowEnd) return false;
    if (bytes[pos] === Ascii.Less && bytes[pos + 1] === Ascii.Bang) return true;
    let at = pos + 1;
    const limit = Math.min(this.#windowEnd, pos + LONG_TOKEN);
    while (at < limit && bytes[at] !== Ascii.Less) at++;
    return at >= limit;
  }

  /** A window no longer than the limit on a value keeps the kernel within that limit. */
  #fillWindow({ scanner }: Content): void {
    const { bytes, pos, end, limits } = scanner;
    const room = Math.min(Capacity.Window, Math.floor(limits.valueBytes));
    // Making a view costs more than copying the few bytes before the position.
    const isWhole = end === bytes.length && end <= room && pos < Capacity.Slack;
    this.#windowStart = isWhole ? 0 : pos;
    this.#windowEnd = Math.min(end, this.#windowStart + room);
    const length = this.#windowEnd - this.#windowStart;
    this.#bytes.set(isWhole ? bytes : new Uint8Array(bytes.buffer, bytes.byteOffset + pos, length), Address.Window);
    this.#exports.prepare(length);
  }

  #runInWindow(content: Content, log: TokenListener | undefined): void {
    const { scanner, encoder, bindings, open } = content;
    const { settings, pos: start } = scanner;
    const origin = Address.Window - this.#windowStart;
    const position = settings.locations ? content.reporter.position : undefined;
    if (position !== undefined && Math.max(position.line, position.column) > MAX_LOCATION) return;
    if (bindings.stamp !== this.#stamp) this.#exports.forgetBindings(this.#host.prefixCount);
    this.#setUp(encoder, settings, origin + start, content.depth);
    this.#set(Register.NameCount, -1);
    if (open !== undefined || settings.fragment) this.#set(Register.Floor, 0);
    if (open?.hasElementContent) this.#set(Address.Frames + Frame.Id, IdBit.ElementContent);
    if (log !== undefined) this.#set(Register.Log, Address.Log);
    if (position !== undefined) this.#beginLocations(position);
    scanner.pos = this.#execute(encoder, content) - origin;
    log?.noteAll(this.#words, Address.Log >> 2, this.#get(Register.Log) >> 2, Address.Structure, origin);
    if (position !== undefined) this.#endLocations(position, scanner.pos - start);
    this.#adoptOpenElements(content, origin);
    if (this.#get(Register.Top) === this.#get(Register.Floor) && scanner.pos > start)
      content.sibling = this.#host.keyOf(this.#get(Address.Frames + Frame.Size + Frame.Entry)) as NameSymbol;
    this.#stamp = bindings.stamp;
  }

  /** Sets every register, as for the root of a document. */
  #setUp(encoder: Encoder, { limits, xmlns }: Settings, input: number, depth: number): void {
    const words = this.#words;
    words[Register.Input >> 2] = input;
    words[Register.Structure >> 2] = Address.Structure + encoder.structureLength;
    words[Register.StructureLimit >> 2] = Address.Structure + encoder.structureLimit;
    words[Register.Content >> 2] = Address.Content + encoder.contentLength;
    words[Register.ContentLimit >> 2] = Address.Content + encoder.contentLimit;
    words[Register.Surplus >> 2] = encoder.contentLength - encoder.chars;
    words[Register.TopLimit >> 2] = Address.Frames + Frame.Size * Math.min(Capacity.Depth, limits.depth - depth);
    words[Register.Floor >> 2] = Address.Frames;
    words[Register.Naming >> 2] = xmlns ? 0 : Table.Unsplit;
    words[Register.AttributeLimit >> 2] = Math.min(Capacity.Attributes, limits.attributes);
    words[Register.Log >> 2] = 0;
    words[Register.Line >> 2] = 0;
    words[(Address.Frames + Frame.Id) >> 2] = 0;
  }

  /** Runs, brings the encoder up to date, and gives the address at which the kernel stopped. */
  #execute(encoder: Encoder, content: Content | undefined): number {
    const words = this.#words;
    this.#stamp = 0;
    this.#host.content = content;
    this.#exports.run();
    this.#host.content = undefined;
    encoder.structureLength = words[Register.Structure >> 2] - Address.Structure;
    encoder.contentLength = words[Register.Content >> 2] - Address.Content;
    encoder.chars = encoder.contentLength - words[Register.Surplus >> 2];
    return words[Register.Input >> 2];
  }

  #beginLocations({ line, column }: Position): void {
    this.#set(Register.Line, line);
    this.#set(Register.Column, column);
    this.#set(Register.Chars, 0);
    this.#set(Register.Astral, 0);
  }

  #endLocations(position: Position, length: number): void {
    if (length === 0) return;
    const chars = length + this.#get(Register.Chars);
    position.jump(length, chars, this.#get(Register.Astral), this.#get(Register.Line), this.#get(Register.Column));
  }

  /** Hands the elements that are still open, and their declarations, to the TypeScript parser. */
  #adoptOpenElements(content: Content, origin: number): void {
    const { encoder, bindings } = content;
    const top = this.#get(Register.Top);
    for (let frame = Address.Frames + Frame.Size; frame <= top; frame += Frame.Size) {
      const mark = bindings.mark;
      const end = this.#get(frame === top ? Register.Bindings : frame + Frame.Size + Frame.Bindings);
      for (let binding = this.#get(frame + Frame.Bindings); binding < end; binding += Binding.Size) {
        const { prefix, uri } = this.#host.keyOf(this.#get(binding + Binding.Entry)).termIn('').name;
        bindings.bind(prefix, uri);
      }
      const id = this.#get(frame + Frame.Id);
      const symbol = this.#host.keyOf(this.#get(frame + Frame.Entry)) as NameSymbol;
      const name = encoder.names.names[id & ~IdBit.ElementContent];
      const at = this.#get(frame + Frame.NameAt) - 1 - origin;
      const element = content.push(symbol, name, mark, at, (id & IdBit.ElementContent) !== 0);
      if (this.#get(Register.Line) !== 0) {
        element.line = this.#get(frame + Frame.Line);
        element.column = this.#get(frame + Frame.Column);
      }
      encoder.adoptElement(this.#get(frame + Frame.RecordEnd) - Address.Structure);
    }
  }
}

/** The kernel, or why it could not start; `undefined` until the first parse. */
let started: Kernel | { readonly cause: unknown } | undefined;

function start(): Kernel | { readonly cause: unknown } {
  try {
    return new Kernel();
  } catch (cause) {
    return { cause };
  }
}

/** The kernel, unless the parse is to do without it. */
export function kernelFor({ engine }: Settings): Kernel | undefined {
  if (engine === 'js') return undefined;
  started ??= start();
  if (started instanceof Kernel) return started;
  if (engine === 'auto') return undefined;
  throw new XmlError(
    'engine-unavailable',
    `The WebAssembly kernel cannot start here (${started.cause}); use the engine 'auto' or 'js'`,
    started,
  );
}
