import type { Block } from './store.js';

/** The most memory that the cache takes, in one thread. */
const MAX_BYTES = 4 << 20;
const ENTRY_BYTES = 112;
/** A block is hot from its third decoding on, so buffers that are only kept, or read once or twice, cost nothing. */
const DECODINGS_WHEN_HOT = 3;
/**
 * A full cache takes nothing new, since evicting would make a large document lose each block just before it needs
 * it. Each time that it has turned away this much, it lets go of what was not read meanwhile.
 */
const MAX_REFUSED_BYTES = 16 * MAX_BYTES;

/** By the block's serial, so that the cache keeps no buffer alive. */
const texts = new Map<number, { text: string; size: number; wasRead: boolean }>();
let bytes = 0;
let refusedBytes = 0;

/** The decoded content of a block that is read again and again. */
export function hotTextOf(block: Block): string | undefined {
  const entry = block.decodings < DECODINGS_WHEN_HOT ? undefined : texts.get(block.serial);
  if (entry !== undefined) entry.wasRead = true;
  return entry?.text;
}

/** What is still read stays, since replacing it would only make work for the collector. */
function dropUnread(): void {
  for (const [serial, entry] of texts) {
    if (!entry.wasRead) {
      texts.delete(serial);
      bytes -= entry.size;
    }
    entry.wasRead = false;
  }
  refusedBytes = 0;
}

/** Notes that a block had to be decoded, and keeps the text if that happens often. */
export function noteDecoding(block: Block, text: string, bytesPerChar: number): void {
  // Whoever compressed it prefers memory to time.
  if (block.isPacked) return;
  if (block.decodings < DECODINGS_WHEN_HOT && ++block.decodings < DECODINGS_WHEN_HOT) return;
  const size = ENTRY_BYTES + bytesPerChar * text.length;
  if (bytes + size > MAX_BYTES) {
    refusedBytes += size;
    if (refusedBytes >= MAX_REFUSED_BYTES) dropUnread();
    if (bytes + size > MAX_BYTES) return;
  }
  texts.set(block.serial, { text, size, wasRead: false });
  bytes += size;
}
