import type { StreamBuffer } from '../buffer/stream-buffer.js';

/** A buffer with the terms on which it is kept. */
export interface Entry {
  readonly buffer: StreamBuffer;
  /** When it turns stale, by `performance.now()`. */
  readonly staleAt: number;
  /** For how many milliseconds it is fresh in all, and for how many after that it is worth keeping. */
  readonly ttl: number;
  readonly grace: number;
  readonly tags: readonly string[];
}

/** How many milliseconds ago an entry turned stale. It is negative for a fresh one. */
export function stalenessOf({ staleAt }: Entry): number {
  return performance.now() - staleAt;
}

/** Something that a reader worked out from an entry's buffer, and that goes when the entry goes. */
export interface Note {
  /** The memory that it keeps alive. */
  readonly size: number;
}
