import type { Place } from './plain-chars.js';

/** Which long tokens a parser may read in pieces, because nothing needs them whole. */
export const enum Pieces {
  None,
  /** Text and CDATA sections become several events each. */
  Text,
  /** So do comments, instructions and white space outside the root. Their events are then good only to be passed over. */
  All,
}

/**
 * The input in one piece. It exceeds what one write brings, so where pieces end does not depend on the chunks. Pieces
 * that a receiver sees are larger, so that it seldom does.
 */
export function pieceBytes(pieces: Pieces): number {
  return pieces === Pieces.All ? 1 << 18 : 1 << 21;
}

/** A comment, instruction or CDATA section of which only the first pieces have been read. */
export interface Unfinished {
  readonly place: Place;
  /** What it is and where it began, for a message. */
  readonly description: string;
}
