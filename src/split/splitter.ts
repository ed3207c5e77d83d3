import { DEFAULT_LIMITS } from '../model/limits.js';
import { Pieces } from '../parse/grammar/pieces.js';
import type { Settings } from '../parse/options.js';
import { Parser } from '../parse/parser.js';
import type { Finder } from '../path/finder.js';
import { copyRange } from '../store/format/copy.js';
import { Cursor } from '../store/format/cursor.js';
import { Slabs } from '../store/slabs.js';
import { type Block, type Range, wholeOf } from '../store/store.js';

/** Past this many names the parser starts a new table, so that ever-changing names take flat memory. */
const MAX_NAMES = 4096;
/** It does so after this much input too, since a few namespaces can be long. */
const MAX_INPUT_PER_TABLE = 4 << 20;

function sizeOf({ store }: Range): number {
  let size = 0;
  for (let block: Block | undefined = store.first; block !== undefined; block = block.next) size += block.bytes.length;
  return size;
}

/** Follows a parser through its store from match to match, and lets go of what it has passed. */
export class Splitter {
  readonly #parser: Parser;
  readonly #settings: Settings;
  readonly #finder: Finder;
  readonly #slabs = new Slabs();
  #cursor: Cursor | undefined = undefined;
  /** The store's size when the finder was first seen to wait at its present start tag, and where that tag is. */
  #heldSince = 0;
  #heldBlock = -1;
  #heldOffset = -1;
  #inputOfTable = 0;

  constructor(finder: Finder, settings: Settings) {
    this.#parser = new Parser(settings);
    this.#settings = settings;
    this.#finder = finder;
  }

  /** If it throws, the matches before the fault can still be taken. */
  write(chunk: string | Uint8Array, isFinal: boolean): void {
    const parser = this.#parser;
    const { encoder } = parser;
    this.#dropPassedBlocks();
    parser.pieces = this.#finder.isWaiting ? Pieces.None : Pieces.All;
    // The stream has no limit, but entities must not blow one chunk up beyond what a whole buffer may be.
    parser.byteLimit = encoder.sealedBytes + Math.max(this.#settings.limits.bufferBytes, DEFAULT_LIMITS.bufferBytes);
    try {
      parser.write(chunk, isFinal);
    } finally {
      encoder.claim();
      encoder.seal();
    }
    this.#inputOfTable += chunk.length;
    if (encoder.names.names.length <= MAX_NAMES && this.#inputOfTable <= MAX_INPUT_PER_TABLE) return;
    parser.forgetNames();
    this.#inputOfTable = 0;
  }

  /** A cursor at the next match, good until the next call; or `undefined` until more is written. */
  find(): Cursor | undefined {
    const { encoder } = this.#parser;
    if (encoder.sealedBytes === 0) return undefined;
    const { fragment, context } = this.#settings;
    this.#cursor ??= new Cursor(wholeOf(encoder.store, fragment ? context : undefined));
    if (this.#finder.next(this.#cursor)) return this.#cursor;
    if (this.#finder.isWaiting) this.#checkSize(this.#heldBytes(this.#cursor));
    return undefined;
  }

  /** A copy of the next match, or `undefined` until more is written. */
  take(): Range | undefined {
    const cursor = this.find();
    if (cursor === undefined) return undefined;
    const record = copyRange(cursor.markElement(), this.#slabs);
    this.#checkSize(sizeOf(record));
    return record;
  }

  close(): void {
    this.#parser.encoder.release();
  }

  /** The least that the unfinished element at the cursor takes. */
  #heldBytes({ block, offset }: Cursor): number {
    const { sealedBytes } = this.#parser.encoder;
    if (block.serial !== this.#heldBlock || offset !== this.#heldOffset) {
      this.#heldBlock = block.serial;
      this.#heldOffset = offset;
      this.#heldSince = sealedBytes;
    }
    return sealedBytes - this.#heldSince;
  }

  #checkSize(bytes: number): void {
    if (bytes > this.#settings.limits.bufferBytes) throw this.#parser.tooLarge('a record');
  }

  /** The links go too, since an open element with `xml:` attributes keeps the block of its start tag. */
  #dropPassedBlocks(): void {
    const { store } = this.#parser.encoder;
    while (this.#cursor !== undefined && store.first !== this.#cursor.block) {
      const passed = store.first;
      store.first = passed.next as Block;
      passed.unlink();
    }
  }
}
