/** Hears where each token begins, before its records are written. It may hear of one token twice. */
export interface TokenListener {
  /** `at` is an index in the scanner's bytes. */
  note(at: number): void;
  /** The same for pairs of words: an index in the open block's structure and one in the bytes, each plus its origin. */
  noteAll(words: Int32Array, start: number, end: number, structureOrigin: number, origin: number): void;
}
