import { DEFAULT_LIMITS } from '../model/limits.js';
import type { Settings } from '../parse/options.js';
import { Parser } from '../parse/parser.js';
import { Cursor } from '../store/format/cursor.js';
import { type Block, wholeOf } from '../store/store.js';

/** Past this many names the parser starts a new table, so that ever-changing names take flat memory. */
const MAX_NAMES = 4096;
/** It does so after this much input too, since a few namespaces can be long. */
const MAX_INPUT_PER_TABLE = 4 << 20;
/** How far entities may take the parser ahead of the cursor. */
const MAX_LEAD = 1 << 18;

/** A parser, and a cursor that follows it through its store. What the cursor has passed is let go. */
export class Feed {
  readonly parser: Parser;
  /** What the parser threw. All that came before it can still be read. */
  failure: { readonly error: unknown } | undefined = undefined;
  readonly #settings: Settings;
  #cursor: Cursor | undefined = undefined;
  #inputOfTable = 0;

  constructor(settings: Settings, parser: Parser = new Parser(settings)) {
    this.parser = parser;
    this.#settings = settings;
  }

  /** `undefined` until there is something to read. */
  get cursor(): Cursor | undefined {
    const { encoder } = this.parser;
    if (this.#cursor === undefined && encoder.sealedBytes > 0) {
      const { fragment, context } = this.#settings;
      this.#cursor = new Cursor(wholeOf(encoder.store, fragment ? context : undefined));
    }
    return this.#cursor;
  }

  /** Parses a chunk, or with none goes on after a pause. */
  write(chunk?: string | Uint8Array, isFinal = false): void {
    const { parser } = this;
    const { encoder } = parser;
    this.#dropPassedBlocks();
    parser.pauseAt = encoder.sealedBytes + MAX_LEAD;
    // The stream has no limit, but one token must not grow beyond what a whole buffer may be.
    parser.byteLimit = encoder.sealedBytes + Math.max(this.#settings.limits.bufferBytes, DEFAULT_LIMITS.bufferBytes);
    try {
      if (chunk === undefined) parser.resume();
      else parser.write(chunk, isFinal);
    } catch (error) {
      this.failure = { error };
    }
    encoder.claim();
    encoder.seal();
    this.#inputOfTable += chunk?.length ?? MAX_LEAD;
    if (encoder.names.names.length <= MAX_NAMES && this.#inputOfTable <= MAX_INPUT_PER_TABLE) return;
    parser.forgetNames();
    this.#inputOfTable = 0;
  }

  close(): void {
    this.parser.encoder.release();
  }

  /** The links go too, since an open element may keep the block of its start tag. */
  #dropPassedBlocks(): void {
    const { store } = this.parser.encoder;
    while (this.#cursor !== undefined && store.first !== this.#cursor.block) {
      const passed = store.first;
      store.first = passed.next as Block;
      passed.unlink();
    }
  }
}
