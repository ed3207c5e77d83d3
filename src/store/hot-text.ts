import type { Block } from './store.js';

/** The most memory that the cache takes, in one thread. */
const MAX_BYTES = 4 << 20;
const ENTRY_BYTES = 64;
/** A block is hot from its third decoding on, so buffers that are only kept, or read once or twice, cost nothing. */
const DECODINGS_WHEN_HOT = 3;
/**
 * A full cache takes nothing new, since evicting would make a large document lose each block just before it needs
 * it. It starts afresh once it has turned away this much.
 */
const MAX_REFUSED_BYTES = 16 * MAX_BYTES;

/** By the block's serial, so that the cache keeps no buffer alive. */
const texts = new Map<number, string>();
let bytes = 0;
let refusedBytes = 0;

/** The decoded content of a block that is read again and again. */
export function hotTextOf(block: Block): string | undefined {
  return block.decodings < DECODINGS_WHEN_HOT ? undefined : texts.get(block.serial);
}

/** Notes that a block had to be decoded, and keeps the text if that happens often. */
export function noteDecoding(block: Block, text: string, bytesPerChar: number): void {
  // Whoever compressed it prefers memory to time.
  if (block.isPacked) return;
  if (block.decodings < DECODINGS_WHEN_HOT && ++block.decodings < DECODINGS_WHEN_HOT) return;
  const size = ENTRY_BYTES + bytesPerChar * text.length;
  if (bytes + size > MAX_BYTES) {
    refusedBytes += size;
    if (refusedBytes < MAX_REFUSED_BYTES) return;
    texts.clear();
    bytes = 0;
    refusedBytes = 0;
  }
  texts.set(block.serial, text);
  bytes += size;
}
